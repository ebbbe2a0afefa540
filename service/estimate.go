package service

import (
	"context"
	"fmt"
	"math"
	"slices"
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

// mostKeptPoints is the size up to which a simulation with a known model is kept whole, for its diagnostics.
const mostKeptPoints = 2e6

func (s *Service) newEstimate(w work, asJob bool) (_ task, err error) {
	t := &estimateTask{service: s, data: w.data}
	if t.analysis, err = s.newAnalysis(w.Request, false); err != nil || w.data != nil {
		return t, err
	}
	if t.simulation, err = s.parseSimulation(*w.Request.Simulation); err != nil {
		return nil, err
	}
	return t, s.checkPoints(t.simulation.points(), asJob)
}

func (t *estimateTask) size() (float64, int64) {
	const fitCost = 40
	subjects, cost := 0, 0.0
	if t.data != nil {
		subjects, cost = len(t.data.Paths), fitCost*float64(t.data.Report.Points)
	} else if subjects, cost = t.simulation.subjects, t.simulation.points(); !t.equationFor(t.simulation).known() {
		cost *= fitCost
	}
	return cost + 500*float64(subjects), 200*int64(subjects) + 60*int64(len(t.methods)*max(t.grid.Points, 512))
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
		t.describeSubjects(result, o)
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
	options := estimator.Options{EstimateNoise: e.estimateNoise, Diagnose: true, SuspectDrift: e.A == nil, SuspectNoise: !e.noiseGiven}
	if t.data != nil {
		paths, distinct, longest := t.data.Paths, 0, 0
		for i, path := range paths {
			if longest = max(longest, len(path.Times)); i == 0 || &path.Times[0] != &paths[i-1].Times[0] {
				distinct += len(path.Times)
			}
		}
		if err := reserveForFit(ctx, len(paths), distinct, longest); err != nil {
			return nil, err
		}
		analysis, err := estimator.Analyze(ctx, paths, e.Model, options)
		return &observed{Analysis: analysis, paths: paths}, err
	}
	x, err := newExperiment(ctx, t.simulation, e, e.known() && t.simulation.points()+20*float64(t.simulation.subjects) > mostKeptPoints, true)
	if err == nil {
		err = x.reserve(ctx, 1)
	}
	if err != nil {
		return nil, t.place(err)
	}
	o, err := x.observe(ctx, x.seed(), options, true)
	if err == nil {
		t.service.metrics.simulated.Add(x.points())
	}
	return o, t.place(err)
}

func (t *estimateTask) describeSubjects(r *wire.Estimate, o *observed) {
	e := o.Effects
	n := len(e.Plain)
	r.Subjects = wire.Subjects{ID: make([]string, n), Points: make([]int, n), Plain: e.Plain, Corrected: e.Corrected, GLS: e.GLS, SE: e.SE, True: o.trueEffects}
	for i := range n {
		if t.data != nil {
			r.Subjects.ID[i], r.Subjects.Points[i] = o.paths[i].ID, len(o.paths[i].Times)
		} else {
			r.Subjects.ID[i], r.Subjects.Points[i] = strconv.Itoa(i+1), t.simulation.steps+1
		}
	}
	if t.data != nil {
		r.Input = t.data.Report
		addWarnings(r, t.data.Warnings)
	} else {
		r.Seed = t.simulation.given.Seed
		r.Input = wire.InputReport{Format: "simulation", Subjects: n, Points: n * (t.simulation.steps + 1), LeftOut: []wire.LeftOut{}}
	}
	r.Preview = wire.Previews(o.paths, 12, 150)
	addWarnings(r, o.Warnings)
}

func addWarnings(r *wire.Estimate, warnings []fault.Warning) {
	for _, w := range warnings {
		if !slices.Contains(r.Warnings, w) {
			r.Warnings = append(r.Warnings, w)
		}
	}
}

// addDensities returns the one best suited as a prior for the subjects, or nil.
func (t *estimateTask) addDensities(ctx context.Context, r *wire.Estimate, o *observed) (prior *estimator.Density, err error) {
	const bytesPerGridPoint = 40
	if err := memory.Reserve(ctx, int64(len(t.methods))*(densityBytesPerSubject*int64(len(r.Subjects.ID))+bytesPerGridPoint*int64(t.grid.Points))); err != nil {
		return nil, err
	}
	densities, used := make([]*estimator.Density, len(t.methods)), make([]method, len(t.methods))
	if err := parallel.For(ctx, len(t.methods), func(ctx context.Context, i int) (err error) {
		densities[i], used[i], err = t.methods[i].estimate(ctx, o, t.support)
		return err
	}); err != nil {
		return nil, err
	}
	grid, warnings := t.grid.Complete(densities...)
	grid.Points = min(grid.Points, t.service.limits.GridPoints)
	r.Grid = grid.Values()
	var known *estimator.Truth
	if t.simulation != nil && t.simulation.law.HasDensity() {
		known, r.Truth = estimator.NewTruth(t.simulation.law), truthOn(r.Grid, t.simulation)
	}
	r.Densities = make([]wire.Density, len(densities))
	err = parallel.For(ctx, len(densities), func(_ context.Context, i int) error {
		r.Densities[i] = describeDensity(densities[i], used[i], grid, t.level, known)
		return nil
	})
	for i, d := range densities {
		addWarnings(r, d.Warnings)
		if prior == nil && used[i].density == deconvolution && used[i].effects == gls {
			prior = d
		}
	}
	addWarnings(r, warnings)
	return prior, err
}

func truthOn(grid []float64, sim *simulation) wire.Numbers {
	values := make(wire.Numbers, len(grid))
	for j, x := range grid {
		values[j] = sim.law.Density(x)
	}
	return values
}

func describeDensity(d *estimator.Density, m method, grid estimator.Grid, level float64, known *estimator.Truth) wire.Density {
	mean, sd := d.Moments()
	out := wire.Density{
		Name: m.name, Density: m.density, Effects: m.effects, Values: d.On(grid), Mean: wire.Number(mean), SD: wire.Number(sd),
		Quantiles: map[string]wire.Number{}, Bandwidth: d.Bandwidth, BinWidth: d.BinWidth, Edges: d.Edges, Heights: d.Heights,
	}
	out.Lower, out.Upper = d.Band(grid, level)
	for _, p := range []float64{0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975} {
		out.Quantiles[fmt.Sprint(p)] = wire.Number(d.Quantile(p))
	}
	if known != nil {
		ise, l1 := known.Risk(d)
		out.ISE, out.L1 = number(ise), number(l1)
	}
	return out
}

func number(value float64) *wire.Number { return new(wire.Number(value)) }

func (t *estimateTask) addFit(ctx context.Context, r *wire.Estimate, o *observed, prior *estimator.Density) error {
	r.Fit.Parameters = map[string]wire.Parameter{}
	if o.Effects.GLS == nil {
		return nil
	}
	hurst := t.equationFor(t.simulation).Hurst
	if f := o.Fit; f != nil {
		hurst, r.Fit.LogLikelihood, r.Fit.AIC = f.Model.Hurst, number(f.LogLikelihood), number(f.AIC)
		for _, p := range f.Parameters {
			r.Fit.Parameters[p.Name] = wire.Parameter{Value: wire.Number(p.Value), SE: wire.Number(p.SE), AtBound: p.AtBound}
		}
	}
	if d := o.Diagnostics; d != nil {
		r.Subjects.Misfit = d.Misfit
		r.Diagnostics = wire.Diagnostics{
			Variogram: &wire.Variogram{Lags: d.Variogram.Lags, Observed: d.Variogram.Observed, Expected: d.Variogram.Expected},
			QQ:        &wire.QQ{Expected: d.QQ.Expected, Observed: d.QQ.Observed, Skewness: wire.Number(d.QQ.Skewness), ExcessKurtosis: wire.Number(d.QQ.ExcessKurtosis)},
			Outliers:  []string{},
		}
		for _, i := range d.Outliers {
			r.Diagnostics.Outliers = append(r.Diagnostics.Outliers, r.Subjects.ID[i])
		}
	}

	sample := o.Effects.GLSSample()
	spread, err := sample.Spread()
	if err != nil {
		return err
	}
	r.Fit.EffectMean, r.Fit.EffectMeanSE, r.Fit.EffectSD = number(spread.Mean), number(spread.MeanSE), number(spread.SD)
	r.Fit.HeterogeneityP, r.Fit.NoiseShare = number(spread.PValue), number(math.Min(1, spread.NoiseShare))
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
		r.Subjects.PosteriorMean, r.Subjects.PosteriorLower, r.Subjects.PosteriorUpper = posterior.Mean, posterior.Lower, posterior.Upper
	}
	return err
}
