package layout

// This file reads times whose unit stands in a column of its own: 30 beside min, and then 1 beside h.

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
)

// namesUnitOf reports whether column j is called after another, as time_unit and TIMEU are after time.
func (t *table) namesUnitOf(j, other int) bool {
	name := key(t.title(other))
	ending, isAfter := strings.CutPrefix(key(t.title(j)), name)
	return name != "" && isAfter && (known.unitColumns[ending] || known.unitEndings[ending])
}

// unitsIn returns the different units of time in a column, and whether it holds nothing else.
func (t *table) unitsIn(j int) (units []cell.Unit, areAll bool) {
	areAll = true
	for _, text := range t.cells(j) {
		unit, ok := cell.UnitNamed(text)
		if areAll = areAll && ok; ok && !slices.Contains(units, unit) {
			units = append(units, unit)
		}
	}
	return units, areAll && units != nil
}

// unitColumn is the one that may hold the unit of plain times, or None.
func (d *detector) unitColumn() int {
	if d.Time == None || d.Joined != nil || !d.isNumber(d.Time) || d.hasStep {
		return None
	}
	isLikeUnit := func(text string) bool { // A lone m may be minutes or months.
		_, ok := cell.UnitNamed(text)
		return ok || text == "m"
	}
	found := d.firstColumnsWhere(func(j int) bool {
		isAskedSubject := d.options.Subject != "" && slices.Contains(d.Subject, j)
		if !d.isText(j) || d.isIgnored(j) || slices.Contains(d.pinned, j) || isAskedSubject {
			return false
		}
		if d.namesUnitOf(j, d.Time) {
			return true
		}
		return known.unitColumns[key(d.title(j))] && every(d.cells(j), isLikeUnit) &&
			d.firstColumnsWhere(func(other int) bool { return d.namesUnitOf(j, other) }) == nil
	})
	if found == nil {
		return None
	}
	return preferring(found, func(j int) bool { return d.namesUnitOf(j, d.Time) })[0]
}

// timeWithUnit is nil unless column j holds units of time.
func (d *detector) timeWithUnit(amount, j int) *JoinedTime {
	units, areAll := d.unitsIn(j)
	if !areAll || !d.isNumber(amount) {
		return nil
	}
	return &JoinedTime{
		parts:    []timePart{{amount, partAmount}, {j, partUnit}},
		smallest: slices.MinFunc(units, func(a, b cell.Unit) int { return cmp.Compare(a.Seconds, b.Seconds) }),
	}
}

// joinUnitColumn converts the times if their unit changes. A column that is only called unit may be the values', so
// it must also put the times in order.
func (d *detector) joinUnitColumn() {
	j := d.unitColumn()
	if j == None {
		return
	}
	t := d.timeWithUnit(d.Time, j)
	if units, _ := d.unitsIn(j); t == nil || len(units) < 2 || !d.namesUnitOf(j, d.Time) && !d.isOrderedBy(t, j) {
		return
	}
	d.note("times_adjusted", "The times were converted by the units in column %s. To read them as they are "+
		"written, set ignore=%s.", fault.Quote(d.title(j)), d.title(j))
	d.takeJoined(t)
}

// isOrderedBy reports whether each subject's times rise with the units in column j, and not without.
func (d *detector) isOrderedBy(t *JoinedTime, j int) bool {
	subject := d.Subject
	if subject == nil {
		subject = bestRanked(d.firstColumnsWhere(func(k int) bool { return k != j && d.hasNoRole(k) }), d.subjectRank)
	}
	type reading struct{ written, seconds float64 }
	last := map[string]reading{}
	needsUnits := false
	for _, r := range d.rows {
		written, isNumber := cell.AnyNumber(r.cell(d.Time))
		seconds, _, err := t.Seconds(r.cell)
		if !isNumber || err != nil {
			continue
		}
		id := joined(r, subject)
		if before, ok := last[id]; ok {
			if seconds < before.seconds {
				return false
			}
			needsUnits = needsUnits || written < before.written
		}
		last[id] = reading{written, seconds}
	}
	return needsUnits
}

// secondsWithUnit is Seconds for a number and its unit. Only 0 needs none.
func (t *JoinedTime) secondsWithUnit(cellAt func(j int) string) (seconds float64, column int, err error) {
	const longest = 1e15
	amountAt, unitAt := t.parts[0].column, t.parts[1].column
	text := cellAt(amountAt)
	if cell.IsMissing(text) {
		return math.NaN(), amountAt, nil
	}
	amount, isNumber := cell.AnyNumber(text)
	if t.numbers.Decimal != 0 || !isNumber {
		parser := cell.NewParser(&t.numbers)
		if amount, err = parser.Number(text); err != nil {
			return 0, amountAt, err
		}
	}
	unit, isUnit := cell.UnitNamed(cellAt(unitAt))
	if !isUnit && amount != 0 {
		return 0, unitAt, fmt.Errorf("%s is no unit of time; write one such as s, min, h or d",
			fault.Quote(cellAt(unitAt)))
	}
	if seconds = amount * unit.Seconds; math.Abs(seconds) >= longest {
		return 0, amountAt, fmt.Errorf("%s is too long a time; mend it", fault.Quote(text))
	}
	return seconds, None, nil
}

// checkUnitColumn is for one that was not used. If it is constant in the sample, reading sees whether it stays so.
func (d *detector) checkUnitColumn() {
	j := d.unitColumn()
	if j == None {
		return
	}
	spellings := map[string]bool{}
	for _, text := range d.kept.cells(j) {
		spellings[UnitSpelled(text)] = true
	}
	if len(spellings) < 2 {
		d.TimeUnits = j
		return
	}
	d.warnings = append(d.warnings, UnusedUnits(d.header, d.Time, j))
}

// UnitSpelled is the same for all spellings of a unit of time.
func UnitSpelled(text string) string {
	unit, _ := cell.UnitNamed(text)
	return cmp.Or(unit.Name, strings.ToLower(text))
}

// UnusedUnits warns of times that were read as they are written, beside a column of units that changes.
func UnusedUnits(header Header, time, units int) fault.Warning {
	return fault.Warn("time_doubtful", "Column %s holds several units, but the times were read as they are written. "+
		"If those are their units, spell them as s, min, h or d, and set time=%s+%s.",
		fault.Quote(header.Name(units)), header.Name(time), header.Name(units))
}
