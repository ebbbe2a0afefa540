package estimator

import (
	"context"
	"math"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/model"
)

// Reducer turns blocks of paths into effects as they are simulated, so that no path need be kept.
// It gives what Analyze would for a model with nothing unknown, and is safe for concurrent use.
type Reducer struct {
	drift      *model.Coefficient
	paper, gls pathWeights
	se         float64
}

// pathWeights restates weights on increments as weights on points: w·y = onValues·X − onDrift·a(X).
type pathWeights struct {
	onValues, onDrift []float64
	driftTotal        float64
}

func newPathWeights(times, weights []float64) pathWeights {
	p := pathWeights{onValues: make([]float64, len(times)), onDrift: make([]float64, len(times))}
	for k, w := range weights {
		half := w * (times[k+1] - times[k]) / 2
		p.onValues[k] -= w
		p.onValues[k+1] += w
		p.onDrift[k] += half
		p.onDrift[k+1] += half
		p.driftTotal += 2 * half
	}
	return p
}

// NewReducer plans for paths observed at times. It adds GLS effects if the model has Hurst.
func NewReducer(ctx context.Context, m model.Model, times []float64) (*Reducer, error) {
	m = m.WithDefaults()
	if len(parameterNames(m)) > 0 {
		return nil, fault.Invalid("/model", "a model with parameters needs whole paths; use Analyze")
	}
	template := []model.Path{{Times: times, Values: make([]float64, len(times))}}
	if err := Validate(ctx, template, model.Model{B: m.B, Sigma: m.Sigma, Hurst: m.Hurst, Noise: m.Noise}); err != nil {
		return nil, err
	}
	var w paperWeights
	if err := w.prepare(times, m); err != nil {
		return nil, err
	}
	r := &Reducer{drift: m.A, paper: w.pathWeights}
	if m.Hurst == 0 {
		return r, nil
	}
	data, err := newPanel(ctx, template, m)
	if err != nil {
		return nil, err
	}
	weights, se, err := glsWeights(ctx, &data.cohorts[0], m)
	r.gls, r.se = newPathWeights(data.cohorts[0].times, weights), se
	return r, err
}

// NewEffects returns room for the effects of so many subjects.
func (r *Reducer) NewEffects(subjects int) *Effects {
	e := &Effects{Plain: make([]float64, subjects), Corrected: make([]float64, subjects)}
	if r.se > 0 {
		e.GLS, e.SE = make([]float64, subjects), make([]float64, subjects)
	}
	return e
}

// Reduce stores the effects of the block's subjects in e.
func (r *Reducer) Reduce(e *Effects, b *model.Block) error {
	plain, corrected := r.apply(&r.paper, b.Values)
	gls := corrected
	if r.se > 0 {
		_, gls = r.apply(&r.gls, b.Values)
	}
	for lane := range b.Count {
		i := b.First + lane
		if !(math.Abs(plain[lane])+math.Abs(corrected[lane])+math.Abs(gls[lane]) < largestEffect) {
			return fault.Invalid("/model/a", "the effect of subject %d is undefined or too large to compute with; a must be finite along every path", i+1)
		}
		e.Plain[i], e.Corrected[i] = plain[lane], corrected[lane]
		if r.se > 0 {
			e.GLS[i], e.SE[i] = gls[lane], r.se
		}
	}
	return nil
}

func (r *Reducer) apply(w *pathWeights, values []lanes.Row) (raw, corrected lanes.Row) {
	var pushed, part lanes.Row
	lanes.Dot(&raw, values, w.onValues)
	if intercept, slope, ok := r.drift.Affine(); ok {
		lanes.Dot(&part, values, w.onDrift)
		for lane := range pushed {
			pushed[lane] = intercept*w.driftTotal + slope*part[lane]
		}
	} else {
		drift := make([]lanes.Row, 32)
		for from := 0; from < len(values); from += len(drift) {
			to := min(len(values), from+len(drift))
			r.drift.Eval(lanes.Flat(drift[:to-from]), lanes.Flat(values[from:to]))
			lanes.Dot(&part, drift, w.onDrift[from:to])
			for lane := range pushed {
				pushed[lane] += part[lane]
			}
		}
	}
	for lane := range corrected {
		corrected[lane] = raw[lane] - pushed[lane]
	}
	return raw, corrected
}
