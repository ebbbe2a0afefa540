package format

// This file reads a sheet of an xlsx workbook (ECMA-376, part 1, section 18) as a table.
//
// The parts are read as streams, and not through excelize. That keeps every part and its decoded form in memory,
// copies a shared string for each cell that names it, and can be neither cancelled nor told a limit for those.

import (
	"cmp"
	"context"
	"io"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/klauspost/compress/zip"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
	"github.com/fracdens/fracdens/internal/parallel"
)

const (
	// judgedRows is how many of a sheet's first rows tell whether it is a table, and what its columns hold.
	judgedRows = 200
	// fewestNumbers in those rows make a sheet a table.
	fewestNumbers = 4
)

func (u *Upload) readWorkbook(ctx context.Context, name string, archive *zip.Reader) error {
	book := newWorkbook(ctx, u.limits)
	defer book.close()
	var chosen sheet
	var places columnPlaces
	err := parallel.Do(ctx, func(context.Context) (err error) {
		if err := book.open(archive); err != nil {
			return err
		}
		chosen, err = book.chooseSheet(string(u.options.Sheet))
		if err != nil {
			return err
		}
		places, err = book.checkSheet(chosen, u.unwritten)
		return err
	})
	if err != nil {
		return err
	}

	pull, stop := iter.Pull2(book.textRows(chosen, places))
	defer stop()
	next := func() ([]string, error) {
		row, err, ok := pull()
		if !ok {
			return nil, io.EOF
		}
		return row, err
	}
	return u.readRows(ctx, Origin{File: name, Format: Workbook, Sheet: chosen.name}, next)
}

// damagedWorkbook blames the file for a decoder's error, and passes on any other, or nil.
func damagedWorkbook(err error) error {
	if !IsDamage(err) {
		return err
	}
	return refuse.Unreadable("the workbook cannot be read (%.100v); save it again as xlsx or CSV", err)
}

// chooseSheet takes the one wanted, or the only one that holds a table of numbers.
func (w *workbook) chooseSheet(wanted string) (sheet, error) {
	if wanted != "" {
		return w.sheetCalled(wanted)
	}
	if len(w.sheets) == 1 {
		return w.sheets[0], nil
	}
	var tables []sheet
	best := holdsDecorated
	verdicts := map[*zip.File]sheetContent{nil: holdsNoTable} // Many sheets may name one part, which is read once.
	for _, s := range w.sheets {
		content, isJudged := verdicts[s.part]
		if !isJudged {
			var err error
			content, err = w.contentOf(s)
			if err != nil {
				return sheet{}, err
			}
			verdicts[s.part] = content
		}
		if content > best {
			best, tables = content, nil
		}
		if content == best {
			tables = append(tables, s)
		}
	}
	if len(tables) == 0 {
		return sheet{}, refuse.Unreadable("no sheet of the workbook holds a table of numbers")
	}
	if len(tables) > 1 {
		return sheet{}, refuse.Ambiguous("sheet", namesOf(tables), "several sheets hold tables")
	}
	return tables[0], nil
}

// sheetCalled finds a sheet by its name, then by its position.
func (w *workbook) sheetCalled(wanted string) (sheet, error) {
	if i := slices.IndexFunc(w.sheets, func(s sheet) bool { return strings.EqualFold(s.name, wanted) }); i >= 0 {
		return w.sheets[i], nil
	}
	position, err := strconv.Atoi(wanted)
	if err == nil && position >= 1 && position <= len(w.sheets) {
		return w.sheets[position-1], nil
	}
	return sheet{}, refuse.Ambiguous("sheet", namesOf(w.sheets), "there is no sheet %s", fault.Quote(wanted))
}

func namesOf(sheets []sheet) (names []string) {
	for _, s := range sheets {
		names = append(names, s.name)
	}
	return names
}

// sheetContent says how much a sheet looks like data.
type sheetContent int

