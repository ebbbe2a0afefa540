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

// A trial in which each subject relaxes at its own rate, to a level that the treatment and the dose both raise.
func ExampleSimulator_Subjects() {
	ctx := context.Background()
	spec := simulator.Spec{
		Model:   model.Model{A: must(model.OfXT("-k*x")), Sigma: must(model.OfXT("0.001*sqrt(x)")), Hurst: 0.7},
		Times:   []float64{0, 1, 10},
		X0:      1,
		Effects: must(simulator.Values(2)),
		Random:  map[string]*simulator.Law{"k": must(simulator.Values(1, 1, 2, 2))},
		Groups:  []simulator.Group{{Name: "control"}, {Name: "treated", Effects: must(simulator.Values(4))}},
		Covariates: map[string]simulator.Covariate{
			"dose": {Law: must(simulator.Values(0, 10)), Slopes: map[string]float64{model.Phi: 0.1}},
		},
	}
	const seed = 1
	subjects, truth, err := must(simulator.New(ctx, spec)).Subjects(ctx, seed, 4)
	if err != nil {
		log.Fatal(err)
	}
	for i, s := range subjects {
		fmt.Printf("%s, dose %v: φ/k = %v, %.1f\n", s.Group, s.Covariates[0], truth["phi"][i]/truth["k"][i], s.Values)
	}
	// Output:
	// control, dose 0: φ/k = 2, [1.0 1.6 2.0]
	// treated, dose 10: φ/k = 5, [1.0 3.5 5.0]
	// control, dose 0: φ/k = 1, [1.0 1.0 1.0]
	// treated, dose 10: φ/k = 2.5, [1.0 2.3 2.5]
}
