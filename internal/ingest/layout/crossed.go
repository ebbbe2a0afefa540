package layout

// This file reads a table with a column for each measure of each subject, such as x1, y1, x2, y2, or Close and Volume
// above each ticker.

import (
	"slices"
	"strconv"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
)

// crossing gives each of some columns a measure and a subject.
type crossing struct {
	// measures and subjects are in the order of their first columns.
	measures, subjects []string
	columns            map[[2]string]int
}

// splitter takes a column's name apart. Either half is empty if it cannot.
type splitter func(j int) (measure, subject string)

// cross is nil unless each subject has one column of each measure. A measure that stands once is passed over.
func cross(columns []int, split splitter) *crossing {
	pairs := make([][2]string, len(columns))
	count := map[string]int{}
	for k, j := range columns {
		pairs[k][0], pairs[k][1] = split(j)
		count[pairs[k][0]]++
	}
	c := &crossing{columns: map[[2]string]int{}}
	isSeen := [2]map[string]bool{{}, {}}
	hasSeveralSubjects := len(count) < len(columns)
	for k, pair := range pairs {
		if pair[0] == "" || pair[1] == "" || count[pair[0]] == 1 && hasSeveralSubjects {
			continue
		}
		if _, isRepeated := c.columns[pair]; isRepeated {
			return nil
		}
		c.columns[pair] = columns[k]
		for side, names := range []*[]string{&c.measures, &c.subjects} {
			if !isSeen[side][pair[side]] {
				isSeen[side][pair[side]] = true
				*names = append(*names, pair[side])
			}
		}
	}
	if 2*len(c.columns) <= len(columns) || len(c.columns) != len(c.measures)*len(c.subjects) {
		return nil
	}
	return c
}

func swapped(split splitter) splitter {
	return func(j int) (string, string) {
		first, second := split(j)
		return second, first
	}
}

// splitters lists the ways in which the header may name both.
func (d *detector) splitters() []splitter {
	if l := d.levels; l != nil {
		byLevel := func(j int) (string, string) { return l.measures.Title(j), l.subjects.Title(j) }
		if l.areLabelled {
			return []splitter{byLevel}
		}
		return []splitter{byLevel, swapped(byLevel)}
	}
	const separators = "_ .:-"
	cutAt := func(find func(s, chars string) int) splitter {
		return func(j int) (string, string) { // nose_x, or x_nose
			title := withoutUnit(d.title(j))
			if at := find(title, separators); at > 0 {
				return title[:at], strings.Trim(title[at:], separators)
			}
			return "", ""
		}
	}
	byNumber := func(j int) (string, string) { // x1
		title := withoutUnit(d.title(j))
		word := strings.TrimRight(title, cell.Digits)
		return strings.TrimRight(word, separators), title[len(word):]
	}
	byBrackets := func(j int) (string, string) { return withoutUnit(d.title(j)), unitIn(d.title(j)) } // Mean(soma)
	seen := map[string]int{}
	byRepetition := func(j int) (string, string) { // x, y, x, y
		seen[d.title(j)]++
		return d.title(j), strconv.Itoa(seen[d.title(j)])
	}
	last := cutAt(strings.LastIndexAny)
	return []splitter{byNumber, swapped(last), cutAt(strings.IndexAny), last, byBrackets, byRepetition}
}

// areKnown reports whether half or more of the measures are known as such. Letters alone may be a plate's rows.
func (c *crossing) areKnown() bool {
	named := Header(c.measures)
	columns := columnsBelow(len(named), func(k int) bool {
		return len(named[k]) > 1 && (measureOf(named[k]) != "" || isSummary(named[k], true))
	})
	hasAxes := len(named) <= mostMeasures && named.axesAmong(allBelow(len(named))) != nil
	return hasAxes || 2*len(columns) >= len(named)
}

// mostMeasures is fewer than the letters that come before X and Y in the rows of the largest plate.
const mostMeasures = 20

