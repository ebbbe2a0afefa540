package layout

// This file finds subjects that no column names, and that an empty line parts from each other.

import (
	"cmp"
	"slices"

	"github.com/fracdens/fracdens/internal/fault"
)

// BlockName stands in the option subject for the rows between empty lines.
const BlockName = "block"

// parts cuts the rows at each empty line, comment or note. It is nil unless most parts have several rows.
func (t *table) parts() (parts [][]*record) {
	start, rows := 0, 0
	for i := range len(t.rows) + 1 {
		isEnd := i == len(t.rows)
		isNote := !isEnd && t.width() > 1 && t.rows[i].filled() == 1 && !t.rows[i].hasNumbers()
		if !isEnd && !isNote && (i == start || t.rows[i].Line == t.rows[i-1].Line+1) {
			continue
		}
		if i > start {
			parts, rows = append(parts, t.rows[start:i]), rows+i-start
		}
		start = i
		if isNote {
			start++
		}
	}
	if len(parts) < 2 || rows < 2*len(parts) {
		return nil
	}
	return parts
}

// detectPart judges a table by its longest part, as if that were a file for one subject.
func detectPart(t table, options Options) (*detector, error) {
	if parts := t.parts(); parts != nil {
		t.rows = slices.MaxFunc(parts, func(a, b []*record) int { return cmp.Compare(len(a), len(b)) })
	}
	options.Subject, options.isOneSubject = "", true
	d, err := detectFiltered(t, options)
	if err != nil {
		return d, err
	}
	if d.Shape == Columns && len(d.Values) > 1 {
		return d, d.severalCould("value", d.Values)
	}
	d.Shape, d.Parted = Long, true
	return d, nil
}

// partsOverlap reports whether the times of neighbouring parts do, so that they cannot be one path.
func partsOverlap(parts [][]*record, time int) bool {
	var low, high float64
	for k, rows := range parts {
		times := (&table{rows: rows}).series(time)
		if len(times) == 0 {
			return false
		}
		if k > 0 && slices.Min(times) < high && low < slices.Max(times) {
			return true
		}
		low, high = slices.Min(times), slices.Max(times)
	}
	return false
}

// orParted is given what the table is as a whole. It parts it instead if the times start again.
func orParted(t table, options Options, whole *detector, err error) (*detector, error) {
	isOneSubject := err == nil && whole.Subject == nil && (whole.Shape == Long || len(whole.Values) == 1)
	e := fault.As(err)
	lacksSubjects := e != nil && whole.Subject == nil && slices.Contains([]string{subjectField, stepField}, e.Field)
	if options.Subject != "" || options.Layout != "" && options.Layout != Long || !isOneSubject && !lacksSubjects {
		return whole, err
	}
	parts := t.parts()
	if parts == nil {
		return whole, err
	}
	d, partErr := detectPart(t, options)
	if d.Time != None && options.Duplicates == "" && d.Joined == nil && partsOverlap(parts, d.Time) {
		d.note("subjects_parted", "The times start again after an empty line, so each block of rows was taken for "+
			"a subject. If they are all one, set subject=%s.", FileName)
		return d, partErr
	}
	if isOneSubject {
		whole.note("subjects_parted", "The rows were taken for one subject, although an empty line or a note "+
			"stands above line %d. If each block of rows is a subject, set subject=%s.", parts[1][0].Line, BlockName)
	}
	return whole, err
}
