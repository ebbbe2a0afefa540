package format

import (
	"bytes"
	"encoding/csv"
	"math/rand/v2"
	"testing"
)

func TestAPlainRecordIsHeldAsAnyOtherWouldBe(t *testing.T) {
	const trials = 5000
	rng := rand.New(rand.NewPCG(1, 2))
	pick := func(choices ...string) string { return choices[rng.IntN(len(choices))] }
	hold := func(record []byte) (*jsonTable, *heldRecords) {
		s := scannerOf(record)
		s.limits.Reserve = func(int64) error { return nil }
		s.valueMemory.limits = s.limits
		return &jsonTable{Scanner: s}, &heldRecords{header: []string{"a", ""}, columnOf: map[string]int{"a": 0, "": 1}}
	}
	taken := 0
	for range trials {
		record := []byte("{")
		for range 1 + rng.IntN(3) {
			record = append(record, pick("", " ", "\n\t")+pick(`"a"`, `"a"`, `""`, `""`, `"new"`)+pick(":", " : ")...)
			value := pick("1.5", "-2e3 ", "null", `"null"`, `"x, y}"`, `""`, "NaN", `"\""`, "[1]")
			record = append(record, value+","...)
		}
		record[len(record)-1] = '}'
		if rng.IntN(2) == 0 {
			record[rng.IntN(len(record))] = pick(`"`, ",", ":", "}", "{", " ", "\x00", "é", `\`, "1")[0]
		}
		quick, got := hold(record)
		careful, want := hold(record)
		if quick.holdPlainRecord(got) {
			taken++
			careful.holdRecord(want)
		}
		if careful.err != nil || quick.pos != careful.pos && len(got.open) > 0 || !bytes.Equal(got.open, want.open) {
			t.Fatalf("%s: got %q, want %q and the error %v", record, got.open, want.open, careful.err)
		}
	}
	if taken < trials/10 {
		t.Errorf("only %d records were plain", taken)
	}
}

func TestAPlainRowIsWrittenAsPackageCSVWould(t *testing.T) {
	rows := [][]string{{}, {""}, {"", ""}, {`\.`}, {"\u00a0a"}}
	for b := range 256 {
		rows = append(rows, []string{string([]byte{byte(b)}), "1"}, []string{"", string([]byte{'a', byte(b)})})
	}
	for _, row := range rows {
		var want bytes.Buffer
		if err := csv.NewWriter(&want).WriteAll([][]string{row}); err != nil {
			t.Fatal(err)
		}
		if got, isPlain := appendPlainRow(nil, row); isPlain && string(got) != want.String() {
			t.Errorf("got %q, want %q", got, want.String())
		}
	}
}
