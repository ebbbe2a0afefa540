package layout

// This file leads the search for the columns' roles, and chooses the table's shape.

import (
	"cmp"
	"slices"

	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
)

// fewMeasures is the most columns of numbers that are likelier one subject's measures, such as x, y and z, than
// as many subjects or times.
const fewMeasures = 3

// detector gives the columns of a table their roles, one by one.
type detector struct {
	// table is without the rows that the filters drop.
	table
	Roles
	options Options
	// hasStep and hasValue say that those options are given.
	hasStep, hasValue bool
	// headerTimes holds the time of each value column as the header writes it, or is nil.
	headerTimes []string
}

func newDetector(t table, options Options) *detector {
	return &detector{
		table:    t,
		Roles:    Roles{Shape: options.Layout, Time: None, Clock: None, Error: None},
		options:  options,
		hasStep:  options.Step != nil,
		hasValue: len(options.Value) > 0,
	}
}

func (d *detector) findRoles() error {
	if err := d.applyFilters(); err != nil {
		return err
	}
	if err := d.applySubjectOption(); err != nil {
		return err
	}
	if err := d.applyTimeOption(); err != nil {
		return err
	}
	if err := d.applyTraitOptions(); err != nil {
		return err
	}
	if err := cmp.Or(d.applyCoordinates(), d.applyErrorOption()); err != nil {
		return err
	}
	d.options.AreTracks = d.options.AreTracks || len(d.Values) > 1
	numbered := d.findNumbered()
	if d.Time == None && d.mayHaveTimeColumn(numbered) {
		if err := d.findTimeByName(); err != nil {
			return err
		}
	}
	if d.Shape == "" {
		d.Shape = d.chooseShape(numbered)
	}
	if err := d.checkPointsFitShape(); err != nil {
		return err
	}
	switch d.Shape {
	case Rows:
		return d.fillRows(numbered)
	case Columns:
		return d.fillColumns(numbered)
	}
	return d.fillLong()
}

func (d *detector) mayHaveTimeColumn(numbered family) bool {
	if d.Shape == "" {
		return !d.headerHoldsTimes(numbered)
	}
	return d.Shape != Rows
}

// isFree reports whether a column is neither time, error, subject, filter nor a trait that was asked for.
func (d *detector) isFree(j int) bool {
	isFilter := slices.ContainsFunc(d.Filters, func(f Filter) bool { return f.Column == j })
	return j != d.Time && j != d.Clock && j != d.Error && !slices.Contains(d.Subject, j) && !isFilter && !d.IsAsked(j)
}

// hasNoRole reports whether a column is free, and not one of the values either.
func (d *detector) hasNoRole(j int) bool { return d.isFree(j) && !slices.Contains(d.Values, j) }

// measured lists the free columns that could hold values.
func (d *detector) measured() []int {
	return d.columnsWhere(func(j int) bool { return d.isNumber(j) && d.isFree(j) && !d.isIndex(j) })
}

func (d *detector) guess(choice string) { d.Guessed = append(d.Guessed, choice) }

// severalCould refuses to choose among columns for the role that an option names.
func (d *detector) severalCould(option string, columns []int) error {
	verb := "hold"
	switch option {
	case "subject":
		verb = "name"
	case "value":
		return d.header.SeveralValues(columns, "several columns could hold the value")
	}
	return refuse.Ambiguous(option, d.header.Names(columns), "several columns could %s the %s", verb, option)
}

func (d *detector) noTimes() error {
	e := refuse.Ambiguous("step", nil, "the file has no times that can be recognised")
	e.Detail += " to the time between observations, or the option time to the column that holds them"
	if d.header == nil {
		e.Detail += ", or header to true if the first row does"
	}
	return e
}

// findTimeByName takes the column with the most telling name, or failing that the column of dates.
func (d *detector) findTimeByName() error {
	candidates := d.firstColumnsWhere(func(j int) bool {
		return d.hasNoRole(j) && (d.header == nil || d.title(j) != d.options.valueName())
	})
	found := bestRanked(candidates, func(j int) rank {
		if d.hasStep && d.timeRank(j) == rankFrame { // A step is given for a tracker's frames.
			return rankTime - 1
		}
		return d.timeRank(j)
	})
	dates := d.columnsWhere(func(j int) bool { return d.isDate(j) && d.isFree(j) })
	if found == nil {
		found = dates
	}
	if len(dates) == 2 && slices.Contains(dates, found[0]) { // Loggers write a date, and beside it its time of day.
		if d.holdsClock(dates[0]) {
			slices.Reverse(dates)
		}
		date, clock := dates[0], dates[1]
		if d.holdsClock(clock) && !d.holdsClock(date) {
			found = []int{date}
			d.Clock = clock
		}
	}
	found = d.withoutCopies(found)
	if len(found) > 1 {
		return d.severalCould("time", found)
	}
	if len(found) == 1 {
		d.Time = found[0]
	}
	return nil
}

func (d *detector) holdsClock(j int) bool {
	cells := d.cells(j)
	return len(cells) > 0 && cell.IsClock(cells[0])
}

func (d *detector) chooseShape(numbered family) string {
	switch {
	case d.Time != None:
		return d.shapeBesideTime()
	case d.headerHoldsTimes(numbered):
		return Rows
	case d.hasStep:
		return d.shapeWithStep(numbered)
	case d.hasValue || d.Error != None || len(d.subjectCandidates()) > 0:
		return Long
	}
	return Columns
}

// shapeWithStep decides for a table that has no times, and needs none.
func (d *detector) shapeWithStep(numbered family) string {
	measures := len(d.measured())
	countedSteps := 0 // Columns such as V1, V2, V3. Those such as rat1, rat2 count subjects.
	if subjectRankOf(numbered.word) == unranked {
		countedSteps = len(numbered.columns)
	}
	isBareMatrix := d.header == nil && !d.hasValue && measures > fewMeasures
	if countedSteps > 2 || isBareMatrix {
		return Rows
	}
	if d.hasValue || measures <= fewMeasures && len(d.subjectCandidates()) > 0 {
		return Long
	}
	traits := d.columnsWhere(d.IsAsked)
	if traits != nil && measures == 1 {
		return Long
	}
	labels := d.columnsWhere(func(j int) bool { return d.isText(j) || d.namedAsID(j) })
	hasLabels := d.Subject != nil || labels != nil || traits != nil
	isSmallMatrix := measures > 1 && (d.header == nil || countedSteps > 1)
	if hasLabels || isSmallMatrix {
		return Rows
	}
	return Columns
}

// shapeBesideTime decides for a table whose time column is known. If that never repeats or turns back, and
// nothing names the subjects, the other columns are the subjects.
func (d *detector) shapeBesideTime() string {
	measures := len(d.measured())
	if d.Subject != nil || d.hasValue || measures < 2 || d.hasNamesOfLongTable(measures) {
		return Long
	}
	if d.series(d.Time).Monotone() {
		return Columns
	}
	if d.subjectCandidates() == nil && (d.unique(d.Time) || measures > fewMeasures) {
		return Columns
	}
	return Long
}

// hasNamesOfLongTable looks for an id, a value, or the coordinates of a single track.
func (d *detector) hasNamesOfLongTable(measures int) bool {
	isTrack := measures <= fewMeasures && len(d.firstColumnsWhere(d.namedAsCoordinate)) > 1
	return slices.ContainsFunc(d.firstColumnsWhere(d.isFree), func(j int) bool {
		holdsIDs := d.namedAsID(j) && d.isWhole(j)
		return holdsIDs || d.namedAsValue(j) || isTrack && d.namedAsCoordinate(j)
	})
}
