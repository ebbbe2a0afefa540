package layout

// This file runs the search for the roles, again where the first result calls for it, and checks what it found.

import (
	"cmp"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
)

// detectRoles may judge a table several times: with its coordinates for the values, in parts, and with fewer rows.
func detectRoles(t table, options Options) (*detector, error) {
	d, err := detectParted(t, options)
	lacksValue := err != nil && fault.As(err).Field == ValueField && len(options.Value) == 0
	if lacksValue && options.PrefersCoordinates {
		if track, err := withCoordinates(t, options, d); track != nil {
			return track, err
		}
	}
	return d, err
}

func detectParted(t table, options Options) (*detector, error) {
	isColumn := func(title string) bool { return strings.EqualFold(title, BlockName) }
	if isColumn(string(options.Subject)) && !slices.ContainsFunc(t.header, isColumn) {
		return detectPart(t, options)
	}
	d, err := detectFiltered(t, options)
	return orParted(t, options, d, err)
}

// detectFiltered leaves the comparisons of the option where aside, unless the table makes sense only with them.
func detectFiltered(t table, options Options) (*detector, error) {
	d := newDetector(t, options)
	err := d.findRoles()
	if options.Where.Compares() && (err != nil || d.repeatsTimesIn(&d.table)) {
		d = newDetector(t, options)
		d.filtersAll = true
		err = d.findRoles()
	}
	return d, err
}

// timesRepeat reports whether some subject has two rows at one time that the filters keep.
func (d *detector) timesRepeat() bool { return d.Joined == nil && d.repeatsTimesIn(&d.kept) }

func (d *detector) repeatsTimesIn(t *table) bool {
	columns := those(append(slices.Clone(d.Subject), d.Time, d.Clock), func(j int) bool { return j != None })
	return columns != nil && (d.Time != None || d.Shape == Rows) && !t.unique(columns...)
}

// check looks at the roles once they are all given.
func (d *detector) check() error {
	if err := cmp.Or(d.checkTraits(), d.checkError(), d.checkIgnored(), d.checkRowsFitHeader()); err != nil {
		return err
	}
	for _, f := range fields {
		if f.check == nil {
			continue
		}
		if err := f.check(d); err != nil {
			return err
		}
	}
	d.HasTracks = d.options.ForTracks() || len(d.Subject) == 1 && d.subjectRank(d.Subject[0]) == rankTrackID
	d.findEndpoint()
	if d.Shape == Rows {
		return nil
	}
	d.checkUnitColumn()
	return cmp.Or(d.checkGroupIsNoSubject(), d.checkTime())
}

// checkRowsFitHeader is for a long table of text in which every row is shorter than the header. Its names may then
// stand above the wrong cells.
func (d *detector) checkRowsFitHeader() error {
	titles := len(d.header)
	for titles > 0 && d.header[titles-1] == "" {
		titles--
	}
	longest := len(slices.MaxFunc(d.rows, func(a, b *record) int { return len(a.Cells) - len(b.Cells) }).Cells)
	if d.Shape != Long || !d.options.isText || longest >= titles {
		return nil
	}
	if last := slices.Max(slices.Concat(d.Values, []int{d.Time})); last >= longest {
		return refuse.UnreadableAt(d.rows[0].Line, 0, "the header has %d names, but no row has more than %d cells, "+
			"so column %s is empty; mend the header, or name the columns by their positions",
			titles, longest, fault.Quote(d.header.Name(last)))
	}
	d.note("short_rows", "The header has %d names, but no row has more than %d cells. The last columns were taken "+
		"to be empty. If others are lacking, mend the header.", titles, longest)
	return nil
}
