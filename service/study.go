package service

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/fracdens/fracdens/estimator"
	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/wire"
)

// studyTask is split into shards by the request alone, and sums are always taken in the same order. So a
// direct request and a job give the same digits, on any number of workers.
type studyTask struct {
	service *Service
	*analysis
	request            wire.Request
	scenarios          []*simulation
	replicates, curves int
	shards             []shard
}

// shard is the replicates From ≤ r < To of one scenario.
type shard struct {
	Scenario int `json:"scenario"`
	From     int `json:"from"`
	To       int `json:"to"`
}

const (
	// shardCost, in simulated points, is about a third of a second on one core.
	shardCost  = 1.28e8
	mostShards = 4096
	// mostStudyNumbers bounds the curves in an answer.
	mostStudyNumbers = 2e7
	studyGridPoints  = 256
)

func (s *Service) newStudy(request wire.Request, asJob bool) (_ task, err error) {
	t := &studyTask{service: s, request: request, curves: int(request.Curves)}
	if t.analysis, err = s.newAnalysis(request, true); err != nil {
		return nil, err
	}
	t.grid.Points = cmp.Or(t.grid.Points, min(studyGridPoints, s.limits.GridPoints))
	switch {
	case request.Replicates == nil || *request.Replicates < 1:
		return nil, fault.Invalid("/replicates", "a study needs replicates, at least 1")
	case t.curves < 0:
		return nil, fault.Invalid("/curves", "curves must be 0 or more")
	case len(request.Scenarios) > s.limits.Scenarios:
		return nil, fault.Limit("/scenarios", "the number of scenarios", int64(s.limits.Scenarios), "FRACDENS_MAX_SCENARIOS")
	}
	t.replicates = int(*request.Replicates)
	t.curves = min(t.curves, t.replicates)
	scenarios, points := request.Scenarios, 0.0
	if len(scenarios) == 0 {
		scenarios = []wire.Scenario{{}}
	}
	for i, scenario := range scenarios {
		sim, err := s.parseSimulation(override(*request.Simulation, scenario))
		if err == nil && !sim.law.HasDensity() {
			err = fault.Invalid("/simulation/effects", "a study measures risks against the true density, so the law must have one")
		}
		if err != nil {
			return nil, t.placeInScenario(i, err)
		}
		// A replicate of a few points still has its densities to estimate.
		t.scenarios, points = append(t.scenarios, sim), points+max(sim.points(), 1e4)*float64(t.replicates)
	}
	if t.numbers() > mostStudyNumbers {
		return nil, fault.New(fault.LimitExceeded, "scenarios × methods × (curves + 3) × grid points is over the fixed limit of %d; ask for fewer", int(mostStudyNumbers)).At("/curves")
	}
	if err := s.checkPoints(points, asJob); err != nil {
		return nil, err
	}
	total, _ := t.size()
	for i, sim := range t.scenarios {
		size := int(math.Ceil(max(shardCost, total/mostShards) / t.replicateCost(sim)))
		for from := 0; from < t.replicates; from += size {
			t.shards = append(t.shards, shard{i, from, min(t.replicates, from+size)})
		}
	}
	return t, nil
}

func override(base wire.Simulation, s wire.Scenario) wire.Simulation {
	if s.Horizon != nil && s.Steps != nil {
		base.Times = nil
	}
	base.Subjects, base.Horizon, base.Steps = cmp.Or(s.Subjects, base.Subjects), cmp.Or(s.Horizon, base.Horizon), cmp.Or(s.Steps, base.Steps)
	if base.Model.Hurst = cmp.Or(s.Hurst, base.Model.Hurst); wire.Given(s.Effects) {
		base.Effects = s.Effects
	}
	return base
}

// placeInScenario points an error at the scenario, if that is where the field was given.
func (t *studyTask) placeInScenario(i int, err error) error {
	e := fault.As(err)
	if e == nil || i >= len(t.request.Scenarios) {
		return err
	}
	s := t.request.Scenarios[i]
	for field, given := range map[string]bool{
		"/subjects": s.Subjects != nil, "/horizon": s.Horizon != nil, "/steps": s.Steps != nil, "/model/hurst": s.Hurst != nil, "/effects": wire.Given(s.Effects),
	} {
		if rest, ok := strings.CutPrefix(e.Field, "/simulation"+field); ok && given {
			return e.At(fmt.Sprint("/scenarios/", i, strings.TrimPrefix(field, "/model"), rest))
		}
	}
	return err
}

func (t *studyTask) needsGLS() bool { return t.uses(func(m method) bool { return m.effects == gls }) }

// needsFit is false where the methods do without what the model leaves unknown.
func (t *studyTask) needsFit(sim *simulation) bool {
	e := t.equationFor(sim)
	return e.hasParameters() || t.needsGLS() && !e.known()
}

func (t *studyTask) replicateCost(sim *simulation) float64 {
	cost := sim.points()
	if t.needsFit(sim) {
		cost = 30*cost + 2e6
	}
	for _, m := range t.methods {
		if cost += 4e4 + 50*float64(sim.subjects); m.density == deconvolution {
			cost += 2e6
		}
	}
	return cost
}

