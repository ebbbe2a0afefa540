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

// evaluation is the likelihood at one point, with the parameters and statistics that go with it. Where the
// parameters are impossible, the likelihood is −Inf and the rest is empty.
type evaluation struct {
	logLikelihood float64
	values        values
	data          *Panel
	system        *system
	// scale is the σ that was factored out of the statistics, or 1.
	scale float64
	// solution is nil if the population has a closed form. statistics is then set.
	solution   *solution
	statistics statistics
}

func (e evaluation) exists() bool { return e.data != nil }

// outsideDomain reports whether err says only that the parameters tried are impossible.
func outsideDomain(err error) bool {
	return errors.Is(err, whiten.ErrSingular) || errors.Is(err, model.ErrInvalid)
}

// evaluator computes a search's likelihood on one panel.
type evaluator struct {
	*search
	data     *Panel
	accuracy whiten.Accuracy
	// coefficients are where the population's are sought from.
	coefficients []float64
	// rough accepts coefficients that are still far from their maximum.
	rough bool
	// latest is the best of the points that its objective has been asked for singly.
	latest located
}

// located is an evaluation, with where and how closely it was made.
type located struct {
	evaluation
	x        []float64
	accuracy whiten.Accuracy
}

func (s *search) on(data *Panel) *evaluator {
	e := &evaluator{search: s, data: data, accuracy: data.searchAccuracy()}
	if s.law != nil {
		e.coefficients = s.law.coefficients
	}
	return e
}

// sharing is the indices of some points that have the same statistics.
type sharing struct {
	system *system
	points []int
}

