package service

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/terms"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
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
	// equations has the one under which each scenario is estimated.
	equations map[*simulation]equation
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
	t := &studyTask{service: s, request: request, curves: int(request.Curves), equations: map[*simulation]equation{}}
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
		return nil, fault.Limit("/scenarios", "the number of scenarios",
			int64(s.limits.Scenarios), "FRACDENS_MAX_SCENARIOS")
	}
	t.replicates = int(*request.Replicates)
	t.curves = min(t.curves, t.replicates)
	if err := t.addScenarios(); err != nil {
		return nil, err
	}
	if t.numbers() > mostStudyNumbers {
		return nil, fault.New(fault.LimitExceeded, "scenarios × methods × (curves + 3) × grid points "+
			"is over the fixed limit of %d; ask for fewer", int(mostStudyNumbers)).At("/curves")
	}
	if err := s.checkPoints(t.points(), asJob); err != nil {
		return nil, err
	}
	t.cutIntoShards()
	return t, nil
}

func (t *studyTask) addScenarios() error {
	scenarios := t.request.Scenarios
	if len(scenarios) == 0 {
		scenarios = []wire.Scenario{{}}
	}
	for i, scenario := range scenarios {
		if err := t.addScenario(scenario); err != nil {
			return t.placeInScenario(i, err)
		}
	}
	return nil
}

func (t *studyTask) addScenario(scenario wire.Scenario) error {
	sim, err := t.service.parseSimulation(override(*t.request.Simulation, scenario))
	if err != nil {
		return err
	}
	e := t.equationFor(sim)
	// Whoever changes the shutter knows that they did. A model with no exposure goes on ignoring the blur.
	if scenario.Exposure != nil && t.request.Model != nil && t.request.Model.Exposure != nil {
		e.Exposure = *scenario.Exposure
		if e.terms, err = terms.Of(e.Equation); err != nil {
			return err
		}
	}
	t.scenarios, t.equations[sim] = append(t.scenarios, sim), e
	return t.checkTruth(sim)
}

// checkTruth needs the true density of the first thing that is random.
func (t *studyTask) checkTruth(sim *simulation) error {
	e := t.equations[sim]
	first := e.terms.Quantities[0]
	const need = "a study measures risks against the true density, so "
	switch {
	case sim.truthFor(e, first, "") != nil:
		return nil
	case !slices.Contains(sim.equation.terms.Quantities, first) || sim.truth(first, "") != nil:
		return fault.Invalid("/model/random", need+"the simulation must draw %s, as the model means it", first)
	case first == model.Phi:
		return fault.Invalid("/simulation/effects", need+"the law must have one")
	}
	return fault.Invalid("/simulation/random/"+first, need+"the law must have one")
}

// points is what the study counts as against the limits.
func (t *studyTask) points() (points float64) {
	const leastPerReplicate = 1e4 // One of a few points still has its densities to estimate.
	for _, sim := range t.scenarios {
		points += max(sim.points(), leastPerReplicate) * float64(t.replicates)
	}
	return points
}

func (t *studyTask) cutIntoShards() {
	total, _ := t.size()
	for i, sim := range t.scenarios {
		size := int(math.Ceil(max(shardCost, total/mostShards) / t.replicateCost(sim)))
		for from := 0; from < t.replicates; from += size {
			t.shards = append(t.shards, shard{i, from, min(t.replicates, from+size)})
		}
	}
}

func override(base wire.Simulation, s wire.Scenario) wire.Simulation {
	if s.Horizon != nil && s.Steps != nil {
		base.Times = nil
	}
	base.Subjects = cmp.Or(s.Subjects, base.Subjects)
	base.Horizon = cmp.Or(s.Horizon, base.Horizon)
	base.Steps = cmp.Or(s.Steps, base.Steps)
	base.Model.Hurst = cmp.Or(s.Hurst, base.Model.Hurst)
	base.Model.Exposure = cmp.Or(s.Exposure, base.Model.Exposure)
	if s.Noise != nil {
		base.Model.Noise = strconv.AppendFloat(nil, *s.Noise, 'g', -1, 64)
	}
	base.Dimensions = cmp.Or(s.Dimensions, base.Dimensions)
	base.MeanSteps = cmp.Or(s.MeanSteps, base.MeanSteps)
	base.Missed = cmp.Or(s.Missed, base.Missed)
	if wire.Given(s.Effects) {
		base.Effects = s.Effects
	}
	return overridePopulation(base, s)
}

