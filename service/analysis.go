package service

import (
	"context"
	"math"
	"slices"

	"github.com/fracdens/fracdens/estimator"
	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
	"github.com/fracdens/fracdens/simulator"
)

// analysis is what a request asks to have done with paths. Estimates and studies share it.
type analysis struct {
	// equation is nil if the request has no model of its own.
	equation *equation
	methods  []method
	grid     estimator.Grid
	support  estimator.Support
	level    float64
}

func (s *Service) newAnalysis(request wire.Request, inStudy bool) (a *analysis, err error) {
	a = &analysis{level: 0.95, grid: estimator.Grid{Min: math.NaN(), Max: math.NaN()}}
	if request.Model != nil {
		a.equation = new(equation)
		if *a.equation, err = s.parseModel(*request.Model); err != nil {
			return nil, err
		}
	}
	if a.methods, err = s.parseMethods(request, inStudy || request.Simulation != nil); err != nil {
		return nil, err
	}
	if request.Level != nil {
		if a.level = *request.Level; !(a.level > 0 && a.level < 1-1e-9) {
			return nil, fault.Invalid("/level", "level is %g; it must lie between 0 and 1, such as 0.95", a.level)
		}
	}
	if ends := orNaN(request.Support); request.Support != nil {
		if len(ends) != 2 || ends[0] >= ends[1] {
			return nil, fault.Invalid("/support", "support must be [lower, upper], with null for an open end")
		}
		a.support = estimator.Support{Min: math.Inf(-1), Max: math.Inf(1)}
		if !math.IsNaN(ends[0]) {
			a.support.Min = ends[0]
		}
		if !math.IsNaN(ends[1]) {
			a.support.Max = ends[1]
		}
	}
	ends := orNaN([]*float64{request.Grid.Min, request.Grid.Max})
	if a.grid.Min, a.grid.Max = ends[0], ends[1]; ends[0] >= ends[1] || math.Abs(ends[0]) > 1e100 || math.Abs(ends[1]) > 1e100 {
		return nil, fault.Invalid("/grid/max", "the grid's max must be above its min, and both of moderate size")
	}
	if points := request.Grid.Points; points != nil {
		if a.grid.Points = int(*points); *points < 2 {
			return nil, fault.Invalid("/grid/points", "a grid needs at least 2 points")
		} else if a.grid.Points > s.limits.GridPoints {
			return nil, fault.Limit("/grid/points", "the number of grid points", int64(s.limits.GridPoints), "FRACDENS_MAX_GRID_POINTS")
		}
	}
	return a, nil
}

func (a *analysis) uses(test func(method) bool) bool { return slices.ContainsFunc(a.methods, test) }

// equationFor is the request's own model, or else the simulation's, taken as known.
func (a *analysis) equationFor(sim *simulation) equation {
	switch {
	case a.equation != nil:
		return *a.equation
	case sim != nil:
		return equation{Model: sim.model, noiseGiven: true}
	}
	return equation{}
}

// place points an error about the model at the simulation's, if that is the one in use.
func (a *analysis) place(err error) error {
	if e := fault.As(err); e != nil && a.equation == nil && (e.Field == "/times" || len(e.Field) >= 6 && e.Field[:6] == "/model") {
		return fault.Under("/simulation", err)
	}
	return err
}

// observed is one set of subjects, as far as their effects.
type observed struct {
	*estimator.Analysis
	// paths is nil, or only the first few, if they were not kept.
	paths       []model.Path
	trueEffects []float64
}

// What the stages hold for each subject and each point, in bytes, as measured with some margin.
const (
	effectBytesPerSubject  = 160
	fitBytesPerSubject     = 640
	fitBytesPerGridStep    = 120
	fitBytesPerWorker      = 4 << 20
	densityBytesPerSubject = 16
)

// reserveForFit claims what Analyze needs beside the paths.
func reserveForFit(ctx context.Context, subjects, distinctSteps, longest int) error {
	// Each distinct grid keeps two columns. The few being whitened at one time hold more.
	return memory.Reserve(ctx, int64(subjects)*fitBytesPerSubject+16*int64(distinctSteps)+2*fitBytesPerGridStep*int64(longest)+fitBytesPerWorker)
}

// experiment draws subjects, and takes them as far as their effects.
type experiment struct {
	*simulation
	drawer   *simulator.Simulator
	times    []float64
	equation equation
	// reducer is nil if the paths must be kept whole.
	reducer *estimator.Reducer
}

// newExperiment plans to drop each path once it is reduced, if so asked. That needs a model with nothing
// to fit, or with withGLS false one whose drift and σ are known.
func newExperiment(ctx context.Context, sim *simulation, e equation, reduce, withGLS bool) (x *experiment, err error) {
	x = &experiment{simulation: sim, equation: e}
	if x.drawer, x.times, err = sim.plan(ctx); err != nil || !reduce {
		return x, err
	}
	if !withGLS {
		e.Hurst = 0
	}
	if err := memory.Reserve(ctx, 2*fitBytesPerGridStep*int64(sim.steps)); err != nil {
		return nil, err
	}
	x.reducer, err = estimator.NewReducer(ctx, e.Model, x.times)
	return x, err
}

// reserve claims what one call of observe holds.
func (x *experiment) reserve(ctx context.Context, atOnce int) error {
	if x.reducer != nil {
		return memory.Reserve(ctx, int64(atOnce*x.subjects)*effectBytesPerSubject)
	}
	if err := memory.Reserve(ctx, int64(min(9*x.points()*float64(atOnce), 1e18))); err != nil {
		return err
	}
	return reserveForFit(ctx, atOnce*x.subjects, atOnce*x.steps, atOnce*x.steps)
}

func (x *experiment) observe(ctx context.Context, seed uint64, options estimator.Options, keepFirst bool) (o *observed, err error) {
	o = new(observed)
	if x.reducer == nil {
		if o.paths, o.trueEffects, err = x.drawer.Paths(ctx, seed, x.subjects); err != nil {
			return nil, fault.Under("/simulation", err)
		}
		options.EstimateNoise = x.equation.estimateNoise
		o.Analysis, err = estimator.Analyze(ctx, o.paths, x.equation.Model, options)
		return o, err
	}
	o.Analysis, o.trueEffects = &estimator.Analysis{Effects: x.reducer.NewEffects(x.subjects)}, make([]float64, x.subjects)
	err = x.drawer.Blocks(ctx, seed, 0, x.subjects, func(b *model.Block) error {
		copy(o.trueEffects[b.First:], b.Effects[:b.Count])
		if b.First == 0 && keepFirst {
			o.paths = make([]model.Path, min(b.Count, 1+1<<20/x.steps))
			for lane := range o.paths {
				b.CopyTo(&o.paths[lane], lane, x.times)
			}
		}
		return x.reducer.Reduce(o.Effects, b)
	})
	if fault.Is(err, fault.Diverged) {
		return nil, fault.Under("/simulation", err)
	}
	return o, err
}
