// Package layout judges from a sample of a table which column is what.
//
// Detect finds the header, then the shape and the role of each column, and last how numbers and times are
// written. Options come first, then the names of the columns, and only then the look of their cells. Where two
// readings remain, it refuses and names the option that settles them.
//
// What a field calls its columns is data, in a file named field_*.go.
package layout

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/ingest/format"
	"github.com/fracdens/fracdens/internal/wire"
)

// The shapes of a table, by their names in the option layout.
const (
	// Long has a row for each observation.
	Long = "long"
	// Rows has a row for each subject.
	Rows = "rows"
	// Columns has a column for each subject.
	Columns = "columns"
)

// None stands for a column, or a row, that the table does not have.
const None = -1

// The choices that can be guessed, by their names in the report.
const (
	GuessedLayout  = "layout"
	GuessedSubject = "subject"
	GuessedTime    = "time"
	GuessedValue   = "value"
)

// Roles say which column is what. Columns count from 0.
type Roles struct {
	Shape string
	// Subject lists the columns that together are the id. It is empty if a row's number, a column's name or the
	// file's name is the id.
	Subject []int
	// Time is None if the header or a row's place gives the time. Clock holds a date's time of day, or is None.
	Time, Clock int
	// TimeUnits is a column that gives the times one unit throughout the sample, or None.
	TimeUnits int
	// Joined is nil unless the time is made of several columns. Time is then the first.
	Joined *JoinedTime
	// Values has a column for each coordinate in the long shape. Error holds each point's error, or is None.
	Values []int
	Error  int
	// Names and Measures are set in the columns shape if each subject has several columns. Values then has, subject by
	// subject, the column of each measure that is read.
	Names, Measures []string
	// IsGrid is set if a row with no time goes on with the reading above it, in the plate's next row of wells.
	IsGrid bool
	// Parted is set if an empty line, a comment or a note begins another subject.
	Parted bool
	// HasTracks is set if the subjects are tracks, and HasUntracked if the id -1 then stands for none.
	HasTracks, HasUntracked bool
	// IsInOrder is set if the table's field requires each subject's rows to be in the order of their times.
	IsInOrder bool
	// Endpoint says what each row measured, and Events holds NONMEM's EVID. Either may be None.
	Endpoint, Events int
	Traits
	// Filters must all keep a row for it to be read.
	Filters []Filter
	// Guessed lists the choices that rest on the cells, not on names or options.
	Guessed []string
}

// Layout is all that is needed to read a table's rows, in any order.
type Layout struct {
	Roles
	cell.Conventions
	Header Header
	// Width is the number of columns.
	Width int
	// HeaderTimes are the times of the value columns in the rows shape, or nil if the header has none.
	HeaderTimes []float64
	// MarksAreIDs is set if a row that begins like a comment is data, as with the id #12.
	MarksAreIDs bool
	// NumericIDs makes NA a missing id, and not a name.
	NumericIDs bool
	// FillDown gives a row with no id that of the row above.
	FillDown bool
	// Missing is that option, and HasFlags is set if letters may follow a value.
	Missing  MissingValues
	HasFlags bool
	// Units are looked for only if the options are ForTracks.
	Units Units
}

// Finding is a layout, with what else the sample showed. It keeps the sample in memory.
type Finding struct {
	Layout
	// Start is the record at which reading begins.
	Start format.Record
	// Skipped counts the title lines and further header rows above it.
	Skipped int
	// MendForRepeats is ReusedIDs if a column tells apart the rows of one id and time, and else empty.
	MendForRepeats string
	Warnings       []fault.Warning

	sample table
	// passedOver lists the columns that the options have set aside.
	passedOver []int
}

// Options are what the user has said of a table.
type Options struct {
	wire.InputOptions
	// Covariates names their columns.
	Covariates []string
	// AreTracks is set if the model is one of tracks.
	AreTracks bool
	// PrefersCoordinates takes a tracker's coordinates for the values, where the option value would be asked for.
	PrefersCoordinates bool
	// IsBlock is set for one table of a Stack, which need not have every column that is ignored.
	IsBlock bool

	// isText is set if the table is delimited text, and isOneSubject if a part of it is judged alone.
	isText, isOneSubject bool
}

// ForTracks reports whether the options ask for anything that only tracks have.
func (o Options) ForTracks() bool {
	return o.AreTracks || len(o.Scale) > 0 || o.ValueUnit != "" || o.Error != "" || o.Cluster != ""
}

// ErrNoData says that a sample has no row with a number.
var ErrNoData = errors.New("no data")

