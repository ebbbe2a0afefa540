package service

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/formula"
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
	return e.Hurst != 0 && e.Sigma != nil && !e.estimateNoise && !e.hasParameters()
}

func (e equation) hasParameters() bool { return len(e.A.Parameters())+len(e.Sigma.Parameters()) > 0 }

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
	if given.Hurst != nil {
		if e.Hurst = *given.Hurst; e.Hurst == 0 {
			return e, fault.Invalid("/model/hurst", "hurst is 0; it must lie strictly between 0 and 1, or be left out to be estimated")
		}
	}
	if e.noiseGiven = wire.Given(given.Noise); e.noiseGiven {
		if e.estimateNoise = string(given.Noise) == `"estimate"`; !e.estimateNoise && wire.Decode("", given.Noise, &e.Noise) != nil {
			return e, fault.Invalid("/model/noise", `noise must be a standard deviation, or "estimate"`)
		}
	}
	names := map[string]bool{}
	for _, name := range append(e.A.Parameters(), e.Sigma.Parameters()...) {
		names[name] = true
	}
	if len(names) > s.limits.FormulaParameters {
		return e, fault.Limit("/model", "the number of free parameters", int64(s.limits.FormulaParameters), "FRACDENS_MAX_FORMULA_PARAMETERS")
	}
	return e, e.Validate()
}

func (s *Service) parseCoefficient(pointer string, raw wire.Raw, variable string) (*model.Coefficient, error) {
	var source string
	switch kind := raw.Kind(); {
	case !wire.Given(raw):
		return nil, nil
	case kind == '0':
		var value float64
		err := wire.Decode(pointer, raw, &value)
		return model.Constant(value), err
	case kind == '{' && variable == "t":
		var table struct {
			Times  []*float64 `json:"times"`
			Values []*float64 `json:"values"`
		}
		if err := wire.Decode(pointer, raw, &table); err != nil {
			return nil, err
		}
		c, err := model.Table(orNaN(table.Times), orNaN(table.Values))
		return c, fault.Under(pointer, err)
	case wire.Decode(pointer, raw, &source) != nil:
		return nil, fault.Invalid(pointer, "this must be a formula in %s, or a number", variable)
	case len(source) > s.limits.FormulaLength:
		return nil, fault.Limit(pointer, "the formula's length", int64(s.limits.FormulaLength), "FRACDENS_MAX_FORMULA_LENGTH")
	}
	if value, err := strconv.ParseFloat(strings.TrimSpace(source), 64); err == nil && value-value == 0 {
		return model.Constant(value), nil
	}
	parsed, err := formula.Parse(source, variable)
	if e := fault.As(err); e != nil && strings.Contains(source, " ") && !strings.Contains(source, "+") {
		e.Detail += "; in a URL, write + as %2B"
	} else if err == nil && parsed.Depth() > s.limits.FormulaDepth {
		return nil, fault.Limit(pointer, "the formula's depth", int64(s.limits.FormulaDepth), "FRACDENS_MAX_FORMULA_DEPTH")
	}
	parse := model.OfT
	if variable == "x" {
		parse = model.OfX
	}
	c, parseErr := parse(source)
	return c, fault.Under(pointer, cmp.Or(err, parseErr))
}
