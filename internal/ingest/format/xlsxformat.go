package format

// This file tells from a cell's number format what its number is (ECMA-376, part 1, sections 18.8.30 and 18.8.31),
// and spells out the count of days that is stored for a date or a time.

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// meaning is what a number format makes of a number.
type meaning uint8

const (
	meansNumber meaning = iota
	// meansDecorated is a number with a sign of currency or percent, a unit, or dashes, or shown as a fraction.
	meansDecorated
	// meansDate may have a time of day too.
	meansDate
	meansClock
	// meansElapsed is a format such as [h]:mm:ss, whose hours go past 24.
	meansElapsed
)

func (m meaning) isTime() bool { return m >= meansDate }

// builtInFormats lists the ids that need no code, and are not plain numbers. Those from 27 on differ between the
// languages of East Asia and Thai, but are dates or clocks in each.
var builtInFormats = []struct {
	first, last int
	meaning     meaning
}{
	{5, 10, meansDecorated}, {12, 13, meansDecorated}, {14, 17, meansDate}, {18, 21, meansClock}, {22, 22, meansDate},
	{27, 31, meansDate}, {32, 35, meansClock}, {36, 36, meansDate}, {42, 42, meansDecorated}, {44, 44, meansDecorated},
	{45, 45, meansClock}, {46, 46, meansElapsed}, {47, 47, meansClock}, {50, 58, meansDate},
	{71, 74, meansDate}, {75, 76, meansClock}, {77, 77, meansDate}, {78, 78, meansClock}, {79, 79, meansElapsed},
	{80, 80, meansClock}, {81, 81, meansDate},
}

func builtInMeaning(id int) meaning {
	for _, formats := range builtInFormats {
		if id >= formats.first && id <= formats.last {
			return formats.meaning
		}
	}
	return meansNumber
}

var (
	// formatToken matches quoted text, an escaped character, padding, a bracket, a word, or one character.
	formatToken = regexp.MustCompile(`(?s)^(?:"[^"]*"?|[\\_*].|\[[^\]]*\]?|general|am/pm|a/p|e[+-]|.)`)
	// elapsedToken matches [h], [mm] and the like, and currencyToken a sign that is given with a language.
	elapsedToken  = regexp.MustCompile(`^\[(h+|m+|s+)\]$`)
	currencyToken = regexp.MustCompile(`^\[\$[^-\]]`)
)

// longestFormat is four times what Excel allows. The rest of a longer code is not looked at.
const longestFormat = 1024

// meaningOf reads the first section of a format's code, which is that for positive numbers.
func meaningOf(code string) meaning {
	code = strings.ToLower(code[:min(len(code), longestFormat)])
	var hasDate, hasClock, hasM, hasDigits, isDecorated bool
	for code != "" && code[0] != ';' {
		token := formatToken.FindString(code)
		code = code[len(token):]
		switch {
		case elapsedToken.MatchString(token):
			return meansElapsed
		case token == "y" || token == "d":
			hasDate = true
		case token == "h" || token == "s":
			hasClock = true
		case token == "m": // Months, or beside hours or seconds minutes
			hasM = true
		case token == "#" || token == "?" || token == "0" && !hasClock: // After seconds, zeros are their fraction.
			hasDigits = true
		case token[0] == '[':
			isDecorated = isDecorated || currencyToken.MatchString(token)
		case token[0] != '_' && token[0] != '*' && token != "general" && token != "e+" && token != "e-":
			isSign := !hasDigits && strings.Trim(token, `\"+-`) == ""
			isDecorated = isDecorated || !isSign && strings.Trim(token, `\" .,'0@`) != ""
		}
	}
	switch {
	case hasDigits && (hasDate || hasClock || hasM): // A unit with no quotes, as in 0.0 mm
		return meansDecorated
	case hasDate || hasM && !hasClock:
		return meansDate
	case hasClock:
		return meansClock
	case isDecorated:
		return meansDecorated
	}
	return meansNumber
}

// longestNumber is the most bytes in a cell that may be a number. A shared string can be of any length.
const longestNumber = 400

// storedNumber reads a cell's text as a workbook writes numbers.
func storedNumber(text string) (value float64, ok bool) {
	if len(text) > longestNumber {
		return 0, false
	}
	value, err := strconv.ParseFloat(text, 64)
	return value, err == nil
}

// meaningIn is what a cell's format makes of it. Text that looks like a number has no format.
func (w *workbook) meaningIn(c sheetCell) meaning {
	if c.kind != "" && c.kind != "n" || c.style >= len(w.styleFormats) {
		return meansNumber
	}
	id := w.styleFormats[c.style]
	if m, isCustom := w.customFormats[id]; isCustom {
		return m
	}
	return builtInMeaning(id)
}

const (
	millisecondsPerDay = 1000 * secondsPerDay
	// lastSerialDate lies just past the year 9999.
	lastSerialDate = 3e6
	// longestRun is the most days that a cell shown as a clock is taken to have counted. More are a date.
	longestRun = 3653
)

// asTime writes a count of days as a date or as hours, minutes and seconds, to the millisecond. It is empty
// for a number that is neither.
func (w *workbook) asTime(days float64, m meaning) string {
	if math.IsNaN(days) || math.Abs(days) >= lastSerialDate {
		return ""
	}
	milliseconds := int64(math.Round(days * millisecondsPerDay))
	if m == meansElapsed || m == meansClock && days < longestRun || days >= 0 && days < 1 {
		return stopwatchText(milliseconds)
	}
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if w.from1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	return time.UnixMilli(epoch.UnixMilli() + milliseconds).UTC().Format("2006-01-02T15:04:05.999")
}

func stopwatchText(milliseconds int64) string {
	sign := ""
	if milliseconds < 0 {
		sign, milliseconds = "-", -milliseconds
	}
	hours := milliseconds / time.Hour.Milliseconds()
	return fmt.Sprintf("%s%02d:%s", sign, hours, time.UnixMilli(milliseconds).UTC().Format("04:05.999"))
}
