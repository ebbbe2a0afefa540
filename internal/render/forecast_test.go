package render

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/fracdens/fracdens/internal/fault"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

func forecastEstimate() *wire.Estimate {
	r := new(wire.Estimate)
	Check(json.Unmarshal(Must(os.ReadFile(Root("internal/outlook/testdata/estimate.json"))), r))
	return r
}

func TestTablesOfAForecastAndAChoice(t *testing.T) {
	for view, parts := range map[string][]string{
		"forecast": {
			"kind,id,group,time,date,q0.5,q0.1,q0.9\nnew,,,60,2024-03-01,6,3,12\n",
			"\nnew,,a,91,2024-04-01,7,4,15\nnew,,b,91,",
			"5,3,7\nsubject,'=done,a,91,2024-04-01,14,13,15\n",
		},
		"passage": {"kind,id,group,time,date,chance\nnew,,,60,2024-03-01,0.25\n", "\nsubject,soon,b,91,2024-04-01,0.8\n"},
		"passage_times": {
			"time_q0.9,remaining_q0.5,remaining_q0.1,remaining_q0.9,date_q0.5,",
			"\nnew,,b,91,39,,,,,2024-04-01,2024-02-09,\n",
			"\nsubject,soon,b,70,45,,39,14,,2024-03-11,2024-02-15,\n",
		},
		"predictive": {"time,date,quantile,observed,expected\n", "\n31,2024-02-01,0.9,9,8\n"},
		"candidates": {
			"\n1,a pull back,10,0.75,log,'-lambda*x,,,0.5,,\"phi,sigma\"\n2,a trend,12.2,0.25,,,2,,,estimate,\n",
		},
	} {
		text := Must(rendered(t, forecastEstimate(), "csv", view))
		for _, part := range parts {
			if !strings.Contains(text, part) {
				t.Errorf("%s lacks %q:\n%s", view, part, text)
			}
		}
		var rows []map[string]any
		Check(json.Unmarshal([]byte(Must(rendered(t, forecastEstimate(), "rows", view))), &rows))
		if len(rows) != strings.Count(text, "\n")-1 {
			t.Errorf("%s has %d rows as JSON", view, len(rows))
		}
	}
}

func TestPlotsOfAForecastNameWhatTheyShow(t *testing.T) {
	for view, parts := range map[string][]string{
		"":            {"density", "Forecast of a new subject in each group", "Chance of having reached 10"},
		"forecast":    {"A new subject, arm b", "soon, arm b", "median, and 10% to 90%", "threshold 10", "2024-0"},
		"passage":     {"new, arm a", "already reached", "past the forecast"},
		"diagnostics": {"Data and model: 10%, 90%"},
	} {
		picture := Must(rendered(t, forecastEstimate(), "svg", view))
		for _, part := range parts {
			if !strings.Contains(picture, part) {
				t.Errorf("%q lacks %q", view, part)
			}
		}
	}
}

func TestAViewThatDoesNotApplyNamesTheMend(t *testing.T) {
	r := forecastEstimate()
	refuses := func(format, view, mend string) {
		t.Helper()
		_, err := rendered(t, r, format, view)
		if !fault.Is(err, fault.InvalidValue) || !strings.Contains(fmt.Sprint(err), mend) {
			t.Errorf("%s as %s: %v", view, format, err)
		}
	}
	r.Forecast.Passage = nil
	refuses("svg", "passage", "forecast.threshold")
	refuses("csv", "passage_times", "forecast.threshold")
	r.Forecast, r.Choice, r.Diagnostics.Predictive = nil, nil, nil
	refuses("csv", "forecast", "forecast.times")
	refuses("csv", "passage", "forecast.threshold")
	refuses("png", "overview", "ask for a forecast")
	refuses("rows", "candidates", "set auto")
	refuses("csv", "predictive", "use the plot diagnostics")
}
