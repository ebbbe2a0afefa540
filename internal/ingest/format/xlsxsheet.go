package format

// This file reads the rows of a sheet as they are stored: only those that exist, with only their filled cells.

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"strconv"
	"strings"
)

// sheetRow has its cells in the order of their columns, unless it has a flaw.
type sheetRow struct {
	// number counts from 1.
	number int
	cells  []sheetCell
	// flaw says why a cell's place or text cannot be trusted. That matters only in the sheet that is read as data.
	flaw error
}

type sheetCell struct {
	// column counts from 0.
	column int
	text   string
	// kind is the attribute t: empty or n for a number, b for a truth value, s for a shared string, and so on.
	kind string
	// style is an index into workbook.styleFormats.
	style int
}

// width counts the columns up to the last cell.
func (r sheetRow) width() int {
	if len(r.cells) == 0 {
		return 0
	}
	return r.cells[len(r.cells)-1].column + 1
}

// errEnough ends the reading of a sheet whose further rows are not wanted.
var errEnough = errors.New("no more rows are wanted")

// rows gives a sheet's rows, and last any error. A row is valid until the next.
func (w *workbook) rows(s sheet) iter.Seq2[sheetRow, error] {
	return func(yield func(sheetRow, error) bool) {
		if s.part == nil {
			yield(sheetRow{}, damagedWorkbook(fmt.Errorf("the sheet %q is missing", s.name)))
			return
		}
		isWanted := true
		r := sheetReader{book: w}
		err := w.readPart(s.part, func(x *xmlReader) {
			r.xmlReader = x
			r.readRows(func(row sheetRow) bool {
				isWanted = yield(row, nil)
				return isWanted
			})
		})
		if err != nil && isWanted {
			yield(sheetRow{}, err)
		}
	}
}

type sheetReader struct {
	*xmlReader
	book *workbook
	// row is the one being read, and ownBytes the size of its text that is not shared.
	row      sheetRow
	ownBytes int
	// nextColumn is the place of a cell that does not give its own.
	nextColumn int
	scratch    []byte
}

// readRows takes a row that does not give its number as the next one, and one that repeats it as more of the same.
func (r *sheetReader) readRows(yield func(sheetRow) bool) {
	handOn := func() {
		if r.err == nil && r.row.number > 0 && !yield(r.row) {
			r.stop(errEnough)
		}
	}
	for range r.find("sheetData") {
		for e := range r.find("row") {
			number := cmp.Or(indexOrZero(e.attribute("r")), r.row.number+1)
			if number != r.row.number {
				handOn()
				r.beginRow(number)
			}
			r.readCells()
		}
	}
	handOn()
}

func (r *sheetReader) beginRow(number int) {
	previous := r.row.number
	clear(r.row.cells)
	r.row = sheetRow{number: number, cells: r.row.cells[:0]}
	r.ownBytes = 0
	r.nextColumn = 0
	if number < previous || number > sheetRows {
		r.noteFlaw("is out of order, or beyond the last that a sheet can have")
	}
}

func (r *sheetReader) noteFlaw(what string) {
	if r.row.flaw == nil {
		r.row.flaw = fmt.Errorf("row %d %s", r.row.number, what)
	}
}

func (r *sheetReader) readCells() {
	for e := range r.find("c") {
		column := r.columnOf(e)
		r.nextColumn = column + 1
		c, isFilled := r.readCell(e)
		if !isFilled {
			continue
		}
		if column < r.row.width() || column >= sheetColumns {
			r.noteFlaw("has a cell out of order, or beyond the last column")
		}
		if len(r.row.cells) < sheetColumns { // Any more are a flaw.
			c.column = column
			r.row.cells = append(r.row.cells, c)
		}
	}
}

func (r *sheetReader) columnOf(c element) int {
	name := c.attribute("r")
	if name == "" {
		return r.nextColumn
	}
	column, ok := columnIn(name)
	if !ok {
		r.noteFlaw("has a cell whose place is not written as A1 is")
		return r.nextColumn
	}
	return column
}

// readCell takes a formula with no stored result as filled, with nothing.
func (r *sheetReader) readCell(e element) (c sheetCell, isFilled bool) {
	c = sheetCell{kind: e.attribute("t"), style: indexOrZero(e.attribute("s"))}
	hasFormula := false
	r.scratch = r.scratch[:0]
	for child := range r.children() {
		switch {
		case child.name == "f":
			hasFormula = true
		case child.name == "is" && c.kind == "inlineStr":
			r.scratch = readRichText(r.xmlReader, r.scratch)
		case child.name == "v" && len(r.scratch) == 0:
			r.scratch = r.appendText(r.scratch)
		}
	}
	c.text = string(r.scratch)
	r.ownBytes += len(c.text) + len(c.kind) + 1
	r.keep(r.ownBytes)
	if c.kind == "s" && c.text != "" {
		c.text = r.lookUp(c.text)
	}
	return c, c.text != "" || hasFormula
}

func (r *sheetReader) lookUp(reference string) string {
	index, err := strconv.Atoi(strings.TrimSpace(reference))
	text, exists := r.book.sharedString(index)
	if err != nil || !exists {
		r.noteFlaw("names a shared string that is not there")
	}
	return text
}
