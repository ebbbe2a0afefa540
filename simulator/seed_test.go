package simulator

import (
	"fmt"
	"math"
	"testing"

	"github.com/fracdens/fracdens/internal/fbm"
	. "github.com/fracdens/fracdens/internal/testkit"
)

// The values are those of the release at commit bbf434a, on amd64 with AVX-512. CI runs this test in pure Go and on
// arm64 too.
func TestASeedGivesTheSamePathsOnEveryProcessor(t *testing.T) {
	const seed, subjects = 7, 40
	even, uneven := fbm.EvenTimes(0, 10, 300), []float64{0, 0.1, 1, 1.05, math.Pi}
	for _, c := range []struct {
		name, drift string
		hurst       float64
		times       []float64
		// The first subject's first step, the last subject's end, and the root mean square of all values
		want [3]float64
	}{
		{"white noise", "-0.3*x", 0.5, even,
			[3]float64{0.09500152472811331, 8.597845215323993, 4.360050718626988}},
		{"long memory", "-0.3*x", 0.75, even,
			[3]float64{0.10524912745559631, 6.38846200157613, 4.483434951766959}},
		{"rough noise", "0", 0.25, even[:200],
			[3]float64{0.43902597792737325, 22.26980520378356, 6.921420385871357}},
		{"uneven times", "0", 0.75, uneven,
			[3]float64{0.1792417541891564, 9.661938134696038, 2.88913093163193}},
		{"cubic drift", "-0.3*x - 0.01*x^3", 0.75, even,
			[3]float64{0.10524713487221712, 3.5763011198475647, 3.1456138765568586}},
	} {
		spec := Spec{Model: equation(c.drift, "1", "1", c.hurst), Times: c.times, Effects: Must(Gamma(2, 0.9))}
		paths, _, err := Must(New(t.Context(), spec)).Paths(t.Context(), seed, subjects)
		Check(err)
		squares, points := 0.0, len(c.times)
		for _, path := range paths {
			for _, x := range path.Values {
				squares += x * x
			}
		}
		rootMeanSquare := math.Sqrt(squares / float64(subjects*points))
		got := [3]float64{paths[0].Values[1], paths[subjects-1].Values[points-1], rootMeanSquare}
		for i, want := range c.want {
			Near(t, fmt.Sprintf("%s, value %d", c.name, i), got[i], want, 1e-12)
		}
	}
}
