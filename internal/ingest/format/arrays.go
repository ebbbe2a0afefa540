package format

// This file chooses, among the named arrays of one file, those that make its table.
//
// The main arrays hold the values: matrices, 3-D arrays, lists with an array for each subject, or a struct of any of
// these. Vectors beside them give the times, the ids and the subjects' traits. With no main array, the vectors are
// the columns of a table.

import (
	"context"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/wire"
)

// arrayTable is the table that some arrays make.
type arrayTable struct {
	// These are as in Origin.
	isBare, mayHaveHeader, isLong bool
	write                         func(w *rowWriter) error
}

// arrayChooser looks at the arrays of one file, or at the fields of one struct.
type arrayChooser struct {
	naming
	file   *heldFile
	arrays []*array
	// isRecords is set if the arrays are known to belong together, and isSpotOn if they are Spot-On's.
	isRecords, isSpotOn bool
	// path names the struct, or the array that was chosen among several.
	path []string
	// used marks the arrays that the table holds.
	used map[*array]bool
	// passedOver lists the arrays with data that it does not hold.
	passedOver []string
}

// readArrays hands on the table that a file's arrays make.
func (u *Upload) readArrays(ctx context.Context, file *heldFile, origin Origin, arrays []array) error {
	c := &arrayChooser{naming: naming{u.options}, file: file, used: map[*array]bool{}}
	var table arrayTable
	err := parallel.Do(ctx, func(context.Context) (err error) {
		table, err = c.choose(arrays, string(u.options.Sheet))
		return err
	})
	if err != nil {
		return err
	}
	u.reportUnread(c.passedOver, "an array that does not fit the others",
		"The array %s was not read, as it does not fit the others. To read it, set the option sheet to its name.")
	origin.Bare, origin.MayHaveHeader, origin.IsLong = table.isBare, table.mayHaveHeader, table.isLong
	origin.Sheet = strings.Join(c.path, ".")
	return u.readTyped(ctx, origin, table.write)
}

// reportUnread lists columns or arrays that no table holds, and warns of the first.
func (u *Upload) reportUnread(names []string, reason, warning string) {
	if len(names) > 0 {
		u.handlers.LeaveOut(wire.LeftOut{What: "columns", Reason: reason, Count: len(names), IDs: names})
		u.handlers.Warn("columns_left_out", warning, fault.Quote(names[0]))
	}
}

// choose takes the array that is wanted, by a path such as results.control, or else the only ones that can be meant.
func (c *arrayChooser) choose(arrays []array, wanted string) (table arrayTable, err error) {
	c.arrays = nil
	for i := range arrays {
		c.arrays = append(c.arrays, &arrays[i])
	}
	main, wantedField, err := c.mainArrays(wanted)
	if err != nil {
		return table, err
	}
	level, isChosen := c.arrays, wanted != "" || len(main) == 1 && main[0].name == spotOnName
	if len(main) == 1 && main[0].name != "" {
		c.path = append(c.path, main[0].name)
	}
	for _, a := range main {
		c.used[a] = true
	}
	switch {
	case len(main) == 0 || main[0].hasCells() && main[0].isVector():
		table, err = c.columnTable(main)
	case main[0].fields != nil && !areTracks(main):
		c.isRecords, c.isSpotOn = main[0].isRecords, main[0].name == spotOnName
		table, err = c.choose(main[0].fields, wantedField)
	case areTracks(main):
		table, err = c.listTable([]*array{c.listOf(main)})
	case main[0].isList():
		table, err = c.listTable(main)
	default:
		table, err = c.gridTable(main)
	}
	for _, a := range level {
		if !c.used[a] && !isChosen && (holdsData(a) || a.problem != "") {
			c.passedOver = append(c.passedOver, a.name)
		}
	}
	return table, err
}

// holdsData is false of settings and remarks.
func holdsData(a *array) bool {
	if a.fields != nil {
		return slices.ContainsFunc(a.fields, func(field array) bool { return holdsData(&field) })
	}
	return a.isList() || a.hasCells() && a.size() > 1
}

func arraysWhere(arrays []*array, test func(a *array) bool) []*array {
	return slices.DeleteFunc(slices.Clone(arrays), func(a *array) bool { return !test(a) })
}

func allArrays(arrays []*array, test func(a *array) bool) bool {
	return len(arraysWhere(arrays, test)) == len(arrays)
}

// preferring returns the arrays that pass a test, or all of them if none does.
func preferring(arrays []*array, test func(a *array) bool) []*array {
	if kept := arraysWhere(arrays, test); len(kept) > 0 {
		return kept
	}
	return arrays
}

func (c *arrayChooser) vectors() []*array {
	return arraysWhere(c.arrays, func(a *array) bool { return a.hasCells() && a.isVector() && a.size() > 1 })
}

// namedTimes lists the arrays that hold times by their names.
func (c *arrayChooser) namedTimes() []*array {
	times := arraysWhere(c.arrays, func(a *array) bool { return c.isTime(a) && a.fields == nil && holdsData(a) })
	return preferring(times, func(a *array) bool { return a.isNamedBy(c.Time) })
}

