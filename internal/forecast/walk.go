package forecast

// The noise ahead, given the past. The filter that whitens a subject's residuals is run on over the times ahead, the
// other way round. Those times have no error of measurement, so the first step ahead also takes off the error of the
// last observation, and the path that follows is the true one.

import (
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/reject"
	"github.com/fracdens/fracdens/internal/whiten"
	"github.com/fracdens/fracdens/model"
)

// rememberedSteps is how much of the past the noise ahead depends on. The coefficients rest on all of it.
const rememberedSteps = 256

// accuracy leaves an error of about 10⁻³ in the noise's variogram.
const accuracy whiten.Accuracy = 8

// walker draws sixteen paths at a time, in opposite pairs.
type walker struct {
	random lanes.Generator
	// plans remembers the last for each draw of what the subjects share.
	plans map[*mixed.Dynamics]*plan

	// The last walk had this plan, and has a row of path for each of its times.
	plan *plan
	path []lanes.Row
	// coefficients has a row for each term, and means their means.
	coefficients []lanes.Row
	means        []float64

	// The rest is room to work in.
	latent, residuals, state []lanes.Row
	scales, factors          []float64
	stepper
}

// plan is what walks at the same times have in common.
type plan struct {
	// It serves this H, ratio of error to τ, times and factors on the errors.
	hurst, ratio         float64
	past, ahead, factors []float64

	before, after lanes.Filter
	// sigmas has σ(t) in each step, past and ahead.
	sigmas []float64
	// integrals has those of each term over the steps ahead, or nil for one that has x.
	integrals [][]float64
	residuals *mixed.Past
}

// normals fills rows whose second halves mirror their first.
func (w *walker) normals(rows []lanes.Row, sd float64) {
	const half = lanes.Width / 2
	w.scales = numeric.Resize(w.scales, len(rows))
	for k := range w.scales {
		w.scales[k] = sd
	}
	w.random.Normals(rows, w.scales)
	for k := range rows {
		for l, z := range rows[k][:half] {
			rows[k][half+l] = -z
		}
	}
}

// walk goes on from the last point of past, whose time is the first of ahead.
func (w *walker) walk(b *mixed.Belief, past model.Subject, ahead []float64, widening float64) error {
	if b.Hurst == 0.5 && b.Noise == 0 {
		past = lastPoints(past, min(2, len(past.Times)))
	}
	w.path = numeric.Resize(w.path, len(ahead))
	startIsDrawn := w.drawCoefficients(b, past, widening)
	if len(ahead) == 1 {
		return nil
	}
	if err := w.setPlan(b, past, ahead, startIsDrawn); err != nil {
		return err
	}
	w.state = numeric.Resize(w.state, w.plan.after.Order)
	clear(w.state)
	steps := len(past.Times) - 1
	if steps > 0 {
		w.whitenPast(b, past.Values)
	}
	shocks := w.path[1:]
	w.normals(shocks, widening)
	w.plan.after.Color(shocks, w.state)
	for k := range shocks {
		w.step(b, w.plan, w.coefficients, k, b.Scale*w.plan.sigmas[steps+k], &w.path[k], &w.path[k+1])
	}
	return nil
}

// drawCoefficients also sets the start. It reports whether that is a new subject's true one, and so has no error.
func (w *walker) drawCoefficients(b *mixed.Belief, past model.Subject, widening float64) (startIsDrawn bool) {
	first := 0
	if b.HasStart {
		first = 1
	}
	w.latent = numeric.Resize(w.latent, first+b.Random)
	w.normals(w.latent, widening)
	set := func(dst *lanes.Row, mean float64, weights []float64) {
		lanes.Dot(dst, w.latent, weights)
		for l := range dst {
			dst[l] += mean
		}
	}
	w.means, w.coefficients = b.Coefficients(w.means), numeric.Resize(w.coefficients, len(b.Terms))
	for j, mean := range w.means {
		var weights []float64
		if j >= 1 && j <= b.Random {
			weights = b.Root[first+j-1][:len(w.latent)]
		}
		set(&w.coefficients[j], mean, weights)
	}
	if startIsDrawn = b.HasStart && len(past.Times) == 1; startIsDrawn {
		set(&w.path[0], b.Mean[0], b.Root[0][:len(w.latent)])
	} else {
		set(&w.path[0], past.Values[len(past.Values)-1], nil)
	}
	return startIsDrawn
}

