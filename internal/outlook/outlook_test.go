package outlook

import (
	"math"
	"os"
	"slices"
	"testing"

	"github.com/go-json-experiment/json"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

func TestTheSoonestComeFirstAndThenTheLikeliest(t *testing.T) {
	r := new(wire.Estimate)
	Check(json.Unmarshal(Must(os.ReadFile("testdata/estimate.json")), r))
	all := []string{"soon", "later", "late"}
	for most := range 5 {
		pending, reached := Soonest(r, most)
		var ids []string
		for _, o := range pending {
			ids = append(ids, o.ID)
		}
		if !slices.Equal(ids, all[:min(most, len(all))]) || reached != 1 {
			t.Errorf("up to %d: %v, and %d have reached it", most, ids, reached)
		}
	}
}

func TestASpanSaysWhichQuantilesItHas(t *testing.T) {
	for want, levels := range map[string][]float64{
		"median, and 5% to 95%":           {0.95, 0.25, 0.5, 0.05},
		"median":                          {0.5},
		"97.5% quantile":                  {0.975},
		"10% quantile, and 0.1% to 10%":   {0.001, 0.1},
		"60% quantile, and 7% to 99.999%": {0.07, 0.6, 0.99999},
	} {
		if got := SpanOf(levels).String(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestDatesAreAsFineAsTheData(t *testing.T) {
	for _, c := range []struct {
		unit string
		seen wire.Numbers
		time float64
		want string
	}{
		{"days", wire.Numbers{0, 31}, 59.5, "2024-02-29"},
		{"weeks", wire.Numbers{0, 10}, -1, "2023-12-25"},
		{"hours", wire.Numbers{0, 1, 2000}, 25.5, "2024-01-02T01:30:00Z"},
		{"days", wire.Numbers{0, 31}, 146097, "2424-01-01"}, // The days in four centuries
		{"days", wire.Numbers{0, 31}, 1e300, ""},
		{"days", wire.Numbers{0, 31}, math.NaN(), ""},
	} {
		r := &wire.Estimate{
			Input:   wire.InputReport{TimeUnit: c.unit, TimeOrigin: "2024-01-01T00:00:00Z"},
			Preview: []wire.Preview{{Times: c.seen}},
		}
		if got := CalendarOf(r).Date(c.time); got != c.want {
			t.Errorf("%v %s: got %q, want %q", c.time, c.unit, got, c.want)
		}
	}
	if CalendarOf(&wire.Estimate{Input: wire.InputReport{TimeUnit: "days"}}) != nil {
		t.Error("times with no origin have dates")
	}
}
