package ingest

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

const (
	layoutLong    = "long"
	layoutRows    = "rows"
	layoutColumns = "columns"
	none          = -1
)

// layout says which column is what.
type layout struct {
	shape string
	// subject is empty if a row's number or the file's name is the id. clock holds a date's time of day.
	subject     []int
	time, clock int
	// values has one column in the long layout. In the rows layout, timeCells holds each one's time, or is nil.
	values    []int
	timeCells []string
	filters   []filter
	// guessed lists the choices that rest on the cells, not on names or options.
	guessed []string
}

// filter drops the rows whose cell in a column fails a test.
type filter struct {
	column int
	keep   func(cell string) bool
	reason string
	// asked is set for the user's own filters, whose subjects are not missed.
	asked bool
}

// detector works out the layout of a table.
type detector struct {
	table
	options wire.InputOptions
	layout
}

func detectLayout(t table, options wire.InputOptions) (layout, error) {
	d := &detector{table: t, options: options, layout: layout{shape: options.Layout, time: none, clock: none}}
	err := cmp.Or(d.applyFilters(), d.resolveOptions())
	if err != nil {
		return layout{}, err
	}
	header := d.readHeader()
	if d.time == none && d.shape != layoutRows && (d.shape != "" || !d.headerHoldsTimes(header)) {
		if err := d.findTimeByName(); err != nil {
			return layout{}, err
		}
	}
	if d.shape == "" {
		d.shape = d.chooseLayout(header)
	}
	switch d.shape {
	case layoutRows:
		err = d.fillRows(header)
	case layoutColumns:
		err = d.fillColumns(header)
	default:
		err = d.fillLong()
	}
	return d.layout, err
}

// column finds a column by its name, then by its position.
func (d *detector) column(option, wanted string) (int, error) {
	for _, same := range []func(a, b string) bool{
		func(a, b string) bool { return a == b }, strings.EqualFold, func(a, b string) bool { return key(a) == key(b) && key(a) != "" },
	} {
		found := d.where(func(j int) bool { return same(d.title(j), strings.TrimSpace(wanted)) })
		if found = d.withoutCopies(found); len(found) == 1 {
			return found[0], nil
		} else if len(found) > 1 {
			return none, ambiguous(option, (&table{}).names(found), "several columns are called %s", fault.Quote(wanted))
		}
	}
	if position, err := strconv.Atoi(wanted); err == nil && position >= 1 && position <= d.width() {
		return position - 1, nil
	}
	e := ambiguous(option, d.names(d.where(func(int) bool { return true })), "there is no column %s", fault.Quote(wanted))
	e.Code = fault.InvalidValue
	return none, e
}

// withoutCopies drops columns that repeat their neighbour in the list, as trackpy's index repeats frame.
func (d *detector) withoutCopies(columns []int) []int {
	return slices.CompactFunc(columns, func(a, b int) bool { return slices.Equal(d.cells(a), d.cells(b)) })
}

func (d *detector) resolveOptions() (err error) {
	if wanted := string(d.options.Subject); wanted != "" {
		parts := []string{wanted}
		if _, err := d.column("subject", wanted); err != nil {
			parts = strings.Split(wanted, "+")
		}
		for _, part := range parts {
			j, err := d.column("subject", part)
			if err != nil {
				return err
			}
			d.subject = append(d.subject, j)
		}
	}
	if d.options.Time != "" {
		if d.time, err = d.column("time", string(d.options.Time)); err == nil && slices.Contains(d.subject, d.time) {
			return fault.Invalid("/input/time", "time and subject name the same column")
		}
	}
	return err
}

// applyFilters also takes the filtered rows out of the sample.
func (d *detector) applyFilters() error {
	for _, name := range slices.Sorted(maps.Keys(d.options.Where)) {
		j, err := d.column("where", name)
		if err != nil {
			return err
		}
		wanted := d.options.Where[name]
		d.filters = append(d.filters, filter{j, func(cell string) bool {
			return slices.ContainsFunc(wanted, func(w wire.Text) bool { return sameCell(cell, string(w)) })
		}, "where: " + d.name(j) + " does not match", true})
	}
	isZero := func(cell string) bool { return isMissing(cell) || sameCell(cell, "0") }
	keyed := func(wanted string) []int {
		return d.where(func(j int) bool { return j < 200 && key(d.title(j)) == wanted })
	}
	flagged := false
	for _, flag := range flagColumns {
		for _, j := range keyed(flag.key) {
			d.filters, flagged = append(d.filters, filter{j, isZero, flag.reason, false}), true
		}
	}
	for _, j := range keyed("amt") { // Without those flags, NONMEM takes a row with an amount for a dose.
		if !flagged && keyed("dv") != nil && slices.ContainsFunc(d.rows, func(r *record) bool { return isZero(r.cell(j)) }) {
			d.filters = append(d.filters, filter{j, isZero, "AMT is not 0", false})
		}
	}
	if d.title(0) == "C" && keyed("dv") != nil {
		d.filters = append(d.filters, filter{0, func(cell string) bool { return cell != "C" }, "marked C", false})
	}
	kept := slices.DeleteFunc(slices.Clone(d.rows), func(r *record) bool {
		return slices.ContainsFunc(d.filters, func(f filter) bool { return !f.keep(r.cell(f.column)) })
	})
	if len(kept) > 0 {
		d.rows = kept
	}
	return nil
}

