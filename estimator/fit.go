package estimator

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/model"
)

// Fit is the model at the maximum of the Gaussian marginal likelihood, which needs only the mean and
// variance of the effects to be right, not their law.
type Fit struct {
	// Model has nothing left unknown.
	Model      model.Model
	Parameters []Parameter
	// AIC counts the effects' mean and variance among the parameters. Both are NaN for a known model
	// whose drift is too fast for the steps.
	LogLikelihood, AIC float64

	search *search
	// found is the maximum as the search saw it, and evaluation the same at the accuracy of what is reported.
	found evaluation
	evaluation
	shifts   []shift
	warnings []Warning
}

// Parameter is an estimate of "hurst", "sigma", "noise" or a free name.
type Parameter struct {
	Name string
	// SE is NaN if the parameter sits on a bound or cannot be told from others.
	Value, SE float64
	AtBound   bool
}

// pilotBudget is the cost of the part of a large panel on which the search does most of its walking.
const pilotBudget = 40_000

func fit(ctx context.Context, data *panel, m model.Model, estimateNoise bool) (*Fit, error) {
	s := &search{model: m, estimateNoise: estimateNoise, step: data.typicalStep, jitter: data.jitter}
	if err := s.checkIdentifiable(data); err != nil {
		return nil, err
	}
	f := &Fit{search: s}
	top, err := f.maximize(ctx, data)
	if err != nil {
		return nil, err
	}
	summaries, err := data.summarize(ctx, data.finalAccuracy(), s.bind(s.values(top.x, 1)))
	if err != nil && (len(top.x) == 0 || !outsideDomain(err)) {
		return nil, err
	}
	f.summaries, f.LogLikelihood = summaries[0], math.NaN()
	if err == nil {
		f.LogLikelihood, f.scale = data.logLikelihood(f.summaries, s.profilesScale())
	}
	if !finite(f.LogLikelihood) && len(top.x) > 0 || !(f.scale > 0) {
		return nil, unidentified("the likelihood is undefined, as when the drift is too fast for the time step")
	}
	f.values = s.values(top.x, f.scale)
	f.Model = s.bind(f.values)
	if err := f.addErrors(ctx, data, top); err != nil {
		return nil, err
	}
	count := len(f.Parameters) - len(s.held) + 2
	if len(data.paths) >= 5 && slices.ContainsFunc(data.paths, func(p model.Path) bool { return p.Values[0] != data.paths[0].Values[0] }) {
		count++
	}
	f.AIC = 2*float64(count) - 2*f.LogLikelihood
	if !top.converged {
		f.warn("fit_not_converged", "The search for the parameters stopped short of a clear maximum. Treat them and their errors with care, and try a simpler model or fix some values.")
	}
	return f, nil
}

func (f *Fit) warn(code, format string, args ...any) {
	f.warnings = append(f.warnings, fault.Warn(code, format, args...))
}

// outsideDomain reports whether err says only that the parameters tried are impossible.
func outsideDomain(err error) bool {
	_, singular := errors.AsType[unidentified](err)
	return singular || fault.Is(err, fault.InvalidValue)
}

// checkIdentifiable counts. One step of each path goes to its effect, and the rest must carry the unknowns.
func (s *search) checkIdentifiable(data *panel) error {
	ofNoise := len(s.labels())
	if s.profilesScale() {
		ofNoise++
	}
	unknowns := ofNoise + len(parameterNames(s.model))
	switch {
	case unknowns == 0:
		return nil
	case data.increments-len(data.paths) <= unknowns, len(data.cohorts) == 1 && data.gridSteps <= ofNoise:
		return unidentified("the subjects have too few observations each to tell the noise from the effects")
	case !(data.jitter > 1e-13*data.magnitude):
		return unidentified("the paths have no noise")
	}
	return nil
}

func (f *Fit) maximize(ctx context.Context, data *panel) (summit, error) {
	s := f.search
	if len(s.labels())+len(parameterNames(s.model)) == 0 {
		return summit{converged: true}, nil
	}
	starts, err := f.startingValues(ctx, data)
	if err != nil {
		return summit{}, err
	}
	pilot, err := data.thin(ctx, pilotBudget, false)
	if err != nil {
		return summit{}, err
	}
	var top summit
	for i, values := range starts {
		reached, err := s.climbFrom(ctx, pilot, values)
		if err != nil {
			return summit{}, err
		}
		if i == 0 || reached.value > top.value+0.1 {
			top = reached
		}
	}
	if !finite(top.value) || pilot == data {
		return top, nil
	}
	floats.Scale(float64(data.increments)/float64(pilot.increments), top.curvatures)
	if top, err = climb(s.objective(ctx, data), top); err != nil || finite(top.value) {
		return top, err
	}
	return s.climbFrom(ctx, data, starts[0]) // The pilot's answer does not suit all the data.
}

