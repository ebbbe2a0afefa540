package simulator

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/formula"
	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/terms"
)

// drift is Stratonovich's drift, as a sum of terms that each have a subject's own factor.
type drift struct {
	// terms has the shared one, then the random ones, and with ito set, last the one that converts Itô's drift.
	terms []driftTerm
	ito   bool
	// random counts the random terms.
	random int
}

type driftTerm struct {
	*formula.Formula
	// slope is ∂/∂x.
	slope *formula.Formula
	// intercept is set if the term is intercept(t) + slope(t)·x, which is far quicker to evaluate so.
	intercept *formula.Formula
	usesTime  bool
}

func newDrift(parts *terms.Terms) drift {
	d, formulas := drift{ito: parts.Ito, random: len(parts.Random)}, driftTerms(parts)
	if d.ito {
		formulas = append(formulas, parts.ItoDrift())
	}
	for _, f := range formulas {
		term, isLinear := driftTerm{Formula: f, usesTime: f.Uses(formula.T)}, false
		if term.slope, term.intercept, isLinear = f.Linear(formula.X); !isLinear {
			term.slope = f.Slope()
		}
		d.terms = append(d.terms, term)
	}
	return d
}

// resolving returns a step over which each term changes little with time, beside how much it does in all.
func (d drift) resolving(times []float64, x0 float64) float64 {
	longest := math.Inf(1)
	for _, term := range d.terms {
		if !term.usesTime {
			continue
		}
		probes := probesOver(times)
		values := make([]float64, len(probes))
		// A factor in x may hide the time at the start, as in x*sin(t) from 0.
		for _, x := range []float64{x0, 0.7 * x0, x0 + 0.3} {
			term.EvalAt(values, slices.Repeat([]float64{x}, len(probes)), probes)
			floats.AddConst(-numeric.Sum(values)/float64(len(values)), values)
			longest = min(longest, resolvingValues(probes, values, 0.5))
		}
	}
	return longest
}

// blockDrift is the drift of a block's subjects, at one time.
type blockDrift struct {
	terms []driftTerm
	// factors has a row for each term. scales holds the factors on the noise, and hurst its H.
	factors       []lanes.Row
	scales, hurst lanes.Row
	// steady sums the terms that are linear in x and have no t, and now all that are linear in x.
	steady, now line
	// x, t and value are a formula's arguments and result, which would otherwise be allocated at each call.
	x, t, value lanes.Row
}

type line struct{ intercept, slope lanes.Row }

func (l *line) add(term driftTerm, factor *lanes.Row, t float64) {
	addScaled(&l.intercept, term.intercept.At(0, t), factor)
	addScaled(&l.slope, term.slope.At(0, t), factor)
}

func (d drift) of(w *workspace) *blockDrift {
	b := &blockDrift{terms: d.terms, scales: w.sigma, hurst: w.hurst}
	b.factors = append(b.factors, filled(1))
	b.factors = append(b.factors, w.block.Random[:d.random]...)
	if d.ito {
		var squares lanes.Row
		floats.MulTo(squares[:], b.scales[:], b.scales[:])
		b.factors = append(b.factors, squares)
	}
	for j, term := range d.terms {
		if term.intercept != nil && !term.usesTime {
			b.steady.add(term, &b.factors[j], 0)
		}
	}
	return b
}

func (b *blockDrift) setTime(t float64) {
	b.now = b.steady
	for j, term := range b.terms {
		switch {
		case !term.usesTime:
		case term.intercept != nil:
			b.now.add(term, &b.factors[j], t)
		default:
			b.t = filled(t)
		}
	}
}

// eval sets dst to each lane's drift at its x.
func (b *blockDrift) eval(dst, x *lanes.Row) {
	for lane := range dst {
		dst[lane] = b.now.intercept[lane] + b.now.slope[lane]*x[lane]
	}
	for j, term := range b.terms {
		if term.intercept != nil {
			continue
		}
		factor, values := &b.factors[j], b.valuesOf(term.Formula, x)
		for lane := range dst {
			dst[lane] += factor[lane] * values[lane]
		}
	}
}

// valuesOf returns a row that the next call overwrites.
func (b *blockDrift) valuesOf(f *formula.Formula, x *lanes.Row) *lanes.Row {
	b.x = *x
	f.EvalAt(b.value[:], b.x[:], b.t[:])
	return &b.value
}

// slopeAt is one lane's ∂drift/∂x.
func (b *blockDrift) slopeAt(lane int, x, t float64) (slope float64) {
	for j, term := range b.terms {
		slope += b.factors[j][lane] * term.slope.At(x, t)
	}
	return slope
}
