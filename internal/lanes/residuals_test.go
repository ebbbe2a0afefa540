package lanes

import (
	"math"
	"testing"
)

func TestResidualsFollowTheirFormulaInEachLane(t *testing.T) {
	onEveryProcessor(t, func(t *testing.T) {
		for _, n := range []int{1, 2, 3, 40} {
			a := newArena(200)
			var paths [Width][]float64
			for l := range paths {
				paths[l] = take[float64](a, n+1)
			}
			drift, column, scales := &take[AffineDrift](a, 1)[0], take[float64](a, n), take[float64](a, n)
			rows := a.rows(n + 1)
			beyond := rows[n]
			Residuals(rows[:n], &paths, drift, column, scales)
			for k := range n {
				for l, x := range paths {
					push := drift.Offset[l] + drift.Effect[l]*column[k]
					want := ((1-drift.HalfRate[l])*x[k+1] - (1+drift.HalfRate[l])*x[k] - push) * scales[k]
					if !(math.Abs(rows[k][l]-want) < 1e-15) {
						t.Fatalf("step %d of %d in lane %d is %g, want %g", k, n, l, rows[k][l], want)
					}
				}
			}
			if rows[n] != beyond {
				t.Errorf("%d steps wrote a row too many", n)
			}
		}
	})
}