func (w *walker) whitenPast(b *mixed.Belief, values []float64) {
	p := w.plan
	residuals := p.residuals.Residuals(values, w.means)
	w.residuals = numeric.Resize(w.residuals, len(residuals))
	for k, y := range residuals {
		y /= b.Scale * p.sigmas[k]
		for l := range w.residuals[k] {
			w.residuals[k][l] = y
		}
	}
	for j := range b.Random {
		var apart lanes.Row
		for l, coefficient := range &w.coefficients[1+j] {
			apart[l] = (coefficient - w.means[1+j]) / b.Scale
		}
		for k, column := range p.residuals.Column(j) {
			column /= p.sigmas[k]
			for l := range apart {
				w.residuals[k][l] -= column * apart[l]
			}
		}
	}
	p.before.Apply(w.residuals, w.state)
}

func (w *walker) setPlan(b *mixed.Belief, past model.Subject, ahead []float64, startIsDrawn bool) error {
	w.factors = w.factors[:0]
	for k := 0; k < len(past.Times) && b.Noise > 0 && !startIsDrawn; k++ {
		factor := 1.0
		if past.Errors != nil {
			factor = past.Errors[k]
		}
		if b.OfState != nil {
			factor /= math.Abs(b.OfState.At(past.Values[k], 0))
		}
		w.factors = append(w.factors, factor)
	}
	if w.plans[b.Dynamics] == nil {
		w.plans[b.Dynamics] = new(plan)
	}
	p := w.plans[b.Dynamics]
	w.plan = p
	sameTimes := p.past != nil && numeric.Same(p.past, past.Times) && numeric.Same(p.ahead, ahead)
	if sameTimes && p.hurst == b.Hurst && p.ratio == b.Noise/b.Scale && slices.Equal(p.factors, w.factors) {
		return nil
	}
	p.hurst, p.ratio, p.factors, p.past = b.Hurst, b.Noise/b.Scale, append(p.factors[:0], w.factors...), nil
	if !sameTimes {
		if err := p.setTerms(b, past.Times, ahead); err != nil {
			return err
		}
	}
	if err := p.setFilter(b, slices.Concat(past.Times, ahead[1:]), len(past.Times)-1); err != nil {
		return err
	}
	p.past, p.ahead = past.Times, ahead
	return nil
}

func (p *plan) setTerms(b *mixed.Belief, past, ahead []float64) error {
	if len(past) > 1 {
		p.residuals = b.NewPast(past)
	}
	p.integrals = make([][]float64, len(b.Terms))
	for j, term := range b.Terms {
		if term.Slope != nil {
			continue
		}
		p.integrals[j] = mixed.IntegralsOverSteps(term.Value, ahead)
		if k := slices.IndexFunc(p.integrals[j], func(v float64) bool { return !numeric.Finite(v) }); k >= 0 {
			return reject.Invalid("Forecast.Times", "the drift is undefined between t = %g and %g; "+
				"forecast less far, or give a and b there", ahead[k], ahead[k+1])
		}
	}
	return nil
}

func (p *plan) setFilter(b *mixed.Belief, times []float64, pastSteps int) error {
	factors := make([]float64, len(times))
	copy(factors, p.factors)
	covariance, err := b.Covariance(times, factors)
	if err != nil {
		return err
	}
	f := whiten.NewFilter(covariance, accuracy)
	defer f.Release()
	if f.Advance() != nil {
		return reject.Invalid("Forecast.Times", "the noise cannot be followed to these times; "+
			"forecast less far, or keep them further apart")
	}
	taps, scales := append(p.before.Taps[:0], f.Taps...), append(p.before.Scales[:0], f.Scales...)
	p.before = lanes.Filter{Order: f.Order, Taps: taps, Scales: scales}
	p.after = lanes.Filter{Order: f.Order, Taps: taps[pastSteps*f.Order:], Scales: scales[pastSteps:]}
	p.sigmas = covariance.Sigma
	return nil
}
