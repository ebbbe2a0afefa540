package simulator

// Particle tracks, against covariances that are integrated here.

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/fbm"
	"github.com/fracdens/fracdens/internal/lanes"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/model"
)

// exposedPower is the mean of |s − t|^2H, for s and t within exposures that open a lag apart.
func exposedPower(lag, hurst, exposure float64) float64 {
	if exposure == 0 {
		return math.Pow(math.Abs(lag), 2*hurst)
	}
	f := func(d float64) float64 {
		both := math.Pow(math.Abs(lag+d), 2*hurst) + math.Pow(math.Abs(lag-d), 2*hurst)
		return both * (exposure - d) / (exposure * exposure)
	}
	return quad.Fixed(f, 0, exposure, 100, nil, 0)
}

// whitener is the lower factor of the covariance of the positions less the first.
func whitener(times []float64, hurst, exposure float64) *mat.TriDense {
	power := func(i, j int) float64 { return exposedPower(times[i]-times[j], hurst, exposure) }
	covariance := mat.NewSymDense(len(times)-1, nil)
	for i := 1; i < len(times); i++ {
		for j := 1; j <= i; j++ {
			covariance.SetSym(i-1, j-1, (power(i, 0)+power(j, 0)-power(i, j)-power(0, 0))/2)
		}
	}
	var factored mat.Cholesky
	var lower mat.TriDense
	factored.Factorize(covariance)
	factored.LTo(&lower)
	return &lower
}

// checkWhite holds the second moments of the rows against the identity.
func checkWhite(t *testing.T, what string, rows [][]float64) {
	t.Helper()
	n := float64(len(rows))
	for i := range rows[0] {
		for j := range i + 1 {
			moment := 0.0
			for _, row := range rows {
				moment += row[i] * row[j] / n
			}
			if i == j {
				moment = (moment - 1) / math.Sqrt2
			}
			Near(t, fmt.Sprint(what, ": error of moment ", i, j), moment, 0, 4.5/math.Sqrt(n))
		}
	}
}

func TestTracksHaveTheCovarianceOfTheirOwnHurstAndExposure(t *testing.T) {
	hursts := []float64{0.08, 0.5, 0.93} // Three, so that the lanes of a transform have different ones
	gaps := []float64{0, 0.1, 0.2, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.2}
	uneven := []float64{1, 1.1, 1.1 + math.Pi/20, 1.7, 2}
	for _, times := range [][]float64{{0, 0.1}, fbm.EvenTimes(0, 1.1, 11), gaps, uneven} {
		for _, exposure := range []float64{0, 0.04, 0.1} {
			subjects, truth := drawn(t, Spec{
				Model: model.Model{Sigma: model.Constant(3)}, Times: times, Exposure: exposure, Dimensions: 2, X0: 5,
				Effects: Must(Normal(1, 2)), Random: laws{"hurst": fixed(hursts...), "sigma": Must(LogNormal(0, 0.5))},
			}, 9000)
			for first, hurst := range hursts {
				lower := whitener(times, hurst, exposure)
				var rows [][]float64
				for i := first; i < len(subjects); i += len(hursts) {
					var row []float64
					for c, values := range subjects[i].Coordinates() {
						white := make([]float64, len(times)-1)
						for k := range white {
							moved := values[k+1] - 5 - truth[model.PhiOf(c)][i]*(times[k+1]-times[0])
							white[k] = moved / (3 * truth["sigma"][i])
							for j := range k {
								white[k] -= lower.At(k, j) * white[j]
							}
							white[k] /= lower.At(k, k)
						}
						row = append(row, white...)
					}
					rows = append(rows, row)
				}
				checkWhite(t, fmt.Sprint(times, " E ", exposure, " H ", hurst), rows)
			}
		}
	}
}

func TestASharedHurstIsBlurredAsAnOwnOneIs(t *testing.T) {
	for _, times := range [][]float64{fbm.EvenTimes(0, 2, 20), {0, 0.1, math.Pi / 10, 1}} {
		spec := Spec{Times: times, Exposure: 0.1, Effects: Must(Normal(0, 1)), Random: laws{"hurst": fixed(0.3)}}
		own, _ := drawn(t, spec, 3)
		spec.Model.Hurst, spec.Random = 0.3, nil
		shared, _ := drawn(t, spec, 3)
		for k, value := range own[2].Values {
			Near(t, "value", shared[2].Values[k], value, 1e-12)
		}
	}
}

