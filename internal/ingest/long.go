package ingest

import (
	"slices"

	"github.com/fracdens/fracdens/internal/fault"
)

// fillLong finds the subject, time and value of a table with a row for each observation.
func (d *detector) fillLong() error {
	if d.options.Value != "" {
		j, err := d.column("value", string(d.options.Value))
		if err != nil {
			return err
		}
		if j == d.time || slices.Contains(d.subject, j) {
			return fault.Invalid("/input/value", "value names the column of the time or the subject")
		}
		d.values = []int{j}
	}
	if d.subject == nil {
		if err := d.findSubject(); err != nil {
			return err
		}
	}
	if d.time == none {
		if err := d.findTimeByShape(); err != nil {
			return err
		}
	}
	if d.values == nil {
		return d.findValue()
	}
	return nil
}

// subjectCandidates lists the columns that could name the subjects: by their name if any can, and else
// those whose labels or whole numbers repeat, but never at one time.
func (d *detector) subjectCandidates() []int {
	if d.subject != nil {
		return slices.DeleteFunc(slices.Clone(d.subject), func(int) bool { return d.unique(d.subject...) })
	}
	usable := d.where(func(j int) bool { return j < 200 && d.free(j) && !slices.Contains(d.values, j) })
	narrow := func(columns []int, keep func(j int) bool) []int {
		if kept := slices.DeleteFunc(slices.Clone(columns), func(j int) bool { return !keep(j) }); len(kept) > 0 {
			return kept
		}
		return columns
	}
	repeats := func(j int) bool { return !d.unique(j) }
	separates := func(j int) bool {
		return d.time == none || d.unique(j, d.time) || d.clock != none && d.unique(j, d.time, d.clock)
	}
	rankOf := func(j int) int { return subjectRank(d.title(j)) }
	named := slices.DeleteFunc(slices.Clone(usable), func(j int) bool { return rankOf(j) == unranked })
	if best := lowest(named, rankOf); len(best) == 1 && rankOf(best[0]) == 0 && (d.time != none || repeats(best[0])) {
		return best
	}
	if best := lowest(narrow(narrow(named, repeats), separates), rankOf); best != nil && repeats(best[0]) && (rankOf(best[0]) <= 1 || separates(best[0])) {
		return best
	}
	shaped := slices.DeleteFunc(usable, func(j int) bool {
		different, rows := d.distinct(j)
		title := key(d.title(j))
		if different == rows || rank(valueNames, title) != unranked || rank(timeNames, title) != unranked || coordinateNames[title] || d.kinds[j] == kindDate {
			return true
		}
		return d.kinds[j] != kindText && (!d.series(j).whole() || different == 1 || 2*different > rows)
	})
	if d.time == none { // Without times, only a subject's rows standing together tell it from a count.
		shaped = slices.DeleteFunc(shaped, func(j int) bool {
			different, _ := d.distinct(j)
			return d.kinds[j] != kindText && len(slices.Compact(d.cells(j))) > different
		})
	} else if !slices.ContainsFunc(shaped, separates) {
		shaped = slices.DeleteFunc(shaped, func(j int) bool { return d.kinds[j] != kindText })
	}
	if best := lowest(named, rankOf); d.time != none && !slices.ContainsFunc(shaped, separates) && slices.ContainsFunc(best, separates) && rankOf(best[0]) <= 1 {
		return best // The rows run by time, and the sample has not yet come to any subject's second.
	}
	if len(shaped) == 0 && d.time != none {
		return slices.DeleteFunc(lowest(named, rankOf), func(j int) bool { return d.kinds[j] != kindText && !d.series(j).whole() })
	}
	return narrow(narrow(shaped, separates), func(j int) bool { return d.kinds[j] == kindText })
}