// mainArrays returns none if the vectors are the table.
func (c *arrayChooser) mainArrays(wanted string) (main []*array, wantedField string, err error) {
	if wanted != "" && (len(c.arrays) != 1 || c.arrays[0].name != "") {
		return c.arrayCalled(wanted)
	}
	main = arraysWhere(c.arrays, func(a *array) bool {
		isVector := a.hasCells() && a.isVector()
		return holdsData(a) && !isVector && (!c.isTime(a) || len(c.arrays) == 1 || a.fields != nil)
	})
	if c.vectorsAreTable(main) {
		return nil, "", nil
	}
	if c.isRecords {
		return main, "", nil
	}
	main = preferring(main, func(a *array) bool { return a.name == spotOnName })
	main = preferring(main, c.isValue)
	if times := c.namedTimes(); len(times) > 0 {
		main = preferring(main, func(a *array) bool { return fitsTimes(a, times[0]) })
	}
	areAlike := allArrays(main, func(a *array) bool {
		return a.fields == nil && a.shape == main[0].shape && a.isList() == main[0].isList() && a.shape[2] == 1
	})
	areJoined := len(c.namedTimes()) > 0 || allArrays(main, c.isValue)
	if len(main) <= 1 || areTracks(main) && len(c.namedTimes()) == 0 || areAlike && areJoined {
		return main, "", nil
	}
	return nil, "", refuse.Ambiguous("sheet", c.pathsOf(main), "several arrays could hold the values")
}

func (c *arrayChooser) pathsOf(arrays []*array) (paths []string) {
	for _, a := range arrays {
		paths = append(paths, strings.Join(append(slices.Clone(c.path), a.name), "."))
	}
	return paths
}

func (c *arrayChooser) arrayCalled(wanted string) (main []*array, wantedField string, err error) {
	for _, fold := range []func(string) string{strings.TrimSpace, strings.ToLower} { // MATLAB tells x from X.
		for _, a := range c.arrays {
			name, field := wanted, ""
			if a.fields != nil && len(wanted) > len(a.name) && wanted[len(a.name)] == '.' {
				name, field = wanted[:len(a.name)], wanted[len(a.name)+1:]
			}
			if fold(name) != fold(a.name) {
				continue
			}
			if !holdsData(a) {
				return nil, "", noArray([]*array{a})
			}
			return []*array{a}, field, nil
		}
	}
	candidates := c.pathsOf(arraysWhere(c.arrays, holdsData))
	return nil, "", refuse.Ambiguous("sheet", candidates, "there is no array %s", fault.Quote(wanted))
}

// noArray is the error for arrays of which none holds a series of values.
func noArray(arrays []*array) error {
	for _, a := range arrays {
		if a.problem != "" && a.name == "" {
			return refuse.Unreadable("the array is %s", a.problem)
		}
		if a.problem != "" {
			return refuse.Unreadable("the array %s is %s", fault.Quote(a.name), a.problem)
		}
	}
	return refuse.Unreadable("no array holds two or more numbers; save the values with a row for each subject")
}

// fitsTimes reports whether an array has an element for each of the times.
func fitsTimes(a, times *array) bool {
	switch {
	case a.fields != nil:
		return false
	case times.isList():
		return a.isList() && len(a.items) == len(times.items)
	case a.isList():
		return slices.Contains(a.items[0].shape[:2], times.size())
	case times.isVector():
		return slices.Contains(a.shape[:], times.size())
	}
	return [2]int(a.shape[:2]) == [2]int(times.shape[:2])
}

// vectorsAreTable reports whether the arrays are the columns of one table, though some may be wider than one.
func (c *arrayChooser) vectorsAreTable(main []*array) bool {
	vectors, times := c.vectors(), c.namedTimes()
	isColumns := func(a *array) bool { return a.hasCells() && a.shape[2] == 1 }
	switch {
	case len(vectors) == 0:
		return false
	case c.isRecords:
		return allArrays(main, isColumns)
	case slices.ContainsFunc(vectors, c.isValue) && !slices.ContainsFunc(main, c.isValue):
		// In an archive of t, X and y, value=x may name the one and value=x,y the coordinates of the other.
		return !slices.ContainsFunc(main, func(a *array) bool { return a.shape[2] > 1 || a.isList() })
	case len(times) == 0 || !slices.Contains(vectors, times[0]):
		return false
	}
	fitting := arraysWhere(main, func(a *array) bool { return fitsTimes(a, times[0]) })
	if len(fitting) == 0 {
		return len(arraysWhere(vectors, func(a *array) bool { return a.size() == times[0].size() })) > 1
	}
	return allArrays(fitting, func(a *array) bool {
		isNarrow := isColumns(a) && a.shape[0] == times[0].size() && a.shape[1] <= len(axisTitles)
		return isNarrow && (a.isCalled(pointNames) || timesRestart(times[0]))
	})
}

// timesRestart reports whether a vector holds the times of several subjects, one after the other or mixed.
func timesRestart(times *array) bool {
	var t trend
	t.add(times.whole())
	return t.rises > 0 && t.others > 0
}
