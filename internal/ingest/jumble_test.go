package ingest

import (
	"math/rand/v2"
	"strings"
	"testing"
)

// Random tables seldom look like an instrument's, so these are its files with a few cells or lines changed.
func TestDamagedExportsNeverPanic(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for range 3000 {
		s := conventionSamples[rng.IntN(len(conventionSamples))]
		lines := strings.Split(s.file(), "\n")
		for range 1 + rng.IntN(3) {
			i, k := rng.IntN(len(lines)), rng.IntN(len(lines))
			cells := strings.Split(strings.ReplaceAll(lines[i], "\t", ","), ",")
			switch rng.IntN(6) {
			case 0:
				lines[i] = ""
			case 1:
				lines[i] = lines[k]
			case 2:
				lines[i] = lines[i][:rng.IntN(len(lines[i])+1)]
			case 3:
				lines = lines[:i+1]
			default:
				cells[rng.IntN(len(cells))] = []string{"", "NA", "0", "1e300", "x", "1:00", cells[0]}[rng.IntN(7)]
				lines[i] = strings.Join(cells, ",")
			}
		}
		content := strings.Join(lines, "\n")
		if rng.IntN(3) == 0 {
			s.query = queries[rng.IntN(len(queries))]
		}
		checkValidOrRefused(t, content, s.query)
	}
}
