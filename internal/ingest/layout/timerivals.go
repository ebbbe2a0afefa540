package layout

// This file doubts a time that was chosen by its name or by an option, where the rows follow another column.

import (
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
)

// fewestSteps is how many steps must rise before that is more than chance.
const fewestSteps = 4

// steps pairs each observation with the one before it of the same subject.
type steps [][2]*record

// signs counts the steps by how they compare in the columns, of which the first that differs decides.
func (s steps) signs(columns ...int) (down, level, up int) {
	for _, pair := range s {
		change := 0.0
		for _, j := range columns {
			ends := cell.SeriesOf([]string{pair[0].cell(j), pair[1].cell(j)})
			if len(ends) < 2 {
				change = 0
				break
			}
			if change = ends[1] - ends[0]; change != 0 {
				break
			}
		}
		switch {
		case change < 0:
			down++
		case change > 0:
			up++
		default:
			level++
		}
	}
	return down, level, up
}

func (s steps) rise(columns ...int) bool {
	_, _, up := s.signs(columns...)
	return up == len(s)
}

// checkTime refuses only what would be refused for its repeated times, or cannot be right. Of the rest it warns.
func (d *detector) checkTime() error {
	if d.Time == None || d.Joined != nil || d.Clock != None || d.Parted {
		return nil
	}
	isAsked := d.options.Time != ""
	if isAsked && (d.options.Duplicates != "" || d.Events != None) || d.risesThroughout() {
		return nil
	}
	isTime := func(r *record) bool { return cell.Classify(r.cell(d.Time)).Numeric() }
	s := slices.DeleteFunc(d.successiveRows(d.kept.rows), func(pair [2]*record) bool {
		return !isTime(pair[0]) || !isTime(pair[1])
	})
	if s.rise(d.Time) {
		return nil
	}
	others := d.firstColumnsWhere(func(j int) bool { return d.isNumeric(j) && d.hasNoRole(j) && !d.isIndex(j) })
	if isAsked {
		return d.checkAskedTime(s, others)
	}
	if err := d.checkTimeIsWhole(s, others); err != nil {
		return err
	}
	return d.checkRivals(s, others)
}

// risesThroughout is a quick test for the commonest table: plain times that rise for as long as the id stays.
func (d *detector) risesThroughout() bool {
	rows := d.kept.rows[:min(len(d.kept.rows), rowsForTraits)]
	last, changes := 0.0, 0
	for i, r := range rows {
		t, n := cell.ScanFloat([]byte(r.cell(d.Time)), '.')
		if i > 0 && slices.ContainsFunc(d.Subject, func(j int) bool { return r.cell(j) != rows[i-1].cell(j) }) {
			changes++
		} else if i > 0 && t <= last {
			return false
		}
		if n == 0 || n < len(r.cell(d.Time)) {
			return false
		}
		last = t
	}
	return 2*changes < len(rows)
}

// checkTimeIsWhole looks for an hour that starts again each day, and for a day whose hours stand beside it.
func (d *detector) checkTimeIsWhole(s steps, others []int) error {
	down, level, _ := s.signs(d.Time)
	own := d.partOf(d.Time)
	for _, j := range others {
		var pair []int
		switch other := d.partOf(j); {
		case (other == partDay || other == partDate) && (own == noPart || own > partDay):
			pair = []int{j, d.Time}
		case (own == partDay || own == partDate) && other > partDay && d.options.Duplicates == "":
			pair = []int{d.Time, j}
		default:
			continue
		}
		if _, sameDay, _ := s.signs(pair[0]); sameDay == 0 || !s.rise(pair...) {
			continue
		}
		if down > 0 || level > 0 && d.options.Duplicates == "" {
			names := d.header.Names(pair)
			return refuse.Ambiguous("time", []string{strings.Join(names, "+"), d.header.Name(d.Time)},
				"column %s starts again with each %s, so the time seems to need both",
				fault.Quote(names[1]), fault.Quote(names[0]))
		}
	}
	return nil
}

func (d *detector) checkRivals(s steps, others []int) error {
	_, level, _ := s.signs(d.Time)
	neverChanges := level == len(s)
	rivals := those(others, func(j int) bool {
		return (d.soundsLikeTime(j) || neverChanges && d.isSharedBySubjects(j)) && s.rise(j)
	})
	if rivals == nil {
		return nil
	}
	name, rival := fault.Quote(d.header.Name(d.Time)), fault.Quote(d.header.Name(rivals[0]))
	if level > 0 && d.options.Duplicates == "" {
		return d.repeatsBeside(rivals)
	}
	if len(s) >= fewestSteps {
		d.note("time_doubtful", "Column %s was taken for the time by its name, but each subject's rows follow %s. "+
			"If that is the time, set the option time.", name, rival)
	}
	return nil
}

// checkAskedTime speaks only if the option time names a column that repeats, which would be refused anyway.
func (d *detector) checkAskedTime(s steps, others []int) error {
	rivals := those(others, func(j int) bool { return (d.soundsLikeTime(j) || d.isSharedBySubjects(j)) && s.rise(j) })
	if _, level, _ := s.signs(d.Time); level == 0 || rivals == nil {
		return nil
	}
	return d.repeatsBeside(rivals)
}

func (d *detector) repeatsBeside(rivals []int) error {
	name := fault.Quote(d.header.Name(d.Time))
	e := refuse.Ambiguous("time", d.header.Names(append(rivals, d.Time)),
		"column %s repeats within a subject, while %s rises", name, fault.Quote(d.header.Name(rivals[0])))
	e.Detail += "; with " + name + ", also set duplicates"
	return e
}

// soundsLikeTime knows names such as obstime, visit_month and cycle.
func (t *table) soundsLikeTime(j int) bool {
	name := key(t.title(j))
	return t.namedAsTime(j) || t.isDate(j) ||
		slices.ContainsFunc(known.timeWords, func(word string) bool { return strings.Contains(name, word) })
}

// runsInOrder reports whether the times never repeat or turn back, other than at midnight.
func (d *detector) runsInOrder() bool {
	times := d.series(d.Time)
	if times.Monotone() || !d.holdsClock(d.Time) {
		return times.Monotone()
	}
	for k := range times {
		times[k] /= 1000 // A series has milliseconds.
	}
	unwrapped, _ := PastMidnight(times)
	return cell.Series(unwrapped).Rising()
}

// PastMidnight takes times of day in seconds, in the order of their rows, and adds a day at each step back of half a
// day or more. It returns nil if there is no such step. isPlain says that there is no smaller one.
func PastMidnight(times []float64) (unwrapped []float64, isPlain bool) {
	isPlain = true
	days := 0.0
	for k := 1; k < len(times); k++ {
		if back := times[k-1] - times[k]; back >= secondsPerDay/2 && back < secondsPerDay {
			days++
		} else if back > 0 {
			isPlain = false
		}
		if days > 0 && unwrapped == nil {
			unwrapped = slices.Clone(times)
		}
		if days > 0 {
			unwrapped[k] += days * secondsPerDay
		}
	}
	return unwrapped, isPlain
}
