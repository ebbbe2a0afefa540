package service

import (
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/fracdens/fracdens/estimator"
	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/finding"
	"github.com/fracdens/fracdens/internal/ingest"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/wire"
)

// estimateTask has either data or a simulation.
type estimateTask struct {
	service *Service
	*analysis
	data       *ingest.Data
	simulation *simulation
	request    wire.Request
	// forecast is nil unless one was asked for. choice is set in the task of a model that was chosen.
	forecast *estimator.ForecastOptions
	choice   *estimator.Choice
	// reduced is set in the merge of a job whose shards have taken the subjects as far as their effects.
	reduced *observed
}

func (s *Service) newEstimate(w work, asJob bool) (task, error) {
	t, err := s.parseEstimate(w, asJob)
	if err != nil {
		return nil, err
	}
	if err := t.checkTracks(w.Request); err != nil {
		return nil, err
	}
	if err := t.checkHighlight(); err != nil {
		return nil, err
	}
	return t, t.parseForecast(w.Request.Forecast)
}

// parseEstimate reads no more of the data than its report.
func (s *Service) parseEstimate(w work, asJob bool) (_ *estimateTask, err error) {
	t := &estimateTask{service: s, data: w.data, request: w.Request}
	if w.Request.Auto && w.Request.Model == nil { // A simulation's own model is then not taken as known.
		w.Request.Model = new(wire.Model)
	}
	t.analysis, err = s.newAnalysis(w.Request, false)
	if err != nil {
		return nil, err
	}
	if w.data != nil {
		if t.equation != nil { // The request may have given the columns by position, or in another case.
			t.equation.Group, t.equation.Covariates = w.data.Report.Group, w.data.Report.Covariates
		}
	} else {
		if t.simulation, err = s.parseSimulation(*w.Request.Simulation); err != nil {
			return nil, err
		}
		if err := s.checkPoints(t.simulation.points(), asJob); err != nil {
			return nil, err
		}
	}
	return t, nil
}

func (t *estimateTask) size() (cost float64, resultBytes int64) {
	const costPerSubject, usualGridPoints = 500, 512
	const bytesPerSubject, bytesPerEffect, bytesPerGridPoint = 200, 80, 60
	e := t.equationFor(t.simulation)
	var subjects int
	if t.data != nil {
		subjects, cost = len(t.data.Paths), e.fitCost()*float64(t.data.Report.Points)
	} else {
		subjects, cost = t.simulation.subjects, t.simulation.points()
		if !e.known() || !t.simulation.equation.isPapers() {
			cost *= e.fitCost()
		}
	}
	if t.isOfTracks() {
		const perPoint = 400
		cost = max(cost, cost/e.fitCost()*perPoint)
	}
	const bytesPerJoint, curvesPerEffect = 100 << 10, 2
	quantities, groups := len(e.terms.Reported(t.dimensions())), t.countGroups()
	gridPoints := (len(t.methods) + curvesPerEffect*quantities*(1+groups)) * max(t.grid.Points, usualGridPoints)
	resultBytes = int64(subjects)*int64(bytesPerSubject+bytesPerEffect*quantities) + bytesPerGridPoint*int64(gridPoints)
	if t.data != nil {
		resultBytes += traitBytes(t.data)
	}
	resultBytes += bytesPerJoint * int64(quantities*(quantities-1)/2)
	const searchCost, fitsInSearch, costPerForecast, bytesPerForecastNumber = 5e8, 10, 1e4, 24
	if t.request.Auto {
		cost = searchCost + fitsInSearch*cost
	}
	if t.forecast != nil {
		cost += costPerForecast * float64(subjects*len(t.forecast.Times))
		resultBytes += bytesPerForecastNumber * (t.forecastNumbers() + int64(subjects*len(t.forecast.Times)))
	}
	return cost + costPerSubject*float64(subjects*quantities), resultBytes
}

func (t *estimateTask) countGroups() int {
	if t.data == nil {
		return len(t.simulation.given.Groups)
	}
	return len(slices.Compact(slices.Sorted(slices.Values(t.data.Groups))))
}

