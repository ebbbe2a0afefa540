// This file writes a table as CSV, or as a JSON array with an object for each row.

package render

import (
	"bufio"
	"encoding/csv"
	"io"
	"iter"
	"math"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/fracdens/fracdens/internal/wire"
)

// table makes its rows as they are written.
type table struct {
	columns []string
	rows    iter.Seq[row]
}

// row has a cell for each column: a string, a numeral, an int, a float64, a wire.Number, or nil if it is missing.
type row []any

// numeral is a JSON number, as the user wrote it.
type numeral string

func (t table) writeCSV(w io.Writer) error {
	out := csv.NewWriter(w)
	record := make([]string, len(t.columns))
	for i, name := range t.columns {
		record[i] = escapeFormula(name)
	}
	if err := out.Write(record); err != nil {
		return err
	}
	for cells := range t.rows {
		for i, cell := range cells {
			if text, ok := cell.(string); ok {
				record[i] = escapeFormula(text)
			} else {
				record[i] = string(appendCell(nil, cell, ""))
			}
		}
		if err := out.Write(record); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// escapeFormula puts an apostrophe before what a spreadsheet would run as a formula.
func escapeFormula(text string) string {
	if startsWithAny(text, "\t\r") || startsWithAny(strings.TrimLeft(text, " \t\r\n"), "=+-@") {
		return "'" + text
	}
	return text
}

func startsWithAny(text, characters string) bool {
	return text != "" && strings.ContainsAny(text[:1], characters)
}

func (t table) writeJSON(w io.Writer) error {
	out := bufio.NewWriter(w) // It keeps the first error for Flush.
	_ = out.WriteByte('[')
	separator := ""
	for cells := range t.rows {
		line := append(out.AvailableBuffer(), separator...)
		line = append(line, '{')
		for i, cell := range cells {
			line = appendComma(line, i)
			line = appendQuoted(line, t.columns[i])
			line = append(line, ':')
			line = appendCell(line, cell, "null")
		}
		line = append(line, '}')
		if _, err := out.Write(line); err != nil {
			return err
		}
		separator = ",\n"
	}
	_, _ = out.WriteString("]\n")
	return out.Flush()
}

// appendComma comes before entry i of a list, and adds nothing before the first.
func appendComma(dst []byte, i int) []byte {
	if i == 0 {
		return dst
	}
	return append(dst, ',')
}

func appendQuoted(dst []byte, text string) []byte {
	dst, _ = jsontext.AppendQuote(dst, text) // What is not UTF-8 is replaced.
	return dst
}

// appendCell writes a cell as JSON does, but missing for nil and for a number that is not finite.
func appendCell(dst []byte, cell any, missing string) []byte {
	switch value := cell.(type) {
	case string:
		return appendQuoted(dst, value)
	case numeral:
		return append(dst, value...)
	case int:
		return strconv.AppendInt(dst, int64(value), 10)
	case wire.Number:
		return appendCell(dst, float64(value), missing)
	case float64:
		if !math.IsNaN(value) && !math.IsInf(value, 0) {
			return appendShortest(dst, value)
		}
	}
	return append(dst, missing...)
}