const (
	holdsNoTable sheetContent = iota
	// holdsDecorated is a table of prices or percentages, which beside one of plain numbers is a summary.
	holdsDecorated
	holdsNumbers
)

// contentOf counts the numbers in a sheet's first rows, but for dates and truth values.
func (w *workbook) contentOf(s sheet) (content sheetContent, err error) {
	plain, all := 0, 0
	for row, err := range w.rows(s) {
		if err != nil || row.number > judgedRows {
			return content, err
		}
		for _, c := range row.cells {
			isNumber := c.kind != "b" && len(c.text) <= longestNumber && cell.Classify(c.text) == cell.KindNumber
			if m := w.meaningIn(c); isNumber && !m.isTime() {
				all++
				if m == meansNumber {
					plain++
				}
			}
		}
		if plain >= fewestNumbers {
			return holdsNumbers, nil
		}
		if all >= fewestNumbers {
			content = holdsDecorated
		}
	}
	return content, nil
}

// checkSheet reads a sheet once without making its text, and fails if it has a flaw or the text would be over
// mostBytes. A short sheet can stand for a vast text: a cell names a shared string of any length, and empty cells
// are not stored.
func (w *workbook) checkSheet(s sheet, mostBytes int64) (columnPlaces, error) {
	var size int64
	var rowsOfWidth []int64 // By the row's last column
	var isFilled []bool
	for row, err := range w.rows(s) {
		if err != nil {
			return nil, err
		}
		if row.flaw != nil {
			return nil, refuse.Unreadable("the workbook cannot be read: in the sheet %s, %v; "+
				"save it again as xlsx or CSV", fault.Quote(s.name), row.flaw)
		}
		for len(isFilled) < row.width() {
			isFilled, rowsOfWidth = append(isFilled, false), append(rowsOfWidth, 0)
		}
		for _, c := range row.cells {
			isFilled[c.column] = true
			size += int64(len(c.text))
		}
		if row.width() > 0 {
			rowsOfWidth[row.width()-1]++
		}
		if size > mostBytes {
			return nil, w.limits.TooManyBytes()
		}
	}
	places := placeColumns(isFilled)
	for column, rows := range rowsOfWidth {
		size += rows * int64(places[column]+1)
	}
	if size > mostBytes {
		return nil, w.limits.TooManyBytes()
	}
	return places, nil
}

// textRows gives every row of a checked sheet, with its empty cells. A row is valid until the next.
func (w *workbook) textRows(s sheet, places columnPlaces) iter.Seq2[[]string, error] {
	return func(yield func([]string, error) bool) {
		var texts []string
		columnMeanings := map[int]meaning{}
		given := 0
		for row, err := range w.rows(s) {
			if err != nil {
				yield(nil, err)
				return
			}
			for given++; given < row.number; given++ {
				if !yield(nil, nil) {
					return
				}
			}
			texts = append(texts[:0], make([]string, places.width(row))...)
			for _, c := range row.cells {
				texts[places[c.column]] = w.textOf(c, row.number, columnMeanings)
			}
			if !yield(texts, nil) {
				return
			}
		}
	}
}

// textOf gives a number as it is stored, not as it is shown, unless its format makes it a date or a time.
//
// Formats are often set for only a sheet's first rows. So below those, a number is a time if the last one above it in
// its column was.
func (w *workbook) textOf(c sheetCell, row int, columnMeanings map[int]meaning) string {
	m, isSettled := columnMeanings[c.column]
	isSettled = isSettled && row > judgedRows
	if isSettled && !m.isTime() {
		return c.text
	}
	days, isNumber := storedNumber(c.text)
	if !isNumber {
		return c.text
	}
	if own := w.meaningIn(c); !isSettled || own.isTime() {
		m = own
		columnMeanings[c.column] = m
	}
	if !m.isTime() {
		return c.text
	}
	return cmp.Or(w.asTime(days, m), c.text)
}
