package layout

// This file knows times that look like plain numbers, and are none: 0830 for a clock, and 2023.09 for a month.

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
)

const (
	monthsPerYear = 12
	weeksPerYear  = 53
	// manyMinutes is how many different endings below 60 are no chance: 0.6¹⁵ is under 1 in 2,000.
	manyMinutes = 15
)

func (s *speller) timeTitle() string {
	if s.Time == None {
		return ""
	}
	return s.Header.Title(s.Time)
}

func (s *speller) note(code, message string, args ...any) {
	s.Warnings = append(s.Warnings, fault.Warn(code, message, args...))
}

// findDisguisedTimes converts where numbers cannot be meant, and else warns. It returns the cells, which in a header
// it rewrites.
func (s *speller) findDisguisedTimes(cells []string) []string {
	if len(cells) == 0 || s.options.Step != nil {
		return cells
	}
	numbers := cells
	if last := len(cells) - 1; last > 0 && (s.endsInTotal() || cell.Classify(cells[last]) == cell.KindText) {
		numbers = cells[:last]
	}
	s.findBareClocks(numbers)
	if s.findDottedMonths(numbers) && s.Time == None {
		return s.headerTimes
	}
	return cells
}

func isBareClock(text string) bool {
	_, ok := lengthOf(partHourMinute, text)
	return ok
}

// findBareClocks reads 0830 as a time of day under a title that says hhmm.
func (s *speller) findBareClocks(cells []string) {
	if !every(cells, isBareClock) {
		return
	}
	title := s.timeTitle()
	if strings.Contains(strings.ToLower(title), "hhmm") {
		s.Joined = &JoinedTime{parts: []timePart{{s.Time, partHourMinute}}}
		return
	}
	if namesOtherThanHours(title) || !lookLikeClocks(cells) {
		return
	}
	mend := "write them with a colon"
	if title != "" {
		mend = "call the column " + fault.Quote(withoutUnit(title)+" (hhmm)")
	}
	s.note("time_doubtful", "Times such as %s were read as plain numbers. If they are hours and minutes, %s.",
		fault.Quote(cells[len(cells)-1]), mend)
}

// namesOtherThanHours knows titles such as frame, day and time_s.
func namesOtherThanHours(title string) bool {
	words := append(wordsOf(title), key(title), unitIn(title))
	return rankIn(known.times, title) == rankFrame || slices.ContainsFunc(words, func(word string) bool {
		unit, ok := cell.UnitNamed(word)
		return ok && unit.Name != "hours"
	})
}

// lookLikeClocks is given cells that could all be such. They pass a full hour, and have a zero in front, or steps
// that are even only on a clock, or too many endings below 60 for chance.
func lookLikeClocks(cells []string) bool {
	times := slices.Compact(slices.Sorted(slices.Values(cell.SeriesOf(cells))))
	first, last := times[0], times[len(times)-1]
	hours := math.Trunc(last/100) - math.Trunc(first/100)
	if hours == 0 {
		return false
	}
	if first < 1000 && every(cells, func(text string) bool { return len(text) == len("0830") }) &&
		slices.ContainsFunc(cells, func(text string) bool { return text[0] == '0' }) {
		return true
	}
	asNumbers, onClock, endings := map[float64]bool{}, map[float64]bool{}, map[float64]bool{}
	inMinutes := func(t float64) float64 { return 60*math.Trunc(t/100) + math.Mod(t, 100) }
	for k := 1; k < len(times); k++ {
		asNumbers[times[k]-times[k-1]] = true
		onClock[inMinutes(times[k])-inMinutes(times[k-1])] = true
		endings[math.Mod(times[k], 100)] = true
	}
	mayBeYears := first >= earliestYear && last <= latestYear
	isEvener := len(onClock) < len(asNumbers) && (first >= 100 || hours > 1 && len(onClock) == 1)
	return !mayBeYears && (isEvener || len(endings) >= manyMinutes)
}

// dotted takes 2023.09 apart. A spreadsheet writes October as 2023.1.
func dotted(text string) (year, hundredths int, ok bool) {
	const tolerance = 1e-6
	x, ok := cell.AnyNumber(text)
	if !ok || x < earliestYear || x >= latestYear+1 {
		return 0, 0, false
	}
	n := math.Round(100 * x)
	return int(n) / 100, int(n) % 100, math.Abs(100*x-n) < tolerance
}

// findDottedMonths reads months that pass from 2023.12 to 2024.01. It warns of others, and of weeks and quarters.
func (s *speller) findDottedMonths(cells []string) (areMonths bool) {
	years, endings, seen := map[int]bool{}, map[int]bool{}, map[[2]int]bool{}
	var months []string
	largest := 0
	for _, text := range cells {
		year, ending, ok := dotted(text)
		if !ok || ending == 0 {
			return false
		}
		years[year], endings[ending], seen[[2]int{year, ending}] = true, true, true
		largest = max(largest, ending)
		if s.Time == None {
			months = append(months, fmt.Sprintf("%d-%02d", year, ending))
		}
	}
	passesNewYear := false
	for year := range years {
		passesNewYear = passesNewYear || seen[[2]int{year, monthsPerYear}] && seen[[2]int{year + 1, 1}]
	}
	example := fault.Quote(cells[0])
	if passesNewYear && largest == monthsPerYear {
		if s.Time == None {
			s.headerTimes = months
		} else {
			s.Joined = &JoinedTime{parts: []timePart{{s.Time, partDottedMonth}}, hasCalendar: true}
		}
		s.note("times_adjusted", "Times such as %s were read as a year and a month.", example)
		return true
	}
	mayBeMonths := largest <= monthsPerYear && len(endings) > 1 || areUnpaddedMonths(cells)
	mayBeWeeksOrQuarters := largest <= weeksPerYear && len(endings) > 2 && len(years) > 1
	if mayBeMonths || mayBeWeeksOrQuarters {
		s.note("time_doubtful", "Times such as %s were read as decimal numbers. If they are a year and its month, "+
			"quarter or week, write them as dates, such as 2024-01 or 2024-Q1.", example)
	}
	return false
}

// areUnpaddedMonths knows 2023.9 beside 2023.11.
func areUnpaddedMonths(cells []string) bool {
	hasTwoDigits := false
	for _, text := range cells {
		month, err := strconv.Atoi(text[strings.LastIndexAny(text, ".,")+1:])
		if err != nil || month > monthsPerYear {
			return false
		}
		hasTwoDigits = hasTwoDigits || month >= 10
	}
	return hasTwoDigits && slices.ContainsFunc(cells, func(text string) bool { return len(text) == len("2023.9") })
}
