package service

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/estimator"
	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

// analysis is what a request asks to have done with paths. Estimates and studies share it.
type analysis struct {
	// request is what the warnings' mends change.
	request wire.Request
	// equation is nil if the request has a simulation, and no model of its own.
	equation *equation
	methods  []method
	// grid has NaN for an end that is left open, and 0 Points if their number is.
	grid    estimator.Grid
	support estimator.Support
	level   float64
	// transform is what was done to the values that were read.
	transform string
	// bySteps counts each track by its steps.
	bySteps bool
}

func (s *Service) newAnalysis(request wire.Request, inStudy bool) (a *analysis, err error) {
	a = &analysis{request: request, transform: request.Input.Transform}
	if request.Model != nil || request.Simulation == nil {
		a.equation = new(equation)
		if *a.equation, err = s.parseModel(*cmp.Or(request.Model, new(wire.Model))); err != nil {
			return nil, err
		}
		a.equation.Group = string(request.Input.Group)
	}
	if a.methods, err = s.parseMethods(request, inStudy || request.Simulation != nil); err != nil {
		return nil, err
	}
	if a.level, err = parseLevel(request.Level); err != nil {
		return nil, err
	}
	if a.bySteps, err = parseWeights(request.Weights); err != nil {
		return nil, err
	}
	if a.support, err = parseSupport(request.Support); err != nil {
		return nil, err
	}
	if a.grid, err = s.parseGrid(request.Grid); err != nil {
		return nil, err
	}
	return a, nil
}

func parseLevel(given *float64) (float64, error) {
	if given == nil {
		return 0.95, nil
	}
	if !(*given > 0 && *given < 1-1e-9) {
		return 0, fault.Invalid("/level", "level is %g; it must lie between 0 and 1, such as 0.95", *given)
	}
	return *given, nil
}

func parseSupport(given []*float64) (support estimator.Support, err error) {
	if given == nil {
		return support, nil
	}
	if ends := orNaN(given); len(ends) != 2 || ends[0] >= ends[1] {
		return support, fault.Invalid("/support", "support must be [lower, upper], with null for an open end")
	}
	return estimator.Support{Min: valueOr(given[0], math.Inf(-1)), Max: valueOr(given[1], math.Inf(1))}, nil
}

func (s *Service) parseGrid(given wire.Grid) (estimator.Grid, error) {
	const largestEnd = 1e100
	g := estimator.Grid{Min: valueOr(given.Min, math.NaN()), Max: valueOr(given.Max, math.NaN())}
	if g.Min >= g.Max || math.Abs(g.Min) > largestEnd || math.Abs(g.Max) > largestEnd {
		return g, fault.Invalid("/grid/max", "the grid's max must be above its min, and both of moderate size")
	}
	if given.Points == nil {
		return g, nil
	}
	g.Points = int(*given.Points)
	if g.Points < 2 {
		return g, fault.Invalid("/grid/points", "a grid needs at least 2 points")
	}
	if limit := s.limits.GridPoints; g.Points > limit {
		return g, fault.Limit("/grid/points", "the number of grid points", int64(limit), "FRACDENS_MAX_GRID_POINTS")
	}
	return g, nil
}

func valueOr(given *float64, standard float64) float64 {
	if given == nil {
		return standard
	}
	return *given
}

// orNaN keeps a null from being read as 0.
func orNaN(list []*float64) []float64 {
	values := make([]float64, len(list))
	for i, value := range list {
		values[i] = valueOr(value, math.NaN())
	}
	return values
}

func (a *analysis) uses(test func(method) bool) bool { return slices.ContainsFunc(a.methods, test) }

// equationFor is the request's own model, or else the simulation's, taken as known. Either has the simulation's
// groups.
func (a *analysis) equationFor(sim *simulation) equation {
	if a.equation == nil {
		return sim.equation
	}
	e := *a.equation
	if sim != nil {
		e.Group = sim.equation.Group
	}
	return e
}

// place points an error about the model at the simulation's, if that is the one in use.
func (a *analysis) place(err error) error {
	e := fault.As(err)
	if e != nil && a.equation == nil && (e.Field == "/times" || strings.HasPrefix(e.Field, "/model")) {
		return fault.Under("/simulation", err)
	}
	return err
}
