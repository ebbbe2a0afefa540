package ingest

// This file reads one record of any layout and spelling: whether it is data at all, and whose.

import (
	"bytes"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/ingest/format"
	"github.com/fracdens/fracdens/internal/ingest/layout"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
)

// row is a record's cells.
type row [][]byte

// at is empty beyond the row's end.
func (r row) at(j int) []byte {
	if j < len(r) {
		return r[j]
	}
	return nil
}

func (r row) clear(j int) {
	if j != layout.None && j < len(r) {
		r[j] = nil
	}
}

// trimmed drops the empty cells at the end, and the Ctrl-Z that ends a file from DOS.
func (r row) trimmed() row {
	for len(r) > 0 && len(bytes.Trim(r[len(r)-1], " \x1a")) == 0 {
		r = r[:len(r)-1]
	}
	return r
}

func (b *batch) readRecord() error {
	p := b.plan
	line := b.Line + 1
	if !p.MarksAreIDs && b.AtComment() {
		b.skipComment(line)
		b.partSubjects()
		return nil
	}
	cells, err := b.nextCells()
	if err != nil {
		return err
	}
	filled := cells.trimmed()
	// Where a row's place gives its time, a row of bare separators is a missed observation.
	keepsItsPlace := (p.Time == layout.None || p.IsGrid) && p.Shape == layout.Columns && len(cells) > 1
	if len(filled) == 0 && !keepsItsPlace {
		b.skip(emptyRow, line)
		b.partSubjects()
		return nil
	}
	b.rows++
	if kind, isAside := p.asideIn(filled); isAside {
		b.skip(kind, line)
		b.partSubjects()
		return nil
	}
	if p.beginsAnotherTable(filled) {
		return refuse.UnreadableAt(line, 0, "another table begins here, with other columns; "+
			"send each table as a file of its own")
	}
	if p.hasTooMany(len(filled)) || p.hasTooFew(len(cells)) {
		return refuse.UnreadableAt(line, 0, "the row has %d cells, but the table has %d columns; "+
			"quote the cells that hold the delimiter, and write NA in gaps", len(filled), p.Width)
	}

	id, hasSubject := p.subjectIn(cells)
	if filter := p.filterAgainst(cells); filter != nil {
		b.skip(loss{"rows", filter.Reason}, line)
		b.passOver(filter, id, hasSubject, cells, line)
		return nil
	}
	if !hasSubject {
		b.skip(noSubject, line)
		return nil
	}
	b.enter(id)
	if p.Endpoint != layout.None && cell.IsMissing(cell.Text(cells.at(p.Values[0]))) {
		cells.clear(p.Endpoint)
	}
	b.noteTraits(cells, line)
	switch p.Shape {
	case layout.Long:
		return b.readObservation(cells, line)
	case layout.Rows:
		return b.readSubjectRow(filled, line)
	}
	return b.readTimeRow(cells, line)
}

// passOver takes from a row that a filter drops what it says of its subject.
func (b *batch) passOver(filter *layout.Filter, id []byte, hasSubject bool, cells row, line int) {
	p := b.plan
	switch {
	case !hasSubject || filter.NamesNoSubject:
	case p.Events != layout.None && layout.IsReset(cell.Text(cells.at(p.Events))):
		before := reset
		if filter.Asked {
			before = droppedReset
		}
		b.enterAfter(before, id)
	case !filter.Asked || p.FillDown: // A subject with only doses is reported. An id holds for the rows below it.
		b.enter(id)
	}
	if hasSubject && !filter.Asked && !filter.NamesNoSubject {
		cells.clear(p.Endpoint) // A dose has a compartment of its own.
		b.noteTraits(cells, line)
	}
}

// partSubjects is called at each row that is no data.
func (b *batch) partSubjects() {
	if !b.plan.Parted {
		return
	}
	if n := len(b.runs); n == 0 || b.runs[n-1].follows != gap || b.runs[n-1].start < len(b.times) {
		b.enterAfter(gap, nil)
	}
}

// skipComment counts apart a comment that looks like a row, since its mark may be part of an id.
func (b *batch) skipComment(line int) {
	start := b.Pos
	b.SkipLine()
	comment := b.Data[start:b.Pos]
	hasAllCells := bytes.Count(comment, []byte{b.plan.Delimiter}) >= b.plan.Width-1
	if hasAllCells && !format.IsBlank(comment[1]) && bytes.ContainsAny(comment, cell.Digits) {
		b.skip(commentedData, line)
	} else {
		b.skip(commentRow, line)
	}
}

// beginsWithDigit is also true of a typed cell, which is a number or a time.
func beginsWithDigit(raw []byte) bool {
	return len(raw) > 0 && cell.IsDigit(raw[0]) || cell.IsTyped(raw)
}

