package mixed

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/fracdens/fracdens/internal/oracle"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/whiten"
	"github.com/fracdens/fracdens/model"
)

// raggedPaths have gaps or jitter, and lengths about that of a bundle's stretch. Some share the times of another.
func raggedPaths(subjects, longest int) []model.Path {
	rng, paths := rand.New(rand.NewPCG(1, 2)), make([]model.Path, subjects)
	for i := range paths {
		p, points := &paths[i], longest/3+rng.IntN(2*longest/3)
		for k := 0; len(p.Times) < points; k++ {
			if rng.Float64() > 0.1 {
				p.Times = append(p.Times, 1+0.01*(float64(k)+0.9*float64(i%2)*rng.Float64()))
			}
		}
		if i%7 == 6 {
			p.Times = paths[i-1].Times[:min(points, len(paths[i-1].Times))]
		}
		x := 20.0
		for range p.Times {
			x += 0.1 * rng.NormFloat64()
			p.Values = append(p.Values, x)
		}
	}
	return paths
}

func formulaOf(source string) *model.Coefficient { return Must(model.OfXT(source)) }

// framedPaths have steps of whole frames. The first has one step of so many, after a bundle's first stretch.
func framedPaths(frames float64) []model.Path {
	rng, paths := rand.New(rand.NewPCG(3, 4)), make([]model.Path, 10)
	for i := range paths {
		p, frame, x := &paths[i], 0.0, 20.0
		for k := range 300 - 20*i {
			p.Times, p.Values = append(p.Times, 1+0.01*frame), append(p.Values, x)
			x += 0.1 * rng.NormFloat64()
			if i == 0 && k == 270 {
				frame += frames
			} else {
				frame += 1 + math.Floor(rng.ExpFloat64()/2)
			}
		}
	}
	return paths
}

func TestBundlesGiveTheDenseStatistics(t *testing.T) {
	checkAgainstDense(t, raggedPaths(19, 330))
}

// The last two steps end the use of the decays that are kept for whole frames.
func TestBundlesOfMissedFramesGiveTheDenseStatistics(t *testing.T) {
	for _, frames := range []float64{16, 17, 1.0001} {
		checkAgainstDense(t, framedPaths(frames))
	}
}

func checkAgainstDense(t *testing.T, paths []model.Path) {
	t.Helper()
	for _, m := range []model.Model{
		{Hurst: 0.1}, {Hurst: 0.5, Noise: 0.05}, {Hurst: 0.9, Noise: 0.05, Sigma: Must(model.OfT("1+t"))},
	} {
		p := Must(NewPanel(t.Context(), paths, Must(NewEquation(model.Equation{Model: m}))))
		if len(p.schedule.bundles) == 0 {
			t.Fatal("there are no bundles")
		}
		all := Must(p.statistics(t.Context(), whiten.FullAccuracy, newSystem(p.equation, nil, nil, []float64{1})))
		for i := 0; i < len(paths); i += 3 {
			got, want := p.summary(all[0], i), oracle.Effects(paths[i], m)
			Near(t, "the information", got.information/want.Information, 1, 1e-7)
			Near(t, "the squares", got.squares/want.Squares, 1, 1e-7)
			Near(t, "the effect", (got.gls-want.GLS)*math.Sqrt(want.Information), 0, 1e-7)
		}
	}
}

func TestBundlesGiveTheStatisticsOfCohorts(t *testing.T) {
	paths := raggedPaths(37, 700)
	for name, c := range map[string]struct {
		a, b, sigma string
		random      []string
		noise       float64
		latentStart bool
	}{
		"the paper's model":       {a: "-0.1*x", b: "1", sigma: "1"},
		"a latent start":          {a: "-0.1*x", b: "t", sigma: "1+t", noise: 0.03, latentStart: true},
		"a column for each path":  {a: "sin(t)-k*x", b: "1", sigma: "2", random: []string{"phi", "k"}, noise: 0.03},
		"errors that follow it":   {a: "-0.01*x^2", b: "1", sigma: "sqrt(x)", noise: 0.03, latentStart: true},
		"a sigma in x, and alone": {a: "0", b: "1", sigma: "0.1*x"},
	} {
		t.Run(name, func(t *testing.T) {
			m := model.Model{A: formulaOf(c.a), B: formulaOf(c.b), Sigma: formulaOf(c.sigma), Hurst: 0.7, Noise: c.noise}
			p := Must(NewPanel(t.Context(), paths, Must(NewEquation(model.Equation{Model: m, Random: c.random}))))
			var systems []*system
			for _, origin := range [][]float64{{0.1, 0.2}, {0.3, 0.2}} {
				s := newSystem(p.equation, nil, origin, []float64{1, 1})
				s.latentStart = c.latentStart
				systems = append(systems, s)
			}
			var apart schedule
			cohorts := p.cohortsUnder(systems[0])
			for i := range cohorts {
				apart.addCohort(&cohorts[i])
			}
			bundled := p.scheduleUnder(systems[0])
			if len(bundled.bundles) < 2 {
				t.Fatalf("there are %d bundles", len(bundled.bundles))
			}
			got := Must(p.statisticsBy(t.Context(), bundled, p.searchAccuracy(), systems))
			for j, want := range Must(p.statisticsBy(t.Context(), apart, p.searchAccuracy(), systems)) {
				for k, number := range want.numbers {
					Near(t, "a statistic", got[j].numbers[k], number, 1e-8*(1+math.Abs(number)))
				}
			}
		})
	}
}

func TestEachSubjectIsScheduledOnce(t *testing.T) {
	paths := append(raggedPaths(50, 60), raggedPaths(1, 3000)...)
	for range 9 {
		paths = append(paths, paths[0])
	}
	p := Must(NewPanel(t.Context(), paths, Must(NewEquation(model.Equation{}))))
	seen := make([]int, len(paths))
	for _, c := range p.schedule.cohorts {
		for _, subject := range c.Members {
			seen[subject]++
		}
	}
	for _, bundle := range p.schedule.bundles {
		for _, own := range bundle {
			seen[own.subject]++
			if own.subject == 0 || own.subject == 50 {
				t.Errorf("subject %d is in a bundle, though its cohort is large or it is far the longest", own.subject)
			}
		}
	}
	for subject, times := range seen {
		if times != 1 {
			t.Errorf("subject %d is scheduled %d times", subject, times)
		}
	}
}
