package layout

// This file settles how a table writes its numbers and times, once its columns have their roles.

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
)

const (
	// enoughEvidence is how many values, and how many times, settle the decimal mark.
	enoughEvidence = 200
	// Eight digits are a date only between these years.
	earliestYear, latestYear = 1801, 2199
)

// speller fills in the conventions of a finding.
type speller struct {
	*Finding
	options Options
	// headerTimes holds the time of each value column as the header writes it, or is nil.
	headerTimes []string
	isJSON      bool
	// timeCountsFrames is set if it does so whatever its name.
	timeCountsFrames bool
}

// timeCells are the sample's times, from their column or the header.
func (s *speller) timeCells() []string {
	if s.Time != None {
		return s.sample.cells(s.Time)
	}
	return s.headerTimes
}

func (s *speller) findDecimal() (err error) {
	if s.options.Decimal != "" {
		s.Decimal = s.options.Decimal[0]
		return nil
	}
	var evidence cell.DecimalEvidence
	for _, r := range s.sample.rows {
		if evidence.Decisive() >= enoughEvidence {
			break
		}
		for _, j := range s.Values {
			evidence.AddValue(r.cell(j))
		}
		if s.Error != None {
			evidence.AddValue(r.cell(s.Error))
		}
	}
	times := s.timeCells()
	for _, text := range times[:min(len(times), enoughEvidence)] {
		evidence.AddTime(text)
	}
	s.Decimal, err = evidence.Mark(s.Delimiter)
	if err != nil || s.Decimal != 0 {
		return err
	}
	return s.findDecimalOfCovariates()
}

// findDecimalOfCovariates is for a sample whose times and values are all whole.
func (s *speller) findDecimalOfCovariates() (err error) {
	var evidence cell.DecimalEvidence
	for _, j := range s.Covariates {
		for _, text := range slices.Compact(s.sample.cells(j)) {
			evidence.AddValue(text)
		}
	}
	s.Decimal, err = evidence.Mark(s.Delimiter)
	return err
}

func (s *speller) findTimes(base *time.Time) error {
	cells := s.timeCells()
	if s.Joined == nil {
		cells = s.findNumberedDates(cells)
	}
	if s.Joined == nil {
		cells = s.findDisguisedTimes(cells)
	}
	if s.Joined != nil {
		s.takeJoined(base)
	} else if err := s.findDates(cells); err != nil {
		return err
	}
	s.noteClocks(cells)
	if s.HasDates {
		if base.IsZero() && !s.HasDurations() {
			*base, _ = s.Dates.Parse(cells[0])
		}
		s.Base = *base
	} else if s.options.TimeUnit != "" && s.options.Step == nil && !s.options.ForTracks() {
		return fault.Invalid("/input/time_unit",
			"time_unit converts dates, but the times here are plain numbers; leave it out")
	}
	if s.options.Step != nil {
		if err := s.applyStep(*s.options.Step, cells); err != nil {
			return err
		}
	}
	return s.parseHeaderTimes()
}

// findDates sees whether the times are dates: evident ones, or those that look like numbers.
func (s *speller) findDates(cells []string) (err error) {
	if len(cells) == 0 {
		return nil
	}
	inHeader := s.Time == None
	kind := cell.Classify(cells[0])
	namedAsDate := false
	if !inHeader {
		kind = s.sample.kinds[s.Time]
		namedAsDate = speaksOfDates(s.Header.Title(s.Time))
	}
	unit, areDurations := cell.DurationUnit(cells)
	switch {
	case areDurations:
		s.Dates, s.Unit = cell.Elapsed, unit
	case kind == cell.KindDate && !inHeader && cell.NamesMinutesAndSeconds(s.Header.Title(s.Time)):
		s.Dates = cell.MinutesFirst
	case kind == cell.KindDate:
		s.Dates, err = cell.ChooseDateStyle(cells, s.options.DayFirst)
	case (namedAsDate || inHeader || spansLargerUnit(cells)) && every(cells, isCompactDate):
		s.Dates = cell.Compact
	case s.isJSON && areEpochMilliseconds(cells, namedAsDate):
		s.Dates = cell.Epoch
	default:
		return nil
	}
	s.HasDates = true
	return err
}

// takeJoined gives a joined time the conventions of a date, of a clock, or of a duration.
func (s *speller) takeJoined(base *time.Time) {
	s.HasDates = true
	s.Joined.numbers = cell.Conventions{Delimiter: s.Delimiter, Decimal: s.Decimal}
	if largest := s.Joined.parts[0]; largest.part == partHourMinute {
		s.Dates = cell.ClockOnly
	} else if !s.Joined.hasCalendar {
		s.Dates, s.Unit = cell.Elapsed, cmp.Or(s.Joined.smallest, largest.unit())
	}
	if base.IsZero() && !s.HasDurations() {
		*base = time.Unix(0, 0).UTC()
	}
}