func (t *estimateTask) precheck(ctx context.Context) error {
	if t.data == nil {
		return t.simulation.precheck(ctx)
	}
	return estimator.ValidateSubjects(ctx, t.data.Subjects(), t.equation.Equation)
}

func (t *estimateTask) run(ctx context.Context, progress func(wire.Progress)) (wire.Result, error) {
	result, stages := &wire.Estimate{Level: t.level, Warnings: []fault.Warning{}}, t.stages(progress)
	chosen := t
	err := parallel.Do(ctx, func(ctx context.Context) (err error) {
		if t.request.Auto {
			if chosen, err = t.choose(ctx, stages.begin(weightOfChoice)); err != nil {
				return err
			}
		}
		return chosen.answer(ctx, result, stages)
	})
	if err != nil {
		return nil, err
	}
	chosen.advise(result)
	unmarkHeldBack(result)
	if t.request.Auto {
		chosen.addChoice(result, t)
	}
	result.Finding = finding.Of(result)
	t.service.metrics.subjects.Add(float64(len(result.Subjects.ID)))
	return result, nil
}

func (t *estimateTask) answer(ctx context.Context, r *wire.Estimate, stages *stages) error {
	stages.begin(weightOfFit)
	o, err := t.observe(ctx)
	if err != nil {
		return err
	}
	stages.begin(weightOfDensities)
	if err := t.describe(ctx, r, o); err != nil || t.forecast == nil {
		return err
	}
	return t.addForecast(ctx, r, o, stages.begin(weightOfForecast))
}

func (t *estimateTask) describe(ctx context.Context, r *wire.Estimate, o *observed) error {
	defer t.service.metrics.stage("densities")()
	t.addSubjects(r, o)
	population, err := t.addDensities(ctx, r, o)
	if err != nil {
		return err
	}
	t.addFit(r, o)
	if err := t.addPopulation(ctx, r, o, population); err != nil {
		return err
	}
	t.addDiffusion(r, o)
	t.addTracks(r, o)
	return t.addPreview(r, o)
}

func (t *estimateTask) observe(ctx context.Context) (*observed, error) {
	if t.reduced != nil {
		return t.reduced, nil
	}
	defer t.service.metrics.stage("effects")()
	e := t.equationFor(t.simulation)
	options := estimator.Options{
		EstimateNoise: e.estimateNoise,
		Diagnose:      true,
		SuspectDrift:  e.A == nil && t.choice == nil,
		SuspectNoise:  !e.noiseGiven,
		SuspectBlur:   !e.exposureGiven && t.choice == nil,
		BySteps:       t.bySteps,
	}
	if t.data != nil {
		o := &observed{paths: t.data.Paths, subjects: t.data.Subjects(), groups: t.data.Groups, columns: t.data.Columns}
		var err error
		o.Analysis, err = estimator.AnalyzeSubjects(ctx, o.subjects, e.Equation, options)
		return o, err
	}

	x, err := newExperiment(ctx, t.simulation, e, t.reducesPaths(), true)
	if err != nil {
		return nil, t.place(err)
	}
	o, err := x.observe(ctx, x.seed(), options, true)
	if err == nil {
		t.service.metrics.simulated.Add(x.points())
	}
	return o, t.place(err)
}

// reducesPaths reports whether a simulation's paths may be dropped once they have given their effects. A small
// simulation with a known model is kept whole all the same, for its diagnostics.
func (t *estimateTask) reducesPaths() bool {
	const mostKeptPoints, pointsPerSubject = 2e6, 20
	large := t.simulation.points()+pointsPerSubject*float64(t.simulation.subjects) > mostKeptPoints
	return large && t.forecast == nil && t.equationFor(t.simulation).known()
}

