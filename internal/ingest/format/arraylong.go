package format

// This file writes subjects that are held in arrays as a long table, with a row for each point.

import (
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
)

// longColumn gives each subject's series, which has an element for each of its points.
type longColumn struct {
	title string
	of    func(subject int) series
}

// longTable is a column for the subjects, one for the frames if there are no times, the columns, and the traits.
type longTable struct {
	subjects int
	hasTimes bool
	columns  []longColumn
	// ids and traits have an element for each subject. ids may be nil.
	ids    *array
	traits []*array
}

// finishLong adds the vectors that have an element for each subject, and returns the table.
func (c *arrayChooser) finishLong(t longTable) arrayTable {
	titles := []string{subjectTitle}
	if !t.hasTimes {
		titles = append(titles, frameTitle)
	}
	for _, column := range t.columns {
		titles = append(titles, column.title)
	}
	pointTitles := titles[:min(len(titles), 2*len(axisTitles))]
	for _, a := range c.vectors() {
		if c.used[a] || a.size() != t.subjects || c.isTime(a) {
			continue
		}
		c.used[a] = true
		if t.ids == nil && c.isID(a) {
			t.ids = a
			if c.Subject != "" {
				titles[0] = a.name
			}
			continue
		}
		title := a.name
		if slices.ContainsFunc(pointTitles, func(taken string) bool { return strings.EqualFold(taken, title) }) {
			title = "subject_" + title // Labels are often called y.
		}
		titles = append(titles, title)
		t.traits = append(t.traits, a)
	}
	titles = c.withUnits(titles)
	return arrayTable{isLong: true, write: func(w *rowWriter) error {
		w.header(titles)
		own := make([]series, len(t.columns))
		for i := 0; i < t.subjects && !w.stopped; i++ {
			if err := t.findSeries(own, i); err != nil {
				return err
			}
			t.writeSubject(w, own, i)
		}
		return nil
	}}
}

// findSeries fills own with those of subject i, which must be of one length.
func (t *longTable) findSeries(own []series, i int) error {
	for j, column := range t.columns {
		own[j] = column.of(i)
		if own[j].length != own[0].length {
			return refuse.Unreadable("subject %d has %d of %s, but %d of %s; give each point all of them",
				i+1, own[0].length, fault.Quote(t.columns[0].title), own[j].length, fault.Quote(column.title))
		}
	}
	return nil
}

// writeSubject gives a subject with no point one row, so that it is reported as left out.
func (t *longTable) writeSubject(w *rowWriter, own []series, i int) {
	for k := 0; k < max(own[0].length, 1) && !w.stopped; k++ {
		if t.ids != nil {
			t.ids.whole().write(w, i)
		} else {
			w.int(int64(i + 1))
		}
		if !t.hasTimes {
			w.int(int64(k))
		}
		for _, s := range own {
			s.write(w, k)
		}
		for _, trait := range t.traits {
			trait.whole().write(w, i)
		}
		w.endRow()
	}
}

func (c *arrayChooser) warnOfGuessedTimes(what, mend string) {
	c.file.upload.handlers.Warn("layout_guessed", "%s was taken for the time, by its numbers and not by its name. "+
		"If that is wrong, %s.", what, mend)
}
