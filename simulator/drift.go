package simulator

import (
	"fmt"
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
	// sum is the whole drift. Its free names are those of a block's rows, which ownName gives.
	sum *formula.Formula
}

type driftTerm struct {
	*formula.Formula
	// slope is ∂/∂x.
	slope *formula.Formula
	// intercept is set if the term is intercept + slope·x, with no t. All such terms are evaluated as one.
	intercept *formula.Formula
	usesTime  bool
}

// The rows that hold a block's own coefficients: the factor on the noise, the sum of the terms that have an intercept,
// and from factorRows on the factor of each term.
const (
	scaleRow = iota
	interceptRow
	slopeRow
	factorRows
)

func ownName(row int) string { return fmt.Sprint("own ", row) }

func newDrift(parts *terms.Terms) drift {
	d, formulas := drift{ito: parts.Ito, random: len(parts.Random)}, driftTerms(parts)
	if d.ito {
		formulas = append(formulas, parts.ItoDrift())
	}
	own := func(row int) *formula.Formula { return formula.Name(ownName(row)) }
	d.sum = own(interceptRow).Plus(own(slopeRow).Times(formula.Variable(formula.X)))
	for j, f := range formulas {
		term, isLinear := driftTerm{Formula: f, usesTime: f.Uses(formula.T)}, false
		if term.slope, term.intercept, isLinear = f.Linear(formula.X); !isLinear {
			term.slope = f.Slope()
		}
		if !isLinear || term.usesTime {
			term.intercept = nil
			d.sum = d.sum.Plus(own(factorRows + j).Times(f))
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

// declare adds a block's own rows to a program. It returns them in order, and by name.
func (d drift) declare(b *lanes.Builder) (own []lanes.Value, named formula.Values) {
	named = formula.Values{}
	for row := range factorRows + len(d.terms) {
		own = append(own, b.Rows())
		named[ownName(row)] = own[row]
	}
	return own, named
}

// blockDrift is the drift of a block's subjects.
type blockDrift struct {
	*workspace
	terms []driftTerm
	own   []lanes.Row
}

func (d drift) of(w *workspace) *blockDrift {
	own := make([]lanes.Row, factorRows+len(d.terms))
	own[scaleRow] = w.sigma
	factors := own[factorRows:]
	factors[0] = filled(1)
	copy(factors[1:], w.block.Random[:d.random])
	if d.ito {
		floats.MulTo(factors[1+d.random][:], w.sigma[:], w.sigma[:])
	}
	for j, term := range d.terms {
		if term.intercept != nil {
			addScaled(&own[interceptRow], term.intercept.At(0, 0), &factors[j])
			addScaled(&own[slopeRow], term.slope.At(0, 0), &factors[j])
		}
	}
	return &blockDrift{w, d.terms, own}
}

// slopeAt is one lane's ∂drift/∂x.
func (b *blockDrift) slopeAt(lane int, x, t float64) (slope float64) {
	for j, term := range b.terms {
		slope += b.own[factorRows+j][lane] * term.slope.At(x, t)
	}
	return slope
}
