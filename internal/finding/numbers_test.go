package finding

import (
	"fmt"
	"testing"

	"github.com/fracdens/fracdens/internal/wire"
)

func TestNumbersHaveTheDigitsThatTellThemApart(t *testing.T) {
	for e, want := range map[estimate]string{
		{0.0020384, 0.0013512, 0.002725001}: "0.00204 0.00135 0.00273",
		{0.6003, -0.0625, 9.996}:            "0.600 -0.0625 10.0",
		{257164, 0, -1234567}:               "257,000 0 -1,230,000",
		{1001.52, 1001.21, 1001.94}:         "1001.5 1001.2 1001.9",
		{2031.2, 2028.4, 2035.1}:            "2031 2028 2035",
		{3.14e-9, 1e-300, 2.5e20}:           "3.14e-9 1.00e-300 2.50e20",
		{2, 2, 2}:                           "2.00 2.00 2.00",
	} {
		value, lower, upper := e.texts(valueDigits)
		if got := fmt.Sprint(value, " ", lower, " ", upper); got != want {
			t.Errorf("%v gave %s", e, got)
		}
	}
}

func TestUnitsAreTrueOfWhatWasFitted(t *testing.T) {
	for want, in := range map[string]wire.InputReport{
		`"w" per hour, 7 hours`:              {Value: "w", Time: "Hours"},
		`"w" per day, day 7`:                 {Value: "w", Time: "day"},
		`"w" per unit of "s", "s" = 7`:       {Value: "w", Time: "s"},
		`"w" per week, 7 weeks`:              {Value: "w", Time: "Date", TimeUnit: "weeks"},
		`"w" per unit of time, time 7`:       {Value: "w", Time: "frame", Step: new(0.5)},
		`"w" × 0.16 per frame, frame 7`:      {Value: "w", Time: "frame", Scale: []float64{0.16}},
		`"w" µm per second, 7 seconds`:       {Value: "w", Scale: []float64{2}, ValueUnit: "µm", TimeUnit: "seconds"},
		`the value per unit of time, time 7`: {},
	} {
		u := unitsOf(&wire.Estimate{Input: in})
		if got := u.measured + u.valueUnit + " " + u.perTime + ", " + u.instant("7"); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
