package ingest

import (
	"maps"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
)

// wideHeader is the columns whose names are numbers, dates, or one word with a number.
type wideHeader struct {
	columns []int
	// numbers holds that part of each name, and prefix the rest.
	numbers []string
	prefix  string
	// rivals are the other words that number several columns, as y does in x1, y1, x2, y2.
	rivals []string
}

func (d *detector) readHeader() wideHeader {
	families := map[string]*wideHeader{}
	for j := range d.kinds {
		title, prefix := d.title(j), ""
		if strings.ContainsAny(title, "([") {
			title = bracketed.ReplaceAllString(title, "") // The World Bank writes 1990 [YR1990].
		}
		if _, isDate := anyDate(strings.TrimPrefix(title, "X")); isDate {
			title = strings.TrimPrefix(title, "X")
		} else if classify(title) != kindNumber {
			parts := numberedName.FindStringSubmatch(title)
			if parts == nil {
				continue
			}
			title, prefix = parts[2], strings.ToLower(parts[1]+parts[3])
		}
		if families[prefix] == nil {
			families[prefix] = &wideHeader{prefix: prefix}
		}
		if f := families[prefix]; d.free(j) {
			f.columns, f.numbers = append(f.columns, j), append(f.numbers, title)
		}
	}
	var best wideHeader
	var rivals []string
	for _, prefix := range slices.Sorted(maps.Keys(families)) {
		if f := families[prefix]; len(f.columns) > 1 {
			if strings.EqualFold(prefix, string(d.options.Value)) && prefix != "" {
				return *f
			}
			if rivals = append(rivals, prefix); len(f.columns) > len(best.columns) {
				best = *f
			}
		}
	}
	best.rivals = rivals
	return best
}

// areTimes is false for names that merely count the columns, such as R's V1, V2 and X1, X2.
func (h wideHeader) areTimes() bool {
	numbers := seriesOf(h.numbers)
	switch words := strings.FieldsFunc(h.prefix, func(r rune) bool { return strings.ContainsRune("_ .", r) }); {
	case len(numbers) < 2:
		return false
	case h.prefix == "":
		return true
	case len(h.prefix) == 1 && h.prefix != "t":
		return timePrefixes[h.prefix] && !numbers.counts() && (h.prefix != "s" || numbers[0] == 0)
	default:
		return len(words) > 0 && timePrefixes[strings.TrimSuffix(words[len(words)-1], "s")]
	}
}

// headerHoldsTimes is false where the numbers in the header are the subjects', under a column of times.
func (d *detector) headerHoldsTimes(h wideHeader) bool {
	if !h.areTimes() {
		return false
	}
	lead := 0
	if d.isIndex(0) && h.columns[0] > 1 {
		lead = 1
	}
	if h.columns[0] == 0 || d.subject != nil || !d.kinds[lead].numeric() || subjectRank(d.title(lead)) != unranked {
		return true
	}
	if r := rank(timeNames, key(d.title(lead))); r <= 1 || d.kinds[lead] == kindDate || r != unranked && d.series(lead).monotone() {
		return false
	}
	numbers := seriesOf(h.numbers)
	return h.prefix != "" || !d.plainlyTimes(lead) || !numbers.whole() || d.series(lead).whole() && !numbers.counts()
}

// plainlyTimes tells times from row numbers, even those that filtering has left with gaps.
func (d *detector) plainlyTimes(j int) bool {
	s := d.series(j)
	return s.rising() && (d.kinds[j] == kindDate || !s.whole() || len(s) > 2 && s.even() && (s[1]-s[0] > 1 || s[0] > 1000))
}

