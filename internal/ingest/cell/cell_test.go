package cell

import (
	"strings"
	"testing"
	"time"

	"github.com/fracdens/fracdens/internal/fault"
)

func TestClassify(t *testing.T) {
	for want, cells := range map[Kind][]string{
		KindMissing: {"", "NA", "n/a", "#N/A", "..", "—", "Missing"},
		KindNumber:  {"1", "-1.5e3", "1,5", "1.234,5", "12,34,567", "1'000", "−3", "１２", "20240131"},
		KindDate:    {"2024-01-31", "31/01/2024", "1 Jan 2024", "2024-Q1", "12:30", "2024-01-31T12:30:00Z"},
		KindText:    {"a", "<0.1", "12 kg", "inf", "12¹", "1,23,4", "12:3", "2024-13-01"},
	} {
		for _, cell := range cells {
			if got := Classify(cell); got != want {
				t.Errorf("%q is of kind %d, want %d", cell, got, want)
			}
		}
	}
}

func TestTextAndIDs(t *testing.T) {
	for raw, want := range map[string]string{
		" a ": "a", "Zo\xeb": "Zoë", "Zoe\u0308": "Zoë", "\ufeffa\u00a0": "a",
		"007": "007", "1.0": "1", "1.000000e+00": "1", "1.000": "1.000", "1.5": "1.5", "1e+20": "1e+20",
	} {
		if got := ID(Text([]byte(raw))); got != want {
			t.Errorf("%q is the id %q, want %q", raw, got, want)
		}
	}
	if !Same("1", "1.0") || !Same("a", "A") || Same("7", "007") {
		t.Error("Same should ignore case and a zero fraction, but not leading zeros")
	}
}

func TestDecimalMark(t *testing.T) {
	const refused = '?'
	for _, c := range []struct {
		values          string
		delimiter, want byte
	}{
		{"1 2", ',', 0},
		{"1.5 1,234", '\t', '.'},
		{"1,5 1.234", '\t', ','},
		{"1.234", ';', '.'},
		{"1,234", ';', ','},
		{"1.234 987", ';', refused},
		{"1,234", '\t', refused},
	} {
		var evidence DecimalEvidence
		evidence.AddTime("0")
		for value := range strings.FieldsSeq(c.values) {
			evidence.AddValue(value)
		}
		got, err := evidence.Mark(c.delimiter)
		if fault.Is(err, fault.Ambiguous) {
			got = refused
		}
		if got != c.want {
			t.Errorf("%s between %q: got %q, want %q", c.values, c.delimiter, got, c.want)
		}
	}
}

func TestDates(t *testing.T) {
	for _, c := range []struct {
		style      DateStyle
		cell, want string
	}{
		{MonthFirst, "01/02/2024", "2024-01-02T00:00:00Z"},
		{DayFirst, "01/02/2024", "2024-02-01T00:00:00Z"},
		{MonthFirst, "01.02.2024", "2024-02-01T00:00:00Z"},
		{MonthFirst, "2024-Q3", "2024-07-01T00:00:00Z"},
		{MonthFirst, "1 Jan 2024 12:30 AM", "2024-01-01T00:30:00Z"},
		{MonthFirst, "2024-03-31 03:30:00,25+02:00", "2024-03-31T01:30:00.25Z"},
		{ClockOnly, "25:00", "1970-01-02T01:00:00Z"},
		{Compact, "20240131", "2024-01-31T00:00:00Z"},
		{Epoch, "1709078400000", "2024-02-28T00:00:00Z"},
	} {
		moment, ok := c.style.Parse(c.cell)
		if got := moment.UTC().Format(time.RFC3339Nano); !ok || got != c.want {
			t.Errorf("%q is %s (%v), want %s", c.cell, got, ok, c.want)
		}
	}
}

func TestDayOrMonthFirst(t *testing.T) {
	if style, err := ChooseDateStyle([]string{"01/02/2024", "13/02/2024"}, nil); style != DayFirst || err != nil {
		t.Errorf("a 13th should settle it: got %v, %v", style, err)
	}
	disputed := []string{"01/02/2024", "02/02/2024"}
	if _, err := ChooseDateStyle(disputed, nil); !fault.Is(err, fault.Ambiguous) {
		t.Errorf("got %v, want a refusal", err)
	}
	if style, err := ChooseDateStyle(disputed, new(true)); style != DayFirst || err != nil {
		t.Errorf("the option should settle it: got %v, %v", style, err)
	}
}

func TestAParserHoldsCellsToTheConventions(t *testing.T) {
	numbers := NewParser(&Conventions{Delimiter: ';', Decimal: ',', TimeScale: 0.5})
	if got, err := numbers.Time("1.001,5"); got != 500.75 || err != nil {
		t.Errorf("got %v, %v", got, err)
	}
	if _, err := numbers.Number("1.5"); err == nil || !strings.Contains(err.Error(), "decimal mark") {
		t.Errorf("got %v", err)
	}
	dates := NewParser(&Conventions{HasDates: true, Base: time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC)})
	if got, err := dates.Time("2024-01-01 00:00:00.000001"); got != 1e-6 || err != nil {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestSeries(t *testing.T) {
	type traits struct{ rising, monotone, even, whole, counts bool }
	for cells, want := range map[string]traits{
		"1 2 NA 3":        {rising: true, monotone: true, even: true, whole: true, counts: true},
		"0 0.3333 0.6667": {rising: true, monotone: true, even: true},
		"0 7 21":          {rising: true, monotone: true, whole: true},
		"3 2 1.5":         {monotone: true},
		"1":               {whole: true},
	} {
		s := SeriesOf(strings.Fields(cells))
		if got := (traits{s.Rising(), s.Monotone(), s.Even(), s.Whole(), s.Counts()}); got != want {
			t.Errorf("%s: got %+v", cells, got)
		}
	}
}