func TestBlurredNoiseAlwaysEmbeds(t *testing.T) {
	hurst := lanes.Row{
		hurstMargin,
		1e-3,
		0.02,
		0.1,
		0.2,
		0.3,
		0.4,
		0.5,
		1 - hurstMargin,
		0.999,
		0.99,
		0.95,
		0.9,
		0.8,
		0.7,
		0.6,
	}
	for _, steps := range []int{1, 9, 24, 100, 1000, 20_000} {
		for _, exposure := range []float64{0, 1e-9, 0.1, 0.5, 0.9, 1} {
			c := newOwnCirculant(steps, 1, exposure)
			if err := c.draw(t.Context(), make([]lanes.Row, c.rows()), &hurst, new(workspace).restart(1, 0)); err != nil {
				t.Errorf("%d steps, exposure %g: %v", steps, exposure, err)
			}
		}
	}
}

func TestADriftInTimeIsAveragedOverTheExposure(t *testing.T) {
	subjects, _ := drawn(t, Spec{
		Model: inXT("cos(t)", "t^2", "1e-12", 0.5), Times: []float64{0, 1, 3}, Exposure: 0.5, Effects: fixed(2),
	}, 1)
	antiderivative := func(t float64) float64 { return -math.Cos(t) + 2*math.Pow(t, 4)/12 }
	mean := func(t float64) float64 { return (antiderivative(t+0.5) - antiderivative(t)) / 0.5 }
	Near(t, "the last value", subjects[0].Values[2], mean(3)-mean(0), 1e-9)
}

func TestOwnHurstWorksWithADriftInX(t *testing.T) {
	const n = 4000
	for _, times := range [][]float64{{0, 1, 2}, {0, math.Sqrt2, 2}} {
		ends := columns(t, Spec{
			Model: inXT("-x", "", "0.5", 0), Times: times, X0: 1, Random: laws{"hurst": fixed(0.5, 0.8)},
		}, n)[2]
		for first, hurst := range []float64{0.5, 0.8} {
			sd := 0.5 * math.Sqrt(variance(hurst, 2, func(s float64) float64 { return math.Exp(s - 2) }))
			checkLaw(t, fmt.Sprint("H ", hurst), everyNth(ends, first, 2), distuv.Normal{Mu: math.Exp(-2), Sigma: sd}.CDF)
		}
	}
}

func tracks() Spec {
	return Spec{
		Model: model.Model{Sigma: model.Constant(2), Noise: 0.01}, Times: fbm.EvenTimes(0, 0.05, 5), Dimensions: 3,
		Effects:      Must(Normal(1, 2)),
		Random:       laws{"hurst": Must(Normal(0.3, 0.15)), "sigma": Must(LogNormal(-1, 0.4))},
		Correlations: []Correlation{{[2]string{"hurst", "sigma"}, 0.6}, {[2]string{"phi", "sigma"}, 0.5}},
	}
}

func TestMoreCoordinatesOrSubjectsChangeNoPath(t *testing.T) {
	confined := tracks()
	confined.Model.A = Must(model.OfXT("-x"))
	paper := Spec{Model: inXT("-x^3", "1", "1", 0.7), Times: []float64{0, 1}, Effects: Must(Normal(0, 1)), Dimensions: 3}
	for _, spec := range []Spec{tracks(), confined, paper} {
		spec.MeanSteps, spec.Missed = 4, 0.2
		many, _ := drawn(t, spec, 40)
		few, _ := drawn(t, spec, 19)
		spec.Dimensions = 0
		flat, _ := drawn(t, spec, 19)
		if !reflect.DeepEqual(few, many[:19]) || !reflect.DeepEqual(flat[18].Path, few[18].Path) || flat[0].Others != nil {
			t.Errorf("got %v,\n%v and\n%v", many[18], few[18], flat[18])
		}
	}
}

