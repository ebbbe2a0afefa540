package layout

// This file leads the search for the columns' roles, and chooses the table's shape.

import (
	"cmp"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
)

// fewMeasures is the most columns of numbers that are likelier one subject's measures, such as x, y and z, than
// as many subjects or times.
const fewMeasures = 3

// detector gives the columns of a table their roles, one by one.
type detector struct {
	// table has the rows that the layout is judged from, and kept those that all filters keep. See applyFilters.
	table
	kept       table
	filtersAll bool
	Roles
	options Options
	// hasStep and hasValue say that those options are given, and isOneSubject that no column is to name the subjects.
	hasStep, hasValue, isOneSubject bool
	// Columns that are ignored, or pinned to one value by a filter, get no role. Those by which the option where
	// selects rows may have any but that of values.
	ignored           map[int]bool
	pinned, selectors []int
	// passedOver lists the columns of the measures that were not chosen, among others.
	passedOver []int
	// headerTimes holds the time of each value column as the header writes it, or is nil.
	headerTimes []string
	// timeCountsFrames is set if it does so whatever its name.
	timeCountsFrames bool
	warnings         []fault.Warning
}

func newDetector(t table, options Options) *detector {
	return &detector{
		table: t,
		Roles: Roles{
			Shape: options.Layout, Time: None, Clock: None, TimeUnits: None, Error: None, Endpoint: None, Events: None,
		},
		options:  options,
		hasStep:  options.Step != nil,
		hasValue: len(options.Value) > 0,
	}
}

func (d *detector) note(code, message string, args ...any) {
	d.warnings = append(d.warnings, fault.Warn(code, message, args...))
}

func (d *detector) findRoles() error {
	if err := d.applyIgnoreOption(); err != nil {
		return err
	}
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
	if c, time := d.findCrossing(); c != nil {
		return d.fillCrossed(c, time)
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
	d.joinUnitColumn()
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

// isFree reports whether a column is neither time, error, subject, set aside nor a trait that was asked for.
func (d *detector) isFree(j int) bool {
	isTime := j == d.Time || j == d.Clock || slices.Contains(d.Joined.Columns(), j)
	isSetAside := slices.Contains(d.pinned, j) || d.isIgnored(j)
	return !isTime && j != d.Error && !slices.Contains(d.Subject, j) && !isSetAside && !d.IsAsked(j)
}

// hasNoRole reports whether a column is free, and not one of the values either.
func (d *detector) hasNoRole(j int) bool { return d.isFree(j) && !slices.Contains(d.Values, j) }

// measured lists the free columns that could hold values.
func (d *detector) measured() []int {
	return d.columnsWhere(func(j int) bool { return d.isNumber(j) && d.mayHoldValues(j) })
}

func (d *detector) mayHoldValues(j int) bool {
	return d.isFree(j) && !d.isIndex(j) && !slices.Contains(d.selectors, j)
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
	names := d.header.Names(columns)
	if len(setOf(names)) < len(names) {
		names = Header(nil).Names(columns)
	}
	return refuse.Ambiguous(option, names, "several columns could %s the %s", verb, option)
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
	if found == nil {
		found = d.studyDays()
	}
	if d.header != nil && d.findJoinedTime(found) {
		return nil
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
		return d.severalTimes(found)
	}
	if len(found) == 1 {
		d.Time = found[0]
	}
	return nil
}

// severalTimes also offers the columns together, if each is another part of a time.
func (d *detector) severalTimes(columns []int) error {
	e := fault.As(d.severalCould("time", columns))
	var parts []timePart
	for _, j := range columns {
		parts = append(parts, timePart{j, d.partOf(j)})
	}
	if slices.ContainsFunc(parts, func(p timePart) bool { return p.part == noPart }) {
		return e
	}
	if t, _ := d.joinedFrom(parts); t != nil {
		e.Detail += "; or, if they are its parts, to " + fault.Quote(strings.Join(d.header.Names(t.Columns()), "+"))
	}
	return e
}

func (t *table) holdsClock(j int) bool {
	cells := t.cells(j)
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
	case d.timesUnderAnyWord(numbered):
		return Rows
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
	if d.Subject != nil || d.hasValue || d.isOneSubject || measures < 2 || d.hasNamesOfLongTable(measures) {
		return Long
	}
	isInOrder := d.runsInOrder()
	if !isInOrder && (d.subjectCandidates() != nil || !d.unique(d.Time) && measures <= fewMeasures) {
		return Long
	}
	// A table in which the option where has picked one id is as long as it was with all.
	picked := d.pickedSubject()
	if d.holdsOneSubject() || picked != None && rankIn(known.subjects, d.title(picked)) <= rankSubjectID {
		return Long
	}
	return Columns
}

// hasNamesOfLongTable looks for an id, a value, or the coordinates of a single track.
func (d *detector) hasNamesOfLongTable(measures int) bool {
	isTrack := measures <= fewMeasures && len(d.firstColumnsWhere(d.namedAsCoordinate)) > 1
	return slices.ContainsFunc(d.firstColumnsWhere(d.isFree), func(j int) bool {
		holdsIDs := d.namedAsID(j) && d.isWhole(j)
		return holdsIDs || d.namedAsValue(j) || isTrack && d.namedAsCoordinate(j)
	})
}
