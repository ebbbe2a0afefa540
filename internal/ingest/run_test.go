package ingest

import (
	"fmt"
	"math"
	"math/rand/v2"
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
	kernel := scanRun
	defer func() { scanRun = kernel }()
	sameBits := func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 200 {
		file, want := kernelTrial(rng, trial)
		scanRun = nil
		without := describe(read(file, "decimal=."))
		scanRun = kernel
		data, err := read(file, "decimal=.")
		if describe(data, err) != without {
			t.Fatalf("trial %d differs with the kernel: %.200s", trial, describe(data, err))
		}
		if err == nil && !slices.EqualFunc(data.Paths[0].Values, want, sameBits) {
			t.Fatalf("trial %d differs from strconv", trial)
		}
	}
}