func (d *detector) findSubject() error {
	found := d.subjectCandidates()
	if len(found) == 0 {
		if d.time != none && !d.unique(d.time) && d.clock == none && d.options.Duplicates == "" {
			if others := d.where(func(j int) bool { return d.free(j) && !slices.Contains(d.values, j) }); len(others)+len(d.values) > 1 {
				return ambiguous("subject", d.names(others), "times repeat, but no column plainly names the subject")
			}
		}
		return nil // The file is one subject.
	}
	// A name and a code for the same subjects are no real choice.
	first, _ := d.distinct(found[0])
	if together, _ := d.distinct(found...); slices.ContainsFunc(found, func(j int) bool {
		different, _ := d.distinct(j)
		return different != first || different != together
	}) {
		return ambiguous("subject", d.names(found), "several columns could name the subject")
	}
	if d.subject = found[:1]; subjectRank(d.title(found[0])) == unranked {
		d.guessed = append(d.guessed, "subject")
	}
	return nil
}

// bySubject returns a column's cells, subject by subject.
func (d *detector) bySubject(j int) map[string][]string {
	groups := map[string][]string{}
	for _, r := range d.rows {
		id := ""
		for _, s := range d.subject {
			id += r.cell(s) + "\x00"
		}
		if !isMissing(r.cell(j)) {
			groups[id] = append(groups[id], r.cells[j])
		}
	}
	return groups
}

// findTimeByShape takes the column that never repeats within a subject, and that rises or is shared.
func (d *detector) findTimeByShape() error {
	columns := slices.DeleteFunc(d.measured(), func(j int) bool { return slices.Contains(d.values, j) || rank(valueNames, key(d.title(j))) != unranked })
	if d.options.Step != nil {
		columns = slices.DeleteFunc(columns, func(j int) bool { return d.header != nil || len(d.measured()) < 2 || !d.series(j).whole() })
	}
	var rising, shared []int
	for _, j := range columns {
		if !d.unique(append(slices.Clone(d.subject), j)...) {
			continue
		}
		rises := true
		for _, cells := range d.bySubject(j) {
			rises = rises && (len(cells) < 2 || seriesOf(cells).rising())
		}
		if rises {
			rising = append(rising, j)
		}
		if different, rows := d.distinct(j); 3*different <= 2*rows {
			shared = append(shared, j)
		}
	}
	switch {
	case len(shared) == 1 && (rising == nil || slices.Contains(rising, shared[0])):
		d.time = shared[0]
	case len(rising) == 1 && (len(d.measured()) > 1 || d.values != nil):
		d.time = rising[0]
	case d.options.Step != nil:
		return nil
	case len(rising) > 1 || len(shared) > 1:
		return ambiguous("time", d.names(columns), "several columns could hold the time")
	default:
		return d.noTimes()
	}
	d.guessed = append(d.guessed, "time")
	return nil
}

func (d *detector) findValue() error {
	found := lowest(d.where(func(j int) bool { return j < 200 && d.free(j) }), func(j int) int { return rank(valueNames, key(d.title(j))) })
	if found == nil {
		found = slices.DeleteFunc(d.measured(), func(j int) bool { return subjectRank(d.title(j)) <= 1 || rank(timeNames, key(d.title(j))) != unranked })
	}
	if coordinates := slices.DeleteFunc(slices.Clone(found), func(j int) bool { return !coordinateNames[key(d.title(j))] }); len(coordinates) > 1 {
		others := slices.DeleteFunc(found, func(j int) bool { return slices.Contains(coordinates, j) })
		return ambiguous("value", d.names(append(coordinates, others...)), "several columns could hold the value")
	}
	if len(found) > 1 { // What never changes within a subject describes it, and is no trajectory.
		d.guessed = append(d.guessed, "value")
		if varying := slices.DeleteFunc(slices.Clone(found), func(j int) bool {
			for _, cells := range d.bySubject(j) {
				if len(slices.Compact(cells)) > 1 {
					return false
				}
			}
			return true
		}); len(varying) > 0 {
			found = varying
		}
	}
	if len(found) == 0 { // Reading the only column left says what is wrong with its cells.
		found = d.where(func(j int) bool { return d.free(j) && !d.isIndex(j) })
	}
	if len(found) == 0 {
		return unreadable(0, 0, "no column is left to hold the values; a long table needs a subject, a time and a value")
	} else if len(found) > 1 {
		return ambiguous("value", d.names(found), "several columns could hold the value")
	}
	d.values = found
	return nil
}
