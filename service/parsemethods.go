package service

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/fracdens/fracdens/estimator"
	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

// parseMethods gives each method a name of its own. Only those of a simulation may use the true effects.
func (s *Service) parseMethods(request wire.Request, simulated bool) ([]method, error) {
	entries, err := s.methodEntries(request.Methods)
	if err != nil {
		return nil, err
	}
	shared := method{pointer: "/smoothing", histogram: estimator.Histogram{MaxBins: s.limits.Bins}}
	if err := shared.smoothWith(request.Smoothing); err != nil {
		return nil, fault.Under("/smoothing", err)
	}
	methods, taken := make([]method, len(entries)), map[string]bool{}
	for i, entry := range entries {
		m, pointer := shared, fmt.Sprint("/methods/", i)
		if err := m.parse(entry, pointer, simulated); err != nil {
			return nil, fault.Under(pointer, err)
		}
		for name, n := m.name, 2; taken[m.name]; n++ {
			m.name = fmt.Sprint(name, "_", n)
		}
		taken[m.name] = true
		methods[i] = m
	}
	return methods, nil
}

func (s *Service) methodEntries(given wire.Raw) (entries []wire.Raw, err error) {
	if !wire.Given(given) {
		entries = []wire.Raw{wire.Raw(`"deconvolution"`), wire.Raw(`"f2"`)}
	} else if given.Kind() != '[' {
		entries = []wire.Raw{given} // R writes a list of one as its entry.
	} else if err := wire.Decode("/methods", given, &entries); err != nil {
		return nil, err
	}
	if len(entries) == 0 {
		return nil, fault.Invalid("/methods", "methods is empty; name at least one, or leave it out")
	}
	if len(entries) > s.limits.Methods {
		return nil, fault.Limit("/methods", "the number of methods", int64(s.limits.Methods), "FRACDENS_MAX_METHODS")
	}
	return entries, nil
}

// parse reads a name, or an object.
func (m *method) parse(entry wire.Raw, pointer string, simulated bool) error {
	if entry.Kind() != '{' {
		_ = wire.Decode("", entry, &m.name) // What is not a name is refused below.
		var known bool
		m.recipe, known = namedMethods[m.name]
		if known {
			return nil
		}
		if m.recipe, known = ofTrueEffects[m.name]; known {
			if !simulated {
				return fault.Invalid("", "%s needs the true effects, which only a simulation has", m.name)
			}
			return nil
		}
		names := "deconvolution, normal, f1, f2, f3, f4"
		if simulated {
			names += ", kernel_true, histogram_true"
		}
		return fault.Invalid("", "%s is not a method; use %s, or an object",
			fault.Quote(cmp.Or(m.name, string(entry))), names)
	}
	var given wire.Method
	if err := wire.Decode("", entry, &given); err != nil {
		return err
	}
	m.pointer = pointer
	m.recipe = namedMethods[given.Name] // So {"name": "f2", "bandwidth": 0.2} is f2.
	if given.Density != "" {
		m.recipe = recipe{given.Density, cmp.Or(namedMethods[given.Density].effects, corrected)}
	}
	m.effects = cmp.Or(given.Effects, m.effects)
	m.name = cmp.Or(given.Name, m.usualName())
	if err := m.check(given, simulated); err != nil {
		return err
	}
	return m.smoothWith(given.Smoothing)
}

func (r recipe) usualName() string {
	for name, named := range namedMethods {
		if named == r {
			return name
		}
	}
	return r.density + "_" + r.effects
}

func (m *method) check(given wire.Method, simulated bool) error {
	const longestName = 200
	hasKernelSettings := given.Kernel != "" || given.Order != nil || wire.Given(given.Bandwidth)
	switch {
	case !slices.Contains([]string{kernel, histogram, deconvolution, normal}, m.density):
		return fault.Invalid("/density", "density must be kernel, histogram, deconvolution or normal")
	case !slices.Contains([]string{plain, corrected, gls, trueEffects}, m.effects):
		return fault.Invalid("/effects", "effects must be plain, corrected, gls or true")
	case m.effects == trueEffects && !simulated:
		return fault.Invalid("/effects", "only a simulation has true effects")
	case m.density == deconvolution && m.effects != gls && m.effects != trueEffects:
		return fault.Invalid("/effects", "deconvolution needs the standard errors of gls; leave effects out")
	case m.density != kernel && hasKernelSettings:
		return fault.Invalid("", "kernel, order and bandwidth are for the density kernel")
	case m.density != histogram && wire.Given(given.BinWidth):
		return fault.Invalid("/bin_width", "bin_width is for the density histogram")
	case len(m.name) > longestName:
		return fault.Invalid("/name", "the name is too long; keep it within %d bytes", longestName)
	}
	return nil
}

// smoothWith lays settings over those that the method has.
func (m *method) smoothWith(given wire.Smoothing) (err error) {
	m.kernel.Shape = cmp.Or(given.Kernel, m.kernel.Shape)
	if given.Order != nil {
		m.kernel.Order = cmp.Or(int(*given.Order), -1) // The estimator would take 0 for the default.
	}
	if given.Bandwidth.Kind() == '{' {
		m.rate = new(paperRate)
		if err := wire.Decode("/bandwidth", given.Bandwidth, m.rate); err != nil {
			return err
		}
		if !(m.rate.Alpha > 0 && m.rate.Beta > 0) {
			return fault.Invalid("/bandwidth", "alpha and beta must both be above 0")
		}
	} else if wire.Given(given.Bandwidth) {
		m.rate = nil
		m.kernel.Bandwidth, m.kernel.Rule, err = widthOrRule("/bandwidth", given.Bandwidth)
	}
	if err == nil && wire.Given(given.BinWidth) {
		m.histogram.BinWidth, m.histogram.Rule, err = widthOrRule("/bin_width", given.BinWidth)
	}
	return cmp.Or(err, m.kernel.Validate(), m.histogram.Validate())
}

func widthOrRule(pointer string, raw wire.Raw) (width float64, rule string, err error) {
	if wire.Decode("", raw, &rule) == nil {
		return 0, rule, nil
	}
	if wire.Decode("", raw, &width) != nil || width <= 0 {
		return 0, "", fault.Invalid(pointer, "%s must be a number above 0, or the name of a rule", pointer[1:])
	}
	return width, "", nil
}
