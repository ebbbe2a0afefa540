package format

// This file tells how a workbook shows a cell, and turns the number that it stores for a date into that date.

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/parallel"
)

const (
	// Excel allows about 250 number formats, of 255 characters each.
	mostFormats   = 1000
	longestFormat = 1024
	// lastBuiltInFormat is the last id that means the same in every language.
	lastBuiltInFormat = 49
	// lastPlainFormat is the last of General, 0, 0.00, #,##0 and #,##0.00, which show any number as a number.
	lastPlainFormat = 4
	// displayBytes is the memory of the empty workbook in which formats are tried, with all of them.
	displayBytes = 1 << 20

	// longestNumber is the most bytes in a cell that may be a number. A shared string can be of any length.
	longestNumber = 400
	// largestShown keeps from excelize the numbers that overflow its arithmetic. None of them is a date.
	largestShown = 1e15
	// lastSerialDate lies just past the year 9999.
	lastSerialDate = 3e6
)

// appearance is what a cell looks like on the screen.
type appearance uint8

const (
	shownOther appearance = iota
	shownNumber
	shownDate
)

// looksLikeDate matches 1/31, 12:30, 31.1.24 and the English months.
var looksLikeDate = regexp.MustCompile(
	`(?i)\d[-/:]\d|\d\.\d+\.\d|\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)`)

func appearanceOf(shown string) appearance {
	switch {
	case len(shown) > longestNumber:
		return shownOther
	case looksLikeDate.MatchString(shown):
		return shownDate
	case cell.Classify(shown) == cell.KindNumber:
		return shownNumber
	}
	return shownOther
}

// storedNumber reads a cell's text as a workbook writes numbers.
func storedNumber(text string) (value float64, ok bool) {
	if len(text) > longestNumber {
		return 0, false
	}
	value, err := strconv.ParseFloat(text, 64)
	return value, err == nil
}

// display has excelize print numbers in a workbook of its own.
type display struct {
	scratch *excelize.File
	// styles holds the scratch workbook's style for each format id.
	styles map[int]int
}

// shownAs prints each number afresh, since one format may show one as a number and the next like a date.
func (w *workbook) shownAs(c sheetCell) (appearance, error) {
	if c.kind == "b" { // TRUE or FALSE
		return shownOther, nil
	}
	value, isNumber := storedNumber(c.text)
	isFormatted := isNumber && (c.kind == "" || c.kind == "n") && math.Abs(value) < largestShown
	if !isFormatted || c.style == 0 || c.style >= len(w.styleFormats) {
		return appearanceOf(c.text), nil
	}
	id := w.styleFormats[c.style]
	code, isCustom := w.formatCodes[id]
	if !isCustom && (id <= lastPlainFormat || id > lastBuiltInFormat) {
		return shownNumber, nil
	}

	if err := parallel.Yield(w.ctx); err != nil {
		return shownOther, err
	}
	if w.display.scratch == nil {
		if err := w.keep(displayBytes); err != nil {
			return shownOther, err
		}
		w.display = display{scratch: excelize.NewFile(), styles: map[int]int{}}
	}
	text, err := w.display.print(value, id, code)
	return appearanceOf(text), damagedWorkbook(err)
}

// print shows a number in a format, whose code is empty if it is built in.
func (d *display) print(value float64, id int, code string) (text string, err error) {
	defer func() {
		if recover() != nil { // excelize indexes past the end of some formats that make no sense.
			err = fmt.Errorf("the number format %q is not understood", code)
		}
	}()
	style, err := d.styleFor(id, code)
	if err != nil {
		return "", err
	}
	const sheet, place = "Sheet1", "A1"
	if err := d.scratch.SetCellFloat(sheet, place, value, -1, 64); err != nil {
		return "", err
	}
	if err := d.scratch.SetCellStyle(sheet, place, place, style); err != nil {
		return "", err
	}
	return d.scratch.GetCellValue(sheet, place)
}

func (d *display) styleFor(id int, code string) (int, error) {
	if style, ok := d.styles[id]; ok {
		return style, nil
	}
	if len(d.styles) == mostFormats || len(code) > longestFormat {
		return 0, fmt.Errorf("it has over %d number formats, or one of over %d bytes", mostFormats, longestFormat)
	}
	if strings.Contains(code, "%") { // Percent signs can scale a number to infinity, whose fraction never ends.
		code = strings.ReplaceAll(code, "?", "0")
	}
	var wanted excelize.Style
	if code != "" {
		wanted.CustomNumFmt = &code
	} else if id <= lastBuiltInFormat {
		wanted.NumFmt = id
	}
	style, err := d.scratch.NewStyle(&wanted)
	d.styles[id] = style
	return style, err
}

// asDate writes a count of days as a date, to the millisecond, or below one day as a time of day. It leaves any
// other text as it is.
func (w *workbook) asDate(text string) string {
	const millisecondsPerDay = 86400e3
	days, isNumber := storedNumber(text)
	if isSerial := isNumber && days < lastSerialDate; !isSerial {
		return text
	}
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if w.from1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	moment := time.UnixMilli(epoch.UnixMilli() + int64(days*millisecondsPerDay+0.5)).UTC()
	if days < 1 {
		return moment.Format("15:04:05.999")
	}
	return moment.Format("2006-01-02T15:04:05.999")
}
