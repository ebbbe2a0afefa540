package service

// What a simulation knows, restated for the equation under which its subjects are estimated.

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/estimator"
	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/fbm"
	"github.com/fracdens/fracdens/internal/formula"
	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

// truthFor returns the law of a quantity in a group, or in all if that is empty. It is nil if there is none to give.
func (sim *simulation) truthFor(e equation, name, group string) estimator.Law {
	if sim.meansAnother(e, name) {
		return nil
	}
	law := sim.truth(name, group)
	if law == nil || name != model.Sigma {
		return law
	}
	if factor, ok := sim.sigmaFactor(e); ok {
		return scaledLaw{law, factor}
	}
	return nil
}

// meansAnother reports whether alpha or diffusion is a name in the drift of just one of the two equations.
func (sim *simulation) meansAnother(e equation, name string) bool {
	isDerivable := name == model.Alpha || name == model.Diffusion
	return isDerivable && slices.Contains(e.terms.Quantities, name) != slices.Contains(sim.equation.Random, name)
}

// trueValues restates those that were drawn, and adds what follows from them for tracks.
func (sim *simulation) trueValues(e equation, drawn map[string][]float64) map[string][]float64 {
	values := maps.Clone(drawn)
	maps.DeleteFunc(values, func(name string, _ []float64) bool { return sim.meansAnother(e, name) })
	if e.terms.IsOfTracks(sim.dimensions) {
		for name, derived := range sim.valuesOfTracks(drawn) {
			if name == model.Hurst || !slices.Contains(e.terms.Quantities, name) {
				values[name] = derived
			}
		}
	}
	if factor, ok := sim.sigmaFactor(e); ok {
		floats.Scale(factor, values[model.Sigma])
	} else {
		delete(values, model.Sigma)
	}
	return values
}

// valuesOfTracks returns each subject's H, α and, if σ is constant, diffusion, whether they differ or not.
func (sim *simulation) valuesOfTracks(drawn map[string][]float64) map[string][]float64 {
	drawnOr := func(name string, shared float64) []float64 {
		if drawn[name] != nil {
			return drawn[name]
		}
		return slices.Repeat([]float64{shared}, sim.subjects)
	}
	hurst := drawnOr(model.Hurst, sim.model.Hurst)
	values := map[string][]float64{model.Hurst: hurst, model.Alpha: floats.ScaleTo(make([]float64, len(hurst)), 2, hurst)}
	if sigma, constant := sim.model.Sigma.Constant(); constant {
		diffusion := make([]float64, len(hurst))
		for i, own := range drawnOr(model.Sigma, 1) {
			diffusion[i] = numeric.Square(sigma*own) * fbm.Variance(hurst[i], sim.frame) / (2 * sim.frame)
		}
		values[model.Diffusion] = diffusion
	}
	return values
}

// sigmaFactor is the simulation's formula for σ over the equation's, if that is one number. A subject's own σ
// multiplies either, so it differs between them by that.
func (sim *simulation) sigmaFactor(e equation) (factor float64, ok bool) {
	fitted := e.terms.Bind(map[string]float64{mixed.ScaleName(e.terms): 1})
	ratio := sim.equation.terms.Sigma().Over(fitted.Sigma())
	return constantOf(ratio)
}

// constantOf looks at a few places where a formula is defined.
func constantOf(f *formula.Formula) (value float64, ok bool) {
	var values []float64
	for _, place := range [][2]float64{{0.3, 0.7}, {1.7, 0.2}, {0.6, 2.9}, {5.3, 11}, {-0.8, 1.3}} {
		if value := f.At(place[0], place[1]); !math.IsNaN(value) {
			values = append(values, value)
		}
	}
	if len(values) < 2 {
		return 0, false
	}
	return values[0], floats.Max(values)-floats.Min(values) <= 1e-9*math.Abs(values[0])
}

// scaledLaw is that of a positive multiple.
type scaledLaw struct {
	law    estimator.Law
	factor float64
}

func (s scaledLaw) Density(x float64) float64  { return s.law.Density(x/s.factor) / s.factor }
func (s scaledLaw) Quantile(p float64) float64 { return s.law.Quantile(p) * s.factor }

func (sim *simulation) checkCovariates(e equation) error {
	for c, name := range e.Covariates {
		if !slices.Contains(sim.equation.Covariates, name) {
			return fault.Invalid(fmt.Sprint("/model/covariates/", c),
				"the simulation has no covariate %s; add it to the simulation's covariates", fault.Quote(name))
		}
	}
	return nil
}

func (sim *simulation) unusedCovariates(e equation) (unused []string) {
	for _, name := range sim.equation.Covariates {
		if !slices.Contains(e.Covariates, name) {
			unused = append(unused, name)
		}
	}
	return unused
}

// covariatesFor picks the equation's from those that a subject was drawn with.
func (sim *simulation) covariatesFor(e equation, s model.Subject) (values []float64) {
	for _, name := range e.Covariates {
		values = append(values, s.Covariates[slices.Index(sim.equation.Covariates, name)])
	}
	return values
}

// describeTraits returns the groups and covariates that the subjects were drawn with.
func (sim *simulation) describeTraits(subjects []model.Subject) (groups []string, columns []wire.Column) {
	for i := 0; i < len(subjects) && sim.equation.Group != ""; i++ {
		groups = append(groups, subjects[i].Group)
	}
	for c, name := range sim.equation.Covariates {
		column := wire.Column{Name: name}
		for _, s := range subjects {
			column.Values = append(column.Values, strconv.FormatFloat(s.Covariates[c], 'g', -1, 64))
		}
		columns = append(columns, column)
	}
	return groups, columns
}
