package layout

// This file finds the columns that the user's options name, and the filters.

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
	"github.com/fracdens/fracdens/internal/wire"
)

// Filter drops the rows whose cell in a column fails a test.
type Filter struct {
	Column int
	Keep   func(cell string) bool
	// Reason is what the report says of a dropped row.
	Reason string
	// Asked is set for the user's own filters. A subject that they drop whole is not reported as left out.
	Asked bool
}

// nameMatches are the ways in which a title can be the one wanted, the strictest first.
var nameMatches = []func(title, wanted string) bool{
	func(title, wanted string) bool { return title == wanted },
	strings.EqualFold,
	func(title, wanted string) bool { return key(title) == key(wanted) && key(title) != "" },
}

// columnFor finds the column that an option names, by its name and then by its position.
func (d *detector) columnFor(option, wanted string) (int, error) {
	for _, matches := range nameMatches {
		found := d.columnsWhere(func(j int) bool { return matches(d.title(j), strings.TrimSpace(wanted)) })
		found = d.withoutCopies(found)
		if len(found) == 1 {
			return found[0], nil
		}
		if len(found) > 1 {
			positions := Header(nil).Names(found)
			return None, refuse.Ambiguous(option, positions, "several columns are called %s", fault.Quote(wanted))
		}
	}
	position, err := strconv.Atoi(wanted)
	if err == nil && position >= 1 && position <= d.width() {
		return position - 1, nil
	}
	all := d.columnsWhere(func(int) bool { return true })
	e := refuse.Ambiguous(option, d.header.Names(all), "there is no column %s", fault.Quote(wanted))
	e.Code = fault.InvalidValue
	return None, e
}

// applySubjectOption reads cage+rat as two columns, unless one is called that.
func (d *detector) applySubjectOption() error {
	wanted := string(d.options.Subject)
	if wanted == "" {
		return nil
	}
	if j, err := d.columnFor("subject", wanted); err == nil {
		d.Subject = []int{j}
		return nil
	}
	for part := range strings.SplitSeq(wanted, "+") {
		j, err := d.columnFor("subject", part)
		if err != nil {
			return err
		}
		d.Subject = append(d.Subject, j)
	}
	return nil
}

func (d *detector) applyTimeOption() error {
	if d.options.Time == "" {
		return nil
	}
	j, err := d.columnFor("time", string(d.options.Time))
	if err != nil {
		return err
	}
	if slices.Contains(d.Subject, j) {
		return fault.Invalid("/input/time", "time and subject name the same column")
	}
	d.Time = j
	return nil
}

func (d *detector) applyValueOption() error {
	j, err := d.columnFor("value", d.options.valueName())
	if err != nil {
		return err
	}
	d.Values = []int{j}
	return nil
}

// applyFilters gathers the user's filters and those of the fields. It takes the rows that they drop out of the
// sample, unless none would be left.
func (d *detector) applyFilters() error {
	for _, name := range slices.Sorted(maps.Keys(d.options.Where)) {
		j, err := d.columnFor("where", name)
		if err != nil {
			return err
		}
		reason := "where: " + d.header.Name(j) + " does not match"
		filter := Filter{Column: j, Keep: oneOf(d.options.Where[name]), Reason: reason, Asked: true}
		d.Filters = append(d.Filters, filter)
	}
	for _, f := range fields {
		if f.filters != nil {
			d.Filters = append(d.Filters, f.filters(&d.table)...)
		}
	}
	kept := slices.DeleteFunc(slices.Clone(d.rows), d.isFilteredOut)
	if len(kept) > 0 {
		d.rows = kept
	}
	return nil
}

func oneOf(allowed wire.Texts) func(string) bool {
	return func(text string) bool {
		return slices.ContainsFunc(allowed, func(a wire.Text) bool { return cell.Same(text, string(a)) })
	}
}

func (d *detector) isFilteredOut(r *record) bool {
	return slices.ContainsFunc(d.Filters, func(f Filter) bool { return !f.Keep(r.cell(f.Column)) })
}
