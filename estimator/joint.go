package estimator

import (
	"context"
	"math"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/smooth/joint"
)

// Joint is the density of two quantities together. It agrees with the density of each.
type Joint struct {
	Names [2]string
	// Values[i][j] is the density at X[i] and Y[j]. The grid of σ is geometric.
	X, Y   []float64
	Values [][]float64
	// Lower and Upper are a pointwise band, which only tracks have.
	Lower, Upper [][]float64
	// For σ the correlation is with its logarithm. Its error is NaN where the data cannot tell it: if it is at ±1,
	// or if either quantity is not seen to vary, when it is taken as 0.
	Correlation, CorrelationSE float64
}

func (a *Analysis) addJoints(ctx context.Context, p *Population) error {
	var pairs [][2]int
	for first := range p.Quantities {
		for second := first + 1; second < len(p.Quantities); second++ {
			pairs = append(pairs, [2]int{first, second})
		}
	}
	if pairs == nil {
		return nil
	}
	p.Joints = make([]Joint, len(pairs))
	return parallel.For(ctx, len(pairs), func(ctx context.Context, k int) (err error) {
		p.Joints[k], err = a.joint(ctx, p, pairs[k])
		return err
	})
}

func (a *Analysis) joint(ctx context.Context, p *Population, pair [2]int) (j Joint, err error) {
	var problem joint.Problem
	bothVary := true
	for k, q := range pair {
		own := p.Quantities[q]
		marginal := own.Density.onFittedScale()
		j.Names[k], problem.Marginals[k] = own.Name, marginal.curve
		problem.Mean[k], problem.SD[k] = marginal.Moments()
		bothVary = bothVary && own.Spread.varies()
	}
	j.CorrelationSE = math.NaN()
	if bothVary {
		j.Correlation, j.CorrelationSE = a.correlation(pair)
	}
	problem.Correlation = cautious(j.Correlation, j.CorrelationSE)
	problem.Gaussian = !bothVary || len(a.subjects.paths) < fewestToDeconvolve
	if problem.Roots, problem.Targets, err = a.fit.PairLikelihoods(ctx, pair[0], pair[1]); err != nil {
		return j, err
	}
	found, err := joint.Deconvolve(ctx, problem)
	if err != nil {
		return j, err
	}
	j.X, j.Y, j.Values = found.X, found.Y, found.Values
	j.leaveLogScale(a.quantities[pair[0]].sample.logs != nil, a.quantities[pair[1]].sample.logs != nil)
	return j, nil
}

// cautious shrinks a correlation by its error, so that one of ±1 by chance is not drawn as a line.
func cautious(correlation, se float64) float64 {
	const priorSD, atBound = 0.5, 0.9
	if math.IsNaN(se) {
		return atBound * correlation
	}
	return correlation / (1 + numeric.Square(se/priorSD))
}

func (j *Joint) leaveLogScale(ofX, ofY bool) {
	restore := func(grid []float64, isLog bool) (slopes []float64) {
		for k := range grid {
			slope := 1.0
			if isLog {
				grid[k] = math.Exp(grid[k])
				slope = grid[k]
			}
			slopes = append(slopes, slope)
		}
		return slopes
	}
	byX, byY := restore(j.X, ofX), restore(j.Y, ofY)
	for i, row := range j.Values {
		for k := range row {
			row[k] /= byX[i] * byY[k]
		}
	}
}

// correlation is the fit's. The fit takes σ for independent of the rest, so with σ it is found from the estimates,
// whose errors are uncorrelated: if z is an estimate's standard score and a² the share of its variance that is real,
//
//	E[z₁z₂] = a₁a₂·correlation.
func (a *Analysis) correlation(pair [2]int) (value, se float64) {
	law := a.quantities[pair[0]].law
	value, se = law.Correlations[pair[1]], law.CorrelationSEs[pair[1]]
	if math.IsNaN(value) {
		n := len(a.subjects.paths)
		products, weights := make([]float64, n), make([]float64, n)
		var weighted, squaredWeights, scatter float64
		for i := range n {
			products[i], weights[i] = 1, 1
			for _, q := range pair {
				sample, law := a.quantities[q].fittedScale(), a.quantities[q].law
				total := math.Hypot(law.SD, sample.SE[i])
				products[i] *= (sample.Values[i] - law.Mean) / total
				weights[i] *= law.SD / total
			}
			weighted += weights[i] * products[i]
			squaredWeights += weights[i] * weights[i]
		}
		value = numeric.Clamp(weighted/squaredWeights, -1, 1)
		for _, weight := range weights { // As for Pearson's r, whose variance is (1 − ρ²)²/n
			scatter += numeric.Square(weight * (1 - numeric.Square(value*weight)))
		}
		return value, math.Sqrt(scatter) / squaredWeights
	}
	const atBound = 0.995
	if math.Abs(value) > atBound {
		se = math.NaN()
	}
	return numeric.Clamp(value, -1, 1), se
}
