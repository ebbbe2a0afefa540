package service

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/fracdens/fracdens/estimator"
	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/model"
)

// The kinds of density.
const (
	kernel        = "kernel"
	histogram     = "histogram"
	deconvolution = "deconvolution"
	normal        = "normal"
)

// The kinds of effect.
const (
	plain       = "plain"
	corrected   = "corrected"
	gls         = "gls"
	trueEffects = "true"
)

// recipe is a kind of density on a kind of effect.
type recipe struct{ density, effects string }

var namedMethods = map[string]recipe{
	"f1":          {kernel, plain},
	"f2":          {kernel, corrected},
	"f3":          {histogram, plain},
	"f4":          {histogram, corrected},
	deconvolution: {deconvolution, gls},
	normal:        {normal, gls},
}

// ofTrueEffects are what the paper's figures hold the estimates against. Only a simulation has them.
var ofTrueEffects = map[string]recipe{
	"kernel_true":    {kernel, trueEffects},
	"histogram_true": {histogram, trueEffects},
}

// method is one way from effects to a density.
type method struct {
	name string
	recipe
	kernel    estimator.Kernel
	histogram estimator.Histogram
	// rate, if set, gives the kernel's bandwidth.
	rate *paperRate
	// pointer is where its settings stand in the request.
	pointer string
}

// paperRate is the paper's bandwidth α N^(−1/(2β+1)).
type paperRate struct {
	Alpha float64 `json:"alpha"`
	Beta  float64 `json:"beta"`
}

// estimate returns the density, and the method as it was carried out: without a fit, those that need one
// give way to a kernel estimate.
func (m method) estimate(
	ctx context.Context, o *observed, support estimator.Support,
) (*estimator.Density, method, error) {
	var warnings []fault.Warning
	if m.effects == gls && o.Effects.GLS == nil {
		m.effects = corrected
		if m.density == deconvolution {
			m.density = kernel
		}
		warnings = append(warnings, fault.Warn("method_replaced",
			"Without a fit, %s is the %s estimate on the corrected effects, and includes their noise.",
			fault.Quote(m.name), m.density))
	}
	if m.effects == trueEffects && o.trueEffects == nil {
		return nil, m, fault.Invalid(m.pointer, "the simulation has no true values of what the model lists first "+
			"in random; use other effects, or list something that it draws")
	}
	d, err := m.apply(ctx, m.sample(o), support)
	if err != nil {
		return nil, m, m.place(err)
	}
	d.Warnings = slices.Concat(warnings, d.Warnings)
	return d, m, nil
}

// isPrior reports whether the method gives the density that the estimator has for the population anyway.
func (m method) isPrior() bool { return m.recipe == namedMethods[deconvolution] }

func (m method) sample(o *observed) estimator.Sample {
	switch m.effects {
	case plain:
		return o.Effects.PlainSample()
	case corrected:
		return o.Effects.CorrectedSample()
	case gls:
		return o.Effects.GLSSample()
	}
	return estimator.Sample{Values: o.trueEffects}
}

func (m method) apply(
	ctx context.Context, sample estimator.Sample, support estimator.Support,
) (*estimator.Density, error) {
	switch m.density {
	case kernel:
		if m.rate != nil {
			m.kernel.Bandwidth = m.rate.Alpha * math.Pow(float64(len(sample.Values)), -1/(2*m.rate.Beta+1))
		}
		return m.kernel.Estimate(sample, support)
	case histogram:
		return m.histogram.Estimate(sample, support)
	case normal:
		return estimator.Normal{}.Estimate(sample, support)
	}
	return estimator.Deconvolution{}.Estimate(ctx, sample, support)
}

// place points an error at the method's settings, and names the setting behind a histogram's limit.
func (m method) place(err error) error {
	e := fault.As(err)
	if e == nil || e.Field == "/support" {
		return err
	}
	if m.density == histogram && errors.Is(err, model.ErrLimit) {
		e.Detail += "; FRACDENS_MAX_BINS lifts it"
	}
	return fault.Under(m.pointer, e)
}
