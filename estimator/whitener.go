package estimator

import (
	"math"
	"sync"

	"github.com/fracdens/fracdens/internal/lanes"
)

// whitener applies the inverse Cholesky factor of a covariance in time n log² n, on any times.
//
// With the variogram a sum of exponentials, the covariance of two residuals is a sum of terms that each
// decay across the gap between them. Such a matrix is semiseparable, and its factor is a filter with
// one state for each exponential, and one more for what only neighbours share: measurement error.
type whitener struct {
	*covariance
	terms exponentials

	// Filter holds the steps first ≤ k < end.
	lanes.Filter
	first, end int
	// known is the lower triangle, by rows, of the covariance of the states.
	known []float64

	// recent remembers the last few lengths of step, since most data has few.
	recent         [4]stepTerms
	oldest         int
	pushed, change []float64
}

// stepTerms is what a step of some length contributes, state by state.
type stepTerms struct {
	span, variance       float64
	predict, decay, loss []float64
}

// segment is the most steps that a whitener holds at a time.
const segment = 2048

var whiteners = sync.Pool{New: func() any { return new(whitener) }}

func newWhitener(v *covariance, accuracy float64) *whitener {
	w := whiteners.Get().(*whitener)
	w.terms.set(v.hurst, v.shortest, v.times[v.steps()]-v.times[0], accuracy)
	n := len(w.terms.rates) + 1
	w.covariance, w.Order, w.first, w.end = v, n, 0, 0
	w.known, w.pushed, w.change = resize(w.known, n*(n+1)/2), resize(w.pushed, n), resize(w.change, n)
	clear(w.known)
	for i := range w.recent {
		w.recent[i].span = 0
	}
	return w
}

func (w *whitener) release() {
	w.covariance = nil
	whiteners.Put(w)
}

func (w *whitener) termsFor(span float64) *stepTerms {
	for i := range w.recent {
		if math.Abs(w.recent[i].span-span) < 1e-11*span {
			return &w.recent[i]
		}
	}
	w.oldest = (w.oldest + 1) % len(w.recent)
	t, last := &w.recent[w.oldest], w.Order-1
	t.predict, t.decay, t.loss = resize(t.predict, w.Order), resize(t.decay, w.Order), resize(t.loss, w.Order)
	t.span, t.variance = span, w.terms.step(t.loss, span)
	for j, weight := range w.terms.weights {
		t.predict[j], t.decay[j] = weight/2*t.loss[j], 1-t.loss[j]
	}
	t.decay[last], t.loss[last] = 0, 1
	return t
}

// advance computes the filter's next segment.
func (w *whitener) advance() error {
	w.first, w.end = w.end, min(w.steps(), w.end+segment)
	n := w.Order
	w.Taps, w.Scales = resize(w.Taps, (w.end-w.first)*n), resize(w.Scales, w.end-w.first)
	for k := range w.Scales {
		t := w.termsFor(w.step(w.first + k))
		variance, previous := w.measurement(w.first + k)
		t.predict[n-1] = w.terms.constant/2 + previous
		variance += t.variance - w.push(t.predict)
		if !(variance > 0) || math.IsInf(variance, 0) {
			return unidentified("the times lie too close together for the covariance to be inverted")
		}
		w.Scales[k] = 1 / math.Sqrt(variance)
		taps, known, change, precision := w.Taps[k*n:][:n], w.known, w.change[:n], 1/variance
		for i, decay := range t.decay[:n] {
			change[i] = t.loss[i] - decay*w.pushed[i]
			gain := change[i] * precision
			taps[i] = lanes.Tap{Predict: t.predict[i], Decay: decay, Gain: gain}
			row := known[:i+1]
			decays, changes := t.decay[:len(row)], change[:len(row)]
			for j, c := range row {
				row[j] = c*decay*decays[j] + gain*changes[j]
			}
			known = known[i+1:]
		}
	}
	return nil
}

// push sets w.pushed to known·u, and returns the variance of the prediction u·state.
func (w *whitener) push(u []float64) (variance float64) {
	known := w.known
	for i, ui := range u {
		row, sum := known[:i], 0.0
		pushed, before := w.pushed[:len(row)], u[:len(row)]
		for j, c := range row {
			sum += c * before[j]
			pushed[j] += c * ui
		}
		w.pushed[i] = sum + known[i]*ui
		variance += ui * (sum + w.pushed[i])
		known = known[i+1:]
	}
	return variance
}
