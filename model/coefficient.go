package model

import (
	"fmt"
	"slices"

	"github.com/fracdens/fracdens/internal/formula"
)

// Coefficient is a number, a formula or a table. It is immutable, and safe for concurrent use.
type Coefficient formula.Formula

func (c *Coefficient) formula() *formula.Formula { return (*formula.Formula)(c) }

// Constant returns the coefficient that is value everywhere.
func Constant(value float64) *Coefficient { return (*Coefficient)(formula.Number(value)) }

// OfX parses a formula in x, such as "-lambda*x". Any other name is a parameter.
func OfX(source string) (*Coefficient, error) { return parse(source, formula.X) }

// OfT parses a formula in t, such as "1 + 0.1*t". Any other name is a parameter.
func OfT(source string) (*Coefficient, error) { return parse(source, formula.T) }

// OfXT parses a formula in x and t, such as "s*sqrt(x)" or "k*(sin(t) - x)". Any other name is a parameter. A drift
// may have the terms smooth(x) and smooth(t), which are curves to be estimated.
func OfXT(source string) (*Coefficient, error) { return parse(source, formula.X, formula.T) }

func parse(source string, variables ...string) (*Coefficient, error) {
	f, err := formula.Parse(source, variables...)
	if err != nil {
		return nil, invalid("", "%v", err)
	}
	return (*Coefficient)(f), nil
}

// Table returns the coefficient that joins the given points by straight lines.
// It is undefined outside them.
func Table(times, values []float64) (*Coefficient, error) {
	table := Path{Times: slices.Clone(times), Values: slices.Clone(values)}
	if err := table.Validate(); err != nil {
		return nil, err
	}
	return (*Coefficient)(formula.Table(table.Times, table.Values)), nil
}

// Eval sets dst[i] to the value at x[i], for a coefficient in one variable. That is NaN where the coefficient is
// undefined or still has parameters. The slices must not overlap.
func (c *Coefficient) Eval(dst, x []float64) { c.formula().Eval(dst, x) }

// Parameters lists the free names, in order of appearance.
func (c *Coefficient) Parameters() []string {
	if c == nil {
		return nil
	}
	return c.formula().Names()
}

// Bind returns the coefficient with values in the place of parameters.
func (c *Coefficient) Bind(values map[string]float64) *Coefficient {
	if len(c.Parameters()) == 0 {
		return c
	}
	return (*Coefficient)(c.formula().Bind(values))
}

// Affine reports whether the coefficient is a formula of the form intercept + slope·x.
func (c *Coefficient) Affine() (intercept, slope float64, ok bool) { return c.formula().Affine() }

// Constant reports whether the coefficient is one number everywhere.
func (c *Coefficient) Constant() (value float64, ok bool) {
	intercept, slope, ok := c.Affine()
	return intercept, ok && slope == 0
}

// advice says how to make the coefficient meet a requirement.
func (c *Coefficient) advice(requirement string) string {
	if from, to, isTable := c.formula().TableRange(); isTable {
		return fmt.Sprintf("the table, which runs from %g to %g, must cover every time and be %s", from, to, requirement)
	}
	return "it must be " + requirement + " at every time"
}
