package estimator

// The sum of the residuals over a window that spans a time u has, under the model, the variance
//
//	u^2H + measurement error − (se·Σd)².
//
// The last term is what the subject's fitted effect has taken out of it.

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/fbm"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/whiten"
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

// expectedVariogram gives the variance above for one cohort.
type expectedVariogram struct {
	*whiten.Covariance
	// design holds running sums of the scaled design.
	design []float64
	// innerErrors holds running sums of the variance that a point inside a window adds. It is nil without
	// measurement error.
	innerErrors []float64
	// span and fractional remember the last u and u^2H.
	span, fractional float64
}

func newExpectedVariogram(c *whiten.Covariance, design []float64) *expectedVariogram {
	e := &expectedVariogram{Covariance: c, design: numeric.RunningSums(design)}
	if c.Early != nil {
		e.innerErrors = make([]float64, c.Steps())
		for k := 1; k < c.Steps(); k++ {
			e.innerErrors[k] = e.innerErrors[k-1] + numeric.Square(c.Late[k-1]-c.Early[k])
		}
	}
	return e
}

// errorsOver returns what measurement error adds to the steps from ≤ k < to.
func (e *expectedVariogram) errorsOver(from, to int) float64 {
	atEnds := numeric.Square(e.Early[from]) + numeric.Square(e.Late[to-1])
	return atEnds + e.innerErrors[to-1] - e.innerErrors[from]
}

// variogramSums has an entry for each lag.
type variogramSums struct {
	subjects int
	lags     []lagSums
}

// lagSums holds sums over the windows of one lag.
type lagSums struct {
	// ratios sums the observed square over the expected one.
	windows, spans, expected, ratios float64
	// spareWindows counts each subject's windows but one, which its effect has used up.
	spareWindows float64
	// Subjects are independent and windows are not, so the scatter comes from each subject's own sum of ratios r
	// and count of windows w. These hold Σ1, Σr², Σrw and Σw².
	subjects, ratioSquares, products, windowSquares float64
}

func (s *variogramSums) add(residuals subjectResiduals, expected *expectedVariogram) {
	s.subjects++
	sums := numeric.RunningSums(residuals.values)
	for level, lag := 0, 1; 2*lag <= len(residuals.values); level, lag = level+1, 2*lag {
		if level == len(s.lags) {
			s.lags = append(s.lags, lagSums{})
		}
		s.lags[level].add(sums, lag, residuals.se, expected)
	}
}

// add takes one subject's running sums of residuals.
func (l *lagSums) add(sums []float64, lag int, se float64, expected *expectedVariogram) {
	var ratios, windows, spans, variances float64
	times, design := expected.Times[:len(sums)], expected.design[:len(sums)]
	for from, to := 0, lag; to < len(sums); from, to = from+lag, to+lag {
		if span := times[to] - times[from]; math.Abs(span-expected.span) > 1e-9*span {
			expected.span, expected.fractional = span, fbm.Variance(expected.Hurst, span)
		}
		variance := expected.fractional - numeric.Square(se*(design[to]-design[from]))
		if expected.innerErrors != nil {
			variance += expected.errorsOver(from, to)
		}
		if !(variance > 1e-3*expected.fractional) { // The effect has taken nearly all of it.
			continue
		}
		windows++
		ratios += numeric.Square(sums[to]-sums[from]) / variance
		spans += expected.span
		variances += variance
	}
	l.spans += spans
	l.expected += variances
	l.windows += windows
	l.ratios += ratios
	l.spareWindows += max(0, windows-1)
	l.subjects++
	l.ratioSquares += ratios * ratios
	l.products += ratios * windows
	l.windowSquares += windows * windows
}

func (s *variogramSums) finish(hurst float64) Variogram {
	v := Variogram{worst: -1}
	worstGap := math.Log(1.1)
	for _, l := range s.lags {
		if l.spareWindows == 0 {
			continue
		}
		v.Lags = append(v.Lags, l.spans/l.windows)
		v.Expected = append(v.Expected, l.expected/l.windows)
		v.Observed = append(v.Observed, l.meanRatio()*l.expected/l.windows)
		gap := math.Abs(math.Log(l.meanRatio()))
		if gap > worstGap && l.pValue(hurst) < falseAlarm/float64(len(s.lags)) {
			v.worst, worstGap = len(v.Lags)-1, gap
		}
	}
	return v
}

func (l lagSums) meanRatio() float64 { return l.ratios / l.windows }

// pValue takes the mean ratio for χ²/ν, with ν from its scatter between subjects (Satterthwaite 1946).
func (l lagSums) pValue(hurst float64) float64 {
	const fewSubjects = 50
	ratio, freedom := l.meanRatio(), l.spareWindows
	if l.subjects < fewSubjects { // Their scatter says little, so theory bounds ν: long memory makes windows alike.
		freedom = l.subjects * math.Pow(l.spareWindows/l.subjects, min(1, 3.5*(1-hurst))) / 1.5
	}
	scatter := l.ratioSquares - 2*ratio*l.products + ratio*ratio*l.windowSquares
	if relativeVariance := scatter / (l.ratios * l.ratios); relativeVariance > 0 {
		freedom = min(freedom, 2/relativeVariance)
	}
	chi := distuv.ChiSquared{K: freedom}
	return 2 * min(chi.CDF(ratio*freedom), chi.Survival(ratio*freedom))
}
