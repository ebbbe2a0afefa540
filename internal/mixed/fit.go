package mixed

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/formula"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/optimize"
	"github.com/fracdens/fracdens/internal/whiten"
	"github.com/fracdens/fracdens/model"
)

// Fit is the equation at the maximum of the marginal likelihood.
type Fit struct {
	Parameters []Parameter
	// Hurst and Noise are as given, or as fitted.
	Hurst, Noise float64
	// LogLikelihood is NaN for a known model whose drift is too fast for the steps.
	LogLikelihood float64
	// Spent counts the parameters, the population's among them.
	Spent int
	// Quantities are in the equation's order.
	Quantities []Quantity
	Curves     []Curve
	Warnings   []fault.Warning

	data    *Panel
	search  *search
	values  values
	maximum optimize.Result
	// converged is false if the search stopped short. Further searches from there would be slow, and say nothing.
	converged bool
	// final is the maximum. found is that at the accuracy of the search, to compare with other searches.
	final, found evaluation
	// reached is the search's last evaluation, until the fit has settled.
	reached located
	// moves carry the parameters' uncertainty over to the population.
	moves []lawSummary
}

// Quantity is something that varies between subjects. For σ it is log τ.
type Quantity struct {
	Name string
	Estimates
	// Shifts carry the parameters' uncertainty over to the estimates.
	Shifts []Shift
	// Law is nil if it has a closed form, which Population finds from the estimates.
	Law *Law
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

func (p *Panel) fit(ctx context.Context, form form) (_ *Fit, err error) {
	s := &search{equation: p.equation, typicalStep: p.typicalStep, roughSD: p.roughSD}
	s.estimateNoise = form.estimateNoise
	if err := s.checkIdentifiable(p); err != nil {
		return nil, err
	}
	var sample *stepSample
	if !form.closed || len(p.equation.FreeNames()) > 0 {
		sample = sampleSteps(p, usualSteps)
	}
	if !form.closed {
		if len(p.equation.columnNames()) == 0 && sample.checkDistinct(p.equation) != nil {
			sample = sampleSteps(p, denseSteps)
		}
		if s.law, err = newLawSearch(p, sample, form); err != nil {
			return nil, err
		}
	}
	f := &Fit{data: p, search: s}
	maximum, err := f.maximize(ctx, sample)
	if err != nil {
		return nil, err
	}
	f.maximum = maximum
	if err := f.settleAt(ctx, maximum.X); err != nil {
		return nil, err
	}
	if err := f.addParameters(ctx, maximum); err != nil {
		return nil, err
	}
	f.addLaws()
	f.warnOfCoarseSteps()
	f.Spent = f.countParameters()
	f.converged = maximum.Converged
	if !f.converged {
		f.warn("fit_not_converged", "The search for the parameters stopped short of a clear maximum. "+
			"Treat them and their errors with care, and try a simpler model or fix some values.")
	}
	return f, nil
}

func (f *Fit) warn(code, format string, args ...any) {
	f.Warnings = append(f.Warnings, fault.Warn(code, format, args...))
}

// checkIdentifiable counts. One step of each path goes to each of its coefficients, and the rest must carry the
// unknowns.
func (s *search) checkIdentifiable(data *Panel) error {
	ofNoise := len(s.ofNoise())
	if s.factorsScale() || s.equation.OwnSigma {
		ofNoise++
	}
	unknowns := ofNoise + len(s.equation.FreeNames()) + len(s.equation.Smooth)
	spareSteps := 0
	for _, path := range data.Paths {
		spareSteps += max(0, len(path.Times)-1-len(s.equation.Random))
	}
	tooFewSteps := spareSteps <= unknowns
	tooFewLags := len(data.Cohorts) == 1 && data.gridSteps < ofNoise+len(s.equation.Random)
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

// settleAt evaluates the model at x, to the accuracy of what is reported.
func (f *Fit) settleAt(ctx context.Context, x []float64) error {
	undefined := Unidentified("the likelihood is undefined, as when the drift is too fast for the time step")
	s, searched := f.search, len(x) > 0
	if s.law != nil {
		undefined += ", or the paths have next to no noise of their own"
	}
	var err error
	f.final, err = f.finalAt(ctx, x)
	switch {
	case searched && outsideDomain(err):
		return undefined
	case errors.Is(err, whiten.ErrSingular):
		return Unidentified(err.Error())
	case err != nil:
		return err
	}
	if searched && !numeric.Finite(f.final.logLikelihood) || !(f.final.scale > 0) {
		return undefined
	}
	if s.law != nil {
		s.law.start, s.law.coefficients = x[s.ofStatistics():], f.final.solution.coefficients
	}
	f.LogLikelihood, f.values = f.final.logLikelihood, f.final.values
	bound := s.bind(f.values)
	f.Hurst, f.Noise = bound.Hurst, bound.Noise
	estimates, err := f.final.estimates(ctx)
	for j, own := range estimates {
		f.Quantities = append(f.Quantities, Quantity{Name: bound.Quantities[j], Estimates: own})
		if bound.Quantities[j] == model.Sigma && err == nil {
			err = checkScales(own, f.final.solution.scaleSD)
		}
	}
	return err
}

// finalAt spares a pass if the search ended with the very same one. Its likelihood may be NaN.
func (f *Fit) finalAt(ctx context.Context, x []float64) (evaluation, error) {
	v, reached := f.search.on(f.data), f.reached
	v.accuracy, f.reached = f.data.finalAccuracy(), located{}
	if reached.exists() && reached.accuracy == v.accuracy && slices.Equal(reached.x, x) {
		return reached.evaluation, nil
	}
	own := f.search.system(x)
	tables, err := v.tables(ctx, [][]float64{x}, []sharing{{own, []int{0}}})
	if err != nil {
		return evaluation{}, err
	}
	return v.fromTable(ctx, x, own, tables[0])
}

// checkScales takes the estimates of log τ, and the standard deviation of its law.
func checkScales(logScales Estimates, sd float64) error {
	const widestSD, widestError = 10, 3
	if sd > widestSD {
		return Unidentified("the subjects' own sigma would differ by factors of billions")
	}
	if floats.Min(logScales.SE) > widestError {
		return Unidentified("measurement error leaves no room for any subject's own sigma")
	}
	return nil
}

// countParameters counts the population's means and variances too. The law of the starts is no part of the
// likelihood, so its parameters are not among them.
func (f *Fit) countParameters() int {
	count, law := len(f.Parameters)-len(f.search.held), f.search.law
	if law == nil {
		if len(f.data.Paths) >= fewestToUseStarts && f.data.startsDiffer() {
			count++
		}
		return count + 2
	}
	count += law.count() - law.curves.penalised() + len(law.start)
	if f.search.factorsScale() { // It is among the parameters already.
		count--
	}
	if law.latentStart {
		count -= law.regressors + 1
	}
	return count
}

// TypicalSigma returns σ as fitted, with a subject's own τ at its geometric mean.
func (f *Fit) TypicalSigma() *formula.Formula {
	e := f.search.bind(f.values)
	sigma := e.Sigma()
	for _, q := range f.Quantities {
		if q.Name == model.Sigma {
			sigma = formula.Number(math.Exp(q.Law.Mean)).Times(sigma)
		}
	}
	return sigma
}
