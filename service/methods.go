package service

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/fracdens/fracdens/estimator"
	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

const (
	kernel        = "kernel"
	histogram     = "histogram"
	deconvolution = "deconvolution"
	normal        = "normal"

	plain     = "plain"
	corrected = "corrected"
	gls       = "gls"
	truth     = "true"
)

var namedMethods = map[string][2]string{
	"f1": {kernel, plain}, "f2": {kernel, corrected}, "f3": {histogram, plain}, "f4": {histogram, corrected},
	deconvolution: {deconvolution, gls}, normal: {normal, gls},
}

// method is one way from effects to a density.
type method struct {
	name, density, effects string
	kernel                 estimator.Kernel
	histogram              estimator.Histogram
	// rate, if set, is the paper's bandwidth α N^(−1/(2β+1)).
	rate *paperRate
	// pointer is where its settings stand in the request.
	pointer string
}

type paperRate struct {
	Alpha float64 `json:"alpha"`
	Beta  float64 `json:"beta"`
}

func (s *Service) parseMethods(request wire.Request, simulated bool) ([]method, error) {
	entries := []wire.Raw{wire.Raw(`"deconvolution"`), wire.Raw(`"f2"`)}
	if request.Methods.Kind() == '[' {
		if err := wire.Decode("/methods", request.Methods, &entries); err != nil {
			return nil, err
		}
	} else if wire.Given(request.Methods) {
		entries = []wire.Raw{request.Methods} // R writes a list of one as its entry.
	}
	if len(entries) == 0 {
		return nil, fault.Invalid("/methods", "methods is empty; name at least one, or leave it out")
	} else if len(entries) > s.limits.Methods {
		return nil, fault.Limit("/methods", "the number of methods", int64(s.limits.Methods), "FRACDENS_MAX_METHODS")
	}
	shared := method{pointer: "/smoothing", histogram: estimator.Histogram{MaxBins: s.limits.Bins}}
	if err := shared.smoothWith(request.Smoothing); err != nil {
		return nil, fault.Under("/smoothing", err)
	}
	methods := make([]method, len(entries))
	for i, entry := range entries {
		m, pointer := shared, fmt.Sprint("/methods/", i)
		if err := m.parse(entry, pointer, simulated); err != nil {
			return nil, fault.Under(pointer, err)
		}
		for name, n := m.name, 2; slices.ContainsFunc(methods[:i], func(other method) bool { return other.name == m.name }); n++ {
			m.name = fmt.Sprint(name, "_", n)
		}
		methods[i] = m
	}
	return methods, nil
}

func (m *method) parse(entry wire.Raw, pointer string, simulated bool) error {
	if entry.Kind() != '{' {
		_ = wire.Decode("", entry, &m.name) // What is not a name is refused below.
		parts, ok := namedMethods[m.name]
		if m.density, m.effects = parts[0], parts[1]; !ok {
			return fault.Invalid("", "%s is not a method; use deconvolution, normal, f1, f2, f3, f4, or an object", fault.Quote(cmp.Or(m.name, string(entry))))
		}
		return nil
	}
	var given wire.Method
	if err := wire.Decode("", entry, &given); err != nil {
		return err
	}
	parts := namedMethods[given.Name] // So {"name": "f2", "bandwidth": 0.2} is f2.
	if given.Density != "" {
		parts = [2]string{given.Density, cmp.Or(namedMethods[given.Density][1], corrected)}
	}
	m.density, m.effects, m.pointer = parts[0], cmp.Or(given.Effects, parts[1]), pointer
	if m.name = given.Name; m.name == "" {
		m.name = m.density + "_" + m.effects
		for name, parts := range namedMethods {
			if parts == [2]string{m.density, m.effects} {
				m.name = name
			}
		}
	}
	switch {
	case !slices.Contains([]string{kernel, histogram, deconvolution, normal}, m.density):
		return fault.Invalid("/density", "density must be kernel, histogram, deconvolution or normal")
	case !slices.Contains([]string{plain, corrected, gls, truth}, m.effects):
		return fault.Invalid("/effects", "effects must be plain, corrected, gls or true")
	case m.effects == truth && !simulated:
		return fault.Invalid("/effects", "only a simulation has true effects")
	case m.density == deconvolution && m.effects != gls && m.effects != truth:
		return fault.Invalid("/effects", "deconvolution needs the standard errors of gls; leave effects out")
	case m.density != kernel && (given.Kernel != "" || given.Order != nil || wire.Given(given.Bandwidth)):
		return fault.Invalid("", "kernel, order and bandwidth are for the density kernel")
	case m.density != histogram && wire.Given(given.BinWidth):
		return fault.Invalid("/bin_width", "bin_width is for the density histogram")
	case len(m.name) > 200:
		return fault.Invalid("/name", "the name is too long; keep it within 200 bytes")
	}
	return m.smoothWith(given.Smoothing)
}

func (m *method) smoothWith(given wire.Smoothing) (err error) {
	m.kernel.Shape = cmp.Or(given.Kernel, m.kernel.Shape)
	if given.Order != nil {
		m.kernel.Order = cmp.Or(int(*given.Order), -1)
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
	if wire.Decode("", raw, &rule) != nil && (wire.Decode("", raw, &width) != nil || width <= 0) {
		return 0, "", fault.Invalid(pointer, "%s must be a number above 0, or the name of a rule", pointer[1:])
	}
	return width, rule, nil
}

// estimate returns the density, and the method as it was carried out: without a fit, those that need one
// give way to a kernel estimate.
func (m method) estimate(ctx context.Context, o *observed, support estimator.Support) (*estimator.Density, method, error) {
	var warnings []fault.Warning
	if m.effects == gls && o.Effects.GLS == nil {
		if m.effects = corrected; m.density == deconvolution {
			m.density = kernel
		}
		warnings = append(warnings, fault.Warn("method_replaced", "Without a fit, %s is the %s estimate on the corrected effects, and includes their noise.", fault.Quote(m.name), m.density))
	}
	sample := estimator.Sample{Values: o.trueEffects}
	switch m.effects {
	case plain:
		sample = o.Effects.PlainSample()
	case corrected:
		sample = o.Effects.CorrectedSample()
	case gls:
		sample = o.Effects.GLSSample()
	}
	var d *estimator.Density
	var err error
	switch m.density {
	case kernel:
		if m.rate != nil {
			m.kernel.Bandwidth = m.rate.Alpha * math.Pow(float64(len(sample.Values)), -1/(2*m.rate.Beta+1))
		}
		d, err = m.kernel.Estimate(sample, support)
	case histogram:
		d, err = m.histogram.Estimate(sample, support)
	case normal:
		d, err = estimator.Normal{}.Estimate(sample, support)
	default:
		d, err = estimator.Deconvolution{}.Estimate(ctx, sample, support)
	}
	if e := fault.As(err); e != nil && e.Field != "/support" {
		return nil, m, fault.Under(m.pointer, err)
	} else if err != nil {
		return nil, m, err
	}
	d.Warnings = slices.Concat(warnings, d.Warnings)
	return d, m, nil
}
