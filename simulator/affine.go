package simulator

import (
	"cmp"
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/fracdens/fracdens/internal/fbm"
	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/reject"
	"github.com/fracdens/fracdens/model"
)

// planAffine integrates a(x) = α + βx exactly. Over a step of length Δ that ends at t,
//
//	X(t) = e^(βΔ) X(t−Δ) + ∫ e^(β(t−s)) (α + φ b(s)) ds + ∫ e^(β(t−s)) σ(s) dW(s).
//
// With even times and constant σ the last term is stationary, and its exact covariance is embedded.
// Otherwise the steps are cut until its integrand is nearly constant over each.
func planAffine(ctx context.Context, spec Spec) (scheme, error) {
	m, times := spec.Model, spec.Times
	intercept, slope, _ := m.A.Affine()
	if !numeric.Finite(intercept + slope) {
		return scheme{}, reject.Invalid("Model.A", "a is not a finite number; look for a division by zero")
	}
	longest := resolving(m.Sigma, times, m.Hurst)
	if z := slope * (times[1] - times[0]); math.IsInf(longest, 1) && z < 1 && fbm.Even(times) {
		s, err := planStationary(ctx, spec, z)
		if !errors.Is(err, errNotEmbeddable) {
			return s, err
		}
	}
	if slope != 0 {
		longest = min(longest, tolerance(m.Hurst)/math.Abs(slope))
	}
	g, err := refine(ctx, times, longest, m.Hurst)
	if err != nil {
		return scheme{}, err
	}
	steps, err := affineSteps(ctx, m, g.times)
	if err != nil {
		return scheme{}, err
	}
	if !g.even && m.Hurst != 0.5 {
		return planDense(ctx, spec, g, steps)
	}
	for k := range steps {
		span := g.times[k+1] - g.times[k]
		steps[k].Gain *= math.Pow(span, m.Hurst) * meanExp(slope*span)
	}
	shocks, err := g.increments(ctx, m.Hurst)
	return recurrence(shocks, steps, g.times, g.observed), err
}

func planStationary(ctx context.Context, spec Spec, z float64) (scheme, error) {
	m, times := spec.Model, spec.Times
	if err := memory.Reserve(ctx, int64(len(times))*planBytesPerStep); err != nil {
		return scheme{}, err
	}
	steps, err := affineSteps(ctx, m, times)
	if err != nil {
		return scheme{}, err
	}
	scale := math.Pow((times[len(steps)]-times[0])/float64(len(steps)), m.Hurst)
	var shocks noise
	if m.Hurst == 0.5 {
		shocks, scale = unitWhite(len(steps)), scale*math.Sqrt(meanExp(2*z))
	} else {
		shocks, err = newCirculant(len(steps), filteredAutocovariance(m.Hurst, z))
	}
	if err != nil {
		return scheme{}, err
	}
	for k := range steps {
		steps[k].Gain *= scale
	}
	return recurrence(shocks, steps, times, indices(len(times))), nil
}

// planDense folds the substeps into the observed steps, so that the dense factor has their size.
func planDense(ctx context.Context, spec Spec, g grid, substeps []lanes.Step) (scheme, error) {
	_, slope, _ := spec.Model.A.Affine()
	steps, weights := make([]lanes.Step, len(spec.Times)-1), make([]float64, len(substeps))
	for j := range steps {
		whole := lanes.Step{Decay: 1, Gain: 1}
		for k := g.observed[j+1] - 1; k >= g.observed[j]; k-- {
			weights[k] = whole.Decay * substeps[k].Gain * meanExp(slope*(g.times[k+1]-g.times[k]))
			whole.Drive += whole.Decay * substeps[k].Drive
			whole.Offset += whole.Decay * substeps[k].Offset
			whole.Decay *= substeps[k].Decay
		}
		steps[j] = whole
	}
	shocks, err := g.sums(ctx, spec.Model.Hurst, weights, g.observed)
	return recurrence(shocks, steps, spec.Times, indices(len(spec.Times))), err
}

func recurrence(shocks noise, steps []lanes.Step, times []float64, observed []int) scheme {
	step := func(b *batch) {
		for _, w := range b.inUse {
			lanes.Recur(w.rows, steps, &w.block.Effects)
		}
	}
	return scheme{noise: shocks, step: step, times: times, observed: observed}
}

// affineSteps returns the deterministic part of each step, with σ at its midpoint as the gain.
func affineSteps(ctx context.Context, m model.Model, times []float64) ([]lanes.Step, error) {
	intercept, slope, _ := m.A.Affine()
	b, sigma, err := m.At(numeric.Midpoints(times))
	if err != nil {
		return nil, err
	}
	_, constant := m.B.Constant()
	steps := make([]lanes.Step, len(sigma))
	for k := range steps {
		span := times[k+1] - times[k]
		integral := span * meanExp(slope*span)
		steps[k] = lanes.Step{
			Decay:  math.Exp(slope * span),
			Drive:  b[k] * integral,
			Offset: intercept * integral,
			Gain:   sigma[k],
		}
		if constant {
			continue
		}
		steps[k].Drive, err = drive(m, slope, times[k], times[k+1])
		if err := cmp.Or(err, parallel.Yield(ctx)); err != nil {
			return nil, err
		}
	}
	return steps, nil
}

// meanExp is the mean of e^(zu) over 0 ≤ u ≤ 1.
func meanExp(z float64) float64 {
	if z == 0 {
		return 1
	}
	return math.Expm1(z) / z
}

// The Gauss–Legendre rule on [0, 1].
var nodes, nodeWeights = func() (x, w []float64) {
	x, w = make([]float64, 10), make([]float64, 10)
	quad.Legendre{}.FixedLocations(x, w, 0, 1)
	return x, w
}()

// drive is ∫ e^(slope·(to−s)) b(s) ds over a step, on ever more panels until it settles.
func drive(m model.Model, slope, from, to float64) (float64, error) {
	if slope < 0 {
		from = max(from, to+40/slope)
	}
	previous := math.NaN()
	for panels := 1; ; panels = 2*panels + 1 {
		width, times := (to-from)/float64(panels), make([]float64, 0, panels*len(nodes))
		for panel := range panels {
			for _, x := range nodes {
				times = append(times, from+width*(float64(panel)+x))
			}
		}
		terms, _, err := m.At(times)
		if err != nil {
			return 0, err
		}
		sum := 0.0
		for i, t := range times {
			terms[i] *= width * nodeWeights[i%len(nodes)] * math.Exp(slope*(to-t))
			sum += terms[i]
		}
		if math.Abs(sum-previous) <= 1e-9*floats.Norm(terms, 1) || panels > 1000 {
			return sum, nil
		}
		previous = sum
	}
}