// choose returns the indexes of the measures that the option value names.
func (c *crossing) choose(options Options) ([]int, error) {
	kinds := slices.Repeat([]cell.Kind{cell.KindNumber}, len(c.measures))
	d := newDetector(table{header: c.measures, kinds: kinds}, options)
	all := allBelow(d.width())
	switch {
	case d.hasValue:
		if err := d.applyCoordinates(); err != nil || d.Values != nil {
			return d.Values, err
		}
		err := d.applyValueOption()
		return d.Values, err
	case len(all) == 1:
		return all, nil
	case options.PrefersCoordinates && d.trackAxes() != nil:
		return d.trackAxes(), nil
	}
	return nil, d.header.SeveralValues(all, "each subject has several columns, which hold different measures")
}

// findCrossing returns nil for any other table. It also returns the column of the times.
func (d *detector) findCrossing() (*crossing, int) {
	isLong := d.Subject != nil || d.Parted || d.firstColumnsWhere(d.namesRowsSubject) != nil
	if d.header == nil || isLong || d.Shape != "" && d.Shape != Columns || d.valueNamesColumn() {
		return nil, None
	}
	columns := d.columnsWhere(func(j int) bool {
		isTotal := unitIn(d.title(j)) == "" && isSummary(d.title(j), true)
		return !isTotal && d.isFree(j) && !d.isText(j) && !d.isDate(j) && !d.isIndex(j) && !d.namedAsTime(j)
	})
	if len(columns) < 2 && d.levels == nil {
		return nil, None
	}
	for _, split := range d.splitters() {
		c := cross(columns, split)
		if c == nil {
			continue
		}
		isLabelled := d.levels != nil && d.levels.areLabelled
		isFromImageJ := d.isIndex(0) && isMultiMeasure(c)
		isSeveral := len(c.measures) > 1 && len(c.subjects) > 1
		_, unnamed := c.choose(d.options)
		isMeant := c.areKnown() && (d.Shape == "" || d.options.IsBlock) || d.hasValue && unnamed == nil
		if isCrossed := isLabelled || isFromImageJ || isSeveral && isMeant; !isCrossed {
			continue
		}
		withTime := *d
		if d.Time == None && withTime.findTimeByName() != nil {
			return nil, None
		}
		switch {
		case withTime.Time != None && (isLabelled || withTime.Clock != None || withTime.unique(withTime.Time)):
			*d = withTime
			return c, d.Time
		case withTime.Time == None && (d.levels != nil || isFromImageJ) && d.isIndex(0) && d.series(0).Rising():
			return c, 0
		}
	}
	return nil, None
}

func (d *detector) namesRowsSubject(j int) bool {
	return d.isFree(j) && d.namedAsSubject(j) && (d.isText(j) || d.namedAsID(j))
}

// valueNamesColumn reports whether the option value names a column as it stands, such as x1, or a first one.
func (d *detector) valueNamesColumn() bool {
	if !d.hasValue {
		return false
	}
	_, err := d.columnFor("value", splitNames(string(d.options.Value[0]))[0])
	return err == nil
}

func (d *detector) fillCrossed(c *crossing, time int) error {
	if time != d.Time && d.levels == nil && d.Shape == "" {
		d.note("layout_guessed", "The header is that of ImageJ's Multi Measure, so each column was taken for a "+
			"subject and each row for a slice. If that is wrong, set layout and step.")
	}
	d.Shape, d.Time = Columns, time
	if d.options.Error != "" {
		return needsLong(ErrorField, "errors by point", Columns)
	}
	chosen, err := c.choose(d.options)
	if err != nil {
		return err
	}
	for _, subject := range c.subjects {
		columns := make([]int, len(chosen))
		for k, m := range chosen {
			columns[k] = c.columns[[2]string{c.measures[m], subject}]
		}
		d.Names, d.Values = append(d.Names, subject), append(d.Values, columns...)
	}
	for _, m := range chosen {
		d.Measures = append(d.Measures, c.measures[m])
	}
	for _, j := range c.columns {
		d.passedOver = append(d.passedOver, j)
	}
	d.options.AreTracks = d.options.AreTracks || len(chosen) > 1
	if slices.Contains(d.Values, d.Time) {
		return fault.Invalid(ValueField, "value names the column of the time")
	}
	return nil
}
