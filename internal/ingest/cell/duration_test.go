package cell

import (
	"math"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func TestDurations(t *testing.T) {
	const h, d = 3600, 86400
	for cell, want := range map[string]struct {
		seconds float64
		unit    string
	}{
		"5 min": {300, "minutes"}, "2h": {2 * h, "hours"}, "1,5 Hours": {1.5 * h, "hours"}, "−7 d": {-7 * d, "days"},
		"1 h 30 min": {1.5 * h, "minutes"}, "-1h30": {-1.5 * h, "minutes"}, "1h30m": {1.5 * h, "minutes"},
		"5m30s": {330, "seconds"}, "250 µs": {250e-6, "microseconds"}, "1e-3 s": {1e-3, "seconds"},
		"1y 6m": {1.5 * 365.25 * d, "months"}, "2 min.": {120, "minutes"},
		"Day 7": {7 * d, "days"}, "day -1": {-d, "days"}, "week_2": {14 * d, "weeks"}, "D14": {14 * d, "days"},
		"1 days 02:00:00": {26 * h, "days"}, "0 days 00:00:00.250000": {0.25, "days"}, "3 days": {3 * d, "days"},
		"-1 days +23:00:00": {-h, "days"}, "-1 day, 23:00:00": {-h, "days"}, "-1 days -02:00:00": {-26 * h, "days"},
		"P1DT2H0M0S": {26 * h, "days"}, "P-1DT23H0M0S": {-h, "days"}, "-PT90M": {-1.5 * h, "minutes"},
	} {
		got, ok := ParseDuration(cell)
		if !ok || math.Abs(got.Seconds-want.seconds) > 1e-12 || got.Unit.Name != want.unit {
			t.Errorf("%q is %+v (%v), want %+v", cell, got, ok, want)
		}
	}
	const others = "|5|h|5 m|5 kg|1,500 s|30 min 1 h|1 h 1 h|S1|P1|PT|Day 1 pre|2 h 10:00|1-2 h"
	for cell := range strings.SplitSeq(others, "|") {
		if got, ok := ParseDuration(cell); ok {
			t.Errorf("%q is taken for %+v", cell, got)
		}
	}
}

// Go's own spelling, such as 1h2m3.5s, is an independent writer.
func TestDurationsAsGoWritesThem(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := time.Duration(rapid.Int64Range(-1e15, 1e15).Draw(t, "nanoseconds"))
		got, ok := ParseDuration(want.String())
		if !ok || math.Abs(got.Seconds-want.Seconds()) > 1e-9 {
			t.Fatalf("%v is %v s (%v)", want, got.Seconds, ok)
		}
	})
}

func TestStopwatches(t *testing.T) {
	for cells, want := range map[string]time.Duration{
		"12:00:00|1.02:00:00":           26 * time.Hour,
		"0:00:00|-1.02:00:00.5000000":   -26*time.Hour - time.Second/2,
		"23:00:00|1 day, 2:00:00":       26 * time.Hour,
		"0:00|-0:30":                    -30 * time.Minute,
		"0:00|1:30":                     90 * time.Minute,
		"0:00.5|1:30":                   90 * time.Second,
		"59:00|1:00:00|0:30":            30 * time.Second,
		"11:59:30|12:00|12:00:30|12:01": 12*time.Hour + time.Minute,
	} {
		list := strings.Split(cells, "|")
		style, err := ChooseDateStyle(list, nil)
		last, ok := style.Parse(list[len(list)-1])
		if got := last.Sub(time.Unix(0, 0)); err != nil || !ok || got != want {
			t.Errorf("%s ends at %v (%v, %v), want %v", cells, got, ok, err, want)
		}
	}
	for title, want := range map[string]bool{
		"Time (mm:ss)": true, "t [min:sec]": true, "time_mm_ss": true, "MM:SS.0": true,
		"Time (hh:mm:ss)": false, "hh:mm": false, "hhmmss": false, "hh_mm_ss": false, "time": false,
	} {
		if NamesMinutesAndSeconds(title) != want {
			t.Errorf("%q: want %v", title, want)
		}
	}
}

func TestTypedCellsKeepTheirBits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.Float64Range(-math.MaxFloat64, math.MaxFloat64).Draw(t, "x")
		typed := AppendFloat64(nil, want)
		got, ok := TypedNumber(typed)
		spelled, _ := AnyNumber(Text(typed))
		if !ok || got != want || spelled != want || strings.ContainsAny(string(typed), ",\"\r\n \t") {
			t.Fatalf("%v is %q, which is %v and spelled %s", want, typed, got, Text(typed))
		}
	})
	for want, typed := range map[string][]byte{
		"NaN": AppendFloat64(nil, math.NaN()), "+Inf": AppendFloat64(nil, math.Inf(1)), "0.1": AppendFloat32(nil, 0.1),
		"-9007199254740993": AppendInt(nil, -1<<53-1), "18446744073709551615": AppendUint(nil, math.MaxUint64),
		"1969-12-31T23:59:59.000000001": AppendMoment(nil, time.Unix(-1, 1)),
		"-1 days 23:00:00":              AppendDuration(nil, time.Unix(-3600, 0)),
	} {
		if got := Text(typed); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func FuzzTime(f *testing.F) {
	for _, seed := range []string{"1 h 30 min", "-1 days +23:00:00", "1.02:00:00", "P1DT2H", "Day 7", "1:30.5"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		Classify(Text([]byte(cell)))
		for _, style := range []DateStyle{ClockOnly, MinutesFirst, Elapsed} {
			parser := NewParser(&Conventions{HasDates: true, Dates: style})
			if seconds, err := parser.Time(cell); err == nil && (math.IsNaN(seconds) || math.IsInf(seconds, 0)) {
				t.Fatalf("%q is %v", cell, seconds)
			}
		}
	})
}
