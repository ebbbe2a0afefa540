package ingest

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/format"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

var queries = []string{
	"", "step=1", "value=2", "layout=rows&step=1", "layout=columns", "subject=1&time=2", "header=true",
	"header=false&duplicates=mean", "layout=long&step=2", "decimal=,",
	"value=2,3", "value=x,y&step=1&scale=2,3", "value=3,2&error=4&duplicates=mean", "error=3&transform=log", "cluster=1",
	"where=1!=a&where=2>=1", "where=1=a|1&ignore=3", "missing=a,1&subject=block", "time=1%2B2", "value=x,y", "group=1",
}

// Tables of telling words reach corners of the layout's rules that random bytes do not.
func TestJumbledTablesNeverPanic(t *testing.T) {
	plain := strings.Split("||0|1|2|3|1.5|2,5|NA|a|b", "|")
	telling := strings.Fields(`id time value x y V1 V2 t0 t1 2024-01-02 01/02/2024 12:30 # #ID Total frame date ` +
		`MDV " day_1 X index DV AMT C A1 A2 year month day hour EVID DVID CENS x1 y1 x2 y2 Mean SD Temp ` +
		`coords bodyparts track -1 202312 0:00 1h 30min X.7 Cycle`)
	all := slices.Concat(plain, telling)
	rng := rand.New(rand.NewPCG(5, 6))
	rarely := func() int { return rng.IntN(12) / 11 }
	for range 15000 {
		width := 1 + rng.IntN(5)
		delimiter := string(",; \t"[rng.IntN(4)])
		file := ""
		for line := range 1 + rng.IntN(6) {
			row := make([]string, width+rarely()-rarely())
			for j := range row {
				row[j] = all[rng.IntN(len(all))]
				if line > 0 && rng.IntN(4) > 0 {
					row[j] = plain[rng.IntN(len(plain))]
				}
			}
			file += strings.Join(row, delimiter) + "\n"
		}
		validOrRefused(t, file, uint8(rng.IntN(len(queries))))
	}
}

func FuzzRead(f *testing.F) {
	for i, s := range samples {
		f.Add(s.file(), uint8(i%2))
	}
	for i, s := range trackSamples {
		f.Add(s.file(), uint8(i))
	}
	for i, s := range conventionSamples {
		f.Add(s.file(), uint8(i%2))
	}
	f.Add("#ID date 2024-01-02 time\n DV 0 0\nC NA NA time\n", uint8(4))
	f.Fuzz(validOrRefused)
}

// Whatever the bytes, the reader returns valid paths or an error fit for a user.
func validOrRefused(t *testing.T, content string, query uint8) {
	checkValidOrRefused(t, content, queries[int(query)%len(queries)])
}

func checkValidOrRefused(t *testing.T, content, query string) {
	limits := limitsOf(1<<20, 1000, 1000)
	checkError := func(err error) {
		if err != nil && fault.As(err) == nil {
			t.Fatalf("%q with %s: %v", content, query, err)
		}
	}
	format.IsRequest([]byte(content)) // It must not panic.
	_, _, err := Must(NewReader(wire.InputOptions{}, limits)).AddRequest(t.Context(), strings.NewReader(content))
	checkError(err)

	data, err := readWithin(limits, strings.NewReader(content), query)
	if err != nil {
		checkError(err)
		return
	}
	for _, s := range data.Subjects() {
		isInvalid := func(series []float64) bool {
			return len(series) != len(s.Times) || slices.ContainsFunc(series, math.IsNaN)
		}
		hasSteps := len(s.Times) >= 2 && slices.IsSorted(s.Times)
		if !hasSteps || slices.ContainsFunc(s.Coordinates(), isInvalid) || s.Errors != nil && isInvalid(s.Errors) {
			t.Fatalf("%q with %s: invalid subject %v", content, query, s)
		}
	}
}
