package track

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/numeric"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/whiten"
	"github.com/fracdens/fracdens/model"
)

// errorsNearThePeak compares the first track's log-likelihood with a reference, in cells where it is near its best.
func errorsNearThePeak(
	t *testing.T, tracks []Track, p truth, hurst, sigma Role, reference func(truth, Track) float64,
) (errors []float64) {
	m := Model{Noise: Setting{Value: p.noise}, Exposure: p.exposure}
	m.Hurst, m.Sigma = Setting{hurst, p.hurst}, Setting{sigma, p.sigma}
	if p.drift != 0 {
		m.Drift = Own
	}
	d := Must(newData(t.Context(), tracks, m))
	if err := d.filter(t.Context()); err != nil {
		t.Fatal(err)
	}
	f := d.newForm(hurst, sigma, d.roughOf(indices(len(tracks))))
	f.free, f.driftVariance = nil, numeric.Square(p.driftSD*d.drive/d.length)
	for c := range f.drifts {
		f.drifts[c] = p.drift * d.drive / d.length
	}
	f.setLattice(everyHurst, interval{-3, 2})
	r := d.source(f).open(nil)
	defer r.Close()
	r.Table(0, 0)
	var near [][2]int
	for k := range r.fine.Height {
		for j, value := range r.fine.Line(k) {
			if value > math.Exp(-5) {
				near = append(near, [2]int{k, j})
			}
		}
	}
	for _, index := range Spread(len(near), 6) {
		k, j := near[index][0], near[index][1]
		h, step := f.at(&f.values, r.lattice.Inner.At(j), r.lattice.Outer.At(r.fine.First+k))
		p.hurst, p.sigma = h, math.Exp(step)*d.length/math.Pow(d.frame, h)
		got := math.Log(r.fine.Line(k)[j]) + r.fine.LogScale + d.logConstant(0)
		errors = append(errors, got-reference(p, tracks[0]))
	}
	return errors
}

func TestLikelihoodMatchesTheDenseOne(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	uneven := func(points int) Track {
		times := []float64{3}
		for len(times) < points {
			times = append(times, times[len(times)-1]+frame*(1+2*random.Float64()))
		}
		return Track{Times: times}
	}
	withErrors := func(points int) Track {
		t := Track{Times: frames(random, points, 0.2)}
		for range points {
			t.Errors = append(t.Errors, 0.3+2*random.Float64())
		}
		return t
	}
	kinds := []struct {
		name  string
		track func(points int) Track
		truth
	}{
		{"plain", func(n int) Track { return Track{Times: frames(random, n, 0)} }, truth{}},
		{"noise", func(n int) Track { return Track{Times: frames(random, n, 0)} }, truth{noise: 0.03}},
		{"hidden", func(n int) Track { return Track{Times: frames(random, n, 0)} }, truth{noise: 0.5}},
		{
			"gaps and blur",
			func(n int) Track { return Track{Times: frames(random, n, 0.3)} },
			truth{noise: 0.02, exposure: frame},
		},
		{"uneven", uneven, truth{noise: 0.05, exposure: 0.7 * frame}},
		{"errors", withErrors, truth{noise: 0.04, exposure: 0.1 * frame}},
		{"drift", uneven, truth{noise: 0.03, drift: 5, driftSD: 3}},
	}
	for _, kind := range kinds {
		for _, points := range []int{2, 3, 15, 50, 70} {
			t.Run(fmt.Sprint(kind.name, "/", points), func(t *testing.T) {
				worst := 0.0
				for k, hurst := range []float64{0.08, 0.3, 0.5, 0.7, 0.92} {
					p := kind.truth
					p.hurst, p.sigma = hurst, sigmaOf(0.1, hurst)
					tracks := []Track{
						p.draw(random, kind.track(points), 1+k%3),
						p.draw(random, kind.track(points+3), 1+k%3),
					}
					roles := [][2]Role{{Own, Own}, {Known, Own}, {Own, Own}, {Own, Known}, {Own, Own}}[k]
					errors := errorsNearThePeak(t, tracks, p, roles[0], roles[1], truth.logLikelihood)
					worst = max(worst, floats.Norm(errors, math.Inf(1)))
				}
				if !(worst < 0.05) {
					t.Errorf("the log-likelihood is off by %g", worst)
				}
			})
		}
	}
}

// The reference is the filter of package whiten at its full accuracy, which is itself held to the dense formula.
func TestLongTrackMatchesTheScalarFilter(t *testing.T) {
	const steps = 10_000
	random := rand.New(rand.NewPCG(3, 4))
	times := frames(random, steps+1, 0)
	grid := whiten.NewGrid(times, true)
	for _, p := range []truth{{hurst: 0.2, noise: 0.03}, {hurst: 0.55, noise: 0.3}, {hurst: 0.85, noise: 0.02}} {
		p.sigma = sigmaOf(0.1, p.hurst)
		filter := func(p truth, each func(f *whiten.Filter)) {
			c := Must(whiten.NewCovariance(&grid, model.Constant(p.sigma), p.hurst, whiten.Errors{SD: p.noise}))
			f := whiten.NewFilter(c, whiten.FullAccuracy)
			defer f.Release()
			for f.End < steps {
				Check(f.Advance())
				each(f)
			}
		}
		var increments, state []float64
		filter(p, func(f *whiten.Filter) { // The filter, run the other way
			state = append(state, make([]float64, f.Order-len(state))...)
			for k, scale := range f.Scales {
				miss := random.NormFloat64() / scale
				step := miss
				for j, tap := range f.Taps[k*f.Order:][:f.Order] {
					step += tap.Predict * state[j]
					state[j] = tap.Decay*state[j] + tap.Gain*miss
				}
				increments = append(increments, p.sigma*step)
			}
		})
		reference := func(p truth, _ Track) (sum float64) {
			clear(state)
			filter(p, func(f *whiten.Filter) {
				white := floats.ScaleTo(make([]float64, len(f.Scales)), 1/p.sigma, increments[f.First:f.End])
				f.ApplyOne(white, state)
				for k, e := range white {
					sum += math.Log(f.Scales[k]/p.sigma) - (e*e+math.Log(2*math.Pi))/2
				}
			})
			return sum
		}
		track := Track{Times: times, Coordinates: [][]float64{numeric.RunningSums(increments)}}
		errors := errorsNearThePeak(t, []Track{track}, p, Own, Own, reference)
		Near(t, "the error's range", floats.Max(errors)-floats.Min(errors), 0, 0.1)
		Near(t, "the error", errors[0], 0, 0.5)
	}
}

// The slowest exponentials of a long track with H near 1 have weights of 10¹⁴.
func TestLongBlurredTrackIsFilteredAtEveryH(t *testing.T) {
	const points = 70_000
	track := Track{Times: numeric.Span(0, 1, points), Coordinates: [][]float64{make([]float64, points)}}
	track.Coordinates[0][5] = 1
	d := Must(newData(t.Context(), []Track{track}, Model{Exposure: track.Times[1]}))
	if err := d.filter(t.Context()); err != nil {
		t.Error(err)
	}
}
