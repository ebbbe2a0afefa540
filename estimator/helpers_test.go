package estimator

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/fracdens/fracdens/internal/fbm"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/model"
	"github.com/fracdens/fracdens/simulator"
)

var (
	background  = context.Background()
	paperNormal = Must(simulator.Normal(1, math.Sqrt(0.8)))
	paperGamma  = Must(simulator.Gamma(2, 0.9))
)

func ofX(source string) *model.Coefficient { return Must(model.OfX(source)) }
func ofT(source string) *model.Coefficient { return Must(model.OfT(source)) }

func ofXT(source string) *model.Coefficient { return Must(model.OfXT(source)) }

type laws = map[string]*simulator.Law

func normal(mean, sd float64) *simulator.Law       { return Must(simulator.Normal(mean, sd)) }
func gamma(shape, scale float64) *simulator.Law    { return Must(simulator.Gamma(shape, scale)) }
func logNormal(meanLog, sd float64) *simulator.Law { return Must(simulator.LogNormal(meanLog, sd)) }

// drawer returns a function that draws subjects and their true values for a seed.
func drawer(spec simulator.Spec, n int) func(seed int) ([]model.Subject, map[string][]float64) {
	s := Must(simulator.New(background, spec))
	return func(seed int) ([]model.Subject, map[string][]float64) {
		subjects, values, err := s.Subjects(background, uint64(seed), n)
		Check(err)
		return subjects, values
	}
}

// experiment returns a function that draws paths and their true effects for a seed.
func experiment(
	m model.Model, law *simulator.Law, subjects int, horizon float64, steps int,
) func(seed int) ([]model.Path, []float64) {
	s := Must(simulator.New(background, simulator.Spec{Model: m, Times: fbm.EvenTimes(0, horizon, steps), Effects: law}))
	return func(seed int) ([]model.Path, []float64) {
		paths, effects, err := s.Paths(background, uint64(seed), subjects)
		Check(err)
		return paths, effects
	}
}

// withGaps drops each observation but the first two with a chance.
func withGaps(paths []model.Path, chance float64) []model.Path {
	rng, gappy := rand.New(rand.NewPCG(1, 2)), make([]model.Path, len(paths))
	for i, p := range paths {
		for k := range p.Times {
			if k < 2 || rng.Float64() > chance {
				gappy[i].Times, gappy[i].Values = append(gappy[i].Times, p.Times[k]), append(gappy[i].Values, p.Values[k])
			}
		}
	}
	return gappy
}

// withDropouts cuts the paths to between a tenth and all of their length.
func withDropouts(paths []model.Path) []model.Path {
	rng, cut := rand.New(rand.NewPCG(3, 4)), slices.Clone(paths)
	for i, p := range cut {
		n := len(p.Times) - rng.IntN(len(p.Times)*9/10)
		cut[i].Times, cut[i].Values = p.Times[:n], p.Values[:n]
	}
	return cut
}

func parameter(f *Fit, name string) Parameter {
	return f.Parameters[slices.IndexFunc(f.Parameters, func(p Parameter) bool { return p.Name == name })]
}

func warned(warnings []Warning, code string) bool {
	return slices.ContainsFunc(warnings, func(w Warning) bool { return w.Code == code })
}
