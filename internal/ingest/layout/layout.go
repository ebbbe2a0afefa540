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
	"slices"
	"time"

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
	// Values has a column for each coordinate in the long shape. Error holds each point's error, or is None.
	Values []int
	Error  int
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

	sample table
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
}

// ForTracks reports whether the options ask for anything that only tracks have.
func (o Options) ForTracks() bool {
	return o.AreTracks || len(o.Scale) > 0 || o.ValueUnit != "" || o.Error != "" || o.Cluster != ""
}

// ErrNoData says that a sample has no row with a number.
var ErrNoData = errors.New("no data")

// Detect judges a sample. Dates count from *base, which the first table of an upload that has dates sets.
func Detect(sample format.Sample, options Options, base *time.Time) (*Finding, error) {
	hasHeader := options.Header
	if sample.KnowsHeader() {
		hasHeader = new(!sample.Bare)
	}
	if sample.IsLong { // The option has served to make the table.
		options.Layout = Long
	}
	h := findHeader(recordsOf(sample), hasHeader, options.Step != nil)
	if len(h.rows) == 0 || h.width() == 0 {
		return nil, ErrNoData
	}
	d, err := detectRoles(h.table, options)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(d.checkTraits(), d.checkError()); err != nil {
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
		MarksAreIDs: h.marksAreIDs || sample.Format != format.Text,
	}
	f.judgeIDs()
	s := speller{Finding: f, options: options, headerTimes: d.headerTimes, isJSON: sample.Format == format.JSON}
	if err := cmp.Or(s.findDecimal(), s.findTimes(base)); err != nil {
		return nil, err
	}
	if options.ForTracks() {
		f.Units = h.unitsOf(&f.Layout, options.Step)
	}
	return f, nil
}

func detectRoles(t table, options Options) (*detector, error) {
	if options.PrefersCoordinates && len(options.Value) == 0 {
		if d, err := withCoordinates(t, options); d != nil {
			return d, err
		}
	}
	d := newDetector(t, options)
	return d, d.findRoles()
}

// judgeIDs sees how a single column of ids is written.
func (f *Finding) judgeIDs() {
	if len(f.Subject) != 1 {
		return
	}
	j, t := f.Subject[0], &f.sample
	f.NumericIDs = t.kinds[j] == cell.KindNumber

	// In a sheet typed by hand, or one with merged cells, an id stands only on its subject's first row.
	different, rowsWithID := t.distinct(j)
	eachStandsOnce := different == rowsWithID
	mostRowsHaveNone := 2*rowsWithID <= len(t.rows)
	f.FillDown = f.Shape == Long && eachStandsOnce && mostRowsHaveNone && t.rows[0].cell(j) != ""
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
	used := setOf(slices.Concat(f.Subject, f.Values, f.asked(), []int{f.Time, f.Clock}))
	columns = f.sample.columnsWhere(func(j int) bool { return !used[j] && !f.sample.isIndex(j) })
	for _, j := range columns {
		if len(f.sample.series(j)) > 0 {
			return columns, j
		}
	}
	return columns, None
}
