package format

// This file makes a table of lists that have an array for each subject: MATLAB's cell arrays, the fields of its
// struct arrays, and the numbered arrays of an archive.

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
	"github.com/fracdens/fracdens/internal/parallel"
)

// widestTrack is a time and three coordinates.
const widestTrack = 4

// areTracks reports whether arrays are numbered matrices with a row for each point, as numpy.savez(*tracks) writes.
func areTracks(arrays []*array) bool {
	return len(arrays) > 1 && allArrays(arrays, func(a *array) bool {
		isNumbered := a.family() != "" && a.family() == arrays[0].family()
		return isNumbered && a.hasCells() && a.shape[1] == arrays[0].shape[1] && a.shape[1] <= widestTrack &&
			a.shape[2] == 1
	})
}

// listOf also takes the arrays of their family that have a single point, and so look like vectors.
func (c *arrayChooser) listOf(tracks []*array) *array {
	list := &array{name: "tracks"}
	for _, a := range c.arrays {
		if a.family() == tracks[0].family() && a.hasCells() && a.shape[1] == tracks[0].shape[1] {
			c.used[a] = true
			list.items = append(list.items, *a)
		}
	}
	return list
}

// listForm is how all the arrays of a list hold their points.
type listForm struct {
	*array
	// width counts the numbers of a point. The points run along the axis timeAxis, unless width is 1.
	width, timeAxis int
}

// formOf takes the side that the matrices share for the width, or the shorter if they share both.
func formOf(list *array) (listForm, error) {
	form := listForm{array: list, width: 1}
	var shared [2]int // 0 until a matrix is seen, and −1 once two differ
	for i := range list.items {
		item := &list.items[i]
		if !item.hasCells() || item.shape[2] > 1 {
			return form, refuse.Unreadable("item %d of %s is no vector or matrix; give each subject one, "+
				"with a row for each point", i+1, fault.Quote(list.name))
		}
		for axis := range shared {
			switch {
			case item.isVector():
			case shared[axis] == 0:
				shared[axis] = item.shape[axis]
			case shared[axis] != item.shape[axis]:
				shared[axis] = -1
			}
		}
	}
	switch rows, columns := shared[0], shared[1]; {
	case columns > 0 && (rows < 0 || columns <= max(rows, widestTrack)):
		form.width = columns
	case rows > 0:
		form.width, form.timeAxis = rows, 1
	}
	for i := range list.items {
		item := &list.items[i]
		fits := form.width == 1 && item.isVector() || form.width > 1 && item.shape[1-form.timeAxis] == form.width
		if !fits && item.size() > 0 {
			return form, refuse.Unreadable("item %d of %s has the shape %s, unlike others; give each subject the "+
				"same columns, with a row for each point", i+1, fault.Quote(list.name), shapeText(item))
		}
	}
	return form, nil
}

// part is one of the numbers of each point.
func (f listForm) part(j int) func(subject int) series {
	return func(subject int) series {
		item := &f.items[subject]
		if f.width == 1 || item.size() == 0 {
			return item.whole()
		}
		var index [3]int
		index[1-f.timeAxis] = j
		return item.along(f.timeAxis, index)
	}
}

// listTable takes lists of equally many subjects. It passes over those whose arrays are not one number for each point,
// as long as another's are.
func (c *arrayChooser) listTable(main []*array) (arrayTable, error) {
	table := longTable{subjects: len(main[0].items)}
	lengthOf, err := c.addListTimes(&table, main[0])
	if err != nil {
		return arrayTable{}, err
	}
	main = slices.Concat(arraysWhere(main, isPoints), arraysWhere(main, func(a *array) bool { return !isPoints(a) }))
	var firstProblem error
	hasValues := false
	for _, list := range main {
		if err := parallel.Yield(c.file.ctx); err != nil {
			return arrayTable{}, err
		}
		form, err := c.formBeside(list, lengthOf, len(main) > 1 && !isPoints(list) && !c.isValue(list))
		if err != nil {
			firstProblem = cmp.Or(firstProblem, err)
			c.used[list] = false
			continue
		}
		if err := c.file.keep(form.width * (arrayBytes + len(list.name))); err != nil {
			return arrayTable{}, err
		}
		for j, title := range c.listTitles(&table, form, len(main) == 1, !hasValues) {
			table.columns = append(table.columns, longColumn{title, form.part(j)})
		}
		hasValues, lengthOf = true, table.columns[0].of
	}
	if !hasValues {
		return arrayTable{}, firstProblem
	}
	return c.finishLong(table), nil
}

func isPoints(a *array) bool { return a.isCalled(pointNames) }

// formBeside is formOf for a list beside a column, which may be nil. One that may be passed over is refused unless it
// has as many points as that.
func (c *arrayChooser) formBeside(list *array, column func(int) series, mayPassOver bool) (listForm, error) {
	if !list.isList() {
		return listForm{}, noArray([]*array{list})
	}
	form, err := formOf(list)
	if err != nil || column == nil || !mayPassOver {
		return form, err
	}
	own := form.part(0)
	for i := range list.items {
		if own(i).length != column(i).length {
			return form, refuse.Unreadable("subject %d has %d points, but %d of %s; give each point one",
				i+1, column(i).length, own(i).length, fault.Quote(list.name))
		}
	}
	return form, nil
}

// addListTimes adds the times that have arrays of their own: lists like the values, or a vector for all subjects.
// It returns the first, or nil.
func (c *arrayChooser) addListTimes(table *longTable, values *array) (first func(int) series, err error) {
	for _, times := range c.namedTimes() {
		if !fitsTimes(values, times) || times == values || !times.isVector() {
			continue
		}
		column := longColumn{c.title(times), func(int) series { return times.whole() }}
		if times.isList() {
			form, err := formOf(times)
			if err != nil {
				return nil, err
			}
			if form.width > 1 {
				continue
			}
			column.of = form.part(0)
		}
		c.used[times] = true
		table.columns = append(table.columns, column)
		table.hasTimes, first = true, table.columns[0].of
	}
	return first, nil
}

// listTitles names a list's columns. In a list that stands alone, a first or last column that rises in every subject
// is the time, as in the [t x y] of msdanalyzer and TrackMate.
func (c *arrayChooser) listTitles(table *longTable, form listForm, isAlone, isFirst bool) []string {
	switch {
	case form.width == 1 && isAlone:
		return []string{c.valueTitle(form.array)}
	case form.width == 1:
		return []string{form.name}
	}
	mayHoldTimes := isAlone && !table.hasTimes && !isPoints(form.array) && form.width <= widestTrack
	if mayHoldTimes && !strings.EqualFold(string(c.Time), frameTitle) {
		for _, j := range []int{0, form.width - 1} {
			var t trend
			for i := range min(len(form.items), judgedElements/10) {
				t.add(form.part(j)(i))
			}
			if !t.isRising() {
				continue
			}
			title := "time"
			if c.Step != nil && !t.hasFractions {
				title = frameTitle
			}
			c.warnOfGuessedTimes(fmt.Sprintf("Column %d of each subject's array", j+1), "set time=frame")
			table.hasTimes = true
			return slices.Insert(slices.Clone(axisTitles[:form.width-1]), j, title)
		}
	}
	return partTitles(form.name, form.width, isFirst && (isAlone || isPoints(form.array)))
}
