package mixed

// What makes an equation unfit for the data at hand.

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/fracdens/fracdens/internal/formula"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/quote"
	"github.com/fracdens/fracdens/internal/reject"
	"github.com/fracdens/fracdens/model"
)

// requirement is what a formula must be on all the data.
type requirement struct {
	formula     *formula.Formula
	field, name string
	positive    bool
}

// requirements lists those of the formulas that have no free names.
func (e Equation) requirements() []requirement {
	all := []requirement{
		{e.OfTime, "Model.Sigma", "sigma", true},
		{e.OfState, "Model.Sigma", "sigma's factor in x", true},
		{e.Rest, "Model.A", "a", false},
	}
	for _, term := range e.Random {
		if term.Name == model.Phi {
			all = append(all, requirement{term.Formula, "Model.B", "b", false})
		} else {
			all = append(all, requirement{term.Formula, "Model.A", "the term of " + term.Name, false})
		}
	}
	return slices.DeleteFunc(all, func(r requirement) bool { return r.formula == nil || len(r.formula.Names()) > 0 })
}

// CheckDefined refuses a formula that is not finite on valid paths, or a σ that is not positive. It passes over
// those that have free names.
func (e Equation) CheckDefined(ctx context.Context, paths []model.Path) error {
	requirements := e.requirements()
	perTask := PathsPerTask(len(paths[0].Times))
	return parallel.Ranges(ctx, len(paths), perTask, func(_ context.Context, from, to int) error {
		var midpoints, values, before []float64
		for _, path := range paths[from:to] {
			newTimes := before == nil || !numeric.Same(path.Times, before)
			if newTimes {
				midpoints, before = numeric.Midpoints(path.Times), path.Times
				midpoints = append(midpoints, midpoints[len(midpoints)-1]) // One for each point
			}
			values = numeric.Resize(values, len(midpoints))
			for _, r := range requirements {
				if !newTimes && !r.formula.Uses(formula.X) {
					continue
				}
				r.formula.EvalAt(values, path.Values, midpoints)
				if err := r.check(values, path, midpoints); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

func (r requirement) check(values []float64, path model.Path, midpoints []float64) error {
	k := slices.IndexFunc(values, func(v float64) bool { return !numeric.Finite(v) || r.positive && v <= 0 })
	if k < 0 {
		return nil
	}
	place := fmt.Sprintf("t = %g (subject %s)", midpoints[k], quote.Text(path.ID))
	if r.formula.Uses(formula.X) {
		place = fmt.Sprintf("x = %g (subject %s, time %g)", path.Values[k], quote.Text(path.ID), path.Times[k])
	}
	must := "finite"
	if r.positive {
		must = "finite and above 0"
	}
	return reject.Invalid(r.field, "%s is %g at %s; it must be %s on all the data, so change it or leave such "+
		"observations out", r.name, values[k], place, must)
}

// checkDistinct refuses random terms that no data could tell apart. They must have no free names.
func (s *stepSample) checkDistinct(e Equation) error {
	var columns [][]float64
	for _, term := range e.Random {
		columns = append(columns, s.at(term))
	}
	if len(s.starts) < len(columns) {
		return nil
	}
	// The statistics hold the square of what is a term's own, and lose that many digits.
	const leastOwnShare = 5e-5
	for j, share := range orthonormalize(columns) {
		if !(share < leastOwnShare) {
			continue
		}
		name := e.Random[j].Name
		field := fmt.Sprintf("Equation.Random[%d]", slices.Index(e.Quantities, name))
		if j == 0 {
			return reject.Invalid(field, "the term of %s is zero on the data, so it leaves no trace; take it out", name)
		}
		if share > 0 && e.Random[j].Uses(formula.X) {
			return reject.Invalid(field, "the values lie so far from 0 that %s can hardly be told apart from the "+
				"random names before it; write (x - %.6g) in the place of x", name, stat.Mean(s.starts, nil))
		}
		return reject.Invalid(field, "on these data %s does only what the random names before it do, "+
			"so they cannot be told apart; take one of them out of the model", name)
	}
	return nil
}

// spans reports whether a system's columns can already stand for a term.
func (s *stepSample) spans(own *system, term function) bool {
	var columns [][]float64
	for _, column := range own.columns {
		columns = append(columns, s.at(column.value))
	}
	return orthonormalize(append(columns, s.at(term)))[len(columns)] == 0
}

// checkMoving refuses paths with no noise at all, where subjects have their own σ. Such a path gains without bound as its σ
// goes to 0. With k steps it gains about (k·sd)²/2 from a law of log σ, so the others can outweigh a few short ones.
func (p *Panel) checkMoving() error {
	if !p.equation.OwnSigma || p.equation.Noise > 0 || !p.hasNoise() {
		return nil
	}
	var longest model.Path
	count, pull := 0, 0.0
	for i, path := range p.Paths {
		spare := len(path.Values) - 1 - len(p.equation.Random)
		moves := slices.ContainsFunc(path.Values, func(x float64) bool { return x != path.Values[0] })
		isStraight := p.roughEffects != nil && p.squares[i] < float64(spare)*numeric.Square(roundingShare*p.magnitude)
		if spare <= 0 || moves && !isStraight {
			continue
		}
		count, pull = count+1, pull+float64(spare*spare)
		if len(path.Values) > len(longest.Values) {
			longest = path
		}
	}
	if 4*pull <= float64(len(p.Paths)) {
		return nil
	}
	return reject.Invalid(fmt.Sprintf("Equation.Random[%d]", slices.Index(p.equation.Quantities, model.Sigma)),
		"%d of the paths never move, or move with no noise, such as that of subject %s, "+
			"so their own sigma would be 0; leave them out, or give noise as the size of the rounding", count, quote.Text(longest.ID))
}
