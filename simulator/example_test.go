package simulator_test

import (
	"context"
	"fmt"
	"log"

	"github.com/fracdens/fracdens/model"
	"github.com/fracdens/fracdens/simulator"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func ExampleSimulator() {
	ctx := context.Background()
	sim := must(simulator.New(ctx, simulator.Spec{
		Model:   model.Model{A: must(model.OfX("-x")), Sigma: model.Constant(0.01), Hurst: 0.7},
		Times:   []float64{0, 1, 2, 5, 10},
		Effects: must(simulator.Values(1, 3)),
	}))
	const seed, subjects = 1, 2
	paths, effects, err := sim.Paths(ctx, seed, subjects)
	if err != nil {
		log.Fatal(err)
	}
	for i, path := range paths { // Each settles where its effect balances the drift.
		fmt.Printf("φ = %v: %.1f\n", effects[i], path.Values)
	}
	// Output:
	// φ = 1: [0.0 0.6 0.9 1.0 1.0]
	// φ = 3: [0.0 1.9 2.6 3.0 3.0]
}

func ExampleLaw() {
	slow, fast := must(simulator.Uniform(0, 1)), must(simulator.Normal(5, 0.5))
	law := must(simulator.Mixture([]float64{3, 1}, []*simulator.Law{slow, fast}))
	fmt.Printf("%.2f %.2f\n", law.Density(0.5), law.Quantile(0.875))
	// Output: 0.75 5.00
}