func (t *estimateTask) addSubjects(r *wire.Estimate, o *observed) {
	e := o.Effects
	n := len(e.Plain)
	ids, points := make([]string, n), make([]int, n)
	if t.data != nil {
		for i, path := range o.paths {
			ids[i], points[i] = path.ID, len(path.Times)
		}
		r.Input = t.data.Report
		r.Input.Transform, r.Input.Scale = t.transform, t.request.Input.Scale
		if t.request.Input.Origin == "subject" {
			r.Input.Origin = t.request.Input.Origin
		}
		addWarnings(r, t.data.Warnings)
	} else {
		r.Seed = t.simulation.given.Seed
		r.Input = wire.InputReport{Format: "simulation", Subjects: n, LeftOut: []wire.LeftOut{}}
		for i := range n {
			ids[i], points[i] = strconv.Itoa(i+1), t.simulation.steps+1
			if o.subjects != nil {
				points[i] = len(o.subjects[i].Times)
			}
			r.Input.Points += points[i]
		}
		fitted := t.equationFor(t.simulation)
		r.Input.Group, r.Input.Covariates = fitted.Group, fitted.Covariates
		r.Input.Unused = t.simulation.unusedCovariates(fitted)
	}
	r.Subjects = wire.Subjects{
		ID: ids, Points: points, Plain: e.Plain, Corrected: e.Corrected, GLS: e.GLS, SE: e.SE, True: o.trueEffects,
		Group: o.groups,
	}
	r.Subjects.SetColumns(o.columns)
	addWarnings(r, o.Warnings)
}

// addDensities returns the population, which is nil without a fit. Its first density serves the method that asks
// for it.
func (t *estimateTask) addDensities(ctx context.Context, r *wire.Estimate, o *observed) (*estimator.Population, error) {
	each := estimator.DensityBytes(len(r.Subjects.ID), t.grid.Points)
	if err := memory.Reserve(ctx, int64(len(t.methods))*each); err != nil {
		return nil, err
	}
	var population *estimator.Population
	densities, used := make([]*estimator.Density, len(t.methods)), slices.Clone(t.methods)
	err := parallel.For(ctx, 1+len(t.methods), func(ctx context.Context, task int) (err error) {
		switch i := task - 1; {
		case i < 0:
			population, err = o.Population(ctx, t.support, t.level)
		case t.methods[i].isPrior() && o.Effects.GLS != nil:
			err = t.checkSupport(o)
		default:
			densities[i], used[i], err = t.methods[i].estimate(ctx, o, t.support)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	for i, d := range densities {
		if d == nil {
			densities[i] = population.Quantities[0].Density
		}
	}

	grid, gridWarnings := t.grid.Complete(densities...)
	grid.Points = min(grid.Points, t.service.limits.GridPoints)
	r.Grid, r.GridGiven = grid.Values(), !math.IsNaN(t.grid.Min) || !math.IsNaN(t.grid.Max)
	var truth *estimator.Truth
	if law := t.trueLaw(t.equationFor(t.simulation).terms.Quantities[0], ""); law != nil {
		truth, r.Truth = estimator.NewTruth(law), truthOn(r.Grid, law)
	}
	r.Densities = make([]wire.Density, len(densities))
	err = parallel.For(ctx, len(densities), func(_ context.Context, i int) error {
		r.Densities[i] = describeDensity(densities[i], used[i], grid, t.level, truth)
		return nil
	})
	for _, d := range densities {
		addWarnings(r, d.Warnings)
	}
	addWarnings(r, gridWarnings)
	return population, err
}

// checkSupport refuses one that lies far from the GLS effects. The population only warns of it, since it may suit
// the effects that were asked for.
func (t *estimateTask) checkSupport(o *observed) error {
	if t.support == (estimator.Support{}) {
		return nil
	}
	_, err := estimator.Normal{}.Estimate(o.Effects.GLSSample(), t.support)
	return err
}

// trueLaw is nil if it is not known, or has no density.
func (t *estimateTask) trueLaw(name, group string) estimator.Law {
	if t.simulation == nil {
		return nil
	}
	return t.simulation.truthFor(t.equationFor(t.simulation), name, group)
}

func (t *estimateTask) addFit(r *wire.Estimate, o *observed) {
	r.Fit.Parameters = map[string]wire.Parameter{}
	if o.Fit != nil {
		describeFit(r, o.Fit, t.glossary(r, o), logJacobian(t.transform, o.subjects), t.level)
	}
	if o.Diagnostics != nil {
		describeDiagnostics(r, o.Diagnostics, o.Tracks != nil)
		r.Diagnostics.Predictive = describePredictive(o.Diagnostics.Predictive, t.transform)
	}
}
