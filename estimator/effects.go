package estimator

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/model"
)

// Effects holds three estimates of each subject's effect. On steps Δₖ with midpoints mₖ, let
// dₖ = b(mₖ)Δₖ, wₖ = b(mₖ)/σ²(mₖ), yₖ = ΔXₖ − ½(a(Xₖ) + a(Xₖ₊₁))Δₖ, and C the covariance of y's noise.
type Effects struct {
	// Plain is w·ΔX / w·d, the paper's estimate for an unknown drift. Any drift biases it.
	Plain []float64
	// Corrected is w·y / w·d, the paper's estimate for a known drift.
	Corrected []float64
	// GLS is dᵀC⁻¹y / dᵀC⁻¹d, the maximum-likelihood estimate, and SE is (dᵀC⁻¹d)^(−½).
	GLS, SE []float64

	starts []float64
	shifts []shift
}

// PlainSample returns the plain effects.
func (e *Effects) PlainSample() Sample { return Sample{Values: e.Plain} }

// CorrectedSample returns the corrected effects, with the uncertainty of any fitted parameters.
func (e *Effects) CorrectedSample() Sample { return Sample{Values: e.Corrected, shifts: e.shifts} }

// GLSSample returns the GLS effects, with their errors and the uncertainty of any fitted parameters.
func (e *Effects) GLSSample() Sample {
	return Sample{Values: e.GLS, SE: e.SE, starts: e.starts, shifts: e.shifts}
}

func papersEffects(ctx context.Context, paths []model.Path, m model.Model) (*Effects, error) {
	e := &Effects{Plain: make([]float64, len(paths)), Corrected: make([]float64, len(paths))}
	return e, parallel.Ranges(ctx, len(paths), pathsPerTask(len(paths[0].Values)), func(_ context.Context, from, to int) (err error) {
		var w paperWeights
		for i := from; i < to && err == nil; i++ {
			// Times already seen are valid, and a value that is not finite shows in the effect.
			p := paths[i]
			if len(p.Times) < 2 || len(p.Values) != len(p.Times) || !sameTimes(p.Times, w.times) {
				err = p.Validate()
			}
			if err == nil {
				e.Plain[i], e.Corrected[i], err = w.effects(p, m)
			}
			if err != nil {
				err = cmp.Or(fault.Under(fmt.Sprint("/trajectories/subjects/", i), p.Validate()), err)
			}
		}
		return err
	})
}

// pathsPerTask makes a task worth a worker's while.
func pathsPerTask(points int) int { return 1 + 1<<16/(8+points) }

// paperWeights holds w / w·d for the times it saw last.
type paperWeights struct {
	times, weights, drift []float64
	pathWeights
}

func (w *paperWeights) prepare(times []float64, m model.Model) error {
	if sameTimes(times, w.times) {
		return nil
	}
	b, sigma, err := m.At(midpoints(times))
	if err != nil {
		return err
	}
	total, unit := 0.0, sigma[0]
	for k := range b {
		weight := b[k] * (unit / sigma[k]) * (unit / sigma[k])
		total += weight * b[k] * (times[k+1] - times[k])
		b[k] = weight
	}
	if total == 0 {
		return fault.Invalid("/model/b", "b is zero throughout the times %g to %g, so the effect leaves no trace there; change b or leave that subject out",
			times[0], times[len(times)-1])
	}
	floats.Scale(1/total, b)
	w.times, w.weights, w.pathWeights = times, b, newPathWeights(times, b)
	return nil
}

func (w *paperWeights) effects(p model.Path, m model.Model) (plain, corrected float64, err error) {
	if err := w.prepare(p.Times, m); err != nil {
		return 0, 0, err
	}
	x, t := p.Values, p.Times
	for k, weight := range w.weights {
		plain += weight * (x[k+1] - x[k])
	}
	pushed := 0.0
	if m.A != nil {
		w.drift = resize(w.drift, len(x))
		m.A.Eval(w.drift, x)
		pushed = floats.Dot(w.onDrift, w.drift)
	}
	if corrected = plain - pushed; math.Abs(corrected) < largestEffect && math.Abs(plain) < largestEffect {
		return plain, corrected, nil
	}
	if k := slices.IndexFunc(w.drift, func(a float64) bool { return !finite(a) }); k >= 0 {
		return 0, 0, fault.Invalid("/model/a", "a is %g at x = %g (subject %s, time %g); it must be finite on all the data",
			w.drift[k], x[k], fault.Quote(p.ID), t[k])
	}
	return 0, 0, fault.Invalid("/trajectories", "the effect of subject %s is too large to compute with; change the units", fault.Quote(p.ID))
}

// largestEffect keeps fourth powers within floating point.
const largestEffect = 1e70

func sameTimes(a, b []float64) bool {
	return len(a) == len(b) && (&a[0] == &b[0] || slices.Equal(a, b))
}

func midpoints(times []float64) []float64 {
	middle := make([]float64, len(times)-1)
	for k := range middle {
		middle[k] = (times[k] + times[k+1]) / 2
	}
	return middle
}

func square(x float64) float64 { return x * x }

func finite(x float64) bool { return x-x == 0 }

// resize returns a slice of length n with arbitrary contents, reusing s if it can.
func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
