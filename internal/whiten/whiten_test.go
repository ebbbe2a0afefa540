package whiten

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/oracle"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/model"
)

// Large panels get the coarsest filter. Its estimates must still be those of the dense formula.
func TestSolveAgreesWithTheDenseInverse(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	path := model.Path{Times: []float64{0}, Values: []float64{0}}
	var steps, increments []float64
	for k := range 400 {
		path.Times = append(path.Times, 0.1*(float64(k+1)+0.9*rng.Float64()))
		steps = append(steps, path.Times[k+1]-path.Times[k])
		increments = append(increments, 0.1+0.5*rng.NormFloat64())
		path.Values = append(path.Values, path.Values[k]+increments[k])
	}
	grid := NewGrid(path.Times, false)
	for _, hurst := range []float64{0.01, 0.1, 0.3, 0.499, 0.75, 0.99} {
		for _, noise := range []float64{0, 0.1, 3} {
			m := model.Model{Hurst: hurst, Noise: noise}
			want, c := oracle.Effects(path, m), Must(NewCovariance(&grid, m.Sigma, m.Hurst, Errors{SD: m.Noise}))
			for accuracy, tolerance := range map[Accuracy]float64{AccuracyFor(1): 0.002, FullAccuracy: 1e-7} {
				what := fmt.Sprintf("H=%v noise=%v accuracy=%.0f: ", hurst, noise, accuracy)
				weights := c.Scaled(steps)
				information := Must(Solve(t.Context(), c, accuracy, weights))
				gls := floats.Dot(weights, increments) / information
				squares := Must(Solve(t.Context(), c, accuracy, c.Scaled(increments))) - gls*gls*information
				Near(t, what+"dᵀC⁻¹d", information/want.Information, 1, 2*tolerance) // The error is its root.
				Near(t, what+"the squares", squares/want.Squares, 1, tolerance)
			}
		}
	}
}
