package fracdens_test

import (
	"context"
	"fmt"
	"log"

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

// Simulate 2,000 subjects, then recover the model and the density of their effects from the paths alone.
func Example() {
	ctx := context.Background()
	times := make([]float64, 101)
	for k := range times {
		times[k] = float64(k) / 10
	}
	sim := must(simulator.New(ctx, simulator.Spec{
		Model:   model.Model{A: must(model.OfX("-0.5*x")), Hurst: 0.7},
		Times:   times,
		Effects: must(simulator.Normal(2, 1)),
	}))
	paths, _, err := sim.Paths(ctx, 1, 2000)
	if err != nil {
		log.Fatal(err)
	}

	analysis := must(estimator.Analyze(ctx, paths, model.Model{A: must(model.OfX("-lambda*x"))}, estimator.Options{}))
	for _, p := range analysis.Fit.Parameters {
		fmt.Printf("%s %.1f\n", p.Name, p.Value)
	}
	density := must(estimator.Deconvolution{}.Estimate(ctx, analysis.Effects.GLSSample(), estimator.Support{}))
	mean, sd := density.Moments()
	fmt.Printf("effects %.1f ± %.1f\n", mean, sd)
	// Output:
	// hurst 0.7
	// sigma 1.0
	// lambda 0.5
	// effects 2.0 ± 1.0
}
