package cell

// This file reads cells as text: their encoding, the spellings of a missing value, and ids.

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"
)

// Text decodes and trims a cell. What is not UTF-8 is taken as Windows-1252. A typed cell is spelled out.
func Text(cell []byte) string {
	needsDecoding := slices.ContainsFunc(cell, func(b byte) bool { return b >= utf8.RuneSelf || b == 0 })
	if !needsDecoding {
		return string(bytes.TrimSpace(cell))
	}
	if IsTyped(cell) {
		return spellTyped(cell)
	}
	var decoded []byte
	for len(cell) > 0 {
		r, size := utf8.DecodeRune(cell)
		if r == utf8.RuneError && size == 1 {
			r = fromWindows1252(cell[0])
		}
		decoded = utf8.AppendRune(decoded, r)
		cell = cell[size:]
	}
	return strings.TrimFunc(norm.NFC.String(string(decoded)), isInvisible)
}

// IsUTF8 reports whether Text needs no guess at a cell's encoding.
func IsUTF8(cell []byte) bool { return utf8.Valid(cell) || IsTyped(cell) }

func fromWindows1252(b byte) rune {
	r := charmap.Windows1252.DecodeByte(b)
	if r == utf8.RuneError {
		return rune(b) // Keep the five unassigned bytes apart.
	}
	return r
}

func isInvisible(r rune) bool {
	const byteOrderMark, zeroWidthSpace = '\ufeff', '\u200b'
	return unicode.IsSpace(r) || r == 0 || r == byteOrderMark || r == zeroWidthSpace
}

// missingWords are the spellings of a missing value, in lower case.
var missingWords = map[string]bool{
	"na": true, "n/a": true, "n.a.": true, "n.a": true, "missing": true, "?": true, // R, and people
	"nan": true, "-nan": true, "nat": true, "<na>": true, "none": true, // Python and C
	"#n/a": true, "#na": true, // Spreadsheets
	"null": true, "nil": true, `\n`: true, // Databases
	".": true, "..": true, "...": true, ":": true, // SAS, NONMEM and statistics offices
	"-": true, "--": true, "–": true, "—": true,
}

const longestMissingWord = len("missing")

// IsMissing reports whether a cell is empty, or says that its value is missing.
func IsMissing(cell string) bool {
	if cell == "" {
		return true
	}
	return len(cell) <= longestMissingWord && missingWords[strings.ToLower(cell)]
}

// floatID matches whole numbers as programs write them once a column has become floating-point. It leaves out
// 1.000, which may be a thousand.
var floatID = regexp.MustCompile(`^-?(0|[1-9]\d*)([.,](0|00|0000+)|([.,]\d+)?[eE][-+]\d\d)$`)

// exactIDs is the size below which a float holds every digit of a whole number.
const exactIDs = 1e15

// ID keeps a subject's id as text, so 007 is not 7. But 1.0 is 1.
func ID(cell string) string {
	if !strings.ContainsAny(cell, ".,+") || !floatID.MatchString(cell) {
		return cell
	}
	value, ok := AnyNumber(cell)
	if ok && value == math.Trunc(value) && math.Abs(value) < exactIDs {
		return strconv.FormatInt(int64(value), 10)
	}
	return cell
}

// Same compares two cells without regard to case. It takes 1 and 1.0 as the same, but not 7 and 007.
func Same(a, b string) bool {
	if strings.EqualFold(a, b) {
		return true
	}
	if hasLeadingZero(a) || hasLeadingZero(b) {
		return false
	}
	x, aIsNumber := AnyNumber(a)
	y, bIsNumber := AnyNumber(b)
	return aIsNumber && bIsNumber && x == y
}

func hasLeadingZero(cell string) bool { return len(cell) > 1 && cell[0] == '0' && IsDigit(cell[1]) }
