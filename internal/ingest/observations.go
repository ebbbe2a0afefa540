package ingest

// This file reads the times and values of a row of data, in each of the three layouts.

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/ingest/layout"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
)

// readObservation reads a row of the long layout.
func (b *batch) readObservation(cells row, line int) error {
	p := b.plan
	var numbers [widestPoint]float64
	point := numbers[:p.point.width()]
	if err := b.readPoint(point, cells, line); err != nil {
		return err
	}
	isMissing := p.point.isMissing(point)
	switch {
	case p.Time == layout.None: // The time is filled in when the subject's earlier rows are known.
		b.times = append(b.times, 0)
		b.values = append(b.values, point...)
	case isMissing:
		b.skip(noValue, line)
	default:
		t, err := b.timeIn(cells, line)
		if err != nil || math.IsNaN(t) {
			return err
		}
		b.observe(t, point[0], line)
		b.values = append(b.values, point[1:]...)
	}
	for c, x := range point {
		if math.IsNaN(x) && !isMissing && b.firstGaps[c] == 0 {
			b.firstGaps[c] = line
		}
	}
	return nil
}

// readPoint leaves NaN for a coordinate that is missing, and for an error that is of no use.
func (b *batch) readPoint(point []float64, cells row, line int) (err error) {
	p := b.plan
	for c, j := range p.Values {
		point[c], err = b.valueIn(cells, j, line)
		if err != nil {
			return err
		}
	}
	if !p.point.hasError {
		return nil
	}
	e, err := b.numberIn(cells, p.Error, line)
	if err != nil && strings.EqualFold(strings.TrimLeft(cell.Text(cells.at(p.Error)), "+-"), "inf") {
		e, err = math.NaN(), nil // trackpy divides by a spot's signal, which may be 0.
	}
	if !isUsableError(e) {
		e = math.NaN()
	}
	point[len(p.Values)] = e * p.errorFactor
	return err
}

// readSubjectRow reads a row of the rows layout. With no header, its values run to its own end.
func (b *batch) readSubjectRow(cells row, line int) error {
	p := b.plan
	count := len(p.Values)
	if p.Header == nil {
		count = len(cells) - p.Values[0]
	}
	traitsPassed := 0
	for k := range count {
		j := p.Values[0] + k
		if p.Header != nil {
			j = p.Values[k]
		} else if p.IsAsked(j) {
			traitsPassed++
			continue
		}
		t := float64(k-traitsPassed) * p.TimeScale
		if p.HeaderTimes != nil {
			t = p.HeaderTimes[k]
		}
		value, err := b.valueIn(cells, j, line)
		if err != nil {
			return err
		}
		if math.IsNaN(value) {
			b.skip(missingValue, line)
		} else {
			b.observe(t, value, line)
		}
	}
	return nil
}

// readTimeRow reads a row of the columns layout.
func (b *batch) readTimeRow(cells row, line int) (err error) {
	t := 0.0
	if b.plan.Time != layout.None {
		t, err = b.timeIn(cells, line)
		if err != nil || math.IsNaN(t) && !b.plan.IsGrid {
			return err
		}
	}
	b.times = append(b.times, t)
	for _, j := range b.plan.Values {
		if j < len(b.numbers) && !math.IsNaN(b.numbers[j]) { // This spares a call.
			b.values = append(b.values, b.numbers[j])
			continue
		}
		value, err := b.valueIn(cells, j, line)
		if err != nil {
			return err
		}
		b.values = append(b.values, value)
	}
	return nil
}

