package mixed

import (
	"context"
	"math"

	"github.com/fracdens/fracdens/internal/whiten"
)

// GLSWeights returns w = C⁻¹d / dᵀC⁻¹d, so that w·y is a subject's effect, and that effect's standard error.
// The panel must have one cohort, and the paper's model with nothing unknown.
func (p *Panel) GLSWeights(ctx context.Context) (weights []float64, se float64, err error) {
	cohort := &p.Cohorts[0]
	covariance, err := newSystem(p.equation, nil, nil, []float64{1}).covariance(&cohort.Grid, nil)
	if err != nil {
		return nil, 0, err
	}
	weights = covariance.Scaled(cohort.Design)
	information, err := whiten.Solve(ctx, covariance, p.finalAccuracy(), weights)
	if err != nil {
		return nil, 0, err
	}
	for k := range weights {
		weights[k] /= covariance.Sigma[k] * information
	}
	return weights, 1 / math.Sqrt(information), nil
}