// fillRows finds the columns of a table with a row for each subject.
func (d *detector) fillRows(h wideHeader) error {
	if len(h.rivals) > 1 {
		return ambiguous("value", h.rivals, "the columns hold several series of values")
	}
	if d.values = h.columns; h.areTimes() {
		d.timeCells = h.numbers
		for i, j := range h.columns[1:] {
			if stray := h.columns[i] + 1; stray < j && d.kinds[stray] == kindNumber && d.free(stray) {
				return unreadable(0, stray+1, "the header %s stands among the times, but is not one; mend it, or take the column out", fault.Quote(d.title(stray)))
			}
		}
		if d.options.Step == nil && h.prefix == "" && seriesOf(h.numbers).counts() && d.isIndex(0) && d.series(0).counts() {
			d.guessed = append(d.guessed, "layout")
		}
	} else if d.options.Step == nil {
		return d.noTimes()
	}
	if len(d.values) < 2 || d.timeCells == nil && len(d.values) < len(d.measured())/2 {
		first := 0
		for j := range d.kinds {
			if !d.free(j) || d.isIndex(j) || d.kinds[j] == kindText || d.kinds[j] == kindDate || subjectRank(d.title(j)) != unranked || j == 0 && d.numbersTheRows() {
				first = j + 1
			} else if d.kinds[j] == kindNumber && !slices.ContainsFunc(d.where(func(k int) bool { return k > j && k < j+4 }), func(k int) bool { return d.kinds[k] == kindText }) {
				break
			}
		}
		d.values = d.where(func(j int) bool { return j >= first && d.free(j) })
		if len(d.values) == 0 {
			return unreadable(0, 0, "no column of numbers follows the labels; check the delimiter")
		}
	}
	if d.subject != nil {
		return nil
	}
	labels := d.where(func(j int) bool {
		return j < 200 && d.free(j) && !slices.Contains(d.values, j) && d.kinds[j] != kindMissing
	})
	slices.SortStableFunc(labels, func(a, b int) int { return d.labelRank(a) - d.labelRank(b) })
	if len(labels) > 0 && (d.unique(labels[0]) || d.labelRank(labels[0]) <= 1) {
		d.subject = labels[:1]
		return nil
	}
	labels = slices.DeleteFunc(labels, func(j int) bool { return d.kinds[j] != kindText && !d.isIndex(j) && !d.series(j).whole() })
	if i := slices.IndexFunc(labels, func(j int) bool { return d.unique(j) }); i >= 0 && (len(labels) == 1 || subjectRank(d.title(labels[0])) == unranked) {
		d.subject = labels[i : i+1]
	} else if len(labels) > 1 { // One country has a row for each indicator, say.
		return ambiguous("where", nil, "the labels in column %q repeat, so the rows may hold different quantities; name the subject's column, or keep one kind of row", d.name(labels[0]))
	}
	d.guessed = append(d.guessed, "subject")
	return nil
}

// labelRank prefers known names, then text, then row names, and last other numbers.
func (d *detector) labelRank(j int) int {
	switch r := subjectRank(d.title(j)); {
	case r != unranked:
		return r
	case d.kinds[j] == kindText:
		return unranked
	case d.isIndex(j):
		return unranked + 2
	case d.series(j).whole() && j < d.values[0]:
		return unranked + 1
	}
	return unranked + 3
}

// numbersTheRows reports whether a first column with no telling name holds ids, and not the first values.
func (d *detector) numbersTheRows() bool {
	s := d.series(0)
	if d.width() < 3 || len(s) < 2 || !s.whole() || !s.rising() || len(s) == 2 && !s.counts() {
		return false
	}
	found := len(s) > 3 && s.counts() || !d.series(1).whole()
	if found && !slices.Contains(d.guessed, "subject") {
		d.guessed = append(d.guessed, "subject")
	}
	return found
}

// fillColumns finds the time of a table with a column for each subject.
func (d *detector) fillColumns(h wideHeader) error {
	if d.time == none && d.options.Step == nil {
		measured := d.measured()
		switch {
		case d.isIndex(0) && d.plainlyTimes(0):
			d.time = 0
		case len(measured) > 1 && d.series(measured[0]).rising() && !slices.Contains(h.columns, measured[0]) && subjectRank(d.title(measured[0])) == unranked:
			d.time = measured[0]
			d.guessed = append(d.guessed, "time")
		default:
			return d.noTimes()
		}
	}
	if d.options.Value != "" {
		j, err := d.column("value", string(d.options.Value))
		d.values = []int{j}
		return err
	}
	d.values = d.where(func(j int) bool {
		if d.kinds[j] == kindText && !slices.Contains(h.columns, j) || d.kinds[j] == kindDate || !d.free(j) || d.isIndex(j) {
			return false
		}
		return d.header == nil || rank(timeNames, key(d.title(j))) == unranked && !totalNames[key(d.title(j))]
	})
	if len(d.values) == 0 {
		return unreadable(0, 0, "no column of numbers stands beside the time; check the delimiter")
	}
	return nil
}
