package format

// This file makes a table of arrays in which all subjects have equally many points: matrices, and 3-D arrays.

import (
	"fmt"
	"slices"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
)

// axes says which axis of an array is what.
type axes struct{ subject, time, coordinate int }

// gridTable takes arrays of one shape. A matrix alone stays as it is, and is judged like a file of text.
func (c *arrayChooser) gridTable(main []*array) (arrayTable, error) {
	first := main[0]
	times, err := c.timesOf(first)
	if err != nil {
		return arrayTable{}, err
	}
	if times == nil && len(main) == 1 && first.shape[2] == 1 && !c.isValue(first) && !c.needsVectors() {
		table := bareTable(first.shape[0], func(i int) series { return first.along(1, [3]int{i}) })
		table.mayHaveHeader = c.Step == nil || c.Header != nil || first.element == mixedElements
		return table, nil
	}
	order, err := c.axesOf(first, times)
	if err != nil {
		return arrayTable{}, err
	}
	table := longTable{subjects: first.shape[order.subject], hasTimes: times != nil}
	add := func(title string, a *array, coordinate int) {
		table.columns = append(table.columns, longColumn{title, func(subject int) series {
			var index [3]int
			index[order.subject], index[order.coordinate] = subject, coordinate
			return a.along(order.time, index)
		}})
	}
	if times != nil {
		c.used[times] = true
		title := "time"
		if c.isTime(times) {
			title = c.title(times)
		}
		if times.isVector() {
			table.columns = append(table.columns, longColumn{title, func(int) series { return times.whole() }})
		} else {
			add(title, times, 0)
		}
	}
	for _, a := range main {
		switch coordinates := a.shape[order.coordinate]; {
		case a.shape != first.shape || !a.hasCells():
			c.used[a] = false
		case coordinates > 1:
			for j, title := range partTitles(a.name, coordinates, a == first) {
				add(title, a, j)
			}
		case len(main) == 1:
			add(c.valueTitle(a), a, 0)
		default:
			add(a.name, a, 0)
		}
	}
	return c.finishLong(table), nil
}

// needsVectors reports whether a vector is the subjects' ids, or one of their traits that the options ask for.
func (c *arrayChooser) needsVectors() bool {
	return slices.ContainsFunc(c.vectors(), func(a *array) bool {
		return c.isID(a) || a.isNamedBy(c.Group) || a.isNamedBy(c.Cluster)
	})
}

// timesOf finds the times by their name, or else as the only vector that fits and rises. It is nil if there are none.
func (c *arrayChooser) timesOf(values *array) (*array, error) {
	named := c.namedTimes()
	fitting := arraysWhere(named, func(a *array) bool { return a.hasCells() && fitsTimes(values, a) })
	fitting = preferring(fitting, func(a *array) bool { return a.isCalled(frameNames) == (c.Step != nil) })
	switch {
	case len(fitting) > 1:
		return nil, refuse.Ambiguous("time", namesOfArrays(fitting), "several arrays could hold the times")
	case len(fitting) == 1:
		return fitting[0], nil
	case len(named) > 0 && c.Step == nil && c.Time == "":
		return nil, refuse.Unreadable("%s has %d times, but %s has the shape %s; give each value its time",
			fault.Quote(named[0].name), named[0].size(), fault.Quote(values.name), shapeText(values))
	}
	rising := arraysWhere(c.vectors(), func(a *array) bool {
		return !c.isID(a) && !a.isNamedBy(c.Group) && fitsTimes(values, a) && a.whole().isRising()
	})
	switch {
	case c.Step != nil || c.Time != "" || len(rising) == 0:
		return nil, nil
	case len(rising) > 1:
		return nil, refuse.Ambiguous("time", namesOfArrays(rising), "several arrays could hold the times")
	}
	c.warnOfGuessedTimes("The array "+fault.Quote(rising[0].name), "set time or step")
	return rising[0], nil
}

func namesOfArrays(arrays []*array) (names []string) {
	for _, a := range arrays {
		names = append(names, a.name)
	}
	return names
}

func shapeText(a *array) string {
	if a.shape[2] == 1 {
		return fmt.Sprintf("%d × %d", a.shape[0], a.shape[1])
	}
	return fmt.Sprintf("%d × %d × %d", a.shape[0], a.shape[1], a.shape[2])
}

// axesOf keeps the orders that the shape, the times and the option layout allow. With no times, the subjects come
// first unless the option says otherwise.
func (c *arrayChooser) axesOf(values, times *array) (axes, error) {
	orders := []axes{{subject: 0, time: 1, coordinate: 2}, {subject: 1, time: 0, coordinate: 2}}
	if values.shape[2] > len(axisTitles) && times != nil && times.isVector() { // The coordinates are not last.
		orders = []axes{{0, 2, 1}, {2, 0, 1}, {1, 2, 0}, {2, 1, 0}}
	}
	orders = slices.DeleteFunc(orders, func(order axes) bool {
		switch {
		case values.shape[order.coordinate] > len(axisTitles):
			return true
		case times != nil && times.isVector():
			return values.shape[order.time] != times.size()
		}
		return false
	})
	if len(orders) == 0 {
		return axes{}, refuse.Unreadable("an array of the shape %s is not plainly subjects × times × coordinates, "+
			"of which there may be %d; put its axes in that order, with numpy.transpose or MATLAB's permute",
			shapeText(values), len(axisTitles))
	}
	if len(orders) == 1 {
		return orders[0], nil
	}
	switch {
	case c.Layout == "columns":
		return orders[1], nil
	case c.Layout == "rows" || times == nil:
		return orders[0], nil
	}
	if !times.isVector() {
		acrossRises, downRises := timesRise(times, 1), timesRise(times, 0)
		if acrossRises != downRises {
			return orders[slices.Index([]bool{acrossRises, downRises}, true)], nil
		}
	}
	return axes{}, refuse.Ambiguous("layout", []string{"rows", "columns"},
		"%s has the shape %s, so its rows or its columns could be the subjects",
		fault.Quote(values.name), shapeText(values))
}

// timesRise judges the first series of a matrix along an axis.
func timesRise(times *array, axis int) bool {
	const judgedSeries = 100
	var t trend
	for i := range min(times.shape[1-axis], judgedSeries) {
		var index [3]int
		index[1-axis] = i
		t.add(times.along(axis, index))
	}
	return t.isRising()
}
