package estimator_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/fracdens/fracdens/estimator"
	"github.com/fracdens/fracdens/model"
	"github.com/fracdens/fracdens/simulator"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

var (
	ctx = context.Background()
	// The examples' subjects have gamma effects with mean 2 and standard deviation 1.
	law      = must(simulator.Gamma(4, 0.5))
	times    = estimator.Grid{Min: 0, Max: 10, Points: 101}.Values()
	equation = model.Model{A: must(model.OfX("-0.5*x")), Sigma: model.Constant(1), Hurst: 0.7}
	subjects = must(simulator.New(ctx, simulator.Spec{Model: equation, Times: times, Effects: law}))
)

func simulate() []model.Path {
	paths, _, err := subjects.Paths(ctx, 1, 4000)
	if err != nil {
		log.Fatal(err)
	}
	return paths
}

func simulateEffects() *estimator.Effects {
	return must(estimator.Analyze(ctx, simulate(), equation, estimator.Options{})).Effects
}

func ExampleAnalyze() {
	unknown := model.Model{A: must(model.OfX("-lambda*x"))}
	analysis := must(estimator.Analyze(ctx, simulate(), unknown, estimator.Options{}))
	for _, p := range analysis.Fit.Parameters {
		fmt.Printf("%s %.1f\n", p.Name, p.Value)
	}
	// Output:
	// hurst 0.7
	// sigma 1.0
	// lambda 0.5
}

func ExampleAnalyze_warnings() {
	withoutDrift := model.Model{}
	analysis := must(estimator.Analyze(ctx, simulate(), withoutDrift, estimator.Options{SuspectDrift: true}))
	fmt.Println(analysis.Warnings[0].Code, analysis.Warnings[0].Message[:17])
	// Output: drift_suspected A drift -lambda*x
}

func ExampleSpread() {
	spread := must(simulateEffects().GLSSample().Spread())
	fmt.Printf("mean %.1f, sd %.1f, and %.1f of the estimates' variance is noise\n",
		spread.Mean, spread.SD, spread.NoiseShare)
	// Output: mean 2.0, sd 1.0, and 0.2 of the estimates' variance is noise
}

// A kernel estimate describes the estimates, noise included. The deconvolution describes the effects.
func ExampleDeconvolution() {
	sample := simulateEffects().GLSSample()
	_, blurred := must(estimator.Kernel{}.Estimate(sample, estimator.Support{})).Moments()
	_, sharp := must(estimator.Deconvolution{}.Estimate(ctx, sample, estimator.Support{})).Moments()
	fmt.Printf("sd %.1f by a kernel, %.1f by deconvolution\n", blurred, sharp)
	// Output: sd 1.1 by a kernel, 1.0 by deconvolution
}

func ExampleKernel() {
	sample := estimator.Sample{Values: []float64{-1, 1}}
	density := must(estimator.Kernel{Shape: "epanechnikov", Bandwidth: 1}.Estimate(sample, estimator.Support{}))
	fmt.Printf("%.3f\n", density.On(estimator.Grid{Min: -2, Max: 2, Points: 5}))
	// Output: [0.000 0.375 0.000 0.375 0.000]
}

func ExampleHistogram() {
	sample := estimator.Sample{Values: []float64{0.2, 0.7, 0.9, 1.5}}
	density := must(estimator.Histogram{BinWidth: 1}.Estimate(sample, estimator.Support{}))
	fmt.Println(density.Edges, density.Heights)
	// Output: [0 1 2] [0.75 0.25]
}

// The estimates have a variance of 5, of which 1 is noise. So each is drawn a fifth of the way to their mean.
func ExampleNormal() {
	sample := estimator.Sample{Values: []float64{7, 9, 11, 13}, SE: []float64{1, 1, 1, 1}}
	density := must(estimator.Normal{}.Estimate(sample, estimator.Support{}))
	fmt.Printf("%.1f\n", must(density.Posterior(ctx, sample, 0.95)).Mean)
	// Output: [7.6 9.2 10.8 12.4]
}

func ExampleDensity() {
	positive := estimator.Support{Min: 0, Max: math.Inf(1)}
	density := must(estimator.Deconvolution{}.Estimate(ctx, simulateEffects().GLSSample(), positive))
	grid, _ := estimator.Grid{Min: 0, Max: math.NaN()}.Complete(density)
	lower, upper := density.Band(grid, 0.95)
	fmt.Printf("median %.0f; %d values, with %d and %d bounds\n",
		density.Quantile(0.5), len(density.On(grid)), len(lower), len(upper))
	// Output: median 2; 512 values, with 512 and 512 bounds
}

func ExampleTruth() {
	flat := must(estimator.Histogram{BinWidth: 1}.Estimate(estimator.Sample{Values: []float64{0.5}}, estimator.Support{}))
	ise, l1 := estimator.NewTruth(must(simulator.Uniform(0, 2))).Risk(flat)
	fmt.Printf("%.2f %.2f\n", ise, l1)
	// Output: 0.50 1.00
}

// With a known model, paths are reduced as they are drawn, and none is kept.
func ExampleReducer() {
	const seed, n = 1, 20_000
	reducer := must(estimator.NewReducer(ctx, equation, times))
	effects := reducer.NewEffects(n)
	err := subjects.Blocks(ctx, seed, 0, n, func(b *model.Block) error { return reducer.Reduce(effects, b) })
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("mean %.1f\n", must(effects.GLSSample().Spread()).Mean)
	// Output: mean 2.0
}

// Two effects and two groups: each subject returns to its own level at its own rate, and the treated ones' φ is higher.
func ExampleAnalyzeSubjects() {
	ctx := context.Background()
	drift, _ := model.OfX("-lambda*x")
	control, _ := simulator.Normal(2, 0.5)
	treated, _ := simulator.Normal(3, 0.5)
	rates, _ := simulator.Gamma(16, 0.0625)
	times := make([]float64, 101)
	for k := range times {
		times[k] = float64(k) / 10
	}
	s, _ := simulator.New(ctx, simulator.Spec{
		Model:   model.Model{A: drift, Sigma: model.Constant(0.2), Hurst: 0.7},
		Times:   times,
		Effects: control,
		Random:  map[string]*simulator.Law{"lambda": rates},
		Groups:  []simulator.Group{{Name: "control"}, {Name: "treated", Effects: treated}},
	})
	subjects, _, _ := s.Subjects(ctx, 1, 1000)

	equation := model.Equation{Model: model.Model{A: drift}, Random: []string{"phi", "lambda"}, Group: "arm"}
	analysis, _ := estimator.AnalyzeSubjects(ctx, subjects, equation, estimator.Options{})
	population, _ := analysis.Population(ctx, estimator.Support{}, 0.95)
	for _, q := range population.Quantities {
		fmt.Printf("%s has the mean %.1f\n", q.Name, q.Spread.Mean)
	}
	for _, c := range population.Contrasts {
		fmt.Printf("%s, %s: the interval holds 0: %t\n", c.Quantity, c.Term, c.Lower < 0 && 0 < c.Upper)
	}
	// Output:
	// phi has the mean 2.5
	// lambda has the mean 1.0
	// phi, arm=treated: the interval holds 0: false
	// lambda, arm=treated: the interval holds 0: true
}
