package estimator

// The paper's estimates of one subject's effect, for an unknown drift and for a known one:
//
//	plain = ∫ (b/σ²) dX / ∫ (b²/σ²) dt,   corrected = plain − ∫ (b/σ²) a(X) dt / ∫ (b²/σ²) dt.
//
// b and σ are taken at the middle of each step, and a(X) by the trapezoid rule.

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/quote"
	"github.com/fracdens/fracdens/internal/reject"
	"github.com/fracdens/fracdens/model"
)

// papersEffects also validates the paths.
func papersEffects(ctx context.Context, paths []model.Path, m model.Model) (*Effects, error) {
	e := &Effects{Plain: make([]float64, len(paths)), Corrected: make([]float64, len(paths))}
	perTask := mixed.PathsPerTask(len(paths[0].Values))
	return e, parallel.Ranges(ctx, len(paths), perTask, func(_ context.Context, from, to int) (err error) {
		w := paperWeights{model: m}
		for i := from; i < to; i++ {
			e.Plain[i], e.Corrected[i], err = w.effects(paths[i])
			if err != nil { // A fault of the path itself explains any other.
				return cmp.Or(reject.Within(fmt.Sprintf("Paths[%d]", i), paths[i].Validate()), err)
			}
		}
		return nil
	})
}

// paperWeights holds w / w·d for the times that it saw last.
type paperWeights struct {
	model model.Model
	times []float64
	// onIncrements and pathWeights are the same weights, for increments and for points.
	onIncrements []float64
	pathWeights
	// increments and drift are room for ΔX and a(X), and the others for b and σ at the middle of each step.
	increments, drift, midpoints, b, sigma []float64
}

func (w *paperWeights) effects(p model.Path) (plain, corrected float64, err error) {
	// Times already seen are valid, and a value that is not finite shows in the effect.
	seen := len(p.Times) >= 2 && len(p.Values) == len(p.Times) && numeric.Same(p.Times, w.times)
	if !seen {
		if err := p.Validate(); err != nil {
			return 0, 0, err
		}
		if err := w.prepare(p.Times); err != nil {
			return 0, 0, err
		}
	}
	x := p.Values
	lanes.Increments(w.increments, x)
	plain = lanes.InnerOfSeries(w.onIncrements, w.increments)
	corrected = plain
	if w.model.A != nil {
		w.drift = numeric.Resize(w.drift, len(x))
		w.model.A.Eval(w.drift, x)
		corrected -= lanes.InnerOfSeries(w.onDrift, w.drift)
	}
	if math.Abs(corrected) < largestEffect && math.Abs(plain) < largestEffect {
		return plain, corrected, nil
	}
	return 0, 0, w.explainOverflow(p)
}

func (w *paperWeights) explainOverflow(p model.Path) error {
	id := quote.Text(p.ID)
	if k := slices.IndexFunc(w.drift, func(a float64) bool { return !numeric.Finite(a) }); k >= 0 {
		return reject.Invalid("Model.A", "a is %g at x = %g (subject %s, time %g); it must be finite on all the data",
			w.drift[k], p.Values[k], id, p.Times[k])
	}
	return reject.Invalid("Paths", "the effect of subject %s is too large to compute with; change the units", id)
}

func (w *paperWeights) prepare(times []float64) error {
	for _, room := range []*[]float64{&w.increments, &w.midpoints, &w.b, &w.sigma, &w.onIncrements} {
		*room = numeric.Resize(*room, len(times)-1)
	}
	for k := range w.midpoints {
		w.midpoints[k] = (times[k] + times[k+1]) / 2
	}
	m, b, sigma := w.model.WithDefaults(), w.b, w.sigma
	m.B.Eval(b, w.midpoints)
	m.Sigma.Eval(sigma, w.midpoints)
	weights, total := w.onIncrements, 0.0
	for k := range weights {
		if !numeric.Finite(b[k]) || !numeric.Finite(sigma[k]) || sigma[k] <= 0 {
			_, _, err := m.At(w.midpoints) // It has the words for this.
			return err
		}
		precision := sigma[0] / sigma[k] // Relative, so that its square cannot overflow.
		weights[k] = b[k] * precision * precision
		total += weights[k] * b[k] * (times[k+1] - times[k])
	}
	if total == 0 {
		return reject.Invalid("Model.B", "b is zero throughout the times %g to %g, so the effect leaves no trace "+
			"there; change b or leave that subject out", times[0], times[len(times)-1])
	}
	floats.Scale(1/total, weights)
	w.times = times
	w.set(times, weights)
	return nil
}

// pathWeights restates weights w on increments as weights on points: w·y = onValues·X − onDrift·a(X).
type pathWeights struct {
	onValues, onDrift []float64
	// driftTotal is the sum of onDrift.
	driftTotal float64
}

func newPathWeights(times, onIncrements []float64) (p pathWeights) {
	p.set(times, onIncrements)
	return p
}

// set reuses the weights' memory.
func (p *pathWeights) set(times, onIncrements []float64) {
	onValues, onDrift := numeric.Resize(p.onValues, len(times)), numeric.Resize(p.onDrift, len(times))
	var before, halfBefore, total float64
	for k, w := range onIncrements {
		half := w * (times[k+1] - times[k]) / 2
		onValues[k], onDrift[k] = before-w, halfBefore+half
		before, halfBefore = w, half
		total += 2 * half
	}
	last := len(onIncrements)
	onValues[last], onDrift[last] = before, halfBefore
	*p = pathWeights{onValues, onDrift, total}
}
