package api

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/service"
)

// curves has twelve subjects at the times 0 to 15, each with a size near 1 and errors of measurement.
func curves(noise float64, value func(subject int, size, t float64) float64) string {
	rng := rand.New(rand.NewPCG(3, 4))
	var file strings.Builder
	file.WriteString("id,time,value\n")
	for subject := range 12 {
		size := 1 + 0.1*rng.NormFloat64()
		for t := range 16 {
			fmt.Fprintf(&file, "s%d,%d,%.4f\n", subject, t, value(subject, size, float64(t))+noise*rng.NormFloat64())
		}
	}
	return file.String()
}

func exponentialGrowth() string {
	return curves(0.05, func(_ int, size, t float64) float64 { return 10 * math.Exp(0.2*size*t) })
}

func TestTheChosenRequestRepeatsTheFit(t *testing.T) {
	s, file := plainSite(t), exponentialGrowth()
	for _, query := range []string{"auto=true", "auto=true&transform=log", "auto=true&random=sigma"} {
		r := s.estimate("?"+query, file)
		again := s.estimateWith(string(Must(json.Marshal(r.Choice.Request))), file)
		Near(t, query+": the BIC again", float64(*again.Fit.BIC), float64(*r.Fit.BIC), 1e-9)
		Near(t, query+": the candidate's BIC", float64(r.Choice.Candidates[0].BIC), float64(*r.Fit.BIC), 2)
		if r.Tracks != nil {
			t.Errorf("%s: growth was taken for tracks", query)
		}
	}
}

func TestAPlateauIsForecastToStay(t *testing.T) {
	file := curves(1, func(_ int, size, t float64) float64 { return 100 * size / (1 + math.Exp(0.9*(5-t))) })
	r := plainSite(t).estimate("?auto=true&forecast_times=22", file)
	for i, path := range r.Preview {
		last, ahead := path.Values[len(path.Values)-1], r.Forecast.Subjects[i][0]
		if ahead[0] < last-10 || ahead[2] > last+10 {
			t.Errorf("from %g to %v", last, ahead)
		}
	}
}

func TestOneWildPointLeavesTheOthersForecasts(t *testing.T) {
	file := curves(0.2, func(subject int, size, t float64) float64 {
		if subject == 3 && t == 15 {
			return 500
		}
		return 20 + size*t
	})
	ahead := plainSite(t).estimate("?auto=true&forecast_times=16", file).Forecast.Subjects[0][0]
	if ahead[2]-ahead[0] > 4 {
		t.Error(ahead)
	}
}

func TestMonthlyDataIsForecastToFirstsOfMonths(t *testing.T) {
	var file strings.Builder
	file.WriteString("id,date,value\n")
	for k := range 5 * 48 {
		month := k / 5
		fmt.Fprintf(
			&file,
			"s%d,%d-%02d-15,%.3f\n",
			k%5,
			2020+month/12,
			1+month%12,
			float64(month*(k%5))+math.Sin(float64(k*k)),
		)
	}
	dates := plainSite(t).estimate("?threshold=100", file.String()).Forecast.Dates
	if len(dates) < 20 || !slices.Equal(dates[:3], []string{"2020-04-01", "2020-07-01", "2020-10-01"}) {
		t.Error(dates)
	}
}

func TestABadForecastIsRefusedByName(t *testing.T) {
	s := start(t, service.Config{Limits: service.Limits{ForecastNumbers: 100}}, Config{})
	for query, want := range map[string]string{
		"forecast_times=20,18":          "must be finite and rise",
		"forecast_times=2024-01-01":     "not dates",
		"forecast_quantiles=5,95":       "as shares",
		"forecast_times=16,17,18,19,20": "FRACDENS_MAX_FORECAST_NUMBERS",
	} {
		if p := s.post("/v1/estimate?"+query, exponentialGrowth()).problem(); !strings.Contains(p.Detail, want) {
			t.Errorf("%s: %+v", query, p)
		}
	}
}
