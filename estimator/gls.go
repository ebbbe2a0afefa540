package estimator

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/model"
)

// finalAccuracy is that of the reported effects. Only many subjects with times of their own make full
// accuracy dear, and then a thousandth of a standard error is close enough.
func (p *panel) finalAccuracy() float64 {
	if p.gridSteps > 250_000 {
		return accuracyFor(p.increments)
	}
	return fullAccuracy
}

func (e *Effects) addGLS(paths []model.Path, f *Fit) error {
	n := len(paths)
	e.GLS, e.SE, e.starts, e.shifts = make([]float64, n), make([]float64, n), make([]float64, n), f.shifts
	for i, s := range f.summaries {
		e.GLS[i], e.SE[i], e.starts[i] = s.gls, f.scale/math.Sqrt(s.information), paths[i].Values[0]
		if err := checkError(e.SE[i]); err != nil {
			return err
		}
	}
	return nil
}

func checkError(se float64) error {
	if !(se > 1/largestEffect && se < largestEffect) {
		return fault.Invalid("/model/sigma", "the effects' standard error is %g, which is beyond computing with; change the units", se)
	}
	return nil
}

// glsWeights returns C⁻¹d / dᵀC⁻¹d and the standard error, for a cohort's longest path.
func glsWeights(ctx context.Context, c *cohort, m model.Model) (weights []float64, se float64, err error) {
	v, err := newCovariance(c, m)
	if err != nil {
		return nil, 0, err
	}
	w := newWhitener(v, (&panel{gridSteps: c.steps(), increments: c.steps()}).finalAccuracy())
	defer w.release()
	advance := func() error {
		if err := w.advance(); err != nil {
			return fault.Invalid("/times", "%v; drop the nearest ones", err)
		}
		return parallel.Yield(ctx)
	}

	// The way back needs the segments in reverse, so each is computed again from where it began.
	var beginnings [][]float64
	weights, state := v.scaledDesign(), make([]float64, w.Order)
	for w.end < len(weights) {
		beginnings = append(beginnings, slices.Clone(w.known))
		if err := advance(); err != nil {
			return nil, 0, err
		}
		w.ApplyOne(weights[w.first:w.end], state)
	}
	information := floats.Dot(weights, weights)
	clear(state)
	for index, known := range slices.Backward(beginnings) {
		if index < len(beginnings)-1 {
			w.known, w.end = known, index*segment
			if err := advance(); err != nil {
				return nil, 0, err
			}
		}
		w.TransposeOne(weights[w.first:w.end], state)
	}
	for k := range weights {
		weights[k] /= v.sigma[k] * information
	}
	se = 1 / math.Sqrt(information)
	return weights, se, checkError(se)
}