func (t *studyTask) numbers() float64 {
	return float64(len(t.scenarios)*len(t.methods)*t.grid.Points) * float64(t.curves+3)
}

func (t *studyTask) size() (cost float64, resultBytes int64) {
	for _, sim := range t.scenarios {
		cost += t.replicateCost(sim) * float64(t.replicates)
	}
	// The shards' sums are stored too, until they are merged.
	return cost, 24 * int64(t.numbers()+float64(3*len(t.shards)*len(t.methods)*t.grid.Points))
}

func (t *studyTask) precheck(ctx context.Context) error {
	for i, sim := range t.scenarios {
		if err := sim.precheck(ctx); err != nil {
			return t.placeInScenario(i, err)
		}
	}
	return nil
}

// small reports whether every worker can hold a replicate at once.
func (t *studyTask) small(sim *simulation) bool {
	return sim.subjects <= 1e5 && sim.steps <= 1e5 && t.grid.Points <= 4096 && (!t.needsFit(sim) || sim.points() <= 2e6)
}

func (t *studyTask) run(ctx context.Context, progress func(wire.Progress)) (wire.Result, error) {
	defer t.service.metrics.stage("study")()
	if err := memory.Reserve(ctx, 16*int64(t.numbers())); err != nil {
		return nil, err
	}
	allSmall := true
	for _, sim := range t.scenarios {
		allSmall = allSmall && t.small(sim)
	}
	total := t.newTotal()
	done := wire.Progress{Total: t.replicates * len(t.scenarios)}
	err := parallel.Ordered(ctx, len(t.shards), allSmall, t.runShard, func(part *tally) error {
		total[part.Scenario].add(part, t.curves)
		if done.Done += part.Replicates; progress != nil {
			progress(done)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return t.result(total), nil
}

func (t *studyTask) runShard(ctx context.Context, index int) (*tally, error) {
	ctx, release := memory.Scope(ctx)
	defer release()
	part := t.shards[index]
	sim, sum := t.scenarios[part.Scenario], &tally{Scenario: part.Scenario}
	err := parallel.Do(ctx, func(ctx context.Context) error {
		x, err := newExperiment(ctx, sim, t.equationFor(sim), !t.needsFit(sim), t.needsGLS())
		if err != nil {
			return err
		}
		atOnce := 1
		if t.small(sim) {
			atOnce = min(parallel.Workers(ctx), part.To-part.From)
		}
		if err := x.reserve(ctx, atOnce); err != nil {
			return err
		}
		known, grid := estimator.NewTruth(sim.law), t.gridFor(sim)
		seed := lanes.Derive(sim.seed(), uint64(part.Scenario))
		return parallel.Ordered(ctx, part.To-part.From, t.small(sim), func(ctx context.Context, i int) (*tally, error) {
			return t.replicate(ctx, x, lanes.Derive(seed, uint64(part.From+i)), known, grid)
		}, func(one *tally) error {
			sum.add(one, t.curves-part.From)
			return nil
		})
	})
	return sum, t.placeInScenario(part.Scenario, t.place(err))
}

func (t *studyTask) replicate(ctx context.Context, x *experiment, seed uint64, known *estimator.Truth, grid estimator.Grid) (*tally, error) {
	o, err := x.observe(ctx, seed, estimator.Options{}, false)
	if err != nil {
		return nil, err
	}
	one := &tally{Replicates: 1, Methods: make([]methodTally, len(t.methods))}
	one.note(o.Warnings)
	for i, m := range t.methods {
		d, _, err := m.estimate(ctx, o, t.support)
		if err != nil {
			return nil, err
		}
		ise, l1 := known.Risk(d)
		one.Methods[i] = single(ise, l1, d.On(grid))
		one.note(d.Warnings)
	}
	t.service.metrics.simulated.Add(x.points())
	t.service.metrics.subjects.Add(float64(x.subjects))
	return one, nil
}

// gridFor must be the same in every shard, so it comes from the law and the size of the noise, not from draws.
func (t *studyTask) gridFor(sim *simulation) estimator.Grid {
	first, last := 0.0, 0.0
	if times := sim.given.Times; times != nil {
		first, last = times[0], times[sim.steps]
	} else {
		last = *sim.given.Horizon
	}
	blur := 0.0
	if b, sigma, err := sim.model.At([]float64{first + 0.3*(last-first), first + 0.7*(last-first)}); err == nil && b[0] != 0 {
		blur = math.Hypot(sigma[0], sigma[1]) / math.Hypot(b[0], b[1]) * math.Pow(last-first, sim.model.Hurst-1)
	}
	quartiles := sim.law.Quantile(0.75) - sim.law.Quantile(0.25)
	pad := 2*min(blur, 5*quartiles) + quartiles/4
	low := max(sim.law.Quantile(0.001), sim.law.Quantile(0.02)-3*quartiles) - pad
	high := min(sim.law.Quantile(0.999), sim.law.Quantile(0.98)+3*quartiles) + pad
	grid := t.grid
	if math.IsNaN(grid.Min) {
		if grid.Min = low; low >= grid.Max {
			grid.Min = grid.Max - (high - low)
		}
	}
	if math.IsNaN(grid.Max) {
		grid.Max = max(high, grid.Min+(high-low)/10)
	}
	return grid
}