// sameCell takes 1 and 1.0 as the same, but not 7 and 007.
func sameCell(a, b string) bool {
	if strings.EqualFold(a, b) {
		return true
	}
	padded := func(s string) bool { return len(s) > 1 && s[0] == '0' && s[1]-'0' <= 9 }
	x, xOK := anyNumber(a)
	y, yOK := anyNumber(b)
	return xOK && yOK && x == y && !padded(a) && !padded(b)
}

// free reports whether a column has no role yet.
func (d *detector) free(j int) bool {
	return j != d.time && j != d.clock && !slices.Contains(d.subject, j) &&
		!slices.ContainsFunc(d.filters, func(f filter) bool { return f.column == j })
}

// measured lists the free columns that could hold values.
func (d *detector) measured() []int {
	return d.where(func(j int) bool { return d.kinds[j] == kindNumber && d.free(j) && !d.isIndex(j) })
}

// lowest keeps the columns of the best rank, or none if all are unranked.
func lowest(columns []int, rankOf func(j int) int) (best []int) {
	least := unranked - 1
	for _, j := range columns {
		if r := rankOf(j); r < least {
			least, best = r, []int{j}
		} else if r == least {
			best = append(best, j)
		}
	}
	return best
}

func (d *detector) findTimeByName() error {
	free := d.where(func(j int) bool {
		return j < 200 && d.free(j) && d.title(j) != string(d.options.Value) || j < 200 && d.header == nil && d.free(j)
	})
	found := lowest(free, func(j int) int {
		if d.options.Step != nil && frameNames[key(d.title(j))] {
			return -1
		}
		return rank(timeNames, key(d.title(j)))
	})
	dates := d.where(func(j int) bool { return d.kinds[j] == kindDate && d.free(j) })
	if found == nil {
		found = dates
	}
	if len(dates) == 2 && len(found) > 0 && slices.Contains(dates, found[0]) { // A date, and its time of day
		clock := func(j int) bool {
			_, ok := parseClock(append(d.cells(j), "")[0])
			return ok
		}
		if clock(dates[0]) {
			slices.Reverse(dates)
		}
		if clock(dates[1]) && !clock(dates[0]) {
			found, d.clock = dates[:1], dates[1]
		}
	}
	if found = d.withoutCopies(found); len(found) > 1 {
		return ambiguous("time", d.names(found), "several columns could hold the time")
	} else if len(found) == 1 {
		d.time = found[0]
	}
	return nil
}

func (d *detector) chooseLayout(header wideHeader) string {
	hasStep := d.options.Step != nil
	switch {
	case d.time == none && d.headerHoldsTimes(header):
		return layoutRows
	case d.time != none:
		return d.longOrColumns()
	case hasStep && len(header.columns) > 2 && subjectRank(header.prefix) == unranked, hasStep && d.header == nil && d.options.Value == "" && len(d.measured()) > 3:
		return layoutRows
	case d.options.Value != "" || len(d.subjectCandidates()) > 0 && (!hasStep || len(d.measured()) <= 3):
		return layoutLong
	case !hasStep:
		return layoutColumns
	case d.subject != nil || len(d.where(func(j int) bool { return d.kinds[j] == kindText || subjectRank(d.title(j)) <= 1 })) > 0:
		return layoutRows
	case len(d.measured()) > 1 && (d.header == nil || len(header.columns) > 1 && subjectRank(header.prefix) == unranked):
		return layoutRows
	}
	return layoutColumns
}

// longOrColumns decides for a table whose time column is known. If that never repeats or turns back, and
// nothing names the subjects, the other columns are the subjects.
func (d *detector) longOrColumns() string {
	if d.subject != nil || d.options.Value != "" || len(d.measured()) < 2 {
		return layoutLong
	}
	for _, j := range d.where(func(j int) bool { return j < 200 && d.free(j) }) {
		title := d.title(j)
		if subjectRank(title) <= 1 && d.series(j).whole() || rank(valueNames, key(title)) != unranked || coordinateNames[key(title)] && len(d.measured()) <= 3 && d.hasCoordinates() {
			return layoutLong
		}
	}
	if d.series(d.time).monotone() || d.unique(d.time) && d.subjectCandidates() == nil {
		return layoutColumns
	}
	if d.subjectCandidates() == nil && len(d.measured()) > 3 {
		return layoutColumns
	}
	return layoutLong
}

func (d *detector) hasCoordinates() bool {
	return len(d.where(func(j int) bool { return j < 200 && coordinateNames[key(d.title(j))] })) > 1
}

func (d *detector) noTimes() error {
	e := ambiguous("step", nil, "the file has no times that can be recognised")
	e.Detail += " to the time between observations, or the option time to the column that holds them"
	if d.header == nil {
		e.Detail += ", or header to true if the first row does"
	}
	return e
}
