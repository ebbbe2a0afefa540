package simulator

import (
	"context"
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/fbm"
	"github.com/fracdens/fracdens/internal/formula"
	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/terms"
)

// linear integrates a drift Σ θⱼ(αⱼ(t) + βⱼx) exactly, at each subject's own rate β = Σ θⱼβⱼ. The formula is that
// of planAffine. It needs even times and a constant σ, and takes no substeps however stiff a subject is.
type linear struct {
	times []float64
	x0    float64
	// span is the length Δ of a step, and gain is σ·Δ^H.
	span, gain float64
	// terms has the shared one first, and then the random ones.
	terms  []linearTerm
	shocks *rateShocks
}

// linearTerm is intercept + input(t) + rate·x. input is nil if the term has no t.
type linearTerm struct {
	intercept, rate float64
	input           input
}

// planLinear returns nil if the equation is not of that form.
func planLinear(ctx context.Context, spec Spec, parts *terms.Terms) (*linear, error) {
	sigma, constant := spec.Model.Sigma.Constant()
	if !constant || !fbm.Even(spec.Times) {
		return nil, nil
	}
	steps := len(spec.Times) - 1
	l := &linear{times: spec.Times, x0: spec.X0}
	l.span = (spec.Times[steps] - spec.Times[0]) / float64(steps)
	l.gain = sigma * math.Pow(l.span, spec.Model.Hurst)
	for _, f := range driftTerms(parts) {
		slope, rest, isLinear := f.Linear(formula.X)
		if !isLinear || slope.Uses(formula.T) {
			return nil, nil
		}
		term := linearTerm{rate: slope.At(0, 0)}
		if !rest.Uses(formula.T) {
			term.intercept = rest.At(0, 0)
		} else if err := memory.Reserve(ctx, inputBytesPerStep*int64(steps)); err != nil {
			return nil, err
		} else if term.input = newInput(rest, spec.Times); term.input == nil {
			return nil, nil
		}
		l.terms = append(l.terms, term)
	}
	var err error
	l.shocks, err = newRateShocks(ctx, steps, spec.Model.Hurst)
	return l, err
}

// driftTerms lists the shared term, and then what each random name multiplies.
func driftTerms(parts *terms.Terms) []*formula.Formula {
	all := []*formula.Formula{parts.Rest}
	for _, term := range parts.Random {
		all = append(all, term.Formula)
	}
	return all
}

func (l *linear) layout() layout { return alone(len(l.times) - 1 + l.shocks.spare) }

func (l *linear) draw(ctx context.Context, b *batch, seed uint64) error {
	w := b.inUse[0]
	factors := slices.Concat([]lanes.Row{filled(1)}, w.block.Random)
	var z, decay, offset lanes.Row
	gain := filled(l.gain)
	for lane := range w.block.Count {
		for j, term := range l.terms {
			z[lane] += factors[j][lane] * term.rate * l.span
			offset[lane] += factors[j][lane] * term.intercept * l.span
		}
		decay[lane] = math.Exp(z[lane])
		offset[lane] *= meanExp(z[lane])
		gain[lane] *= w.sigma[lane]
	}
	rows := w.rows[:len(l.times)]
	if err := l.shocks.draw(ctx, w, seed, &z, &gain); err != nil {
		return err
	}
	for j, term := range l.terms {
		if term.input != nil {
			term.input.addTo(rows[1:], &z, &factors[j], l.span)
		}
	}
	rows[0] = filled(l.x0)
	for k := range rows[1:] {
		from, to := &rows[k], &rows[k+1]
		for lane := range to {
			to[lane] += decay[lane]*from[lane] + offset[lane]
		}
	}
	return checkFinite(w, l.times)
}
