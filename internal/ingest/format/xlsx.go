package format

// This file reads a sheet of an xlsx workbook.

import (
	"bytes"
	"context"
	"encoding/xml"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/klauspost/compress/zip"
	"github.com/xuri/excelize/v2"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
)

const (
	// shownRows is how many of a sheet's first rows are looked at as they are shown.
	shownRows = 200
	// fewestNumbers in those rows make a sheet a table.
	fewestNumbers = 4
	// lastSerialDate lies just past the year 9999.
	lastSerialDate = 3e6
)

// checkSheets is needed because excelize takes a fault in a sheet's XML for the sheet's end.
func checkSheets(archive *zip.Reader) error {
	for _, file := range archive.File {
		if !strings.Contains(file.Name, "worksheets") || !strings.HasSuffix(file.Name, ".xml") {
			continue
		}
		sheet, err := file.Open()
		for decoder := xml.NewDecoder(sheet); err == nil; {
			_, err = decoder.Token()
		}
		if err != io.EOF {
			return damagedWorkbook(err)
		}
	}
	return nil
}

func (u *Upload) readWorkbook(ctx context.Context, name string, archive *zip.Reader, content []byte, size int64) error {
	u.unread -= size
	if err := checkSheets(archive); err != nil {
		return err
	}
	if err := u.limits.Reserve(3 * size); err != nil {
		return err
	}
	// With equal limits excelize writes no temporary file.
	options := excelize.Options{UnzipSizeLimit: size + 1, UnzipXMLSizeLimit: size + 1}
	book, err := excelize.OpenReader(bytes.NewReader(content), options)
	if err != nil {
		return damagedWorkbook(err)
	}
	defer func() { _ = book.Close() }()
	sheet, err := u.chooseSheet(book)
	if err != nil {
		return err
	}
	shown, err := firstRows(book, sheet)
	if err != nil {
		return err
	}
	rows, err := book.Rows(sheet)
	if err != nil {
		return damagedWorkbook(err)
	}
	properties, _ := book.GetWorkbookProps() // Without them dates count from 1900.
	from1904 := properties.Date1904 != nil && *properties.Date1904

	// Numbers are read as stored, not as shown. A date is stored as a number too, so only how the first
	// rows show it tells the two apart; the rows below follow the last word on their column.
	line, isDate := 0, map[int]bool{}
	next := func() ([]string, error) {
		if !rows.Next() {
			if err := rows.Error(); err != nil {
				return nil, damagedWorkbook(err)
			}
			return nil, io.EOF
		}
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, damagedWorkbook(err)
		}
		for j, cell := range cells {
			serial, err := strconv.ParseFloat(cell, 64)
			if err == nil && line < len(shown) && j < len(shown[line]) {
				isDate[j] = shownAsDate.MatchString(shown[line][j])
			}
			if err == nil && isDate[j] && serial < lastSerialDate {
				cells[j] = serialDate(serial, from1904)
			}
		}
		line++
		return cells, nil
	}
	origin := Origin{File: name, Format: Workbook, Sheet: sheet}
	return u.readRows(ctx, origin, next)
}

var shownAsDate = regexp.MustCompile(`(?i)\d[-/:]\d|\d\.\d+\.\d|\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)`)

// serialDate keeps milliseconds, which excelize's own conversion rounds away.
func serialDate(days float64, from1904 bool) string {
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if from1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	moment := time.UnixMilli(epoch.UnixMilli() + int64(days*86400e3+0.5)).UTC()
	if days < 1 {
		return moment.Format("15:04:05.999")
	}
	return moment.Format("2006-01-02T15:04:05.999")
}

func damagedWorkbook(err error) error {
	return refuse.Unreadable("the workbook cannot be read (%.100v); save it again as xlsx or CSV", err)
}

func firstRows(book *excelize.File, sheet string) (shown [][]string, err error) {
	rows, err := book.Rows(sheet)
	for err == nil && len(shown) < shownRows && rows.Next() {
		var cells []string
		cells, err = rows.Columns()
		shown = append(shown, cells)
	}
	if err != nil {
		return nil, damagedWorkbook(err)
	}
	return shown, nil
}

// chooseSheet takes the one asked for, or the only one that holds a table of numbers.
func (u *Upload) chooseSheet(book *excelize.File) (string, error) {
	sheets := book.GetSheetList()
	if wanted := u.sheet; wanted != "" {
		if i := slices.IndexFunc(sheets, func(sheet string) bool { return strings.EqualFold(sheet, wanted) }); i >= 0 {
			return sheets[i], nil
		}
		if position, err := strconv.Atoi(wanted); err == nil && position >= 1 && position <= len(sheets) {
			return sheets[position-1], nil
		}
		return "", refuse.Ambiguous("sheet", sheets, "there is no sheet %s", fault.Quote(wanted))
	}
	if len(sheets) == 1 {
		return sheets[0], nil
	}
	tables := slices.DeleteFunc(sheets, func(sheet string) bool {
		rows, _ := firstRows(book, sheet) // A chart's sheet has none.
		numbers := 0
		for _, shown := range slices.Concat(rows...) {
			if cell.Classify(shown) == cell.KindNumber {
				numbers++
			}
		}
		return numbers < fewestNumbers
	})
	if len(tables) == 0 {
		return "", refuse.Unreadable("no sheet of the workbook holds a table of numbers")
	} else if len(tables) > 1 {
		return "", refuse.Ambiguous("sheet", tables, "several sheets hold tables")
	}
	return tables[0], nil
}