func TestEachCoordinateHasItsOwnPhiAndErrors(t *testing.T) {
	const n = 10_000
	spec := tracks()
	spec.Covariates = map[string]Covariate{"dose": {fixed(1), map[string]float64{"phi": 3}}}
	subjects, truth := drawn(t, spec, n)
	logSigma := valuesAt(math.Log, truth["sigma"])
	for c := range 3 {
		phi := truth[model.PhiOf(c)]
		checkLaw(t, model.PhiOf(c), phi, distuv.Normal{Mu: 4, Sigma: 2}.CDF)
		Near(t, "its correlation with σ", stat.Correlation(phi, logSigma, nil), 0.5, 0.03)
	}
	// They are independent given σ and H, which explain 0.5²/(1 − 0.6²) of each.
	Near(t, "correlation of two", stat.Correlation(truth["phi_y"], truth["phi_z"], nil), 0.25/0.64, 0.03)
	var errors [][]float64
	for _, s := range subjects {
		errors = append(errors, []float64{100 * s.Values[0], 100 * s.Others[0][0], 100 * s.Others[1][0]})
	}
	checkWhite(t, "errors at the start", errors)
}

func TestTracksBleachAndMissFrames(t *testing.T) {
	const n = 10_000
	spec := Spec{Times: fbm.EvenTimes(0, 20, 20), Random: laws{"hurst": fixed(0.4)}, Dimensions: 2}
	whole, _ := drawn(t, spec, n)
	spec.MeanSteps, spec.Missed = 10, 0.2
	subjects, _ := drawn(t, spec, n)
	var steps, between, seen float64
	for i, s := range subjects {
		for k, time := range s.Times {
			if s.Validate() != nil || s.Values[k] != whole[i].Values[int(time)] ||
				s.Others[0][k] != whole[i].Others[0][int(time)] {
				t.Fatalf("%v is no part of %v", s, whole[i])
			}
		}
		last := s.Times[len(s.Times)-1]
		steps, between, seen = steps+last, between+last-1, seen+float64(len(s.Times)-2)
	}
	Near(t, "mean steps", steps/n, 10*(1-math.Pow(0.9, 20)), 0.2)
	Near(t, "share missed", 1-seen/between, 0.2, 0.005)
}

func TestTheLawsOfTracksAreThoseOfTheirDraws(t *testing.T) {
	grouped, onlySigma, onlyHurst, twoHursts := tracks(), tracks(), tracks(), tracks()
	grouped.Groups = []Group{{Name: "a"}, {Name: "b", Random: laws{"hurst": Must(Beta(20, 20, 0, 1))}}}
	grouped.Covariates = map[string]Covariate{"dose": {Must(Uniform(0, 1)), map[string]float64{"hurst": 0.1, "sigma": 1}}}
	onlySigma.Model.Hurst, onlySigma.Random, onlySigma.Correlations = 0.4, laws{"sigma": Must(Gamma(3, 1))}, nil
	onlyHurst.Random, onlyHurst.Correlations = laws{"hurst": Must(Normal(0.5, 0.03))}, nil
	twoHursts.Random["hurst"], twoHursts.Correlations = fixed(0.2, 0.5), nil
	for i, spec := range []Spec{tracks(), grouped, onlySigma, onlyHurst, twoHursts} {
		const n = 10_000
		_, truth := drawn(t, spec, n)
		valueOf := func(name string, i int, shared float64) float64 {
			if truth[name] == nil {
				return shared
			}
			return truth[name][i]
		}
		for i := range n {
			hurst, sigma := valueOf("hurst", i, 0.4), 2*valueOf("sigma", i, 1)
			truth["alpha"] = append(truth["alpha"], 2*hurst)
			truth["diffusion"] = append(truth["diffusion"], sigma*sigma*math.Pow(0.01, 2*hurst)/0.02)
		}
		for name, values := range truth {
			if law := spec.Marginal(name, ""); law != nil && law.HasDensity() {
				// The cdf is dear with covariates, so it is held against the sample's at the deciles.
				sorted := slices.Sorted(slices.Values(values))
				for k := n / 10; k < n; k += n / 10 {
					Near(t, fmt.Sprint("case ", i, ": cdf of ", name), law.cdf(sorted[k]), float64(k)/n, 1.95/math.Sqrt(n))
				}
			} else if name != "alpha" && name != "hurst" || i < 2 {
				t.Errorf("case %d has no density of %s", i, name)
			}
		}
		if spec.Groups != nil {
			median := slices.Sorted(slices.Values(everyNth(truth["diffusion"], 1, 2)))[n/4]
			Near(t, "cdf in a group", spec.Marginal("diffusion", "b").cdf(median), 0.5, 0.025)
		}
	}
}

