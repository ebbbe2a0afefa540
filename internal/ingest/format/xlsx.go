package format

// This file reads a sheet of an xlsx workbook (ECMA-376, part 1, section 18) as a table.
//
// The parts are read as streams, and not through excelize. That keeps every part and its decoded form in memory,
// copies a shared string for each cell that names it, and can be neither cancelled nor told a limit for those.

import (
	"context"
	"io"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/klauspost/compress/zip"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
	"github.com/fracdens/fracdens/internal/parallel"
)

const (
	// shownRows is how many of a sheet's first rows are looked at as they are shown.
	shownRows = 200
	// fewestNumbers in those rows make a sheet a table.
	fewestNumbers = 4
)

func (u *Upload) readWorkbook(ctx context.Context, name string, archive *zip.Reader) error {
	book := newWorkbook(ctx, u.limits)
	defer book.close()
	var chosen sheet
	err := parallel.Do(ctx, func(context.Context) (err error) {
		if err := book.open(archive); err != nil {
			return err
		}
		chosen, err = book.chooseSheet(string(u.options.Sheet))
		if err != nil {
			return err
		}
		return book.checkSheet(chosen, u.unwritten)
	})
	if err != nil {
		return err
	}

	pull, stop := iter.Pull2(book.textRows(chosen))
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
	verdicts := map[*zip.File]bool{nil: false} // Many sheets may name one part, which is read once.
	for _, s := range w.sheets {
		isTable, isJudged := verdicts[s.part]
		if !isJudged {
			var err error
			isTable, err = w.holdsTable(s)
			if err != nil {
				return sheet{}, err
			}
			verdicts[s.part] = isTable
		}
		if isTable {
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

// holdsTable counts the cells that are shown as plain numbers, so not dates, prices or percentages.
func (w *workbook) holdsTable(s sheet) (bool, error) {
	numbers := 0
	for row, err := range w.rows(s) {
		if err != nil || row.number > shownRows {
			return false, err
		}
		for _, c := range row.cells {
			shown, err := w.shownAs(c)
			if err != nil {
				return false, err
			}
			if shown == shownNumber {
				numbers++
			}
		}
		if numbers >= fewestNumbers {
			return true, nil
		}
	}
	return false, nil
}

// checkSheet reads a sheet once without making its text, and fails if it has a flaw or the text would be over
// mostBytes. A short sheet can stand for a vast text: a cell names a shared string of any length, and empty cells
// are not stored.
func (w *workbook) checkSheet(s sheet, mostBytes int64) error {
	var size int64
	for row, err := range w.rows(s) {
		if err != nil {
			return err
		}
		if row.flaw != nil {
			return refuse.Unreadable("the workbook cannot be read: in the sheet %s, %v; save it again as xlsx or CSV",
				fault.Quote(s.name), row.flaw)
		}
		size += int64(row.width())
		for _, c := range row.cells {
			size += int64(len(c.text))
		}
		if size > mostBytes {
			return w.limits.TooManyBytes()
		}
	}
	return nil
}

// textRows gives every row of a checked sheet, with its empty cells. A row is valid until the next.
//
// Numbers are read as stored, not as shown. A date is stored as a number too, so only how the first rows show it
// tells the two apart. The rows below follow the last word on their column.
func (w *workbook) textRows(s sheet) iter.Seq2[[]string, error] {
	return func(yield func([]string, error) bool) {
		var texts []string
		holdsDates := map[int]bool{}
		given := 0
		for row, err := range w.rows(s) {
			if err == nil && row.number <= shownRows {
				err = w.noteDates(row, holdsDates)
			}
			if err != nil {
				yield(nil, err)
				return
			}
			for given++; given < row.number; given++ {
				if !yield(nil, nil) {
					return
				}
			}
			texts = append(texts[:0], make([]string, row.width())...)
			for _, c := range row.cells {
				texts[c.column] = c.text
				if holdsDates[c.column] {
					texts[c.column] = w.asDate(c.text)
				}
			}
			if !yield(texts, nil) {
				return
			}
		}
	}
}

// noteDates records, for each column in which the row has a number, whether that is shown as a date.
func (w *workbook) noteDates(row sheetRow, holdsDates map[int]bool) error {
	for _, c := range row.cells {
		if _, isNumber := storedNumber(c.text); !isNumber {
			continue
		}
		shown, err := w.shownAs(c)
		if err != nil {
			return err
		}
		holdsDates[c.column] = shown == shownDate
	}
	return nil
}