// evaluate calls visit with the likelihood at each point, the first one first.
func (v *evaluator) evaluate(ctx context.Context, points [][]float64, visit func(int, evaluation) error) error {
	for _, batch := range v.batches(points) {
		tables, err := v.tables(ctx, points, batch)
		if err != nil && !outsideDomain(err) {
			return err
		}
		for j, same := range batch {
			for _, i := range same.points {
				var e evaluation
				if tables != nil {
					if e, err = v.fromTable(ctx, points[i], same.system, tables[j]); err != nil {
						return err
					}
				}
				if !e.exists() || !numeric.Finite(e.logLikelihood) {
					e = evaluation{logLikelihood: math.Inf(-1)}
				}
				if err := visit(i, e); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// usesLattice reports whether the statistics are tabulated for every size of the measurement error.
func (s *search) usesLattice() bool {
	return s.equation.OwnSigma && (s.estimateNoise || s.equation.Noise > 0)
}

// batches groups the points by their statistics, and those by their filter.
func (v *evaluator) batches(points [][]float64) (batches [][]sharing) {
	const largest = 4 // Each member holds statistics for every subject.
	ofStatistics, ofFilter := v.dependencies()
	agree := func(i, j int, coordinates []int) bool {
		return !slices.ContainsFunc(coordinates, func(k int) bool { return points[i][k] != points[j][k] })
	}
	var all []sharing
	for i, x := range points {
		home := slices.IndexFunc(all, func(s sharing) bool { return agree(i, s.points[0], ofStatistics) })
		if home < 0 {
			all = append(all, sharing{v.system(x), []int{i}})
		} else {
			all[home].points = append(all[home].points, i)
		}
	}
	for _, own := range all {
		home := slices.IndexFunc(batches, func(batch []sharing) bool {
			first := batch[0]
			if len(batch) == largest || v.usesLattice() || !agree(own.points[0], first.points[0], ofFilter) {
				return false
			}
			noErrors := own.system.Noise == 0 && !own.system.latentStart
			return noErrors || own.system.noiseSlope() == first.system.noiseSlope()
		})
		if home < 0 {
			batches = append(batches, []sharing{own})
		} else {
			batches[home] = append(batches[home], own)
		}
	}
	return batches
}

// dependencies lists the coordinates that change the statistics, and those that change more of them than y.
func (s *search) dependencies() (ofStatistics, ofFilter []int) {
	ofNoise := s.ofNoise()
	for k, label := range ofNoise {
		if label != NameNoise || !s.usesLattice() {
			ofStatistics, ofFilter = append(ofStatistics, k), append(ofFilter, k)
		}
	}
	beyondY := slices.Concat(s.equation.sigmaNames(), s.equation.columnNames())
	for k, free := range s.names {
		ofStatistics = append(ofStatistics, len(ofNoise)+k)
		if slices.Contains(beyondY, free.name) {
			ofFilter = append(ofFilter, len(ofNoise)+k)
		}
	}
	return ofStatistics, ofFilter
}

// tables returns one for each member of a batch.
func (v *evaluator) tables(ctx context.Context, points [][]float64, batch []sharing) (tables []*table, err error) {
	if v.usesLattice() {
		s, largestRatio := batch[0].system, 0.0
		for _, i := range batch[0].points {
			largestRatio = max(largestRatio, v.population(points[i], s, nil).largestRatio(v.coefficients))
		}
		lattice, err := newLattice(ctx, v.data, v.accuracy, s, v.law.stepSD(s.Equation, v.typicalStep), largestRatio)
		if err != nil {
			return nil, err
		}
		return []*table{lattice}, nil
	}
	var systems []*system
	for _, same := range batch {
		systems = append(systems, same.system)
	}
	all, err := v.data.statistics(ctx, v.accuracy, systems...)
	if err != nil {
		return nil, err
	}
	for _, own := range all {
		tables = append(tables, &table{nodes: []statistics{own}})
	}
	return tables, nil
}

// fromTable returns a likelihood that may be NaN.
func (v *evaluator) fromTable(ctx context.Context, x []float64, s *system, t *table) (e evaluation, err error) {
	e = evaluation{data: v.data, system: s, scale: 1}
	if v.law == nil {
		e.statistics = t.nodes[0]
		e.logLikelihood, e.scale = v.data.profile(e.statistics, v.profilesScale())
	} else {
		if e.solution, err = v.population(x, s, t).solve(ctx, v.coefficients); err != nil {
			return e, err
		}
		e.logLikelihood = e.solution.logLikelihood
		if e.solution.unsettled && !v.rough {
			e.logLikelihood = math.NaN()
		}
		if v.factorsScale() {
			e.scale = math.Exp(e.solution.logScale)
		}
	}
	e.values = v.values(x, e.scale)
	return e, nil
}

func (v *evaluator) objective(ctx context.Context) optimize.Objective {
	best := math.Inf(-1)
	return func(points [][]float64) ([]float64, error) {
		values := make([]float64, len(points))
		return values, v.evaluate(ctx, points, func(i int, e evaluation) error {
			values[i] = e.logLikelihood
			if len(points) > 1 || e.logLikelihood <= best {
				return nil
			}
			best, v.latest = e.logLikelihood, located{e, points[0], v.accuracy}
			if e.solution != nil { // The next points will lie near it.
				v.coefficients = e.solution.coefficients
			}
			return nil
		})
	}
}

func (v *evaluator) at(ctx context.Context, x []float64) (result evaluation, err error) {
	err = v.evaluate(ctx, [][]float64{x}, func(_ int, e evaluation) error {
		result = e
		return nil
	})
	return result, err
}

// maximizeFrom starts at x. Each increment is guessed to add 1 to the curvature, or for the population's
// variances each subject.
func (v *evaluator) maximizeFrom(ctx context.Context, x []float64) (optimize.Result, error) {
	start := optimize.Start(x, float64(v.data.Increments))
	firstVariance := v.ofStatistics()
	if v.factorsScale() {
		firstVariance++
	}
	for k := firstVariance; k < len(x); k++ {
		start.Curvatures[k] = float64(len(v.data.Paths))
	}
	return optimize.Maximize(v.objective(ctx), start)
}

// best evaluates the maximum that is reached from x.
func (v *evaluator) best(ctx context.Context, x []float64) (evaluation, error) {
	maximum, err := v.maximizeFrom(ctx, x)
	if err != nil {
		return evaluation{}, err
	}
	return v.at(ctx, maximum.X)
}