// timeIn is NaN, and the row counted as left out, if the time is missing.
func (b *batch) timeIn(cells row, line int) (float64, error) {
	p := b.plan
	if p.Joined != nil {
		return b.joinedTimeIn(cells, line)
	}
	raw := cells.at(p.Time)
	if !p.HasDates {
		t, n := cell.ScanFloat(raw, p.Mark())
		if n > 0 && n == len(raw) {
			return t * p.TimeScale, nil
		}
	}
	if t, ok := b.parser.TypedTime(raw); ok && p.Clock == layout.None {
		return t, nil
	}
	text := cell.Text(raw)
	if cell.IsMissing(text) || p.Missing.HasWord(text) {
		if !p.IsGrid {
			b.skip(noTime, line)
		}
		return math.NaN(), nil
	}
	if p.Clock != layout.None {
		date := strings.TrimSuffix(text, "T00:00:00") // A workbook's dates come with their midnight.
		text = date + " " + cell.Text(cells.at(p.Clock))
	}
	t, err := b.parser.Time(text)
	if err != nil {
		return 0, p.badCell(line, p.Time, err)
	}
	return t, nil
}

func (b *batch) joinedTimeIn(cells row, line int) (float64, error) {
	p := b.plan
	t, j, err := p.Joined.Seconds(func(j int) string {
		if text := cell.Text(cells.at(j)); !p.Missing.HasWord(text) {
			return text
		}
		return ""
	})
	switch {
	case err != nil && layout.IsTotal(cell.Text(cells.at(0))): // It has summed the times too.
		b.skip(totalRow, line)
		return math.NaN(), nil
	case err != nil:
		return 0, p.badCell(line, j, err)
	case math.IsNaN(t):
		b.skip(noTime, line)
	case !p.HasDurations():
		t -= float64(p.Base.Unix()) + float64(p.Base.Nanosecond())/1e9
	}
	return t, nil
}

// numberIn is NaN if the cell in column j is missing.
func (b *batch) numberIn(cells row, j, line int) (value float64, err error) {
	raw := cells.at(j)
	value, n := cell.ScanFloat(raw, b.plan.Mark())
	if n == 0 || n < len(raw) {
		value, err = b.unusualNumber(raw)
		if err != nil {
			return 0, b.plan.badCell(line, j, err)
		}
	}
	if slices.Contains(b.plan.Missing.Numbers, value) {
		return math.NaN(), nil
	}
	return value, nil
}

// unusualNumber reads a cell that is more than digits.
func (b *batch) unusualNumber(raw []byte) (float64, error) {
	if typed, ok := cell.TypedNumber(raw); ok {
		if m := &b.plan.Missing; m.Numbers != nil && m.Has(cell.Text(raw)) { // In single precision -99.9 is not that.
			return math.NaN(), nil
		}
		return typed, nil
	}
	text := cell.Text(raw)
	if b.plan.HasFlags {
		text = layout.WithoutFlags(text)
	}
	if cell.IsMissing(text) || b.plan.Missing.HasWord(text) {
		return math.NaN(), nil
	}
	value, err := b.parser.Number(text)
	isCode := text == strings.ToUpper(text)
	if err != nil && isCode && cell.Classify(text) == cell.KindText {
		err = fmt.Errorf("%w, or list it in the option missing", err) // As for BQL, <0.1 or OVRFLW
	}
	return value, err
}

// valueIn is numberIn, after the option transform.
func (b *batch) valueIn(cells row, j, line int) (float64, error) {
	if j < len(b.numbers) && !math.IsNaN(b.numbers[j]) {
		return b.numbers[j], nil
	}
	if raw := cells.at(j); b.readsAsWritten { // Most of the others end here, which spares a call.
		if value, n := cell.ScanFloat(raw, b.mark); n > 0 && n == len(raw) {
			return value, nil
		}
	}
	value, err := b.numberIn(cells, j, line)
	if err != nil || !b.plan.logarithm {
		return value, err
	}
	if value <= 0 {
		e := refuse.UnreadableAt(line, j+1, "%g has no logarithm; leave out transform, "+
			"or write NA there, or list it in the option missing", value)
		return 0, e.At("/input/transform")
	}
	return math.Log(value), nil
}

func (p *plan) badCell(line, j int, err error) error {
	return refuse.UnreadableAt(line, j+1, "in column %s, %v", fault.Quote(p.Header.Name(j)), err)
}
