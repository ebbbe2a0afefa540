package model

import (
	"fmt"
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/formula"
)

// Coefficient is a function of one variable: a number, a formula or a table.
// It is immutable, and safe for concurrent use.
type Coefficient struct {
	formula       *formula.Formula
	times, values []float64
}

// Constant returns the coefficient that is value everywhere.
func Constant(value float64) *Coefficient { return &Coefficient{formula: formula.Number(value)} }

// OfX parses a formula in x, such as "-lambda*x". Any other name is a parameter.
func OfX(source string) (*Coefficient, error) { return parse(source, "x") }

// OfT parses a formula in t, such as "1 + 0.1*t". Any other name is a parameter.
func OfT(source string) (*Coefficient, error) { return parse(source, "t") }

func parse(source, variable string) (*Coefficient, error) {
	f, err := formula.Parse(source, variable)
	if err != nil {
		return nil, invalid("", "%v", err)
	}
	return &Coefficient{formula: f}, nil
}

// Table returns the coefficient that joins the given points by straight lines.
// It is undefined outside them.
func Table(times, values []float64) (*Coefficient, error) {
	table := Path{Times: slices.Clone(times), Values: slices.Clone(values)}
	if err := table.Validate(); err != nil {
		return nil, err
	}
	return &Coefficient{times: table.Times, values: table.Values}, nil
}

// Eval sets dst[i] to the value at x[i], which is NaN where the coefficient is undefined or still has
// parameters. The slices must not overlap.
func (c *Coefficient) Eval(dst, x []float64) {
	if c.formula != nil {
		c.formula.Eval(dst, x)
		return
	}
	last := len(c.times) - 1
	slack := 1e-9 * (c.times[last] - c.times[0])
	for i, t := range x {
		if !(t >= c.times[0]-slack && t <= c.times[last]+slack) {
			dst[i] = math.NaN()
			continue
		}
		k, _ := slices.BinarySearch(c.times, t)
		k = min(max(k, 1), last)
		share := (t - c.times[k-1]) / (c.times[k] - c.times[k-1])
		dst[i] = c.values[k-1] + share*(c.values[k]-c.values[k-1])
	}
}

// Parameters lists the free names, in order of appearance.
func (c *Coefficient) Parameters() []string {
	if c == nil || c.formula == nil {
		return nil
	}
	return c.formula.Names()
}

// Bind returns the coefficient with values in the place of parameters.
func (c *Coefficient) Bind(values map[string]float64) *Coefficient {
	if len(c.Parameters()) == 0 {
		return c
	}
	return &Coefficient{formula: c.formula.Bind(values)}
}

// Affine reports whether the coefficient is a formula of the form intercept + slope·x.
func (c *Coefficient) Affine() (intercept, slope float64, ok bool) {
	if c.formula == nil {
		return 0, 0, false
	}
	return c.formula.Affine()
}

// Constant reports whether the coefficient is one number everywhere.
func (c *Coefficient) Constant() (value float64, ok bool) {
	intercept, slope, ok := c.Affine()
	return intercept, ok && slope == 0
}

// advice says how to make the coefficient meet a requirement.
func (c *Coefficient) advice(requirement string) string {
	if c.formula == nil {
		return fmt.Sprintf("the table, which runs from %g to %g, must cover every time and be %s",
			c.times[0], c.times[len(c.times)-1], requirement)
	}
	return "it must be " + requirement + " at every time"
}
