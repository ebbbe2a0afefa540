package ingest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/fracdens/fracdens/internal/fault"
	. "github.com/fracdens/fracdens/internal/testkit"
)

var (
	// oddNumbers lie at the edges of what the kernel takes.
	oddNumbers = []string{
		"0", "-0", "-0.000", "5.", ".5", "9007199254740993", "18446744073709551616", "18439999999999999999",
		"0.000000000000000000000001", "00000000000000000000000001",
	}
	// oddCells are not plain, and most are no numbers.
	oddCells = []string{"", "-", ".", "-.", "1.2.3", "1e5", "+1", "--1", "1-", " 1", "NA", `"1"`, "1:", "1/"}
)

// kernelTrial writes a long table in a dialect that depends on the trial, and returns its first subject's values.
func kernelTrial(rng *rand.Rand, trial int) (content string, firstValues []float64) {
	const rows, firstSubjectRows, oddCellRow = 1500, 1000, 1400
	delimiter := string(",;\t "[trial%4])
	lineEnd := []string{"\n", "\r\n"}[trial/4%2]
	columns := rng.Perm(3 + trial/8%2)
	var file strings.Builder
	write := func(cells ...string) {
		var row []string
		for _, j := range columns {
			row = append(row, cells[j])
		}
		file.WriteString(strings.Join(row, delimiter) + lineEnd)
	}
	write("id", "time", "value", "note")
	for k := range rows {
		number := rng.NormFloat64() * math.Pow(10, float64(rng.IntN(24)-8))
		value := strconv.FormatFloat(number, 'f', rng.IntN(20)-1, 64)
		if k == oddCellRow {
			value = slices.Concat(oddCells, oddNumbers)[rng.IntN(len(oddCells)+len(oddNumbers))]
		} else if k%50 == 7 {
			value = oddNumbers[rng.IntN(len(oddNumbers))]
		}
		if k < firstSubjectRows {
			firstValues = append(firstValues, Must(strconv.ParseFloat(value, 64)))
		}
		note := "n"
		if k%12 == 11 {
			note = `"q"`
		}
		id := fmt.Sprint("s", k/firstSubjectRows, strings.Repeat("x", trial%35))
		write(id, fmt.Sprint(float64(k)/8), value, note)
		if k%301 == 300 {
			file.WriteString("#")
			write("s0", "0", "0", "n")
		}
	}
	return file.String(), firstValues
}

// One cell in one row differs, and the kernel must not pass over it, wherever its column lies and however long it is.
func TestTheVectorKernelSeesEveryChangeOfATrait(t *testing.T) {
	const rows, subjectRows = 600, 300
	rng := rand.New(rand.NewPCG(3, 4))
	for trial := range 300 {
		names := []string{"id", "time", "value", "a", "b", "c"}
		order := rng.Perm(len(names))
		stems := []string{strings.Repeat("x", rng.IntN(36)), strings.Repeat("y", rng.IntN(9)), "z"}
		oddRow, oddTrait := rows-2-rng.IntN(90), rng.IntN(len(stems))
		var file strings.Builder
		write := func(cells []string) {
			var row []string
			for _, j := range order {
				row = append(row, cells[j])
			}
			file.WriteString(strings.Join(row, ",") + "\n")
		}
		write(names)
		for k := range rows + subjectRows {
			id := fmt.Sprint(k / subjectRows)
			cells := []string{id, fmt.Sprint(k), "1.5", stems[0] + "k" + id, stems[1] + "k" + id, stems[2] + id}
			if k == oddRow {
				was := cells[3+oddTrait]
				cells[3+oddTrait] = []string{was + "0", was[:len(was)-1] + "9", "q" + was[1:], was[:len(was)-1]}[trial%4]
			}
			write(cells)
		}
		changed := names[3+oddTrait]
		unused := Must(read(file.String(), "")).Report.Unused
		if len(unused) != 2 || slices.Contains(unused, changed) {
			t.Fatalf("trial %d: %s changes, and %v are listed", trial, changed, unused)
		}
		_, err := read(file.String(), "group="+changed)
		if e := fault.As(err); e == nil || e.Line != oddRow+2 {
			t.Fatalf("trial %d: line %d changes, and the error is %v", trial, oddRow+2, err)
		}
	}
}

// The kernel must give strconv's bits, and leave to the careful reader whatever is not a plain row.
func TestTheVectorKernelChangesNothing(t *testing.T) {
	defer func() { readsByForm = true }()
	sameBits := func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 200 {
		file, want := kernelTrial(rng, trial)
		readsByForm = false
		without := describe(read(file, "decimal=."))
		readsByForm = true
		data, err := read(file, "decimal=.")
		if describe(data, err) != without {
			t.Fatalf("trial %d differs with the kernel: %.200s", trial, describe(data, err))
		}
		if err == nil && !slices.EqualFunc(data.Paths[0].Values, want, sameBits) {
			t.Fatalf("trial %d differs from strconv", trial)
		}
	}
}

