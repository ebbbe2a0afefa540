package mixed

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/optimize"
	"github.com/fracdens/fracdens/internal/whiten"
	"github.com/fracdens/fracdens/model"
)

// evaluation is the likelihood at one point, with the parameters and effects that go with it. Where the
// parameters are impossible, the likelihood is −Inf and the rest is empty.
type evaluation struct {
	logLikelihood float64
	values        values
	statistics    []Statistics
	// scale is the profiled σ, or 1. The statistics are for a scale of 1.
	scale float64
}

func (e evaluation) exists() bool { return e.statistics != nil }

// outsideDomain reports whether err says only that the parameters tried are impossible.
func outsideDomain(err error) bool {
	return errors.Is(err, whiten.ErrSingular) || errors.Is(err, model.ErrInvalid)
}

// evaluate calls visit with the likelihood at each point, the first one first.
func (s *search) evaluate(ctx context.Context, data *Panel, points [][]float64, visit func(int, evaluation)) error {
	models := make([]model.Model, len(points))
	for i, x := range points {
		models[i] = s.bind(s.values(x, 1))
	}
	for _, batch := range s.batches(points, models) {
		var sharing []model.Model
		for _, i := range batch {
			sharing = append(sharing, models[i])
		}
		statistics, err := data.statistics(ctx, data.searchAccuracy(), sharing...)
		if err != nil && !outsideDomain(err) {
			return err
		}
		for j, i := range batch {
			e := evaluation{logLikelihood: math.Inf(-1)}
			if err == nil {
				if value, scale := data.logLikelihood(statistics[j], s.profilesScale()); numeric.Finite(value) {
					e = evaluation{value, s.values(points[i], scale), statistics[j], scale}
				}
			}
			visit(i, e)
		}
	}
	return nil
}

// batches groups the indices of points that differ in their drift alone, and so can share one filter.
func (s *search) batches(points [][]float64, models []model.Model) (batches [][]int) {
	const largest = 4 // Each member holds statistics for every subject.
	ofCovariance := len(s.ofNoise())
	for _, free := range s.names {
		if slices.Contains(s.model.Sigma.Parameters(), free.name) {
			ofCovariance++
		}
	}
	for i, x := range points {
		home := slices.IndexFunc(batches, func(batch []int) bool {
			first := batch[0]
			sameNoise := slices.Equal(x[:ofCovariance], points[first][:ofCovariance])
			return len(batch) < largest && sameNoise && noiseSlope(models[i]) == noiseSlope(models[first])
		})
		if home < 0 {
			batches = append(batches, []int{i})
		} else {
			batches[home] = append(batches[home], i)
		}
	}
	return batches
}

func (s *search) objective(ctx context.Context, data *Panel) optimize.Objective {
	return func(points [][]float64) ([]float64, error) {
		values := make([]float64, len(points))
		return values, s.evaluate(ctx, data, points, func(i int, e evaluation) { values[i] = e.logLikelihood })
	}
}

func (s *search) at(ctx context.Context, data *Panel, x []float64) (result evaluation, err error) {
	err = s.evaluate(ctx, data, [][]float64{x}, func(_ int, e evaluation) { result = e })
	return result, err
}

// maximizeFrom starts at x, where each increment is guessed to add 1 to the curvature.
func (s *search) maximizeFrom(ctx context.Context, data *Panel, x []float64) (optimize.Result, error) {
	return optimize.Maximize(s.objective(ctx, data), optimize.Start(x, float64(data.Increments)))
}

// best evaluates the maximum that is reached from x.
func (s *search) best(ctx context.Context, data *Panel, x []float64) (evaluation, error) {
	maximum, err := s.maximizeFrom(ctx, data, x)
	if err != nil {
		return evaluation{}, err
	}
	return s.at(ctx, data, maximum.X)
}
