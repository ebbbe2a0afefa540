package plots

import (
	"math"
	"os"
	"slices"
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/fracdens/fracdens/internal/outlook"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

func forecastEstimate() *wire.Estimate {
	r := new(wire.Estimate)
	Check(json.Unmarshal(Must(os.ReadFile(Root("internal/outlook/testdata/estimate.json"))), r))
	return r
}

func TestPathsOfLogarithmsMeetTheirForecastsInTheFilesUnits(t *testing.T) {
	v := newForecastView(&figure{task: &task{ctx: t.Context()}}, forecastEstimate())
	p := v.addSubjects("", v.seen[0])
	Near(t, "the first value", p.values.low, math.E, 1e-12)
	Near(t, "the top of the band", p.reach.high, 15, 0)
}

func TestAVastBandIsCutAndSaysSo(t *testing.T) {
	f := &figure{task: &task{ctx: t.Context()}}
	p, times := f.addValuePanel(forecastEstimate(), ""), []float64{0, 1}
	p.line(times, []float64{1, 10}, observedLine)
	p.band(times, []float64{1, -5}, []float64{1, 1e30}, grey)
	drawTogether([]*valuePanel{p})
	if !p.isLog || len(f.notes) != 1 || 1/p.shown.length() < minShareOfAxis {
		t.Errorf("log: %v, from %v to %v, with the notes %v", p.isLog, p.shown.low, p.shown.high, f.notes)
	}
	if lower := p.cut([]float64{-5})[0]; !(lower < p.Y.Min) {
		t.Errorf("a value below zero is at %v", lower)
	}
}

func TestTimesOfPassageAreListedSoonestFirst(t *testing.T) {
	for most, want := range map[int][]string{
		6: {"a", "b", "=done", "soon", "later", "late"},
		4: {"a", "b", "soon", "later"},
	} {
		var got []string
		for _, o := range newForecastView(&figure{}, forecastEstimate()).passageRows(most) {
			if o.IsNew {
				o.ID = o.Group
			}
			got = append(got, o.ID)
		}
		if !slices.Equal(got, want) {
			t.Errorf("in %d rows: %v", most, got)
		}
	}
}

func TestAnAxisOfDatesHasAFewLabelsAtAnyLength(t *testing.T) {
	calendar := outlook.CalendarOf(forecastEstimate())
	for days := 5.0; days < 1e6; days *= 1.1 {
		for _, from := range []float64{0, 17.3, 350} {
			ticks := dateTicks(calendar, from, from+days)
			if len(ticks) < 2 || len(ticks) > 1+maxTimeIntervals {
				t.Errorf("%.0f days from %v: %v", days, from, ticks)
			}
			for _, tick := range ticks {
				if date := calendar.Date(tick.Value); date[:len(tick.Label)] != tick.Label {
					t.Errorf("%s is labelled %s", date, tick.Label)
				}
			}
		}
	}
}

func TestAForecastWithNothingToShowIsStillDrawn(t *testing.T) {
	r := forecastEstimate()
	f := r.Forecast
	r.Groups, f.Groups, r.Preview, r.Diagnostics.Predictive = nil, nil, nil, nil
	f.Times, f.New = f.Times[:1], []wire.MaybeNumbers{nil}
	never := wire.Numbers{math.NaN(), math.NaN(), math.NaN()}
	f.Passage.Time.New = never
	for i := range f.Subjects {
		f.Subjects[i], f.Passage.Time.Subjects[i], f.Passage.Remaining[i] = f.New, never, never
	}
	for _, view := range []string{"overview", "forecast", "passage"} {
		if picture, err := Draw(t.Context(), r, view, "png"); err != nil || len(picture) == 0 {
			t.Errorf("%s: %v", view, err)
		}
	}
}

func TestAForecastThatGrowsWithoutBoundFlattensNoPath(t *testing.T) {
	r := forecastEstimate()
	r.Input.Transform = ""
	r.Forecast.Subjects[0][outlook.LastTime(r.Forecast)] = wire.MaybeNumbers{3, 1e6, math.NaN()}
	v := newForecastView(&figure{task: &task{ctx: t.Context()}}, r)
	p := v.addSubjects("", v.seen[0])
	v.finish([]*valuePanel{p})
	if p.Y.Max > 100 || !v.says("fades") {
		t.Errorf("the axis reaches %v, with %v", p.Y.Max, v.notes)
	}
}
