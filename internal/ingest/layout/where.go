package layout

// This file turns the conditions of the option where into filters.

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/wire"
)

const whereField = "/input/where"

// Sought is a value that a condition keeps or drops. One that no row has is likely mistyped.
type Sought struct {
	Column, Text string
	// Seen is set by whichever worker meets it.
	Seen atomic.Bool
}

// comparer compares the cells of one column with the values of conditions.
type comparer struct {
	name string
	// cells are those of the sample that are not missing, and kind is what most of them are.
	cells []string
	kind  cell.Kind
	// delimiter hints at the decimal mark.
	delimiter byte
	options   Options
}

// askedFilters has a filter for each operator of each column.
func (d *detector) askedFilters() (filters []Filter, err error) {
	for _, name := range slices.Sorted(maps.Keys(d.options.Where)) {
		j, partOf, err := d.conditionColumn(name)
		if err != nil {
			return nil, err
		}
		c := comparer{name: d.header.Name(j), cells: d.cells(j), kind: d.kinds[j], options: d.options}
		c.delimiter = d.delimiter
		if partOf != nil {
			c.name, c.cells, c.kind = name, nil, cell.KindText
		}
		condition := d.options.Where[name]
		comparisons := condition.ByOperator()
		for _, operator := range slices.Sorted(maps.Keys(comparisons)) {
			filter, err := c.filter(operator, c.valuesOf(comparisons[operator], condition.Comparisons != nil))
			if err != nil {
				return nil, err
			}
			filter.Column = j
			if keep := filter.Keep; partOf != nil {
				filter.Keep, filter.isEquality = func(text string) bool { return keep(partOf(text)) }, false
			}
			filters = append(filters, filter)
		}
	}
	return filters, nil
}

// conditionColumn also finds one of several labels that share a column. partOf then takes it out of a cell.
func (d *detector) conditionColumn(name string) (j int, partOf func(string) string, err error) {
	if k := slices.Index(jointLabels(d.title(0)), strings.TrimSpace(name)); k >= 0 {
		return 0, func(text string) string { return jointLabel(text, k) }, nil
	}
	j, err = d.columnFor("where", name)
	if err != nil && strings.ContainsAny(name, "!<>") {
		err = fault.Invalid(whereField, `there is no column %s; write a comparison as {"Diet": {"!=": 1}}, `+
			"or in a query as where=Diet!=1, with one where for each", fault.Quote(name))
	}
	return j, nil, err
}

// valuesOf takes a|b apart and drops quotes, if mayList is set and no cell is written just so.
func (c *comparer) valuesOf(written wire.Texts, mayList bool) (values []string) {
	isCell := setOf(c.cells)
	for _, text := range written {
		if !mayList || isCell[string(text)] {
			values = append(values, string(text))
			continue
		}
		for value := range strings.SplitSeq(string(text), wire.Alternatives) {
			values = append(values, withoutQuotes(strings.TrimSpace(value)))
		}
	}
	return values
}

func withoutQuotes(text string) string {
	if len(text) > 1 && text[0] == text[len(text)-1] && (text[0] == '"' || text[0] == '\'') {
		return text[1 : len(text)-1]
	}
	return text
}

func (c *comparer) filter(operator string, values []string) (Filter, error) {
	filter := Filter{Reason: "where: " + c.name + " does not match", Asked: true}
	if operator == wire.Equal || operator == wire.Unequal {
		for _, value := range values {
			if err := c.checkSpelling(operator, value); err != nil {
				return filter, err
			}
		}
		isListed := c.listed(values, &filter)
		filter.isEquality = operator == wire.Equal
		filter.Keep = func(text string) bool { return isListed(text) == (operator == wire.Equal) }
		return filter, nil
	}
	var orders []func(string) (int, bool)
	for _, bound := range values {
		order, err := c.orderAgainst(bound)
		if err != nil {
			return filter, err
		}
		orders = append(orders, order)
	}
	keepsBelow, keepsEqual := strings.HasPrefix(operator, wire.Below), strings.HasSuffix(operator, wire.Equal)
	filter.Keep = func(text string) bool {
		return !cell.IsMissing(text) && !slices.ContainsFunc(orders, func(order func(string) (int, bool)) bool {
			sign, ok := order(text)
			return !ok || sign == 0 && !keepsEqual || sign != 0 && (sign < 0) != keepsBelow
		})
	}
	return filter, nil
}

