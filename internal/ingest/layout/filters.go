package layout

// This file gathers the filters, and says which rows of the sample the layout is judged from.

import "slices"

// Filter drops the rows whose cell in a column fails a test.
type Filter struct {
	Column int
	Keep   func(cell string) bool
	// Reason is what the report says of a dropped row.
	Reason string
	// Asked is set for the user's own filters. A subject that they drop whole is not reported as left out.
	Asked bool
	// NamesNoSubject is set if the label of a row that it drops is no subject's.
	NamesNoSubject bool
	// Sought lists the values of = and !=.
	Sought []*Sought

	isEquality bool
}

// applyFilters gathers the user's filters and those of the fields. An equality picks one table out of several,
// and a field's filter drops what is no observation, so the sample loses those rows. It keeps the rest unless
// d.filtersAll is set: a table has the same layout whatever range of its times or subjects is read.
func (d *detector) applyFilters() error {
	asked, err := d.askedFilters()
	if err != nil {
		return err
	}
	d.Filters = asked
	for _, f := range fields {
		if f.filters == nil {
			continue
		}
		for _, filter := range f.filters(d) {
			if !d.isIgnored(filter.Column) {
				d.Filters = append(d.Filters, filter)
			}
		}
	}
	d.kept = table{header: d.header, kinds: d.kinds, rows: rowsKept(d.rows, d.Filters)}
	d.rows = rowsKept(d.rows, slices.DeleteFunc(slices.Clone(d.Filters), func(f Filter) bool {
		return f.Asked && !f.isEquality && !d.filtersAll
	}))
	for _, f := range d.Filters {
		d.restrictRoles(f)
	}
	return nil
}

// rowsKept is all of them if none would be left.
func rowsKept(rows []*record, filters []Filter) []*record {
	if len(filters) == 0 {
		return rows
	}
	kept := slices.DeleteFunc(slices.Clone(rows), func(r *record) bool {
		return slices.ContainsFunc(filters, func(f Filter) bool { return !f.Keep(r.cell(f.Column)) })
	})
	if len(kept) == 0 {
		return rows
	}
	return kept
}

// restrictRoles notes what a filter shows of its column.
func (d *detector) restrictRoles(f Filter) {
	j := f.Column
	keepsItsRole := d.namedAsValue(j) || d.namedAsCoordinate(j) || d.namedAsTime(j) && !f.isEquality
	if f.NamesNoSubject || f.Asked && keepsItsRole {
		return
	}
	different, _ := d.kept.distinct(j)
	leavesOneValue := f.isEquality && len(f.Sought) == 1 || !f.isEquality && different == 1 && d.filtersAll
	switch {
	case !f.Asked || leavesOneValue:
		d.pinned = append(d.pinned, j)
	case f.isEquality || different == 1:
		d.selectors = append(d.selectors, j)
	}
}

// IsAskedOf reports whether the option where has a condition on a column.
func (r *Roles) IsAskedOf(j int) bool {
	return slices.ContainsFunc(r.Filters, func(f Filter) bool { return f.Asked && f.Column == j })
}

// pickedSubject is the column in which the option where has picked a single subject, or None.
func (d *detector) pickedSubject() int {
	picked := bestRanked(those(d.pinned, func(j int) bool { return d.IsAskedOf(j) && !d.IsAsked(j) }), d.subjectRank)
	if len(picked) == 0 || !d.separatesTimes(picked[0]) {
		return None
	}
	return picked[0]
}
