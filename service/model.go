package service

import (
	"strconv"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/formula"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/terms"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

// equation is a request's model, with what was asked about its measurement noise.
type equation struct {
	model.Equation
	terms                                    *terms.Terms
	estimateNoise, noiseGiven, exposureGiven bool
}

// newEquation checks it.
func newEquation(given model.Equation) (e equation, err error) {
	e.Equation = given
	e.terms, err = terms.Of(given)
	return e, err
}

// isPapers reports whether the equation is the paper's, which has φ alone, and one population.
func (e equation) isPapers() bool {
	return e.terms.IsPapers() && e.Group == "" && len(e.Covariates) == 0
}

// known reports whether the equation is the paper's, with nothing left to fit.
func (e equation) known() bool {
	return e.isPapers() && e.Hurst != 0 && e.Sigma != nil && !e.estimateNoise && e.freeNames() == 0
}

func (e equation) freeNames() int { return len(e.terms.FreeNames()) }

// fitCost is about what fitting one point costs, in simulated points. Each step of the search evaluates the
// likelihood at (n+1)(n+2)/2 points for n unknowns, and any but the paper's model with an affine drift
// takes more and dearer steps.
func (e equation) fitCost() float64 {
	const leastCost, perEvaluation, dearerBy = 40, 7, 5
	n := e.freeNames()
	if e.Hurst == 0 {
		n++
	}
	if e.estimateNoise {
		n++
	}
	cost := float64(max(leastCost, perEvaluation*(n+1)*(n+2)/2))
	anyValues := map[string]float64{}
	for i, name := range e.terms.FreeNames() {
		anyValues[name] = 1.1 + float64(i)
	}
	if _, _, affine := e.terms.Rest.Bind(anyValues).Affine(); !affine || !e.isPapers() {
		cost *= dearerBy
	}
	const perCurve, forLattice = 8, 6
	cost *= float64(1 + perCurve*len(e.terms.Smooth))
	if e.terms.OwnSigma && (e.estimateNoise || e.Noise > 0) {
		cost *= forLattice
	}
	return cost
}

func (s *Service) parseModel(given wire.Model) (e equation, err error) {
	if e.A, err = s.parseCoefficient("/model/a", given.A, "x"); err != nil {
		return e, err
	}
	if e.B, err = s.parseCoefficient("/model/b", given.B, "t"); err != nil {
		return e, err
	}
	if e.Sigma, err = s.parseCoefficient("/model/sigma", given.Sigma, "t"); err != nil {
		return e, err
	}
	e.Hurst = valueOr(given.Hurst, 0)
	if given.Hurst != nil && e.Hurst == 0 { // The model would take it for unknown.
		return e, fault.Invalid("/model/hurst",
			"hurst is 0; it must lie strictly between 0 and 1, or be left out to be estimated")
	}
	e.noiseGiven = wire.Given(given.Noise)
	e.estimateNoise = string(given.Noise) == `"estimate"`
	if e.noiseGiven && !e.estimateNoise && wire.Decode("", given.Noise, &e.Noise) != nil {
		return e, fault.Invalid("/model/noise", `noise must be a standard deviation, or "estimate"`)
	}
	if limit := s.limits.Covariates; len(given.Covariates) > limit {
		return e, fault.Limit("/model/covariates", "the number of covariates", int64(limit), "FRACDENS_MAX_COVARIATES")
	}
	e.Random, e.Covariates = names(given.Random), names(given.Covariates)
	e.Exposure, e.exposureGiven = valueOr(given.Exposure, 0), given.Exposure != nil
	e.Calculus = model.Calculus(strings.ToLower(given.Calculus))
	if e.terms, err = terms.Of(e.Equation); err != nil {
		return e, err
	}
	if limit := s.limits.FormulaParameters; e.freeNames() > limit {
		return e, fault.Limit("/model", "the number of free parameters", int64(limit), "FRACDENS_MAX_FORMULA_PARAMETERS")
	}
	return e, nil
}

// names keeps a list that is empty apart from one that was left out.
func names(texts wire.Texts) []string {
	if texts == nil {
		return nil
	}
	list := make([]string, len(texts))
	for i, text := range texts {
		list[i] = string(text)
	}
	return list
}

// parseCoefficient reads a number, a formula, or if its usual variable is t, also a table.
func (s *Service) parseCoefficient(pointer string, raw wire.Raw, variable string) (*model.Coefficient, error) {
	switch {
	case !wire.Given(raw):
		return nil, nil
	case raw.Kind() == '0':
		var value float64
		err := wire.Decode(pointer, raw, &value)
		return model.Constant(value), err
	case raw.Kind() == '{' && variable == "t":
		return parseTable(pointer, raw)
	}
	var source string
	if wire.Decode(pointer, raw, &source) != nil {
		return nil, fault.Invalid(pointer, "this must be a formula in x and t, or a number")
	}
	c, err := s.parseFormula(source)
	return c, fault.Under(pointer, err)
}

func parseTable(pointer string, raw wire.Raw) (*model.Coefficient, error) {
	var table struct {
		Times  []*float64 `json:"times"`
		Values []*float64 `json:"values"`
	}
	if err := wire.Decode(pointer, raw, &table); err != nil {
		return nil, err
	}
	c, err := model.Table(orNaN(table.Times), orNaN(table.Values))
	return c, fault.Under(pointer, err)
}

func (s *Service) parseFormula(source string) (*model.Coefficient, error) {
	if limit := s.limits.FormulaLength; len(source) > limit {
		return nil, fault.Limit("", "the formula's length", int64(limit), "FRACDENS_MAX_FORMULA_LENGTH")
	}
	if value, err := strconv.ParseFloat(strings.TrimSpace(source), 64); err == nil && numeric.Finite(value) {
		return model.Constant(value), nil
	}
	parsed, err := formula.Parse(source, formula.X, formula.T)
	if err != nil {
		hint := ""
		if strings.Contains(source, " ") && !strings.Contains(source, "+") {
			hint = "; in a URL, write + as %2B"
		}
		return nil, fault.Invalid("", "%v%s", err, hint)
	}
	if limit := s.limits.FormulaDepth; parsed.Depth() > limit {
		return nil, fault.Limit("", "the formula's depth", int64(limit), "FRACDENS_MAX_FORMULA_DEPTH")
	}
	return model.OfXT(source)
}