// findNumberedDates knows 202312 under a telling name, or because 202401 is there too. It also knows 20240131.0,
// which is no date as it is written. It returns the cells, which in a header it rewrites.
func (s *speller) findNumberedDates(cells []string) []string {
	var digits []string
	for k, text := range cells {
		if _, isNumber := cell.AnyNumber(text); !isNumber { // Reading counts a total, and refuses anything else.
			continue
		}
		mayBeTotal := k == len(cells)-1 && s.endsInTotal()
		if plain := asDigits(ungrouped(text, s.Decimal)); isYearMonth(plain) || isCompactDate(plain) {
			digits = append(digits, plain)
		} else if !mayBeTotal {
			return cells
		}
	}
	if 2*len(digits) <= len(cells) {
		return cells
	}
	title := s.Header.Title(max(s.Time, 0))
	isNamed := speaksOfDates(title) || known.timeParts[key(title)] == partMonth || known.times[key(title)] == rankDate
	if s.Time != None && !isNamed && !spansLargerUnit(digits) {
		return cells
	}
	areMonths := every(digits, isYearMonth)
	switch {
	case s.Time == None && areMonths && len(digits) == len(cells):
		for k, text := range digits {
			digits[k] = text[:4] + "-" + text[4:]
		}
		s.headerTimes = digits
		return digits
	case s.Time == None:
	case areMonths:
		s.Joined = &JoinedTime{parts: []timePart{{s.Time, partYearMonth}}, hasCalendar: true}
	case every(digits, isCompactDate) && !slices.Equal(digits, cells):
		s.Joined = &JoinedTime{parts: []timePart{{s.Time, partDate}}, hasCalendar: true, dates: cell.Compact}
	}
	return cells
}

// endsInTotal reports whether the sample's last row sums up the others, and has a cell among the times.
func (s *speller) endsInTotal() bool {
	last := s.sample.rows[len(s.sample.rows)-1]
	return s.Time != None && IsTotal(last.cell(0)) && !cell.IsMissing(last.cell(s.Time))
}

// ungrouped drops the point of 202.401, which beside decimal commas parts the thousands.
func ungrouped(text string, decimal byte) string {
	if decimal == ',' && len(text) == len("202.401") && text[3] == '.' {
		return text[:3] + text[4:]
	}
	return text
}

// spansLargerUnit reports whether numbers such as 20240131 differ in more than their last two digits. As plain numbers
// they would then have steps that are far too long.
func spansLargerUnit(cells []string) bool {
	return slices.ContainsFunc(cells, func(text string) bool {
		return len(text) == len(cells[0]) && len(text) > 2 && text[:len(text)-2] != cells[0][:len(text)-2]
	})
}

// noteClocks warns of times such as 01:30 that begin like a stopwatch, if nothing says that they are hours.
func (s *speller) noteClocks(cells []string) {
	if !s.HasDates || s.Dates != cell.ClockOnly || s.Time == None {
		return
	}
	title := s.Header.Title(s.Time)
	unit, _ := cell.UnitNamed(unitIn(title))
	saysHours := unit.Name == "hours" || strings.HasSuffix(strings.ToLower(unitIn(title)), "h:mm")
	haveTwoParts := every(cells, func(text string) bool { return strings.Count(text, ":") == 1 })
	if haveTwoParts && !saysHours && strings.Trim(cells[0], "0:") == "" {
		s.note("time_doubtful", "Times such as %s were read as hours and minutes. "+
			"If they are minutes and seconds, call the column %s.", fault.Quote(cells[len(cells)-1]),
			fault.Quote(withoutUnit(title)+" (mm:ss)"))
	}
}

// speaksOfDates knows names such as visit_date, timestamp_ms and created_at.
func speaksOfDates(title string) bool {
	name := strings.ToLower(title)
	return strings.Contains(name, "date") || strings.HasPrefix(name, "timestamp") || strings.HasSuffix(name, "_at")
}

func isCompactDate(text string) bool {
	date, ok := cell.Compact.Parse(text)
	return ok && date.Year() >= earliestYear && date.Year() <= latestYear
}

// areEpochMilliseconds knows the dates that pandas writes into JSON. From 1973 on they have 12 or 13 digits.
// Earlier ones are known only under a telling name, by the zeros that whole days end in.
func areEpochMilliseconds(cells []string, namedAsDate bool) bool {
	numbers := cell.SeriesOf(cells)
	if len(numbers) < len(cells) || !numbers.Whole() {
		return false
	}
	isRecent := func(text string) bool { return len(text) == 12 || len(text) == 13 }
	isRound := func(text string) bool { return text == "0" || strings.HasSuffix(text, "00000") }
	return every(cells, isRecent) || namedAsDate && every(cells, isRound)
}

func every(cells []string, test func(text string) bool) bool {
	return !slices.ContainsFunc(cells, func(text string) bool { return !test(text) })
}

// applyStep scales times that only count. A file's own times stay, and must agree with the step.
func (s *speller) applyStep(step float64, cells []string) error {
	times := cell.SeriesOf(cells)
	slices.Sort(times)
	times = slices.Compact(times)
	if len(cells) == 0 || !s.HasDates && s.countsFrames(times) {
		s.TimeScale = step
		return nil
	}
	disagrees := len(times) > 1 && math.Abs(times[1]-times[0]-step) > cell.StepTolerance*step
	if s.HasDates || disagrees {
		return fault.Invalid("/input/step", "the file has times of its own, which step contradicts; "+
			"step is for files with frame numbers or no times")
	}
	return nil
}

// countsFrames judges the sorted, different times. Frames may have gaps if their column is called so, or has no
// name. In a header, or in a column called t, they must count from 0 or 1.
func (s *speller) countsFrames(times cell.Series) bool {
	if s.Time == None {
		return times.Counts()
	}
	name := key(s.Header.Title(s.Time))
	if name == "" || s.sample.timeRank(s.Time) == rankFrame || s.timeCountsFrames {
		return times.Whole()
	}
	return name == "t" && times.Counts()
}

func (s *speller) parseHeaderTimes() error {
	parser := cell.NewParser(&s.Conventions)
	for i, text := range s.headerTimes {
		t, err := parser.Time(text)
		if err != nil {
			headerLine := s.sample.rows[0].Line - 1
			return refuse.UnreadableAt(headerLine, s.Values[i]+1, "in the header, %v", err)
		}
		s.HeaderTimes = append(s.HeaderTimes, t)
	}
	return nil
}
