package model_test

import (
	"errors"
	"fmt"

	"github.com/fracdens/fracdens/model"
)

// What a model leaves at its zero value, and any free name in a formula, is for the estimator to find.
func ExampleModel() {
	drift, err := model.OfX("-lambda*x")
	if err != nil {
		fmt.Println(err)
		return
	}
	m := model.Model{A: drift, Hurst: 0.7}
	fmt.Println(m.A.Parameters(), m.Validate())
	// Output: [lambda] <nil>
}

func ExampleCoefficient() {
	sigma, err := model.OfT("s*(1 + t/10)")
	if err != nil {
		fmt.Println(err)
		return
	}
	values := make([]float64, 3)
	sigma.Bind(map[string]float64{"s": 2}).Eval(values, []float64{0, 5, 10})
	fmt.Println(values)
	// Output: [2 3 4]
}

func ExamplePath() {
	path := model.Path{ID: "mouse 7", Times: []float64{0, 2, 1}, Values: []float64{20.1, 22.4, 21.0}}
	fmt.Println(path.Validate())
	// Output: Times[2]: time 1 follows 2; times must rise, with no repeats
}

func ExampleError() {
	err := model.Model{Hurst: 1.2}.Validate()
	if refused, ok := errors.AsType[*model.Error](err); ok {
		fmt.Println(errors.Is(err, model.ErrInvalid), refused.Field)
		fmt.Println(refused.Detail)
	}
	// Output:
	// true Model.Hurst
	// hurst is 1.2; it must lie strictly between 0 and 1
}
