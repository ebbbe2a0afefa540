package cell

// This file reads numbers as people write them: with either decimal mark, thousands separators, and the signs
// and spaces of a word processor.

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/fracdens/fracdens/internal/ingest/refuse"
)

const (
	// longestNumber is the most bytes in a cell that is worth tidying into a number.
	longestNumber = 100
	// separators may stand between groups of digits.
	separators = ",. '"
)

// grouped matches thousands, and India's hundreds of thousands, for each decimal mark.
var grouped = map[byte]*regexp.Regexp{
	'.': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}((,\d{2,3})*,\d{3}|( \d{3})+|('\d{3})+)(\.\d*)?$`),
	',': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}((\.\d{3})+|( \d{3})+|('\d{3})+)(,\d*)?$`),
}

// AnyNumber reads a cell with a decimal point, or failing that with a decimal comma.
func AnyNumber(cell string) (float64, bool) {
	if value, ok := parseNumber(cell, '.'); ok {
		return value, true
	}
	return parseNumber(cell, ',')
}

// parseNumber reads a whole cell that has the given decimal mark.
func parseNumber(cell string, mark byte) (float64, bool) {
	value, n := ScanFloat([]byte(cell), mark)
	if n == len(cell) {
		return value, n > 0
	}
	first, _ := utf8.DecodeRuneInString(cell)
	if unicode.IsLetter(first) || len(cell) > longestNumber {
		return 0, false
	}
	cell = withoutGroups(toASCII(cell), mark)
	value, n = ScanFloat([]byte(cell), mark)
	return value, n > 0 && n == len(cell)
}

// toASCII replaces typographic signs and spaces, and the full-width forms of East Asian keyboards. NFKC would
// do too much: it reads the footnote in 12¹ as a digit.
func toASCII(cell string) string {
	if !strings.ContainsFunc(cell, func(r rune) bool { return r >= utf8.RuneSelf }) {
		return cell
	}
	return strings.Map(func(r rune) rune {
		switch {
		case r == '−' || r == '–':
			return '-'
		case r == '’':
			return '\''
		case unicode.IsSpace(r):
			return ' '
		case r >= '！' && r <= '～':
			return r - '！' + '!'
		}
		return r
	}, cell)
}

// withoutGroups drops the thousands separators, if they all stand where they should.
func withoutGroups(cell string, mark byte) string {
	if !strings.ContainsAny(cell, separators) || !grouped[mark].MatchString(cell) {
		return cell
	}
	return strings.Map(func(r rune) rune {
		if r != rune(mark) && strings.ContainsRune(separators, r) {
			return -1
		}
		return r
	}, cell)
}

// DecimalEvidence counts the cells that speak for each decimal mark.
type DecimalEvidence struct {
	// point and comma count the cells that only that mark can explain.
	point, comma int
	// wholeValues counts the values with no mark.
	wholeValues int
	// either is a cell such as 1,234, which both marks can explain.
	either string
}

// AddValue weighs a cell that holds a value.
func (e *DecimalEvidence) AddValue(cell string) {
	if isWhole := e.add(cell); isWhole {
		e.wholeValues++
	}
}

// AddTime weighs a cell that holds a time. A whole time says nothing of how the values are written.
func (e *DecimalEvidence) AddTime(cell string) { e.add(cell) }

func (e *DecimalEvidence) add(cell string) (isWhole bool) {
	withPoint, pointFits := parseNumber(cell, '.')
	withComma, commaFits := parseNumber(cell, ',')
	switch {
	case pointFits && commaFits && withPoint == withComma:
		return true
	case pointFits && commaFits:
		e.either = cell
	case pointFits:
		e.point++
	case commaFits:
		e.comma++
	}
	return false
}

// Decisive is the number of cells so far that only one mark can explain.
func (e *DecimalEvidence) Decisive() int { return e.point + e.comma }

// Mark returns the decimal mark, or 0 if no cell has one. Where every mark could also be a thousands
// separator, the file's delimiter decides: semicolons come from countries that write a decimal comma.
func (e *DecimalEvidence) Mark(delimiter byte) (byte, error) {
	switch {
	case e.comma > e.point:
		return ',', nil
	case e.point > 0:
		return '.', nil
	case e.either == "":
		return 0, nil
	}
	hasSemicolons := delimiter == ';'
	mayBeEuropeanCounts := hasSemicolons && e.wholeValues > 0 // As in 987 and 1.234
	switch {
	case strings.Contains(e.either, ".") && !mayBeEuropeanCounts:
		return '.', nil
	case strings.Contains(e.either, ",") && hasSemicolons:
		return ',', nil
	}
	return 0, refuse.Ambiguous("decimal", []string{".", ","},
		"%q could have a decimal mark or a thousands separator", e.either)
}
