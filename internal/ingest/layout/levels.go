package layout

// This file reads a header of several rows that together name each column, as pandas writes a MultiIndex.

import (
	"cmp"
	"slices"
	"strings"
)

// mostLevels is how many rows such a header may have.
const mostLevels = 5

// levels holds two names for each column.
type levels struct {
	measures, subjects Header
	// areLabelled is set if the header says which is which. Otherwise they may be the other way round.
	areLabelled bool
}

// filledRight gives each cell of a merged range the range's text. The first column holds the rows' labels.
func filledRight(r *record, width int) Header {
	names := make(Header, width)
	for j := 1; j < width; j++ {
		names[j] = cmp.Or(r.cell(j), names[j-1])
	}
	return names
}

// labelledLevels knows rows that begin with such as "bodyparts" and "coords". It returns how many there are.
func labelledLevels(records []*record) (l *levels, count int) {
	width := 0
	for count < min(len(records), mostLevels) && known.levels[key(records[count].cell(0))] != noLevel {
		width = max(width, len(records[count].Cells))
		count++
	}
	l = &levels{areLabelled: true}
	for _, r := range records[:count] {
		names := filledRight(r, width)
		switch known.levels[key(r.cell(0))] {
		case measureLevel:
			l.measures = names
		case subjectLevel:
			for j := 1; j < len(l.subjects); j++ {
				names[j] = l.subjects[j] + "/" + names[j]
			}
			l.subjects = names
		}
	}
	if l.measures == nil || l.subjects == nil {
		return nil, 0
	}
	return l, count
}

// findLevels looks among the rows above the data for two that are crossed: each name in one has each in the other.
func (h *heading) findLevels(above []*record) {
	above = above[max(0, len(above)-mostLevels):]
	named := slices.DeleteFunc(slices.Clone(above), func(r *record) bool { return r.filled() < 2 || r.hasNumbers() })
	if len(named) < 2 || h.width() == 0 || !h.isNumeric(0) {
		return
	}
	upper, lower := named[len(named)-2], named[len(named)-1]
	l := &levels{measures: filledRight(upper, h.width()), subjects: lower.Cells}
	columns := h.columnsWhere(func(j int) bool { return j > 0 })
	c := cross(columns, func(j int) (string, string) { return l.measures.Title(j), l.subjects.Title(j) })
	if c != nil && len(c.columns) == len(columns) && len(c.measures) > 1 && len(c.subjects) > 1 {
		corner := cornerOf(above[slices.Index(above, upper):])
		if rankIn(known.times, upper.cell(0)) != unranked { // Its unit may stand below it.
			corner = upper.cell(0)
		}
		h.takeLevels(l, corner)
	}
}

// takeLevels joins each column's names into its title. corner is that of the first column.
func (h *heading) takeLevels(l *levels, corner string) {
	h.levels = l
	h.header = Header{corner}
	for j := 1; j < len(l.measures); j++ {
		h.header = append(h.header, strings.TrimSpace(l.measures[j]+" "+l.subjects.Title(j)))
	}
}

// cornerOf is the last text in the first column of header rows.
func cornerOf(rows []*record) (corner string) {
	for _, r := range rows {
		corner = cmp.Or(r.cell(0), corner)
	}
	return corner
}