// untidyTable has some rows of every kind that the readers of many rows must leave to the careful one.
func untidyTable(rng *rand.Rand) (content, query string) {
	pick := func(choices ...string) string { return choices[rng.IntN(len(choices))] }
	delimiter, lineEnd := pick(",", ";", "\t", " "), pick("\n", "\n", "\r\n", "\r")
	idFormat := pick("%d", "s%d", `"s%d"`, `"s`+delimiter+`%d"`, "a_rather_long_name_%d", "%d.0")
	names := []string{"id", "time", "x", "y", "e", "cage", "remark"}
	order := rng.Perm(len(names))
	var file strings.Builder
	write := func(cells []string, end string) {
		var row []string
		for _, j := range order {
			row = append(row, cells[j])
		}
		file.WriteString(strings.Join(row, delimiter) + end)
	}
	write(names, lineEnd)
	rowEnd := pick("", "", "", delimiter) + lineEnd
	subjects, stay, oddEvery := 2+rng.IntN(30), 1+rng.IntN(2)*rng.IntN(60), 20<<rng.IntN(8)
	isShuffled, isTimeRandom := rng.IntN(2) == 0, rng.IntN(4) == 0
	for k := range 1200 {
		subject, at := k/stay%subjects, k
		if isShuffled && stay == 1 {
			subject = rng.IntN(subjects)
		}
		if isTimeRandom {
			at = rng.IntN(3000)
		}
		cells := []string{
			fmt.Sprintf(idFormat, subject), fmt.Sprint(at), fmt.Sprint(rng.NormFloat64()), fmt.Sprint(rng.IntN(99)),
			"0.25", fmt.Sprint("c", subject%3), fmt.Sprint("r", k/900),
		}
		if k > 50 && rng.IntN(oddEvery) == 0 {
			cells[rng.IntN(len(cells))] = pick("NA", "NA", "NA", "", "", "-1", "1e-3", "7", `"7"`, "#N/A", ".5", "+2")
		}
		if k > 50 && rng.IntN(8*oddEvery) == 0 {
			odd := pick("#", "Total", `a"b"`, `"a"b`, `"a`, "\"a\nb\"", "\x01", "a\tb", " 1", "c9")
			cells[rng.IntN(len(cells))] = odd
		}
		if k > 50 && rng.IntN(2*oddEvery) == 0 {
			file.WriteString(pick("#", lineEnd, "// a remark"+lineEnd))
		}
		write(cells, rowEnd)
	}
	return file.String(), "time=time&decimal=.&" + pick("subject=id", "subject=id", "subject=cage%2Bid") +
		pick("&value=x", "&value=x,y", "&value=x,y&error=e") + pick("", "&group=cage", "&ignore=cage,remark") +
		pick("", "&duplicates=mean", "&duplicates=last")
}

// untidyWideTable has a subject in each column, or in each row.
func untidyWideTable(rng *rand.Rand) (content, query string) {
	pick := func(choices ...string) string { return choices[rng.IntN(len(choices))] }
	delimiter, lineEnd, label := pick(",", ";", "\t", " "), pick("\n", "\r\n", "\r"), pick("%d", `"%d"`)
	columns, oddEvery := []int{8, 40, 1200}[rng.IntN(3)], 50<<rng.IntN(8)
	var file strings.Builder
	for k := range 4 + 2000/columns {
		cells := []string{fmt.Sprintf(label, k)}
		for j := range columns {
			text := fmt.Sprint(rng.NormFloat64())
			if k == 0 {
				cells[0], text = "time", fmt.Sprint(j)
			} else if rng.IntN(oddEvery) == 0 {
				text = pick("NA", "NA", "", " ", " 1", "2 ", `"3"`, "1e-3", "4\t", "x")
			}
			cells = append(cells, text)
		}
		file.WriteString(strings.Join(cells, delimiter) + lineEnd)
	}
	return file.String(), "decimal=.&layout=" + pick("columns", "rows")
}

// The subjects, the report, the warnings and the errors with their lines must all be the same.
func TestReadingManyRowsAtATimeChangesNothing(t *testing.T) {
	defer func() { readsByForm = true }()
	const trials = 400
	rng := rand.New(rand.NewPCG(5, 6))
	succeeded := 0
	for trial := range trials {
		write := untidyTable
		if trial%4 == 0 {
			write = untidyWideTable
		}
		file, query := write(rng)
		readsByForm = false
		want, wantErr := read(file, query)
		readsByForm = true
		got, err := read(file, query)
		if !reflect.DeepEqual(got, want) || !reflect.DeepEqual(err, wantErr) {
			t.Fatalf("trial %d, %s:\n got %.300s\nwant %.300s",
				trial, query, describe(got, err), describe(want, wantErr))
		}
		if err == nil {
			succeeded++
		}
	}
	if succeeded < trials/4 || succeeded > trials*9/10 {
		t.Errorf("%d of %d files were read, which tests too little of one kind", succeeded, trials)
	}
}
