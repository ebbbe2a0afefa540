package mixed

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/optimize"
	"github.com/fracdens/fracdens/internal/whiten"
	"github.com/fracdens/fracdens/model"
)

// Fit is the model at the maximum of the marginal likelihood.
type Fit struct {
	// Model has nothing left unknown.
	Model      model.Model
	Parameters []Parameter
	// Both are NaN for a known model whose drift is too fast for the steps.
	LogLikelihood, AIC float64
	// Statistics are each subject's, with σ and the noise divided by Scale.
	Statistics []Statistics
	Scale      float64
	// Shifts carry the parameters' uncertainty over to the effects.
	Shifts   []Shift
	Warnings []fault.Warning

	data   *Panel
	search *search
	values values
	// found is the maximum at the accuracy of the search, to compare with other searches.
	found evaluation
}

// Parameter is an estimate of H, σ, the noise or a free name.
type Parameter struct {
	Name string
	// SE is NaN if the parameter sits on a bound or cannot be told from others.
	Value, SE float64
	AtBound   bool
}

// Unidentified is the reason why the data cannot support a fit.
type Unidentified string

func (u Unidentified) Error() string { return string(u) }

// pilotBudget is the cost of the part of a large panel on which the search takes most of its steps.
const pilotBudget = 40_000

// Fit estimates what the panel's model leaves unknown, and if so asked the measurement error.
func (p *Panel) Fit(ctx context.Context, estimateNoise bool) (*Fit, error) {
	s := &search{model: p.model, estimateNoise: estimateNoise, typicalStep: p.typicalStep, roughSD: p.roughSD}
	if err := s.checkIdentifiable(p); err != nil {
		return nil, err
	}
	f := &Fit{data: p, search: s}
	maximum, err := f.maximize(ctx)
	if err != nil {
		return nil, err
	}
	if err := f.settleAt(ctx, maximum.X); err != nil {
		return nil, err
	}
	if err := f.addParameters(ctx, maximum); err != nil {
		return nil, err
	}
	f.AIC = 2*float64(f.degreesOfFreedom()) - 2*f.LogLikelihood
	if !maximum.Converged {
		f.warn("fit_not_converged", "The search for the parameters stopped short of a clear maximum. "+
			"Treat them and their errors with care, and try a simpler model or fix some values.")
	}
	return f, nil
}

func (f *Fit) warn(code, format string, args ...any) {
	f.Warnings = append(f.Warnings, fault.Warn(code, format, args...))
}

// checkIdentifiable counts. One step of each path goes to its effect, and the rest must carry the unknowns.
func (s *search) checkIdentifiable(data *Panel) error {
	ofNoise := len(s.ofNoise())
	if s.profilesScale() {
		ofNoise++
	}
	unknowns := ofNoise + len(FreeNames(s.model))
	tooFewSteps := data.Increments-len(data.Paths) <= unknowns
	tooFewLags := len(data.Cohorts) == 1 && data.gridSteps <= ofNoise
	switch {
	case unknowns == 0:
		return nil
	case tooFewSteps || tooFewLags:
		return Unidentified("the subjects have too few observations each to tell the noise from the effects")
	case !data.hasNoise():
		return Unidentified("the paths have no noise")
	}
	return nil
}

// maximize tries each starting point on a part of the panel, and takes the best on to all of it.
func (f *Fit) maximize(ctx context.Context) (best optimize.Result, err error) {
	s, data := f.search, f.data
	if len(s.ofNoise())+len(FreeNames(s.model)) == 0 {
		return optimize.Result{Converged: true}, nil
	}
	starts, err := f.startingValues(ctx)
	if err != nil {
		return best, err
	}
	pilot, err := data.thin(ctx, pilotBudget, keepStart)
	if err != nil {
		return best, err
	}
	for i, start := range starts {
		reached, err := s.maximizeFrom(ctx, pilot, s.coordinates(start))
		if err != nil {
			return best, err
		}
		const clearGain = 0.1 // Less may be the same maximum again.
		if i == 0 || reached.Value > best.Value+clearGain {
			best = reached
		}
	}
	if !numeric.Finite(best.Value) || pilot == data {
		return best, nil
	}
	floats.Scale(float64(data.Increments)/float64(pilot.Increments), best.Curvatures)
	best, err = optimize.Maximize(s.objective(ctx, data), best)
	if err != nil || numeric.Finite(best.Value) {
		return best, err
	}
	return s.maximizeFrom(ctx, data, s.coordinates(starts[0])) // The pilot's answer does not suit all the data.
}

// settleAt evaluates the model at x, to the accuracy of what is reported.
func (f *Fit) settleAt(ctx context.Context, x []float64) error {
	const undefined = Unidentified("the likelihood is undefined, as when the drift is too fast for the time step")
	s, searched := f.search, len(x) > 0
	statistics, err := f.data.statistics(ctx, f.data.finalAccuracy(), s.bind(s.values(x, 1)))
	switch {
	case searched && outsideDomain(err):
		return undefined
	case errors.Is(err, whiten.ErrSingular):
		return Unidentified(err.Error())
	case err != nil:
		return err
	}
	f.Statistics = statistics[0]
	f.LogLikelihood, f.Scale = f.data.logLikelihood(f.Statistics, s.profilesScale())
	if searched && !numeric.Finite(f.LogLikelihood) || !(f.Scale > 0) {
		return undefined
	}
	f.values = s.values(x, f.Scale)
	f.Model = s.bind(f.values)
	return nil
}

// degreesOfFreedom counts the effects' mean and variance among the parameters, and their slope on the starts.
func (f *Fit) degreesOfFreedom() int {
	count := len(f.Parameters) - len(f.search.held) + 2
	if len(f.data.Paths) >= fewestToUseStarts && f.data.startsDiffer() {
		count++
	}
	return count
}

// SE returns the standard error of a subject's GLS effect.
func (f *Fit) SE(subject int) float64 { return f.Scale / math.Sqrt(f.Statistics[subject].Information) }
