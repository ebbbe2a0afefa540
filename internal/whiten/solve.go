package whiten

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/parallel"
)

// Solve overwrites a series x with C⁻¹x = L⁻ᵀ(L⁻¹x), and returns xᵀC⁻¹x.
func Solve(ctx context.Context, c *Covariance, accuracy Accuracy, x []float64) (float64, error) {
	f := NewFilter(c, accuracy)
	defer f.Release()
	advance := func() error {
		if err := f.Advance(); err != nil {
			return err
		}
		return parallel.Yield(ctx)
	}

	// The way back needs the segments in reverse, so each is computed again from where it began.
	var checkpoints [][]float64
	state := f.NewState()
	for f.End < len(x) {
		checkpoints = append(checkpoints, slices.Clone(f.stateCovariance))
		if err := advance(); err != nil {
			return 0, err
		}
		f.ApplyOne(x[f.First:f.End], state)
	}
	quadraticForm := floats.Dot(x, x)

	clear(state)
	for index, checkpoint := range slices.Backward(checkpoints) {
		if index < len(checkpoints)-1 {
			f.stateCovariance, f.End = checkpoint, index*Segment
			if err := advance(); err != nil {
				return 0, err
			}
		}
		f.TransposeOne(x[f.First:f.End], state)
	}
	return quadraticForm, nil
}