func TestDiffusionIsLogNormalForNormalScores(t *testing.T) {
	spec := tracks()
	spec.Random["hurst"] = Must(Normal(0.5, 0.05))
	k := 2 * math.Log(0.01)
	want := distuv.LogNormal{
		Mu:    math.Log(4/0.02) - 2 + k*0.5,
		Sigma: math.Sqrt(0.8*0.8 + k*k*0.05*0.05 + 2*0.6*0.8*k*0.05),
	}
	law := spec.Marginal("diffusion", "")
	for _, p := range []float64{0.001, 0.1, 0.5, 0.9, 0.999} {
		x := want.Quantile(p)
		Near(t, "quantile", law.Quantile(p)/x, 1, 1e-4)
		Near(t, "density", law.Density(x)/want.Prob(x), 1, 2e-3)
	}
}

func TestALawOfHurstIsTruncated(t *testing.T) {
	spec := Spec{Times: []float64{0, 1}, Random: laws{"hurst": Must(Normal(0.2, 0.1))}}
	_, truth := drawn(t, spec, 20_000)
	normal := distuv.Normal{Mu: 0.2, Sigma: 0.1}
	inside := normal.Survival(0)
	checkLaw(t, "H", truth["hurst"], func(h float64) float64 { return 1 - normal.Survival(h)/inside })
	law := spec.Marginal("hurst", "")
	Near(t, "density inside", law.Density(0.1), normal.Prob(0.1)/inside, 1e-9)
	Near(t, "density outside", law.Density(-0.01), 0, 0)
}

func TestBadTracksNameTheFieldAndTheMend(t *testing.T) {
	for _, c := range []struct {
		change      func(*Spec)
		field, mend string
	}{
		{func(s *Spec) { s.Dimensions = 4 }, "Dimensions", "1, 2 or 3"},
		{func(s *Spec) { s.MeanSteps = 0.5 }, "MeanSteps", "1 or more"},
		{func(s *Spec) { s.Missed = 10 }, "Missed", "share"},
		{func(s *Spec) { s.Exposure = 0.011 }, "Equation.Exposure", "shortest step"},
		{func(s *Spec) { s.Exposure, s.Model.A = 0.01, Must(model.OfXT("-x")) }, "Equation.Exposure", "no x"},
		{func(s *Spec) { s.Exposure, s.Model.Sigma = 0.01, Must(model.OfXT("1+t")) }, "Equation.Exposure", "constant"},
		{func(s *Spec) { s.Model.Hurst = 0.5 }, "Model.Hurst", "one of the two"},
		{func(s *Spec) { s.Model.A = Must(model.OfXT("log(t-1)")) }, "Model.A", "finite"},
		{func(s *Spec) { s.Random["hurst"] = Must(Normal(1, 0.2)) }, `Random["hurst"]`, "half of alpha"},
		{func(s *Spec) { s.Random["hurst"] = fixed(0.5, 1) }, `Random["hurst"]`, "strictly"},
		{func(s *Spec) { s.Random["alpha"] = fixed(1) }, `Random["alpha"]`, `write "hurst"`},
		{func(s *Spec) {
			s.Model.A, s.Random["phi_y"] = Must(model.OfXT("phi_y*t")), fixed(1)
		}, `Random["phi_y"]`, "another name"},
		{func(s *Spec) {
			s.Covariates = map[string]Covariate{"dose": {Must(Uniform(0, 1)), map[string]float64{"hurst": -0.2}}}
		}, `Covariates["dose"].Slopes["hurst"]`, "lessen"},
	} {
		spec := tracks()
		c.change(&spec)
		_, err := New(t.Context(), spec)
		e, ok := errors.AsType[*model.Error](err)
		if !ok || e.Field != c.field || !strings.Contains(e.Detail, c.mend) {
			t.Errorf("want %q at %s, got %v", c.mend, c.field, err)
		}
	}
}

func BenchmarkBlurredTracksInThePlane(b *testing.B) {
	for _, size := range [][2]int{{200_000, 23}, {4, 100_000}} {
		b.Run(fmt.Sprint(size[0], "x", size[1]), func(b *testing.B) {
			s := Must(New(b.Context(), Spec{
				Times: fbm.EvenTimes(0, float64(size[1]), size[1]), Dimensions: 2, Exposure: 1,
				Random: laws{"hurst": Must(Beta(8, 10, 0, 1)), "sigma": Must(LogNormal(0, 0.4))},
			}))
			for b.Loop() {
				_, _, err := s.Subjects(b.Context(), 1, size[0])
				Check(err)
			}
		})
	}
}
