package service

import (
	"strconv"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/formula"
	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

// equation is a request's model, with what was asked about its measurement noise.
type equation struct {
	model.Model
	estimateNoise, noiseGiven bool
}

// known reports whether nothing is left to fit.
func (e equation) known() bool {
	return e.Hurst != 0 && e.Sigma != nil && !e.estimateNoise && e.freeNames() == 0
}

func (e equation) freeNames() int { return len(mixed.FreeNames(e.Model)) }

// fitCost is about what fitting one point costs, in simulated points. Each step of the search evaluates the
// likelihood at (n+1)(n+2)/2 points for n unknowns, and a drift that bends takes more and dearer steps.
func (e equation) fitCost() float64 {
	const leastCost, perEvaluation, bendingFactor = 40, 7, 5
	n := e.freeNames()
	if e.Hurst == 0 {
		n++
	}
	if e.estimateNoise {
		n++
	}
	cost := float64(max(leastCost, perEvaluation*(n+1)*(n+2)/2))
	anyValues := map[string]float64{}
	for i, name := range e.A.Parameters() {
		anyValues[name] = 1.1 + float64(i)
	}
	if _, _, affine := e.WithDefaults().A.Bind(anyValues).Affine(); !affine {
		cost *= bendingFactor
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
	if limit := s.limits.FormulaParameters; e.freeNames() > limit {
		return e, fault.Limit("/model", "the number of free parameters", int64(limit), "FRACDENS_MAX_FORMULA_PARAMETERS")
	}
	return e, e.Validate()
}

// parseCoefficient reads a number, a formula in the variable, or for t also a table.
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
		return nil, fault.Invalid(pointer, "this must be a formula in %s, or a number", variable)
	}
	c, err := s.parseFormula(source, variable)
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

func (s *Service) parseFormula(source, variable string) (*model.Coefficient, error) {
	if limit := s.limits.FormulaLength; len(source) > limit {
		return nil, fault.Limit("", "the formula's length", int64(limit), "FRACDENS_MAX_FORMULA_LENGTH")
	}
	if value, err := strconv.ParseFloat(strings.TrimSpace(source), 64); err == nil && numeric.Finite(value) {
		return model.Constant(value), nil
	}
	parsed, err := formula.Parse(source, variable)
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
	if variable == "x" {
		return model.OfX(source)
	}
	return model.OfT(source)
}
