package service

// An estimate with auto is that of the model which the search chooses.

import (
	"cmp"
	"context"
	"slices"
	"strconv"

	"github.com/fracdens/fracdens/estimator"
	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

// choose returns the task of the chosen model.
func (t *estimateTask) choose(ctx context.Context, progress func(float64)) (*estimateTask, error) {
	defer t.service.metrics.stage("choice")()
	e := t.equationFor(t.simulation)
	subjects, err := t.subjectsToSearch(ctx, e)
	if err != nil {
		return nil, err
	}
	choice, err := t.search(ctx, subjects, progress)
	if err != nil {
		return nil, err
	}
	best, chosen := choice.Candidates[0], *t
	chosen.choice, chosen.request.Model = choice, new(t.modelOf(best))
	if t.data != nil {
		chosen.data = dataFor(t.data, best, best.Apply(subjects))
		chosen.request.Input = t.inputFor(chosen.data, best)
	}
	if chosen.analysis, err = t.service.newAnalysis(chosen.request, false); err != nil {
		return nil, err
	}
	chosen.equation.Group, chosen.equation.Covariates = e.Group, e.Covariates
	return &chosen, nil
}

// search takes no subjects in a job that goes on from a journal. So it may read only the request and the data's report.
func (t *estimateTask) search(
	ctx context.Context, subjects []model.Subject, progress func(float64),
) (*estimator.Choice, error) {
	e := t.equationFor(t.simulation)
	isSimulated := t.data == nil
	return estimator.Choose(ctx, subjects, e.Equation, estimator.ChoiceOptions{
		KeepNoise:       e.noiseGiven,
		EstimateNoise:   e.estimateNoise,
		KeepExposure:    e.exposureGiven || t.request.Forecast != nil,
		KeepTransform:   isSimulated || t.transform != "",
		KeepCoordinates: isSimulated || t.request.Input.Value != nil,
		AreLogarithms:   t.transform == "log",
		AsTracks:        t.isOfOneCoordinate(),
		Progress:        progress,
	})
}

func (t *estimateTask) subjectsToSearch(ctx context.Context, e equation) ([]model.Subject, error) {
	if t.data != nil {
		const bytesPerPoint = 16 // For the logarithms, and a part of them
		return t.data.Subjects(), memory.Reserve(ctx, bytesPerPoint*int64(t.data.Report.Points))
	}
	x, err := newExperiment(ctx, t.simulation, e, false, true)
	if err != nil {
		return nil, err
	}
	o, err := x.draw(ctx, x.seed())
	if err != nil {
		return nil, err
	}
	return o.subjects, nil
}

// isOfOneCoordinate reports whether the value is one of a tracker's, and no drift was asked for.
func (t *estimateTask) isOfOneCoordinate() bool {
	e := t.equationFor(t.simulation)
	return t.data != nil && e.A == nil && e.B == nil && e.Sigma == nil && ingest.IsOfTracker(t.data.Report)
}

// modelOf is the request's own, with the candidate's choices filled in.
func (t *estimateTask) modelOf(c estimator.Candidate) wire.Model {
	m := *cmp.Or(t.request.Model, new(wire.Model))
	for _, part := range []struct {
		text string
		into *wire.Raw
	}{{c.A, &m.A}, {c.B, &m.B}, {c.Sigma, &m.Sigma}} {
		if part.text != "" {
			*part.into = wire.Raw(strconv.Quote(part.text))
		}
	}
	if c.Equation.Hurst != 0 {
		m.Hurst = &c.Equation.Hurst
	}
	if c.Equation.Exposure > 0 {
		m.Exposure = &c.Equation.Exposure
	}
	switch hasErrors := t.data != nil && t.data.Errors != nil; {
	case c.EstimateNoise:
		m.Noise = wire.Raw(`"estimate"`)
	case !wire.Given(m.Noise) && !hasErrors:
		m.Noise = wire.Raw("0")
	}
	m.Random = nil
	for _, name := range c.Equation.Random {
		m.Random = append(m.Random, wire.Text(name))
	}
	return m
}

// dataFor returns the data as it would have been read with the candidate's transform and coordinates.
func dataFor(data *ingest.Data, c estimator.Candidate, seen []model.Subject) *ingest.Data {
	own := *data
	own.Paths = make([]model.Path, len(seen))
	for i, s := range seen {
		own.Paths[i] = s.Path
	}
	if c.Coordinates < len(data.Report.Coordinates) {
		own.Report.Coordinates, own.Others = data.Report.Coordinates[:c.Coordinates], nil
		for _, s := range seen {
			own.Others = append(own.Others, s.Others)
		}
	}
	return &own
}

func (t *estimateTask) inputFor(data *ingest.Data, c estimator.Candidate) wire.InputOptions {
	input := t.request.Input
	if c.Log {
		input.Transform = "log"
	}
	if input.Value == nil {
		for _, name := range data.Report.Coordinates {
			input.Value = append(input.Value, wire.Text(name))
		}
	}
	return input
}

// addChoice follows the advice, which says whether the answer can be trusted.
func (t *estimateTask) addChoice(r *wire.Estimate, asked *estimateTask) {
	c := t.choice
	r.Choice = &wire.Choice{
		Request: wire.ChosenRequest{Model: *t.request.Model, Input: t.request.Input},
		Summary: c.Summary, Tried: c.Tried, Subjects: c.Subjects,
	}
	for _, own := range c.Candidates {
		candidate := wire.Candidate{Model: asked.modelOf(own), Transform: asked.transform, Description: own.Description}
		candidate.BIC, candidate.Weight = wire.Number(own.BIC), wire.Number(own.Weight)
		if own.Log {
			candidate.Transform = "log"
		}
		r.Choice.Candidates = append(r.Choice.Candidates, candidate)
	}
	reason := misfitOf(r)
	if r.Choice.Fits = reason == ""; !r.Choice.Fits {
		r.Choice.Summary += " None of them fits well: even under this one " + reason + ", so treat its numbers as rough."
	}
}

// misfitOf says what shows the model to be wrong, or is empty.
func misfitOf(r *wire.Estimate) string {
	for _, w := range slices.Concat(r.Warnings, r.HeldBack) {
		if w.Severity == fault.Serious && misfits[w.Code] != "" {
			return misfits[w.Code]
		}
	}
	if missesTheMedian(r) {
		return "the paths that it draws go elsewhere than the data"
	}
	return ""
}

// missesTheMedian reports whether the subjects' median is often outside the central 80% of the paths drawn from the
// fit. The median of a few subjects could be there by chance.
func missesTheMedian(r *wire.Estimate) bool {
	const fewestSubjects, often = 10, 1. / 3
	if r.Diagnostics.Predictive == nil || len(r.Subjects.ID) < fewestSubjects {
		return false
	}
	p, misses := r.Diagnostics.Predictive, 0.0
	for k, drawn := range p.Expected {
		if median := p.Observed[k][1]; median < drawn[0] || median > drawn[2] {
			misses++
		}
	}
	return misses > often*float64(len(p.Times))
}

// misfits restates the warnings that show a model to be wrong.
var misfits = map[string]string{
	"fit_failed":         "the paths cannot tell the noise from the effects",
	"fit_not_converged":  "the fit does not settle",
	"poor_fit":           "the paths vary more or less than expected at some lags",
	"parameter_at_bound": "a parameter ends on its bound",
	"coarse_steps":       "the steps are too long for the drift",
}
