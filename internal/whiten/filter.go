package whiten

import (
	"errors"
	"math"
	"sync"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/numeric"
)

// Filter applies the inverse Cholesky factor of a Covariance, a segment of steps at a time.
//
// With the variogram a sum of exponentials, the covariance of residuals j < k is a sum of terms that each decay
// across the gap between them:
//
//	C[k][j] = Σ predictₖ · decayₖ₋₁ ⋯ decayⱼ₊₁ · lossⱼ.
//
// Such a matrix is semiseparable, and its factor is a Kalman filter (as in Foreman-Mackey and others 2017). It
// has one state for each exponential, and one more for what only neighbours share, such as measurement error.
// With P the covariance of the states, step k is
//
//	variance = C[k][k] − predictᵀ·P·predict,   change = loss − decay∘(P·predict),
//	P ← decay∘P∘decay + change·changeᵀ/variance.
type Filter struct {
	*Covariance
	terms exponentials

	// Filter holds the taps of the steps First ≤ k < End.
	lanes.Filter
	First, End int
	// stateCovariance is the lower triangle of P, by rows.
	stateCovariance []float64

	// recent remembers the last few lengths of step, since most data has few. newest indexes it.
	recent [4]stepTerms
	newest int
	// withPrediction is P·predict.
	withPrediction, change []float64
}

// stepTerms is what a step of some length contributes, state by state.
type stepTerms struct {
	span, variance       float64
	predict, decay, loss []float64
}

// Segment is the most steps that a Filter holds at a time.
const Segment = 2048

// ErrSingular says that a covariance cannot be factored in floating point.
var ErrSingular = errors.New("the times lie too close together for the covariance to be inverted")

var filters = sync.Pool{New: func() any { return new(Filter) }}

// NewFilter returns a filter that holds no steps yet. The caller should Release it.
func NewFilter(c *Covariance, accuracy Accuracy) *Filter {
	f := filters.Get().(*Filter)
	f.Covariance = c
	f.First, f.End = 0, 0
	f.terms.set(c.Hurst, c.Shortest, c.Span(), accuracy)
	f.Order = len(f.terms.rates) + 1
	f.stateCovariance = numeric.Resize(f.stateCovariance, f.Order*(f.Order+1)/2)
	clear(f.stateCovariance)
	f.withPrediction = numeric.Resize(f.withPrediction, f.Order)
	f.change = numeric.Resize(f.change, f.Order)
	for i := range f.recent {
		f.recent[i].span = 0
	}
	return f
}

// Release lets the filter's memory be used again.
func (f *Filter) Release() {
	f.Covariance = nil
	filters.Put(f)
}

// NewState returns the state in which a series starts, for ApplyOne.
func (f *Filter) NewState() []float64 { return make([]float64, f.Order) }

// Advance computes the next segment. Its only error is ErrSingular.
func (f *Filter) Advance() error {
	f.First, f.End = f.End, min(f.Steps(), f.End+Segment)
	f.Scales = numeric.Resize(f.Scales, f.End-f.First)
	f.Taps = numeric.Resize(f.Taps, len(f.Scales)*f.Order)
	for k := range f.Scales {
		t := f.termsFor(f.Step(f.First + k))
		variance, withPrevious := f.measurement(f.First + k)
		t.predict[f.Order-1] = f.terms.constant/2 + withPrevious
		variance += t.variance - f.predictionVariance(t.predict)
		if !(variance > 0) || math.IsInf(variance, 0) {
			return ErrSingular
		}
		f.Scales[k] = 1 / math.Sqrt(variance)
		f.update(f.Taps[k*f.Order:][:f.Order], t, 1/variance)
	}
	return nil
}

func (f *Filter) termsFor(span float64) *stepTerms {
	for i := range f.recent {
		if math.Abs(f.recent[i].span-span) < 1e-11*span {
			return &f.recent[i]
		}
	}
	f.newest = (f.newest + 1) % len(f.recent)
	t := &f.recent[f.newest]
	t.predict = numeric.Resize(t.predict, f.Order)
	t.decay = numeric.Resize(t.decay, f.Order)
	t.loss = numeric.Resize(t.loss, f.Order)
	t.span = span
	t.variance = f.terms.variogram(t.loss, span)
	for j, weight := range f.terms.weights {
		t.predict[j] = weight / 2 * t.loss[j]
		t.decay[j] = 1 - t.loss[j]
	}
	neighbours := f.Order - 1 // This state lasts for one step.
	t.decay[neighbours], t.loss[neighbours] = 0, 1
	return t
}

// predictionVariance returns predictᵀ·P·predict, and sets f.withPrediction.
func (f *Filter) predictionVariance(predict []float64) (variance float64) {
	rest := f.stateCovariance
	for i, own := range predict {
		offDiagonal, diagonal := rest[:i], rest[i]
		products, earlier := f.withPrediction[:len(offDiagonal)], predict[:len(offDiagonal)]
		sum := 0.0
		for j, c := range offDiagonal {
			sum += c * earlier[j]
			products[j] += c * own
		}
		f.withPrediction[i] = sum + diagonal*own
		variance += own * (sum + f.withPrediction[i])
		rest = rest[i+1:]
	}
	return variance
}

// update sets one step's taps, and moves P past that step. precision is 1/variance.
func (f *Filter) update(taps []lanes.Tap, t *stepTerms, precision float64) {
	rest, change := f.stateCovariance, f.change[:len(taps)]
	for i, decay := range t.decay[:len(taps)] {
		change[i] = t.loss[i] - decay*f.withPrediction[i]
		gain := change[i] * precision
		taps[i] = lanes.Tap{Predict: t.predict[i], Decay: decay, Gain: gain}
		row := rest[:i+1]
		decays, changes := t.decay[:len(row)], change[:len(row)]
		for j, c := range row {
			row[j] = c*decay*decays[j] + gain*changes[j]
		}
		rest = rest[i+1:]
	}
}