// listed tests whether a cell is one of the values. A date is also found in another spelling.
func (c *comparer) listed(values []string, filter *Filter) func(string) bool {
	sought := make([]*Sought, len(values))
	asDates := make([]func(string) (int, bool), len(values))
	for k, value := range values {
		sought[k] = &Sought{Column: c.name, Text: value}
		if c.kind == cell.KindDate {
			asDates[k], _ = c.orderAgainst(value) // What is no date is compared as text.
		}
	}
	filter.Sought = sought
	return func(text string) (found bool) {
		for k, s := range sought {
			isSame := cell.Same(text, s.Text)
			if !isSame && asDates[k] != nil {
				sign, ok := asDates[k](text)
				isSame = ok && sign == 0
			}
			if isSame && !s.Seen.Load() {
				s.Seen.Store(true)
			}
			found = found || isSame
		}
		return found
	}
}

// orderAgainst returns a function that says how a cell compares with a bound, and whether it can.
func (c *comparer) orderAgainst(bound string) (func(text string) (sign int, ok bool), error) {
	kind := cell.Classify(bound)
	_, areDurations := cell.DurationUnit(c.cells)
	switch {
	case areDurations:
		return c.dateOrder(bound, cell.Elapsed)
	case kind == cell.KindDate && c.kind == cell.KindNumber && every(c.cells, isCompactDate):
		return c.dateOrder(bound, cell.Compact)
	case c.kind == cell.KindDate || c.kind == cell.KindMissing && kind == cell.KindDate:
		style, err := cell.ChooseDateStyle(c.cells, c.options.DayFirst)
		if err != nil {
			return nil, err
		}
		if cell.NamesMinutesAndSeconds(c.name) {
			style = cell.MinutesFirst
		}
		return c.dateOrder(bound, style)
	case kind == cell.KindNumber && (c.kind != cell.KindText || cell.SeriesOf(c.cells) != nil):
		return c.numberOrder(bound)
	case c.kind == cell.KindNumber:
		return nil, c.cannotCompare(bound, "numbers", "a number, and one where for each condition")
	case kind != cell.KindText:
		return nil, c.cannotCompare(bound, "text", "text, or list the values with = and |")
	}
	return func(text string) (int, bool) { return compareNaturally(text, bound), true }, nil
}

func (c *comparer) cannotCompare(bound, holds, mend string) error {
	return fault.Invalid(whereField, "column %s holds %s, which cannot be compared with %s; give %s",
		fault.Quote(c.name), holds, fault.Quote(bound), mend)
}

func (c *comparer) dateOrder(bound string, style cell.DateStyle) (func(string) (int, bool), error) {
	limit, ok := style.Parse(bound)
	if !ok && style == cell.Compact {
		limit, ok = cell.AnyDate(bound)
	}
	if !ok && style.HasCalendar() {
		return nil, c.cannotCompare(bound, "dates", "a date such as 2024-01-31")
	}
	if !ok {
		return nil, c.cannotCompare(bound, "times", "one that is written like them")
	}
	return func(text string) (int, bool) {
		moment, ok := style.Parse(text)
		return moment.Compare(limit), ok
	}, nil
}

func (c *comparer) numberOrder(bound string) (_ func(string) (int, bool), err error) {
	conventions := &cell.Conventions{Delimiter: c.delimiter}
	var evidence cell.DecimalEvidence
	for _, text := range c.cells {
		evidence.AddValue(text)
	}
	if c.options.Decimal != "" {
		conventions.Decimal = c.options.Decimal[0]
	} else if conventions.Decimal, err = evidence.Mark(c.delimiter); err != nil {
		return nil, err
	}
	limit, _ := cell.AnyNumber(bound)
	if conventions.Decimal == ',' && !strings.Contains(bound, ".") {
		limit, _ = cell.AnyNumber(strings.Replace(bound, ",", ".", 1))
	}
	return func(text string) (int, bool) {
		parser := cell.NewParser(conventions)
		x, err := parser.Number(text)
		if err != nil { // Reading says what is wrong with it, if the column has a role.
			var ok bool
			if x, ok = cell.AnyNumber(text); !ok {
				return 0, false
			}
		}
		return cmp.Compare(x, limit), true
	}, nil
}

// compareNaturally goes by the alphabet without regard to case, and puts rat2 before rat10.
func compareNaturally(a, b string) int {
	a, b = strings.ToLower(a), strings.ToLower(b)
	for a != "" && b != "" {
		restA, restB := strings.TrimLeft(a, cell.Digits), strings.TrimLeft(b, cell.Digits)
		sign := cmp.Compare(a[0], b[0])
		if len(restA) < len(a) && len(restB) < len(b) {
			x := strings.TrimLeft(strings.TrimSuffix(a, restA), "0")
			y := strings.TrimLeft(strings.TrimSuffix(b, restB), "0")
			sign = cmp.Or(cmp.Compare(len(x), len(y)), strings.Compare(x, y))
		} else {
			restA, restB = a[1:], b[1:]
		}
		if sign != 0 {
			return sign
		}
		a, b = restA, restB
	}
	return cmp.Compare(len(a), len(b))
}
