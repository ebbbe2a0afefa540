package ingest

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"
)

// text decodes a cell. What is not UTF-8 is taken as Windows-1252.
func text(cell []byte) string {
	if !slices.ContainsFunc(cell, func(b byte) bool { return b >= utf8.RuneSelf || b == 0 }) {
		return string(bytes.TrimSpace(cell))
	}
	var decoded []byte
	for len(cell) > 0 {
		r, size := utf8.DecodeRune(cell)
		if r == utf8.RuneError && size == 1 {
			if r = charmap.Windows1252.DecodeByte(cell[0]); r == utf8.RuneError {
				r = rune(cell[0]) // Keep the five unassigned bytes apart.
			}
		}
		decoded, cell = utf8.AppendRune(decoded, r), cell[size:]
	}
	return strings.TrimFunc(norm.NFC.String(string(decoded)), func(r rune) bool { return unicode.IsSpace(r) || r == 0 || r == '\ufeff' || r == '\u200b' })
}

var missingWords = words("na n/a n.a. n.a nan -nan nat <na> #n/a #na null none nil missing . .. ... - -- – — : ? \\n")

func isMissing(cell string) bool {
	return cell == "" || len(cell) < 8 && missingWords[strings.ToLower(cell)]
}

type kind uint8

const (
	kindMissing kind = iota
	kindNumber
	kindDate
	kindText
)

func (k kind) numeric() bool { return k == kindNumber || k == kindDate }

// classify tells what a cell could be, in any convention.
func classify(cell string) kind {
	if isMissing(cell) {
		return kindMissing
	}
	if _, ok := anyNumber(cell); ok {
		return kindNumber
	}
	if _, ok := anyDate(cell); ok {
		return kindDate
	}
	return kindText
}

func anyNumber(cell string) (float64, bool) {
	if value, ok := parseNumber(cell, '.'); ok {
		return value, true
	}
	return parseNumber(cell, ',')
}

// grouped matches thousands, and India's hundreds of thousands.
var grouped = map[byte]*regexp.Regexp{
	'.': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}((,\d{2,3})*,\d{3}|( \d{3})+|('\d{3})+)(\.\d*)?$`),
	',': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}((\.\d{3})+|( \d{3})+|('\d{3})+)(,\d*)?$`),
}

var typography = strings.NewReplacer("−", "-", "–", "-", "’", "'")

// parseNumber reads a whole cell that has the given decimal mark.
func parseNumber(cell string, point byte) (float64, bool) {
	if value, n := scanFloat([]byte(cell), point); n == len(cell) {
		return value, n > 0
	}
	if first, _ := utf8.DecodeRuneInString(cell); unicode.IsLetter(first) || len(cell) > 100 {
		return 0, false
	}
	if strings.IndexFunc(cell, func(r rune) bool { return r >= utf8.RuneSelf }) >= 0 {
		// Not NFKC, which would read the footnote in 12¹ as a digit.
		cell = strings.Map(func(r rune) rune {
			if unicode.IsSpace(r) {
				return ' '
			} else if r >= '！' && r <= '～' {
				return r - '！' + '!'
			}
			return r
		}, typography.Replace(cell))
	}
	if strings.ContainsAny(cell, ",. '") && grouped[point].MatchString(cell) {
		cell = strings.Map(func(r rune) rune {
			if r != rune(point) && strings.ContainsRune(",. '", r) {
				return -1
			}
			return r
		}, cell)
	}
	value, n := scanFloat([]byte(cell), point)
	return value, n > 0 && n == len(cell)
}

// decimalEvidence counts the cells that speak for each decimal mark.
type decimalEvidence struct {
	// point and comma count cells that only that mark can explain, whole those with no mark.
	point, comma, whole int
	// either is a cell such as 1,234, which both can explain.
	either string
}

func (e *decimalEvidence) add(cell string) {
	withPoint, pointOK := parseNumber(cell, '.')
	withComma, commaOK := parseNumber(cell, ',')
	switch {
	case pointOK && commaOK && withPoint == withComma:
		e.whole++
	case pointOK && commaOK:
		e.either = cell
	case pointOK:
		e.point++
	case commaOK:
		e.comma++
	}
}

// mark returns the decimal mark, or 0 if no cell has one.
func (e *decimalEvidence) mark(delimiter byte) (byte, error) {
	switch {
	case e.comma > e.point:
		return ',', nil
	case e.point > 0:
		return '.', nil
	case e.either == "":
		return 0, nil
	case strings.Contains(e.either, ".") && (delimiter != ';' || e.whole == 0):
		return '.', nil
	case strings.Contains(e.either, ",") && delimiter == ';':
		return ',', nil
	}
	return 0, ambiguous("decimal", []string{".", ","}, "%q could have a decimal mark or a thousands separator", e.either)
}

// floatID matches whole numbers as programs write them once a column has become floating-point.
var floatID = regexp.MustCompile(`^-?(0|[1-9]\d*)([.,](0|00|0000+)|([.,]\d+)?[eE][-+]\d\d)$`)

// subjectID keeps an id as text, so 007 is not 7. But 1.0 is 1.
func subjectID(cell string) string {
	if strings.ContainsAny(cell, ".,+") && floatID.MatchString(cell) {
		if value, ok := anyNumber(cell); ok && value == float64(int64(value)) && max(value, -value) < 1e15 {
			return strconv.FormatInt(int64(value), 10)
		}
	}
	return cell
}
