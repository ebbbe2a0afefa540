package cell

// This file holds a file's cells to the conventions that its sample showed.

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/fracdens/fracdens/internal/fault"
)

// Conventions are how one file writes its numbers and times.
type Conventions struct {
	// Delimiter stands between the cells. It hints at the decimal mark.
	Delimiter byte
	// Decimal is the decimal mark, or 0 if the sample had only whole numbers.
	Decimal byte
	// HasDates is set if the times are dates, written in Dates. They become seconds since Base,
	// except durations, which keep their own zero.
	HasDates bool
	Dates    DateStyle
	Base     time.Time
	// Unit is the smallest that the sample names, if Dates is Elapsed.
	Unit Unit
	// TimeScale multiplies times that are numbers. It is the step, where they count frames or rows, and else 1.
	TimeScale float64
}

// Mark is the decimal mark to try first.
func (c *Conventions) Mark() byte { return cmp.Or(c.Decimal, '.') }

// HasDurations reports whether the times have a zero and a unit of their own.
func (c *Conventions) HasDurations() bool { return c.Dates == Elapsed }

// Parser reads cells that are not missing. Its errors name the cell and the mend, and leave the place to the
// caller. It serves one goroutine.
type Parser struct {
	conventions *Conventions
	dates       dateParser
}

// NewParser returns a parser for the conventions.
func NewParser(c *Conventions) Parser {
	return Parser{conventions: c, dates: dateParser{style: c.Dates}}
}

// Number reads a finite number.
func (p *Parser) Number(cell string) (float64, error) {
	mark, err := p.markFor(cell)
	if err != nil {
		return 0, err
	}
	if value, ok := parseNumber(cell, mark); ok {
		return value, nil
	}
	if _, ok := AnyNumber(cell); ok {
		return 0, fmt.Errorf("%s does not have the decimal mark %q of the other numbers; "+
			"mend it, or set the option decimal", fault.Quote(cell), mark)
	}
	return 0, fmt.Errorf("%s is not a finite number; mend it, or write NA for a missing value", fault.Quote(cell))
}

// markFor lets a cell speak for itself if the sample had no decimal mark.
func (p *Parser) markFor(cell string) (byte, error) {
	if p.conventions.Decimal != 0 {
		return p.conventions.Decimal, nil
	}
	var evidence DecimalEvidence
	evidence.AddValue(cell)
	mark, err := evidence.Mark(p.conventions.Delimiter)
	if err != nil {
		return 0, errors.New(fault.As(err).Detail)
	}
	return cmp.Or(mark, '.'), nil
}

// Time reads a scaled number, or a date as seconds since the base.
func (p *Parser) Time(cell string) (float64, error) {
	if !p.conventions.HasDates {
		t, err := p.Number(cell)
		return t * p.conventions.TimeScale, err
	}
	if p.conventions.HasDurations() {
		return parseElapsed(cell)
	}
	moment, ok := p.dates.parse(cell)
	if !ok && !p.conventions.Dates.HasCalendar() {
		return 0, fmt.Errorf("%s is not a time like the others; write it as 13:30:00", fault.Quote(cell))
	}
	if !ok {
		return 0, fmt.Errorf("%s is not a date like the others; write it as 2024-01-31, or set the option day_first",
			fault.Quote(cell))
	}
	return secondsSince(moment, p.conventions.Base), nil
}

func parseElapsed(cell string) (float64, error) {
	seconds, ok := elapsedSeconds(cell)
	if !ok || math.Abs(seconds) >= exactIDs {
		return 0, fmt.Errorf("%s is not a duration like the others; write a number and its unit, such as 1.5 h, "+
			"or drop the row with the option where", fault.Quote(cell))
	}
	return seconds, nil
}

// secondsSince keeps fractions of a second that a float counted from 1970 would lose.
func secondsSince(moment, base time.Time) float64 {
	return float64(moment.Unix()-base.Unix()) + float64(moment.Nanosecond()-base.Nanosecond())/1e9
}
