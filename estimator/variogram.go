package estimator

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/fbm"
)

// Variogram is the mean square of the residuals, in units of σ(t), summed over 1, 2, 4, … steps.
type Variogram struct {
	// Lags are the mean lengths of time that those steps span.
	Lags []float64
	// Expected allows for each subject's effect having been fitted to the same data.
	Observed, Expected []float64

	// worst indexes the lag that leaves the model most, beyond chance and by over a tenth, or is −1.
	worst int
}

type variogramSums struct {
	subjects int
	lags     []lagSums
}

// lagSums holds sums over windows. The ratio of observed to expected is also summed subject by subject,
// because subjects are independent and windows are not.
type lagSums struct {
	windows, span, expected, ratio float64
	subjects, rr, rw, ww           float64
	// disjoint counts windows that do not overlap.
	disjoint float64
}

// add takes a subject's running sums of residuals and of the design.
func (s *variogramSums) add(v *covariance, sums, design []float64, se float64) {
	s.subjects++
	n := len(sums) - 1
	var leaks []float64 // Running sums of the measurement error that the points inside a window leave.
	if v.early != nil {
		leaks = make([]float64, n)
		for k := 1; k < n; k++ {
			leaks[k] = leaks[k-1] + (v.late[k-1]-v.early[k])*(v.late[k-1]-v.early[k])
		}
	}
	for level, lag := 0, 1; 2*lag <= n; level, lag = level+1, 2*lag {
		if level == len(s.lags) {
			s.lags = append(s.lags, lagSums{})
		}
		l := &s.lags[level]
		var ratio, windows, span, power float64
		for from, to := 0, lag; to <= n; from, to = from+lag, to+lag {
			if now := v.times[to] - v.times[from]; math.Abs(now-span) > 1e-9*now {
				span, power = now, fbm.Variance(v.hurst, now)
			}
			fitted := se * (design[to] - design[from])
			expected := power - fitted*fitted
			if leaks != nil {
				expected += v.early[from]*v.early[from] + v.late[to-1]*v.late[to-1] + leaks[to-1] - leaks[from]
			}
			if expected > 1e-3*power {
				windows++
				ratio += (sums[to] - sums[from]) * (sums[to] - sums[from]) / expected
				l.span, l.expected = l.span+span, l.expected+expected
			}
		}
		l.windows, l.ratio, l.disjoint = l.windows+windows, l.ratio+ratio, l.disjoint+max(0, windows-1)
		l.subjects, l.rr, l.rw, l.ww = l.subjects+1, l.rr+ratio*ratio, l.rw+ratio*windows, l.ww+windows*windows
	}
}

func (s *variogramSums) finish(hurst float64) Variogram {
	v, gap := Variogram{worst: -1}, math.Log(1.1)
	for _, l := range s.lags {
		if l.disjoint == 0 {
			continue
		}
		ratio := l.ratio / l.windows
		v.Lags, v.Expected = append(v.Lags, l.span/l.windows), append(v.Expected, l.expected/l.windows)
		v.Observed = append(v.Observed, ratio*l.expected/l.windows)

		// The ratio is about χ²/ν. Few subjects say little of ν, so then theory bounds it: long memory makes windows alike.
		freedom := l.disjoint
		if l.subjects < 50 {
			freedom = l.subjects * math.Pow(l.disjoint/l.subjects, min(1, 3.5*(1-hurst))) / 1.5
		}
		if scatter := (l.rr - 2*ratio*l.rw + ratio*ratio*l.ww) / (l.ratio * l.ratio); scatter > 0 {
			freedom = min(freedom, 2/scatter)
		}
		chi := distuv.ChiSquared{K: freedom}
		if size := math.Abs(math.Log(ratio)); size > gap && 2*min(chi.CDF(ratio*freedom), chi.Survival(ratio*freedom)) < falseAlarm/float64(len(s.lags)) {
			v.worst, gap = len(v.Lags)-1, size
		}
	}
	return v
}