// Detect judges a sample. Dates count from *base, which the first table of an upload that has dates sets.
func Detect(sample format.Sample, options Options, base *time.Time) (*Finding, error) {
	if sample.IsLong { // The option has served to make the table.
		options.Layout = Long
	}
	options.isText = sample.Format == format.Text
	h, isFlagged := headingOf(sample, options)
	if len(h.rows) == 0 || h.width() == 0 {
		return nil, ErrNoData
	}
	d, err := detectRoles(h.table, options)
	if err != nil {
		return nil, err
	}
	if err := d.check(); err != nil {
		return nil, err
	}
	options = d.options // Several coordinates make them tracks.
	d.findCandidates()
	f := &Finding{Start: *h.start.Record, Skipped: h.skipped, MendForRepeats: d.mendForRepeats(), sample: h.table}
	f.Layout = Layout{
		Roles:       d.Roles,
		Conventions: cell.Conventions{Delimiter: sample.Delimiter, TimeScale: 1},
		Header:      h.header,
		Width:       h.width(),
		Missing:     missingOf(options.Missing),
		HasFlags:    isFlagged,
		MarksAreIDs: h.marksAreIDs || sample.Format != format.Text,
	}
	f.passedOver = slices.Concat(d.passedOver, d.selectors, d.pinned, slices.Collect(maps.Keys(d.ignored)))
	f.Warnings = d.warnings
	if err := f.judgeIDs(); err != nil {
		return nil, err
	}
	s := speller{Finding: f, options: options, headerTimes: d.headerTimes, isJSON: sample.Format == format.JSON}
	s.timeCountsFrames = d.timeCountsFrames
	if err := cmp.Or(s.findDecimal(), s.findTimes(base)); err != nil {
		return nil, err
	}
	if options.ForTracks() {
		f.Units = h.unitsOf(&f.Layout, options)
	}
	return f, nil
}

// headingOf parts a sample into its header and its rows. isFlagged is set if letters may follow a value.
func headingOf(sample format.Sample, options Options) (h heading, isFlagged bool) {
	hasHeader := options.Header
	if sample.KnowsHeader() {
		hasHeader = new(!sample.Bare)
	}
	records := recordsOf(sample)
	isFlagged = hasFlags(records)
	tidy(records, missingOf(options.Missing), isFlagged)
	h = findHeader(records, hasHeader, options.Step != nil)
	h.delimiter = sample.Delimiter
	return h, isFlagged
}

// judgeIDs sees how a single column of ids is written.
func (f *Finding) judgeIDs() error {
	if len(f.Subject) != 1 {
		return nil
	}
	j, t := f.Subject[0], &f.sample
	f.NumericIDs = t.kinds[j] == cell.KindNumber

	// In a sheet typed by hand, or one with merged cells, an id stands only on its subject's first row.
	different, rowsWithID := t.distinct(j)
	eachStandsOnce := different == rowsWithID
	mostRowsHaveNone := 2*rowsWithID <= len(t.rows)
	f.FillDown = f.Shape == Long && eachStandsOnce && mostRowsHaveNone && t.rows[0].cell(j) != ""
	if f.FillDown && slices.ContainsFunc(f.Filters, func(filter Filter) bool { return filter.Column == j }) {
		return fault.Invalid(whereField, "each id stands only on its first row, so a condition on column %s "+
			"cannot see whose the others are; fill the ids in", fault.Quote(f.Header.Name(j)))
	}
	return nil
}

// Certain reports whether a larger sample could not change the layout: a long table, known by its names, that
// has shown its decimal mark.
func (f *Finding) Certain() bool {
	subjectIsSettled := f.Subject != nil || f.Header == nil
	return f.Shape == Long && len(f.Guessed) == 0 && f.Decimal != 0 && subjectIsSettled
}

// HoldsNumbers reports whether most of a column's cells in the sample are numbers.
func (f *Finding) HoldsNumbers(j int) bool { return f.sample.isNumber(j) }

// Unused lists the columns that have no role and are no row names, and the first of them that holds numbers, or
// None.
func (f *Finding) Unused() (columns []int, withNumbers int) {
	times := append(f.Joined.Columns(), f.Time, f.Clock)
	used := setOf(slices.Concat(f.Subject, f.Values, f.asked(), f.passedOver, times))
	columns = f.sample.columnsWhere(func(j int) bool { return !used[j] && !f.sample.isIndex(j) })
	for _, j := range columns {
		if len(f.sample.series(j)) > 0 {
			return columns, j
		}
	}
	return columns, None
}

// TimeName is the option time that names its columns. It is empty if none holds the time.
func (l *Layout) TimeName() string {
	switch {
	case l.Joined != nil:
		return strings.Join(l.Header.Names(l.Joined.Columns()), "+")
	case l.Time != None:
		return l.Header.Name(l.Time)
	}
	return ""
}

// NamesWells reports whether the columns of the values are named after a plate's wells.
func (f *Finding) NamesWells() bool { return f.IsGrid || f.sample.areWells(f.Values) }
