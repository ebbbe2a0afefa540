package ingest

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/fracdens/fracdens/internal/fault"
)

// cellParser reads numbers and times in a plan's conventions.
type cellParser struct {
	plan  *plan
	dates dateParser
}

func (c *cellParser) mark() byte { return cmp.Or(c.plan.point, '.') }

func (c *cellParser) parseNumber(cell string) (float64, error) {
	point := c.plan.point
	if point == 0 { // The sample had only whole numbers, so this cell must speak for itself.
		var evidence decimalEvidence
		evidence.add(cell)
		var err error
		if point, err = evidence.mark(c.plan.delimiter); err != nil {
			return 0, errors.New(fault.As(err).Detail)
		} else if point == 0 {
			point = '.'
		}
	}
	if value, ok := parseNumber(cell, point); ok {
		return value, nil
	}
	if _, ok := anyNumber(cell); ok {
		return 0, fmt.Errorf("%s does not have the decimal mark %q of the other numbers; mend it, or set the option decimal", fault.Quote(cell), point)
	}
	return 0, fmt.Errorf("%s is not a finite number; mend it, or write NA for a missing value", fault.Quote(cell))
}

func (c *cellParser) parseTime(cell string) (float64, error) {
	if c.plan.dates == nil {
		t, err := c.parseNumber(cell)
		return t * c.plan.scale, err
	}
	c.dates.dateStyle = *c.plan.dates
	moment, ok := c.dates.parse(cell)
	if !ok {
		return 0, fmt.Errorf("%s is not a date like the others; write it as 2024-01-31, or set the option day_first", fault.Quote(cell))
	}
	return secondsSince(moment, c.plan.base), nil
}