// asideIn recognises what people put between and below the rows.
func (p *plan) asideIn(cells row) (kind loss, isAside bool) {
	if len(cells) == 0 || beginsWithDigit(cells[0]) {
		return loss{}, false
	}
	first := cell.Text(cells[0])
	firstIsID := slices.Contains(p.Subject, 0)
	if p.repeatsHeader(first, cells) && !p.beginsAnotherTable(cells) {
		return headerRow, true
	}
	if !beginsWithDigit(cells.at(1)) && layout.IsNote(first, cell.Text(cells.at(1))) {
		return noteRow, true
	}
	mayBeCalledTotal := p.Shape == layout.Long && firstIsID
	if !mayBeCalledTotal && layout.IsTotal(first) {
		return totalRow, true
	}
	// A word alone is a note, unless it may be a subject with no values. "Source: us" never is.
	isWordAlone := len(cells) == 1 && p.Width > 1 && cell.Classify(first) == cell.KindText
	mayBeSubject := p.Shape == layout.Rows || firstIsID
	return noteRow, isWordAlone && (!mayBeSubject || strings.Contains(first, ": "))
}

// repeatsHeader is for files that were joined end to end. first is the text of the first cell.
func (p *plan) repeatsHeader(first string, cells row) bool {
	if len(cells) < 2 || !strings.EqualFold(first, p.Header.Title(0)) {
		return false
	}
	hasTitles := first != "" || p.Header.Title(1) != ""
	return hasTitles && strings.EqualFold(cell.Text(cells[1]), p.Header.Title(1))
}

// beginsAnotherTable reports whether a row begins as the header does, but names other columns where values are read.
func (p *plan) beginsAnotherTable(cells row) bool {
	if len(cells) < 2 || p.Shape == layout.Rows || p.Time == layout.None || beginsWithDigit(cells.at(p.Time)) {
		return false
	}
	isTitle := func(j int) bool { return strings.EqualFold(cell.Text(cells.at(j)), p.Header.Title(j)) }
	if p.Header.Title(p.Time) == "" || !isTitle(p.Time) {
		return false
	}
	return slices.ContainsFunc(p.Values, func(j int) bool { return j < len(cells) && !isTitle(j) })
}

// hasTooMany reports whether a row's cells cannot be matched to the columns. With no header, a subject's row may
// have any length, and an observation may have a remark after it, unless that could be the rest of a number with
// a decimal comma.
func (p *plan) hasTooMany(cells int) bool {
	if cells <= p.Width {
		return false
	}
	if p.Header != nil || p.Shape == layout.Columns {
		return true
	}
	return p.Shape == layout.Long && p.Delimiter == ','
}

// hasTooFew is for whitespace, where a short row does not show which cell it lacks.
func (p *plan) hasTooFew(cells int) bool {
	return cells < p.Width && p.Delimiter == format.Whitespace && p.Shape != layout.Rows
}

// filterAgainst returns the first filter that drops a row, or nil.
func (p *plan) filterAgainst(cells row) (first *layout.Filter) {
	for i := range p.Filters {
		filter := &p.Filters[i]
		if first != nil && filter.Sought == nil { // The others must see every row, to tell what none has.
			continue
		}
		if !filter.Keep(cell.Text(cells.at(filter.Column))) && first == nil {
			first = filter
		}
	}
	return first
}

// subjectIn returns a row's id as written, and whether the row belongs to a subject. It may do so with no id.
func (p *plan) subjectIn(cells row) (id []byte, hasSubject bool) {
	if p.Subject == nil {
		return nil, true
	}
	id = cells.at(p.Subject[0])
	if len(p.Subject) > 1 {
		id = p.appendID(nil, cells)
	}
	if len(id) > 0 {
		return id, p.isID(id)
	}
	isUnlabelledRow := p.Shape == layout.Rows && slices.ContainsFunc(cells, isNumber)
	return id, p.FillDown || isUnlabelledRow
}

// appendID joins the cells of the id's columns.
func (p *plan) appendID(id []byte, cells row) []byte {
	for k, j := range p.Subject {
		if k > 0 {
			id = append(id, '/')
		}
		id = cell.AppendPlain(id, cells.at(j))
	}
	return id
}

func isNumber(raw []byte) bool { return cell.Classify(cell.Text(raw)) == cell.KindNumber }

// isID takes NA for a name, as Namibia's is, unless the other ids are numbers.
func (p *plan) isID(id []byte) bool {
	mayBeUntracked := p.HasUntracked && (cell.IsTyped(id) || bytes.ContainsAny(id, "-−"))
	if beginsWithDigit(id) && !mayBeUntracked {
		return true
	}
	name := cell.Text(id)
	if mayBeUntracked && layout.IsUntracked(name) || p.Missing.HasWord(name) {
		return false
	}
	return !cell.IsMissing(name) || name == "NA" && !p.NumericIDs
}
