package forecast

import (
	"context"
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/model"
)

// Predictive holds quantiles over the subjects at some times: of their values, and of paths that are drawn from the
// fit. Each drawn path starts as one of the subjects did, and counts for as long as that one was observed.
type Predictive struct {
	Times, Quantiles   []float64
	Observed, Expected [][]float64
	// Followed has the share of the subjects that were under observation at each time.
	Followed []float64
}

// Check takes each path's prior.
func Check(ctx context.Context, paths []model.Path, priors []mixed.Belief) (*Predictive, error) {
	const mostSteps = 48
	p := &Predictive{Quantiles: []float64{0.1, 0.5, 0.9}}
	times := checkedTimes(paths)
	observed, drawn := make([][]float64, len(times)), make([][]float64, len(times))
	s := newSampler(&forecaster{})
	s.random.Seed(1, 0)
	var g grid
	for i, path := range paths {
		last := len(path.Times) - 1
		from, _ := slices.BinarySearch(times, path.Times[0])
		to, _ := slices.BinarySearch(times, math.Nextafter(path.Times[last], math.Inf(1)))
		if from == to {
			g = grid{}
			continue
		}
		if span := path.Times[last] - path.Times[0]; g.times == nil || !numeric.Same(path.Times, paths[i-1].Times) {
			g = newGrid(path.Times[0], times[from:to], span/float64(min(last, mostSteps)))
		}
		start := firstPoints(model.Subject{Path: path}, 1)
		if err := s.walk(&priors[i], start, g.times, 1); err != nil {
			return nil, err
		}
		s.values = drawn[from:to]
		s.measure(Model{}, &priors[i], start, g)
		for k := from; k < to; k++ {
			observed[k] = append(observed[k], valueAt(path, times[k]))
		}
		if err := parallel.Yield(ctx); err != nil {
			return nil, err
		}
	}
	for k, time := range times {
		if len(observed[k]) > 0 {
			p.Times = append(p.Times, time)
			p.Followed = append(p.Followed, float64(len(observed[k]))/float64(len(paths)))
			p.Observed = append(p.Observed, quantilesOf(observed[k], p.Quantiles))
			p.Expected = append(p.Expected, quantilesOf(thinned(drawn[k]), p.Quantiles))
		}
	}
	return p, nil
}

// thinned keeps enough draws for the quantiles, as sorting them all would take as long as drawing them. An odd stride
// visits every lane.
func thinned(draws []float64) (kept []float64) {
	const enough = 640
	for k := 0; k < len(draws); k += len(draws)/enough | 1 {
		kept = append(kept, draws[k])
	}
	return kept
}

// checkedTimes are some at which paths were observed, spread evenly through all of those.
func checkedTimes(paths []model.Path) []float64 {
	const count, mostEach = 17, 200
	var all []float64
	for i, path := range paths {
		if i > 0 && numeric.Same(path.Times, paths[i-1].Times) {
			continue
		}
		last := len(path.Times) - 1
		for k := range min(last, mostEach) + 1 {
			all = append(all, path.Times[k*last/min(last, mostEach)])
		}
	}
	slices.Sort(all)
	all = slices.Compact(all)
	times := make([]float64, count)
	for k := range times {
		times[k] = all[k*(len(all)-1)/(count-1)]
	}
	return slices.Compact(times)
}

// valueAt returns the nearest observation's, if that is close, since a line between two would hide their noise.
func valueAt(path model.Path, time float64) float64 {
	k, found := slices.BinarySearch(path.Times, time)
	if found {
		return path.Values[k]
	}
	const manyPoints = 100
	share := (time - path.Times[k-1]) / (path.Times[k] - path.Times[k-1])
	if len(path.Times) > manyPoints {
		share = math.Round(share)
	}
	return path.Values[k-1] + share*(path.Values[k]-path.Values[k-1])
}
