package simulator

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/fbm"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/reject"
	"github.com/fracdens/fracdens/model"
)

// What one path may cost, whatever the request's own size.
const (
	mostSubsteps       = 1 << 22
	mostCholeskyShocks = 1 << 12
	mostDenseSubsteps  = 1 << 15
	// planBytesPerStep covers the coefficients, the spectrum and the transform that finds it.
	planBytesPerStep = 200
)

// grid is a refinement of the observed times.
type grid struct {
	times []float64
	// observed holds the index in times of each observed time.
	observed []int
	even     bool
}

// refine cuts the steps until none is longer than longest. Where a fine even grid contains the times
// and costs less than a dense factor, it uses that.
func refine(ctx context.Context, times []float64, longest, hurst float64) (grid, error) {
	n := len(times) - 1
	pieces := func(span float64) float64 { return max(1, math.Ceil(span/longest-1e-9)) }
	cuts, total := make([]float64, n), 0.0
	for k := range cuts {
		cuts[k] = pieces(times[k+1] - times[k])
		total += cuts[k]
	}
	g := grid{even: fbm.Even(times)}
	if g.even {
		for k := range cuts {
			cuts[k] = pieces((times[n] - times[0]) / float64(n))
		}
	} else if hurst != 0.5 {
		if tick, ok := fbm.Lattice(times, affordableTicks(total, hurst)); ok {
			g.even = true
			for k := range cuts {
				cuts[k] = math.Round((times[k+1]-times[k])/tick) * pieces(tick)
			}
		}
	}
	total = floats.Sum(cuts)
	if !(total <= float64(max(n, mostSubsteps))) {
		return grid{}, reject.Limit("Model.A", "the drift is so fast that a path needs %.3g substeps, "+
			"over the fixed limit of %d; shorten the horizon", total, mostSubsteps)
	}
	if err := memory.Reserve(ctx, int64(total)*planBytesPerStep); err != nil {
		return grid{}, err
	}
	g.times, g.observed = make([]float64, 0, int(total)+1), make([]int, 0, n+1)
	for k, count := range cuts {
		g.observed = append(g.observed, len(g.times))
		for i := 0.0; i < count; i++ {
			g.times = append(g.times, times[k]+(times[k+1]-times[k])*i/count)
		}
	}
	g.observed = append(g.observed, len(g.times))
	g.times = append(g.times, times[n])
	return g, nil
}

// affordableTicks is the size of the largest even grid to take in the place of a dense factor for so many steps.
func affordableTicks(steps, hurst float64) int {
	entriesPerTick, mostDense := 50.0, float64(mostCholeskyShocks)
	if hurst == ownHurst {
		entriesPerTick, mostDense = 8, mostOwnCholeskyShocks
	}
	if steps > mostDense {
		return mostSubsteps
	}
	return int(min(steps*steps/entriesPerTick, mostSubsteps))
}

func (g grid) steps() int { return len(g.times) - 1 }

// increments plans the increments of fBm over the grid, each divided by its standard deviation.
func (g grid) increments(ctx context.Context, hurst float64) (noise, error) {
	switch {
	case hurst == 0.5:
		return unitWhite(g.steps()), nil
	case g.even:
		return newCirculant(g.steps(), func(lag int) float64 { return fbm.Autocovariance(hurst, lag) })
	}
	weights := make([]float64, g.steps())
	for k := range weights {
		weights[k] = math.Pow(g.times[k+1]-g.times[k], -hurst)
	}
	return g.sums(ctx, hurst, weights, indices(len(g.times)))
}

// sums plans weighted sums of the increments between ends.
func (g grid) sums(ctx context.Context, hurst float64, weights []float64, ends []int) (noise, error) {
	if len(ends)-1 > mostCholeskyShocks || g.steps() > mostDenseSubsteps {
		return nil, reject.Limit("Times", "these uneven times need %d steps with the drift's substeps, "+
			"over the fixed limit of %d; round the times to multiples of a common step, such as 0.01",
			g.steps(), mostCholeskyShocks)
	}
	if err := memory.Reserve(ctx, 4*int64(len(ends)*len(ends))); err != nil {
		return nil, err
	}
	return newCholesky(ctx, hurst, g.times, weights, ends)
}

func indices(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

func longestStep(times []float64) (longest float64) {
	for k, t := range times[1:] {
		longest = max(longest, t-times[k])
	}
	return longest
}

// tolerance is how far the drift or σ may move a path, relatively, within one substep. Rough noise
// needs less, because the error is then of first order in the step.
func tolerance(hurst float64) float64 { return min(0.1, max(0.01, 0.4*hurst*hurst)) }

// resolving returns a step over which the coefficient changes little. It gives up at jumps.
func resolving(c *model.Coefficient, times []float64, hurst float64) float64 {
	if _, constant := c.Constant(); constant {
		return math.Inf(1)
	}
	probes := probesOver(times)
	values := make([]float64, len(probes))
	c.Eval(values, probes)
	return resolvingValues(probes, values, hurst)
}

// probesOver returns an odd count of even times, which does not fall into step with a periodic coefficient.
func probesOver(times []float64) []float64 {
	return numeric.Midpoints(fbm.EvenTimes(times[0], times[len(times)-1], min(8*len(times)+1001, 1<<20+1)))
}

func resolvingValues(probes, values []float64, hurst float64) float64 {
	slope := floats.Distance(values[1:], values[:len(values)-1], 2) / (probes[1] - probes[0])
	if step := tolerance(hurst) * floats.Norm(values, 2) / slope; step > 0 {
		return max(step, probes[1]-probes[0])
	}
	return math.Inf(1) // The coefficient is undefined somewhere, which Model.At reports.
}
