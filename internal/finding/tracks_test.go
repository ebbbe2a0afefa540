package finding

import (
	"math"
	"strings"
	"testing"

	"github.com/fracdens/fracdens/internal/wire"
)

func around(median wire.Number, unit string) *wire.Effect {
	return &wire.Effect{
		Unit: unit, Grid: wire.Numbers{0.01, 0.1, 1},
		Quantiles: map[string]wire.Number{"0.05": median / 2, "0.5": median, "0.95": 2 * median},
	}
}

// twoConditions has tracks from 7 files. In the second group D is twice as large, and α is 0.2 higher.
func twoConditions(first, second string) *wire.Estimate {
	both := func(d, alpha wire.Number) map[string]*wire.Effect {
		return map[string]*wire.Effect{"diffusion": around(d, "µm²/s"), "alpha": around(alpha, "none")}
	}
	r := plain()
	r.Input.Group, r.Input.Cluster = "folder", "file"
	r.Tracks, r.Fit = &wire.Tracks{Dimensions: 2, Clusters: 7}, wire.Fit{}
	r.RandomNames, r.Random = []string{"sigma", "hurst", "diffusion", "alpha"}, both(0.15, 0.8)
	r.Groups = []wire.Group{
		{Name: first, Subjects: 20, Random: both(0.1, 0.7)},
		{Name: second, Subjects: 20, Random: both(0.2, 0.9)},
	}
	r.Tests = []wire.Test{{Effect: "diffusion", P: 0.001}, {Effect: "alpha", P: 0.001}}
	r.Contrasts = []wire.Contrast{
		{Effect: "diffusion", Value: math.Ln2, Lower: wire.Number(math.Log(1.6)), Upper: wire.Number(math.Log(2.5))},
		{Effect: "alpha", Value: 0.2, Lower: 0.15, Upper: 0.26},
	}
	return r
}

func checkSays(t *testing.T, r *wire.Estimate, parts ...string) {
	t.Helper()
	var text strings.Builder
	for _, sentence := range Of(r).Sentences {
		text.WriteString(sentence.Text + "\n")
	}
	for _, part := range parts {
		if !strings.Contains(text.String(), part) {
			t.Errorf("%q is not in:\n%s", part, &text)
		}
	}
}

func TestTwoGroupsAreMeasuredFromTheControl(t *testing.T) {
	for _, control := range []string{"wild type", "WT", "Wild-Type", "untreated_2"} {
		checkSays(t, twoConditions("KO", control),
			`in folder "KO", D is on average 0.500 times as large as in folder "`+control+`" (95% interval 0.400 to 0.625`,
			`in folder "KO", α is on average 0.20 lower than in folder "`+control+`" (95% interval 0.15 to 0.26`)
	}
	for _, names := range [][2]string{{"a", "b"}, {"control", "wt"}, {"a", "wt + drug"}} {
		checkSays(t, twoConditions(names[0], names[1]), `in folder "`+names[1]+`", D is on average 2.00 times`)
	}
}

func TestEachGroupOfTracksHasItsOwnValues(t *testing.T) {
	r := twoConditions("a", "b")
	checkSays(t, r,
		`It is typically 0.100 µm²/s in "a" and 0.200 in "b".`, `It is typically 0.700 in "a" and 0.900 in "b".`)

	d := r.Groups[0].Random["diffusion"]
	d.Modes = []wire.Mode{{At: 0.01, Share: 0.7}, {At: 1, Share: 0.3}}
	d.Lower, d.Upper = wire.Numbers{60, 0, 0.2}, wire.Numbers{80, 0.1, 0.4}
	checkSays(t, r, `It is typically 0.010 µm²/s (70%) or 1.0 (30%) in "a"; 0.200 in "b".`)
}

func TestAComparisonOfTracksTellsItsLimits(t *testing.T) {
	r := twoConditions("a", "b")
	r.Joint = []wire.Joint{{Names: [2]string{"diffusion", "alpha"}, Correlation: 0.4, CorrelationSE: 0.05}}
	checkSays(t, r, "how the 7 files differ", "(correlation 0.40). That may only be because the groups change both.")

	r.RandomNames = []string{"sigma", "diffusion"}
	delete(r.Random, "alpha")
	checkSays(t, r, "the same anomalous exponent, so that was not compared")
}
