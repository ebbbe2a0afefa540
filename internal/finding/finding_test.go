package finding

import (
	"math"
	"strings"
	"testing"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

// plain is a sound answer in the paper's model.
func plain() *wire.Estimate {
	phi := &wire.Effect{
		Meaning: "the subject's own rate of change", Unit: "mass/days", Modes: []wire.Mode{{At: 2, Share: 1}},
		Quantiles: map[string]wire.Number{"0.05": 1.2345, "0.5": 2, "0.95": 2.7655},
	}
	return &wire.Estimate{
		Level: 0.95, Subjects: wire.Subjects{ID: make([]string, 40)},
		Input: wire.InputReport{Value: "mass", Time: "days", Group: "arm", Points: 400},
		Fit: wire.Fit{
			EffectMean: new(wire.Number(2)), EffectMeanSE: new(wire.Number(0.1)), EffectSD: new(wire.Number(0.5)),
			HeterogeneityP: new(wire.Number(0)),
		},
		Diagnostics: wire.Diagnostics{QQ: new(wire.QQ)},
		RandomNames: []string{"phi"}, Random: map[string]*wire.Effect{"phi": phi},
	}
}

func warn(code string, severity fault.Severity, message string) []fault.Warning {
	return []fault.Warning{{Code: code, Severity: severity, Message: message}}
}

// compare gives the answer groups a, b and so on, whose contrasts reach 0.2 to each side.
func compare(r *wire.Estimate, p wire.Number, differences ...wire.Number) {
	name := r.RandomNames[0]
	r.Groups, r.Tests = []wire.Group{{Name: "a"}}, []wire.Test{{Effect: name, Term: "arm", P: p}}
	for i, d := range differences {
		r.Groups = append(r.Groups, wire.Group{Name: string(rune('b' + i))})
		r.Contrasts = append(r.Contrasts, wire.Contrast{Effect: name, Value: d, Lower: d - 0.2, Upper: d + 0.2, P: p})
	}
}

// forecast gives the answer one that ends at 30, with a subject that has reached 10 and one that may.
func forecast(r *wire.Estimate, timesOfNew ...float64) {
	r.Subjects.ID[1] = "next"
	r.Forecast = &wire.Forecast{
		Times: wire.Numbers{30, 20}, Quantiles: wire.Numbers{0.05, 0.5, 0.95}, Threshold: new(10.0),
		Subjects: make([][]wire.MaybeNumbers, 2), New: []wire.MaybeNumbers{{8, 12, 16}, {5, 8, 11}},
		Passage: &wire.Passage{
			Subjects: []wire.Numbers{{1, 1}, {1, 0}}, New: wire.Numbers{0.7, 0.1},
			Time:      wire.PassageTime{Subjects: []wire.Numbers{{9, 9, 9}, {21, 22, 24}}, New: timesOfNew},
			Remaining: []wire.Numbers{{0, 0, 0}, {1, 2, 4}},
		},
	}
}

// measure gives the data's quantiles at 9, 20 and 30, when these shares of the subjects were followed.
func measure(r *wire.Estimate, followed ...float64) {
	r.Diagnostics.Predictive = &wire.Predictive{
		Times: wire.Numbers{9, 20, 30}, Quantiles: wire.Numbers{0.1, 0.5, 0.9}, Followed: followed,
		Observed: []wire.Numbers{{1, 2, 3}, {4, 5, 7}, {6, 7, 8}},
	}
}

// reachAll has one subject reach the threshold at 9, and the other at the time given.
func reachAll(r *wire.Estimate, time float64) {
	forecast(r, 18, 25, 29)
	measure(r, 1, 1, 1)
	p := r.Forecast.Passage
	p.Time.Subjects[1], p.Remaining[1] = wire.Numbers{time, time, time}, wire.Numbers{0, 0, 0}
}

var findingCases = map[string]struct {
	change func(*wire.Estimate)
	trust  wire.Trust
	// want and never are parts of the sentences.
	want, never string
}{
	"plain": {func(*wire.Estimate) {}, wire.TrustSound,
		`The data are 40 subjects, with 400 measurements of "mass" against "days". The rate of change of "mass" ` +
			`(phi) differs between subjects: it is typically 2.00 per day, and 90% of subjects lie between 1.23 and ` +
			`2.77. Its density has one peak, and so shows no separate kinds of subject. This looks sound`, "caution"},
	"no spread": {func(r *wire.Estimate) {
		r.Random["phi"].VariesP, r.Warnings = 0.4, warn("no_heterogeneity", fault.Caution, "The effects differ no more")
	}, wire.TrustCaution, "Its mean is 2.00 per day (95% interval 1.80 to 2.20). The density's width (1.23 to 2.77) " +
		"is a spread that the data cannot rule out, not one that was measured.", "90%"},
	"a fitted sd of 0": {func(r *wire.Estimate) { *r.Fit.EffectSD = 0 }, wire.TrustSound, "cannot rule out", "90%"},
	"a hint of spread": {func(r *wire.Estimate) { r.Random["phi"].VariesP = 0.03 },
		wire.TrustSound, "may differ between subjects, but the evidence is weak (p = 0.03)", "90%"},
	"a wrong model": {func(r *wire.Estimate) {
		r.Random["phi"].VariesP, r.Warnings = 1, warn("drift_suspected", fault.Serious, "")
		r.HeldBack = warn("no_heterogeneity", fault.Serious, "The effects differ far less")
	}, wire.TrustUnsound, `"days". Do not rely on these numbers: the rate of change depends on the value, which the ` +
		"model leaves out. This model cannot tell whether", "not seen to differ"},
	"no model fits": {func(r *wire.Estimate) { r.Choice = new(wire.Choice) },
		wire.TrustUnsound, "none of the models tried fits well", "peak"},
	"few subjects": {func(r *wire.Estimate) { r.Subjects.ID = r.Subjects.ID[:19] },
		wire.TrustCaution, "19 subjects give only a rough range", "peak"},
	"one subject": {func(r *wire.Estimate) { r.Subjects.ID = r.Subjects.ID[:1] },
		wire.TrustCaution, "is about 2.00 per day. One subject cannot show", "90%"},
	"a note": {func(r *wire.Estimate) { r.Warnings = warn("ids_prefixed", fault.Note, "") },
		wire.TrustSound, "looks sound", "meant"},
	"a doubt of reading": {func(r *wire.Estimate) { r.Warnings = warn("mixed_rows", fault.Caution, "") },
		wire.TrustCaution, "may not have been read as you meant", "sound"},
	"outliers are no kind": {func(r *wire.Estimate) {
		r.Random["phi"].Modes = []wire.Mode{{At: 2, Share: 0.95}, {At: 9, Share: 0.05}}
	}, wire.TrustSound, "typically 2.00", "kinds"},
	"two peaks with no valley in the band": {func(r *wire.Estimate) {
		r.Random["phi"].Modes = []wire.Mode{{At: 1.5, Share: 0.4}, {At: 2.5, Share: 0.6}}
	}, wire.TrustSound, "There may be two kinds of subject (40% near 1.5 and 60% near 2.5)", "There are"},
	"shares that each round up": {func(r *wire.Estimate) {
		r.Random["phi"].Modes = []wire.Mode{{At: 1, Share: 0.336}, {At: 2, Share: 0.336}, {At: 3, Share: 0.328}}
	}, wire.TrustSound, "34% near 1.0, 34% near 2.0 and 32% near 3.0", "33%"},
	"growth": {func(r *wire.Estimate) {
		r.Input.Transform, r.Random["phi"].Meaning = "log", "the subject's own relative rate of growth"
		r.Random["phi"].Quantiles = map[string]wire.Number{"0.05": 0.01, "0.5": 0.02, "0.95": 0.03}
	}, wire.TrustSound, "typically 2.00% per day, and 90% of subjects lie between 1.00% and 3.00%.", "log"},

	"a lower group": {func(r *wire.Estimate) { compare(r, 0.001, -0.5) }, wire.TrustSound,
		`in arm "b", the rate of change is on average 0.50 per day lower than in arm "a" (95% interval 0.30 to 0.70, ` +
			"p = 0.001)", "higher"},
	"groups that cannot be told apart": {func(r *wire.Estimate) { compare(r, 0.6, 0.05) }, wire.TrustSound,
		`in arm "b" it may be anywhere from 0.15 lower to 0.25 per day higher than in arm "a"`, "groups differ"},
	"one contrast of many, by chance": {func(r *wire.Estimate) { compare(r, 0.2, 0, 0.21, -0.1) }, wire.TrustSound,
		"(p = 0.2): in the others it may be anywhere from 0.30 lower to 0.41 per day higher", `"c"`},
	"many groups": {func(r *wire.Estimate) { compare(r, 1e-9, 1, 0, 1, 1, 1) },
		wire.TrustSound, "the 3 clearest of 5 comparisons", `"f"`},
	"no error": {func(r *wire.Estimate) { compare(r, wire.Number(math.NaN()), wire.Number(math.NaN())) },
		wire.TrustSound, "cannot tell whether the rate of change differs between the groups", "NaN"},
	"a ratio": {func(r *wire.Estimate) {
		r.RandomNames, r.Random["sigma"] = []string{"sigma"}, r.Random["phi"]
		compare(r, 0.001, math.Ln2)
	}, wire.TrustSound, `2.00 times as large as in arm "a" (95% interval 1.64 to 2.44`, "higher"},
	"a slope": {func(r *wire.Estimate) {
		compare(r, 0.001, 0.5)
		r.Groups, r.Tests[0].Term = nil, "dose"
	}, wire.TrustSound, `For each unit more of "dose", the rate of change is on average 0.50 per day higher`, "groups"},

	"a threshold": {func(r *wire.Estimate) { forecast(r, 18, 25, math.NaN()) }, wire.TrustSound,
		`One of the 2 subjects has already reached 10, at 9.00 days. The likeliest to be next, "next", should ` +
			"reach it around 22.0 days (90% interval 21.0 to 24.0). A new subject reaches it with a chance of " +
			"5% by 18.0 days, 50% by 25.0 days and 70% by 30 days.", "unknown"},
	"dates": {func(r *wire.Estimate) {
		forecast(r, 18, 25, 29)
		r.Input.TimeOrigin, r.Input.TimeUnit = "2024-01-01T00:00:00Z", "days"
		r.Preview = []wire.Preview{{Times: wire.Numbers{0, 40}}}
	}, wire.TrustSound, "5% by 2024-01-19, 50% by 2024-01-26 and 95% by 2024-01-30.", "25.0"},
	"every life that was asked for": {func(r *wire.Estimate) {
		forecast(r, 18, 25, 29, 20)
		r.Forecast.Quantiles = append(r.Forecast.Quantiles, 0.1)
	}, wire.TrustSound, "5% by 18.0 days, 10% by 20.0 days, 50% by 25.0 days and 95% by 29.0 days.", "70%"},
	"a hair short of the threshold": {func(r *wire.Estimate) {
		forecast(r, 18, 25, 29)
		r.Forecast.Passage.Remaining[1] = wire.Numbers{1e-6, 1e-5, 1e-4}
	}, wire.TrustSound, `"next", had all but reached it at its last measurement.`, "around"},
	"all have reached it": {func(r *wire.Estimate) { reachAll(r, 13) },
		wire.TrustSound, "10: the first at 9.00 days, half by 11.0 days and the last at 13.0 days.", "meant"},
	"a time for a threshold": {func(r *wire.Estimate) { reachAll(r, 9.1) },
		wire.TrustSound, `The threshold is a level of "mass". If you meant "days", give it as a time`, "next"},
	"no plain rate, and subjects that leave": {func(r *wire.Estimate) {
		measure(r, 1, 1, 0.6)
		r.Random["phi"].Meaning += ", beside the rest of the drift"
	}, wire.TrustSound, `As measured at 20.0 days, noise included, "mass" is typically 5.00, and about 80% of ` +
		"subjects lie between 4.00 and 7.00.", "30.0"},
	"no plain rate, and no time in common": {func(r *wire.Estimate) {
		measure(r, 1, 0.6, 0.3)
		r.Random["phi"].Meaning += ", beside the rest of the drift"
	}, wire.TrustSound, "constant part", "As measured"},
	"a plain rate says it all": {func(r *wire.Estimate) { measure(r, 1, 1, 1) }, wire.TrustSound, "2.00", "As measured"},
	"small numbers alike": {func(r *wire.Estimate) {
		r.Random["phi"].Quantiles = map[string]wire.Number{"0.05": -2e-5, "0.5": 9.5e-7, "0.95": 1.3e-6}
	}, wire.TrustSound, "9.50e-7 per day, and 90% of subjects lie between -2.00e-5 and 1.30e-6.", "0.000"},
	"values ahead": {func(r *wire.Estimate) {
		forecast(r)
		r.Forecast.Passage = nil
	}, wire.TrustSound, `For a new subject at 30 days, "mass" is forecast at 12.0 (90% interval 8.00 to 16.0).`,
		"reach"},

	"the first release": {func(r *wire.Estimate) {
		r.Random, r.RandomNames, r.Warnings = nil, nil, warn("poor_fit", "", "")
	}, wire.TrustUnsound, "typically 2.00, and 90% of subjects lie between 1.18 and 2.82", "per day"},
	"a failed fit": {func(r *wire.Estimate) {
		r.Densities = []wire.Density{{Quantiles: r.Random["phi"].Quantiles}}
		r.Random, r.Fit, r.Warnings = nil, wire.Fit{}, warn("fit_failed", fault.Serious, "")
	}, wire.TrustUnsound, "That range includes their noise", "differs"},
	"users' text": {func(r *wire.Estimate) { r.Input.Value, r.Input.ValueUnit = "%s\x1b", "\x1b%d" },
		wire.TrustSound, `of "%s\x1b" (phi) differs between subjects: it is typically 2.00 ?%d per day`, "\x1b"},
}

func TestFindings(t *testing.T) {
	for name, c := range findingCases {
		t.Run(name, func(t *testing.T) {
			r := plain()
			c.change(r)
			found := Of(r)
			var texts []string
			for _, sentence := range found.Sentences {
				texts = append(texts, sentence.Text)
			}
			text := strings.Join(texts, " ")
			if found.Trust != c.trust || !strings.Contains(text, c.want) || strings.Contains(text, c.never) {
				t.Errorf("%s: %s", found.Trust, text)
			}
		})
	}
}

func TestReasonsAreOfKnownWarnings(t *testing.T) {
	for code := range reasons {
		if fault.Rank(code) < 0 {
			t.Error(code)
		}
	}
}

func BenchmarkFinding(b *testing.B) {
	r := plain()
	compare(r, 1e-9, 1, 0, 1)
	forecast(r, 18, 25, 29)
	for b.Loop() {
		Of(r)
	}
}