// addErrors moves the parameters a little along each axis of their uncertainty, and watches what follows:
// their own values, the profiled σ, and the effects.
func (f *Fit) addErrors(ctx context.Context, data *panel, top summit) error {
	s := f.search
	vague, atBound, err := f.troubles(top)
	if err != nil {
		return err
	}
	const nudge = 0.01
	variances := map[string]float64{}
	var points [][]float64
	for j := range top.x {
		points = append(points, floats.AddScaledTo(make([]float64, len(top.x)), top.x, nudge, mat.Col(nil, j, top.spread(flatCurvature))))
	}
	if len(points) > 0 {
		points = slices.Insert(points, 0, top.x)
	}
	err = s.evaluate(ctx, data, points, func(i int, e evaluation) {
		if i == 0 {
			f.found = e
		} else if e.summaries != nil && f.found.summaries != nil {
			for name, value := range e.values {
				variances[name] += square((value - f.found.values[name]) / nudge)
			}
			if s := shiftBetween(f.found.summaries, e.summaries, math.Log(e.scale/f.found.scale)).times(1 / nudge); finite(s.offset + s.stretch + s.logSE) {
				f.shifts = append(f.shifts, s)
			}
		}
	})
	if s.profilesScale() {
		relative := 1 / math.Sqrt(2*float64(data.increments-len(data.paths)))
		f.shifts = append(f.shifts, shift{logSE: relative})
		variances[nameSigma] += square(relative * f.values[nameSigma])
		variances[nameNoise] += square(relative * f.values[nameNoise])
	}
	for _, name := range slices.Concat([]string{nameHurst, nameSigma, nameNoise}, parameterNames(s.model)) {
		value, estimated := f.values[name]
		if !estimated || slices.ContainsFunc(f.Parameters, func(p Parameter) bool { return p.Name == name }) {
			continue
		}
		p := Parameter{Name: name, Value: value, SE: math.Sqrt(variances[name]), AtBound: atBound[name]}
		if _, held := s.held[name]; held || p.AtBound || slices.Contains(vague, name) {
			p.SE = math.NaN()
		}
		f.Parameters = append(f.Parameters, p)
	}
	return err
}

// troubles finds, and warns of, the parameters on which the likelihood is flat and those on a bound.
func (f *Fit) troubles(top summit) (vague []string, atBound map[string]bool, err error) {
	labels := f.search.labels()
	atBound = map[string]bool{}
	for i, label := range labels {
		variance := 0.0
		for j, curvature := range top.curvatures {
			variance += square(top.axes.At(i, j)) / max(math.Abs(curvature), flatCurvature/100)
		}
		switch named := i >= len(labels)-len(f.search.names); {
		case variance > 1/flatCurvature && named:
			vague = append(vague, label)
		case variance > 1/flatCurvature && label == nameHurst:
			return nil, nil, unidentified("the data say nothing about hurst")
		case variance > 1/flatCurvature:
			vague = append(vague, nameSigma)
		case label == nameHurst && math.Abs(f.values[label]-0.5) > hurstReach-0.003:
			atBound[label] = true
			advice := "The paths are smoother than this noise can be: their trend is probably missing from a or b, or needs the log transform"
			if f.values[label] < 0.5 {
				advice = `The paths scatter about their trend without wandering: set noise to "estimate", or add a drift such as -lambda*x`
			}
			f.warn("parameter_at_bound", "hurst ended on its bound of %.2f, so the standard errors and the deconvolution are not to be trusted. %s.", f.values[label], advice)
		case label == nameNoise && top.x[i]*top.x[i] < 0.02*variance:
			atBound[label] = true
			f.warn("parameter_at_bound", "The measurement noise is estimated at 0, its bound. You can leave noise out.")
		}
	}
	if len(vague) > 0 {
		f.warn("not_identified", "The data say next to nothing about %s. Give a value for it, or simplify the model.", strings.Join(vague, " and "))
	}
	return vague, atBound, nil
}
