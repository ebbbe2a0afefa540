package service

import (
	"context"
	"strconv"

	"github.com/fracdens/fracdens/estimator"
	"github.com/fracdens/fracdens/internal/fault"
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
}

func (s *Service) newEstimate(w work, asJob bool) (_ task, err error) {
	t := &estimateTask{service: s, data: w.data}
	t.analysis, err = s.newAnalysis(w.Request, false)
	if err != nil || w.data != nil {
		return t, err
	}
	if t.simulation, err = s.parseSimulation(*w.Request.Simulation); err != nil {
		return nil, err
	}
	return t, s.checkPoints(t.simulation.points(), asJob)
}

func (t *estimateTask) size() (cost float64, resultBytes int64) {
	const costPerSubject, bytesPerSubject, bytesPerGridPoint, usualGridPoints = 500, 200, 60, 512
	e := t.equationFor(t.simulation)
	var subjects int
	if t.data != nil {
		subjects, cost = len(t.data.Paths), e.fitCost()*float64(t.data.Report.Points)
	} else {
		subjects, cost = t.simulation.subjects, t.simulation.points()
		if !e.known() {
			cost *= e.fitCost()
		}
	}
	gridPoints := len(t.methods) * max(t.grid.Points, usualGridPoints)
	return cost + costPerSubject*float64(subjects), bytesPerSubject*int64(subjects) + bytesPerGridPoint*int64(gridPoints)
}

func (t *estimateTask) precheck(ctx context.Context) error {
	if t.data == nil {
		return t.simulation.precheck(ctx)
	}
	return estimator.Validate(ctx, t.data.Paths, t.equationFor(nil).Model)
}

func (t *estimateTask) run(ctx context.Context, _ func(wire.Progress)) (wire.Result, error) {
	result := &wire.Estimate{Level: t.level, Warnings: []fault.Warning{}}
	err := parallel.Do(ctx, func(ctx context.Context) error {
		o, err := t.observe(ctx)
		if err != nil {
			return err
		}
		defer t.service.metrics.stage("densities")()
		t.addSubjects(result, o)
		prior, err := t.addDensities(ctx, result, o)
		if err != nil {
			return err
		}
		return t.addFit(ctx, result, o, prior)
	})
	if err != nil {
		return nil, err
	}
	t.service.metrics.subjects.Add(float64(len(result.Subjects.ID)))
	return result, nil
}

func (t *estimateTask) observe(ctx context.Context) (*observed, error) {
	defer t.service.metrics.stage("effects")()
	e := t.equationFor(t.simulation)
	options := estimator.Options{
		EstimateNoise: e.estimateNoise,
		Diagnose:      true,
		SuspectDrift:  e.A == nil,
		SuspectNoise:  !e.noiseGiven,
	}
	if t.data != nil {
		analysis, err := estimator.Analyze(ctx, t.data.Paths, e.Model, options)
		return &observed{Analysis: analysis, paths: t.data.Paths}, err
	}

	// A small simulation with a known model is kept whole all the same, for its diagnostics.
	const mostKeptPoints, pointsPerSubject = 2e6, 20
	large := t.simulation.points()+pointsPerSubject*float64(t.simulation.subjects) > mostKeptPoints
	x, err := newExperiment(ctx, t.simulation, e, e.known() && large, true)
	if err != nil {
		return nil, t.place(err)
	}
	o, err := x.observe(ctx, x.seed(), options, true)
	if err == nil {
		t.service.metrics.simulated.Add(x.points())
	}
	return o, t.place(err)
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
		addWarnings(r, t.data.Warnings)
	} else {
		each := t.simulation.steps + 1
		for i := range n {
			ids[i], points[i] = strconv.Itoa(i+1), each
		}
		r.Seed = t.simulation.given.Seed
		r.Input = wire.InputReport{Format: "simulation", Subjects: n, Points: n * each, LeftOut: []wire.LeftOut{}}
	}
	r.Subjects = wire.Subjects{
		ID: ids, Points: points, Plain: e.Plain, Corrected: e.Corrected, GLS: e.GLS, SE: e.SE, True: o.trueEffects,
	}
	const previewPaths, previewPoints = 12, 150
	r.Preview = wire.Previews(o.paths, previewPaths, previewPoints)
	addWarnings(r, o.Warnings)
}

// addDensities returns the one best suited as a prior for the subjects, or nil.
func (t *estimateTask) addDensities(ctx context.Context, r *wire.Estimate, o *observed) (prior *estimator.Density, err error) {
	each := estimator.DensityBytes(len(r.Subjects.ID), t.grid.Points)
	if err := memory.Reserve(ctx, int64(len(t.methods))*each); err != nil {
		return nil, err
	}
	densities, used := make([]*estimator.Density, len(t.methods)), make([]method, len(t.methods))
	err = parallel.For(ctx, len(t.methods), func(ctx context.Context, i int) (err error) {
		densities[i], used[i], err = t.methods[i].estimate(ctx, o, t.support)
		return err
	})
	if err != nil {
		return nil, err
	}

	grid, gridWarnings := t.grid.Complete(densities...)
	grid.Points = min(grid.Points, t.service.limits.GridPoints)
	r.Grid = grid.Values()
	var truth *estimator.Truth
	if t.simulation != nil && t.simulation.law.HasDensity() {
		truth = estimator.NewTruth(t.simulation.law)
		r.Truth = truthOn(r.Grid, t.simulation)
	}
	r.Densities = make([]wire.Density, len(densities))
	err = parallel.For(ctx, len(densities), func(_ context.Context, i int) error {
		r.Densities[i] = describeDensity(densities[i], used[i], grid, t.level, truth)
		return nil
	})
	for i, d := range densities {
		addWarnings(r, d.Warnings)
		if prior == nil && used[i].density == deconvolution && used[i].effects == gls {
			prior = d
		}
	}
	addWarnings(r, gridWarnings)
	return prior, err
}

func (t *estimateTask) addFit(ctx context.Context, r *wire.Estimate, o *observed, prior *estimator.Density) error {
	r.Fit.Parameters = map[string]wire.Parameter{}
	if o.Effects.GLS == nil {
		return nil
	}
	hurst := t.equationFor(t.simulation).Hurst
	if o.Fit != nil {
		hurst = o.Fit.Model.Hurst
		describeFit(r, o.Fit)
	}
	if o.Diagnostics != nil {
		describeDiagnostics(r, o.Diagnostics)
	}

	sample := o.Effects.GLSSample()
	spread, err := sample.Spread()
	if err != nil {
		return err
	}
	describeSpread(r, spread)
	if len(sample.Values) > 1 {
		addWarnings(r, spread.Warnings(hurst))
	}
	if prior == nil {
		if prior, err = (estimator.Normal{}).Estimate(sample, t.support); err != nil {
			return nil // The support suits the effects that were asked for, but not these.
		}
	}
	posterior, err := prior.Posterior(ctx, sample, t.level)
	if err == nil {
		r.Subjects.PosteriorMean = posterior.Mean
		r.Subjects.PosteriorLower, r.Subjects.PosteriorUpper = posterior.Lower, posterior.Upper
	}
	return err
}
