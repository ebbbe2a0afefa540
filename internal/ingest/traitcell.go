package ingest

// This file reads a trait's cell into one spelling, so that equal values are equal texts.

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
)

// spelling is a cell of a column.
type spelling struct {
	column  *traitColumn
	written string
}

// readTrait is column.read for a cell as it is written.
func (t *traitSet) readTrait(column *traitColumn, written []byte, conventions *cell.Conventions) (string, error) {
	const mostSpellings, longestSpelling = 1024, 32
	if value, ok := t.spellings[spelling{column, string(written)}]; ok {
		return value, nil
	}
	value, err := column.read(cell.Text(written), conventions)
	if err == nil && len(t.spellings) < mostSpellings && len(written) <= longestSpelling {
		if t.spellings == nil {
			t.spellings = map[spelling]string{}
		}
		t.spellings[spelling{column, string(written)}] = value
	}
	return value, err
}

// read returns an empty text for a missing value. Only a covariate's cell can be wrong.
func (c *traitColumn) read(text string, conventions *cell.Conventions) (string, error) {
	mayBeLabel := !c.isCovariate && !c.holdsNumbers
	if mayBeLabel && strings.EqualFold(text, "none") { // As a treatment is called
		return text, nil
	}
	if cell.IsMissing(text) {
		return "", nil
	}
	if c.isCovariate {
		return readCovariate(text, conventions)
	}
	return readLabel(text, conventions), nil
}

func readCovariate(text string, conventions *cell.Conventions) (string, error) {
	switch strings.ToLower(text) {
	case "true":
		return "1", nil
	case "false":
		return "0", nil
	}
	parser := cell.NewParser(conventions)
	number, err := parser.Number(text)
	if err == nil {
		return plainNumber(number), nil
	}
	if _, isNumber := cell.AnyNumber(text); isNumber {
		return "", err
	}
	return "", fmt.Errorf("%s is not a number, which a covariate must be; "+
		"mend it, or if the column names kinds of subject, use it as the group", fault.Quote(text))
}

// readLabel writes a number in plain form, and keeps codes such as 007 and 2E1 as they are.
func readLabel(text string, conventions *cell.Conventions) string {
	isDigits := strings.Trim(text, cell.Digits) == ""
	hasLeadingZero := len(text) > 1 && text[0] == '0' && cell.IsDigit(text[1])
	hasBareExponent := strings.ContainsAny(text, "eE") && !strings.ContainsAny(text[1:], "+-")
	if isDigits || hasLeadingZero || hasBareExponent {
		return text
	}
	if _, isNumber := cell.AnyNumber(text); !isNumber {
		return text
	}
	parser := cell.NewParser(conventions)
	number, err := parser.Number(text)
	if err != nil {
		return cell.ID(text)
	}
	return plainNumber(number)
}

// plainNumber has a decimal point, no separators, and an exponent only if the number is very large or small.
func plainNumber(x float64) string {
	const smallest, largest = 1e-6, 1e21
	size := math.Abs(x)
	switch {
	case size == 0:
		return "0"
	case size < smallest || size >= largest:
		return strconv.FormatFloat(x, 'e', -1, 64)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}