// placeInScenario points an error at the scenario, if that is where the field was given.
func (t *studyTask) placeInScenario(i int, err error) error {
	e := fault.As(err)
	if e == nil || i >= len(t.request.Scenarios) {
		return err
	}
	s := t.request.Scenarios[i]
	if field, given := inScenarioPopulation(s, e.Field); given {
		return e.At(fmt.Sprint("/scenarios/", i, field))
	}
	for field, given := range map[string]bool{
		"/subjects":       s.Subjects != nil,
		"/horizon":        s.Horizon != nil,
		"/steps":          s.Steps != nil,
		"/model/hurst":    s.Hurst != nil,
		"/model/exposure": s.Exposure != nil,
		"/model/noise":    s.Noise != nil,
		"/dimensions":     s.Dimensions != nil,
		"/mean_steps":     s.MeanSteps != nil,
		"/missed":         s.Missed != nil,
		"/effects":        wire.Given(s.Effects),
	} {
		if rest, ok := strings.CutPrefix(e.Field, "/simulation"+field); ok && given {
			return e.At(fmt.Sprint("/scenarios/", i, strings.TrimPrefix(field, "/model"), rest))
		}
	}
	return err
}

func (t *studyTask) needsGLS() bool { return t.uses(func(m method) bool { return m.effects == gls }) }

// isPapers reports whether a scenario is estimated under the paper's equation, which has one coordinate.
func (t *studyTask) isPapers(sim *simulation) bool {
	return t.equations[sim].isPapers() && sim.dimensions == 1
}

// names lists the quantities that a scenario's estimates report.
func (t *studyTask) names(sim *simulation) []string {
	return t.equations[sim].terms.Reported(sim.dimensions)
}

// needsFit is false where the methods do without what the model leaves unknown.
func (t *studyTask) needsFit(sim *simulation) bool {
	e := t.equations[sim]
	return !e.isPapers() || !sim.isPapers() || e.freeNames() > 0 || t.needsGLS() && !e.known()
}

// replicateCost is in simulated points. It decides the shards, and so the order of the sums.
func (t *studyTask) replicateCost(sim *simulation) float64 {
	const (
		fitPerPoint, perFit         = 30, 2e6
		methodPerSubject, perMethod = 50, 4e4
		perDeconvolution            = 2e6
	)
	cost := sim.points()
	if t.needsFit(sim) {
		cost = fitPerPoint*cost + perFit
	}
	if e := t.equations[sim]; !t.isPapers(sim) {
		cost = (e.fitCost()*sim.points() + perFit + perDeconvolution) * float64(len(e.terms.Quantities))
	}
	for _, m := range t.methods {
		cost += perMethod + methodPerSubject*float64(sim.subjects)
		if m.density == deconvolution {
			cost += perDeconvolution
		}
	}
	return cost
}

// numbers counts those in the answer's curves: each method's mean, envelope and single estimates.
func (t *studyTask) numbers() float64 {
	return float64(len(t.scenarios)*t.curvesEach()*t.grid.Points) * float64(t.curves+3)
}

// curvesEach counts the estimates that one replicate may give.
func (t *studyTask) curvesEach() (most int) {
	for _, sim := range t.scenarios {
		most = max(most, len(t.methods)+len(t.followed(sim)))
	}
	return most
}

func (t *studyTask) size() (cost float64, resultBytes int64) {
	for _, sim := range t.scenarios {
		cost += t.replicateCost(sim) * float64(t.replicates)
	}
	// The shards' sums are stored too, until they are merged.
	return cost, 24 * int64(t.numbers()+float64(3*len(t.shards)*t.curvesEach()*t.grid.Points))
}

func (t *studyTask) precheck(ctx context.Context) error {
	for i, sim := range t.scenarios {
		if err := sim.precheck(ctx); err != nil {
			return t.placeInScenario(i, err)
		}
	}
	return nil
}
