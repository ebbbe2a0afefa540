package api

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/fault"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

func messageOf(warnings []fault.Warning, code string) string {
	if i := slices.IndexFunc(warnings, func(w fault.Warning) bool { return w.Code == code }); i >= 0 {
		return warnings[i].Message
	}
	return ""
}

// The figures are those of Dion, Hermann and Samson (2019), whose laws are Gaussian as the fit's are.
func TestTheNeuronsOtherModels(t *testing.T) {
	s, neuron := plainSite(t), string(RealData(t, "neuronal.csv"))
	fit := func(model string) wire.Estimate { return s.estimate("?step=0.00015&hurst=0.5&"+model, neuron) }
	both := fit("a=-lambda*x&random=phi,lambda").Random
	Near(t, "phi's mean", float64(both["phi"].Mean), 0.38, 0.005)
	Near(t, "phi's sd", float64(both["phi"].SD), 0.06, 0.005)
	Near(t, "lambda's mean", float64(both["lambda"].Mean), 37.3, 0.7)

	alone := fit("a=mu-lambda*x&random=lambda").Fit
	Near(t, "the shared level", float64(alone.Parameters["mu"].Value), 0.37, 0.005)
	Near(t, "lambda's mean, alone", float64(*alone.EffectMean), 37.7, float64(*alone.EffectMeanSE))
	Near(t, "lambda's sd, alone", float64(*alone.EffectSD), 7.47, 1)

	sigma := fit("a=-lambda*x&random=phi,sigma").Random["sigma"]
	Near(t, "sigma's mean", float64(sigma.Mean), 0.01356, 0.0001)
	Near(t, "sigma's sd", float64(sigma.SD), 0.00114, 0.00002)
}

// The figures are nlme's, on the increments of its BodyWeight.
func TestTheRatsDietsDiffer(t *testing.T) {
	r := plainSite(t).estimate("?subject=Rat&value=weight&group=Diet&hurst=0.5", string(RealData(t, "rats.csv")))
	for i, want := range []float64{0.661, 0.292} {
		Near(t, r.Contrasts[i].Term, float64(r.Contrasts[i].Value), want, 0.001)
		Near(t, "its error", float64(r.Contrasts[i].SE), 0.186, 0.005)
	}
	Near(t, "p", float64(r.Tests[0].P), 0.012, 0.003)
}

func TestTheChicksDietIsSuggested(t *testing.T) {
	s, chicks := plainSite(t), string(RealData(t, "chickweight.csv"))
	const query = "?subject=Chick&value=weight"
	r := s.estimate(query, chicks)
	if !strings.Contains(messageOf(r.Warnings, "column_explains_effects"), `"Diet"`) {
		t.Error(r.Warnings)
	}
	if got := r.Random["phi"]; got.Unit != "weight/Time" || got.Meaning == "" {
		t.Errorf("phi is %q, in %q", got.Meaning, got.Unit)
	}
	if r = s.estimate(query+"&group=Diet", chicks); messageOf(r.Warnings, "column_explains_effects") != "" {
		t.Error(r.Warnings)
	}
}

func TestOneFarTelomereBreaksNoBand(t *testing.T) {
	r := plainSite(t).estimate("?value=x&step=18.5&noise=estimate", string(RealData(t, "telomeres.csv")))
	d, far := r.Densities[0], floats.MaxIdx(r.Subjects.GLS)
	Near(t, "the band's peak over the density's", floats.Max(d.Upper)/floats.Max(d.Values), 1, 2)
	Near(t, "the outlier's posterior", r.Subjects.PosteriorMean[far], r.Subjects.GLS[far], r.Subjects.SE[far])
}

func TestPosteriorsDoNotDependOnTheMethods(t *testing.T) {
	s, file := plainSite(t), string(Must(os.ReadFile(Root("examples/example.csv"))))
	want := s.estimate("?a=-k*x", file).Subjects
	for _, methods := range []string{"f2", "normal", "f4,deconvolution"} {
		got := s.estimate("?a=-k*x&methods="+methods, file).Subjects
		if !slices.Equal(got.PosteriorMean, want.PosteriorMean) || !slices.Equal(got.PosteriorUpper, want.PosteriorUpper) {
			t.Errorf("they change with %s", methods)
		}
	}
}

// Geometric motion can be stated with a transform or without, and must be judged alike.
func TestCriteriaCompareAcrossTransforms(t *testing.T) {
	s := plainSite(t)
	file := s.post("/v1/simulate?format=csv&subjects=30&horizon=2&steps=20&x0=50&b=x&sigma=0.2*x&hurst=0.7&seed=1"+
		"&effects=normal:mean=0.5,sd=0.3", "").text
	logs, raw := s.estimate("?transform=log", file), s.estimate("?b=x&sigma=s*x", file)
	Near(t, "AIC", float64(*logs.Fit.AIC), float64(*raw.Fit.AIC), 0.01)
	Near(t, "BIC", float64(*logs.Fit.BIC), float64(*logs.Fit.AIC)+4*(math.Log(30*20)-2), 1e-6)
	if additive := s.estimate("", file); !(*additive.Fit.AIC > *logs.Fit.AIC+10) {
		t.Errorf("the wrong model has the AIC %v, and the right one %v", *additive.Fit.AIC, *logs.Fit.AIC)
	}
	if units := fmt.Sprint(logs.Random["phi"].Unit, " ", raw.Random["phi"].Unit); units != "log(value)/time 1/time" {
		t.Error(units)
	}
}

// A subject's own σ multiplies the formula for σ, so its truth depends on the model that is fitted.
func TestTheTrueSigmaIsThatOfTheModel(t *testing.T) {
	const simulation = `{"simulation":{"subjects":400,"horizon":5,"steps":50,"seed":1,"model":{"sigma":0.1,"hurst":0.5},` +
		`"random":{"sigma":{"law":"lognormal","sdlog":0.3}}}`
	for model, median := range map[string]float64{`}`: 1, `,"model":{"random":["sigma"]}}`: 0.1} {
		sigma := plainSite(t).estimate("", simulation+model).Random["sigma"]
		Near(t, "the median", float64(sigma.Quantiles["0.5"])/median, 1, 0.05)
		Near(t, "the true values over the posteriors", floats.Sum(sigma.True)/floats.Sum(sigma.PosteriorMean), 1, 0.02)
		Near(t, "the error", float64(*sigma.ISE)*median, 0, 0.02)
	}
}

// Two groups of 20 that are one standard deviation of the estimates apart: Student's test has a power of 0.869.
func TestAStudyGivesATestsPower(t *testing.T) {
	const study = `{"simulation":{"subjects":40,"horizon":4,"steps":4,"seed":1,"model":{"sigma":1.2,"hurst":0.5},` +
		`"effects":{"law":"normal","sd":0.8},` +
		`"groups":[{"name":"a"},{"name":"b","effects":{"law":"normal","mean":1,"sd":0.8}}]},` +
		`"replicates":200,"methods":["normal"]}`
	scenario := decoded[wire.Study](t, plainSite(t).post("/v1/study", study)).Scenarios[0]
	Near(t, "power", float64(scenario.Tests[0].Power), 0.869, 0.07)
	Near(t, "the deconvolution's MISE", float64(scenario.Random["phi"].MISE), 0, 0.05)
}
