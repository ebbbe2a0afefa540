// Package mixed fits the mixed-effects model
//
//	yᵢ = Zᵢθᵢ + Xᵢβ + noise,   noise ~ N(0, τᵢ²Cᵢ),   θᵢ and log τᵢ Gaussian,
//
// where y holds a subject's increments less the known drift, Z the drift's random terms, and X the smooth curves
// that all subjects share. Data runs one way:
//
//	Panel → each subject's statistics → the population's likelihood → Fit → each subject's Estimates
//
// Newton's method searches over what changes the statistics, and over the population's variances. Its means, and β,
// are solved for at each point. In the paper's model, with φ alone, so are the variances.
package mixed

import (
	"context"
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/whiten"
	"github.com/fracdens/fracdens/model"
)

// Panel is the paths, grouped so that each covariance matrix is factored once.
type Panel struct {
	Paths   []model.Path
	Cohorts []Cohort
	// Increments counts the steps of all paths, and gridSteps those of all cohorts.
	Increments, gridSteps int
	// Guesses may hold a start for each of the drift's free names, which saves trying many.
	Guesses map[string]float64

	// equation holds what is known.
	equation Equation
	schedule schedule
	// between is nil until a fit needs it.
	between *between
	// typicalStep is the geometric mean of the cohorts' steps.
	typicalStep float64
	// roughEffects come from ordinary least squares. Taking them off first keeps sums of squares from cancelling.
	// They are nil unless the drift's first column is φ's, and a known function of the time.
	roughEffects []float64
	// squares holds what they leave of each subject's increments.
	squares []float64
	// roughSD is the root mean square of the increments, less their rough effects.
	roughSD float64
	// magnitude is the largest |X| at the first, middle or last time of a path. It tells the size of rounding errors.
	magnitude float64
}

// NewPanel takes valid paths, and an equation that may have unknowns.
func NewPanel(ctx context.Context, paths []model.Path, e Equation) (*Panel, error) {
	p := &Panel{Paths: paths, Cohorts: groupByTimes(paths, e), equation: e}
	var b *model.Coefficient
	roughEffects := make([]float64, len(paths))
	if e.leadsWithKnownB() {
		b, p.roughEffects = (*model.Coefficient)(e.Random[0].Formula), roughEffects
	}
	logSteps := make([]float64, len(p.Cohorts))
	p.squares = make([]float64, len(paths))
	err := parallel.For(ctx, len(p.Cohorts), func(ctx context.Context, index int) error {
		c := &p.Cohorts[index]
		if err := c.complete(paths, b); err != nil {
			return err
		}
		logSteps[index] = c.sumOfLogSteps()
		return parallel.Ranges(ctx, len(c.Members), PathsPerTask(c.Steps()), func(_ context.Context, from, to int) error {
			var increments []float64
			for _, i := range c.Members[from:to] {
				increments = numeric.Resize(increments, p.stepsOf(i))
				lanes.Increments(increments, paths[i].Values)
				roughEffects[i], p.squares[i] = regress(increments, c.Design)
			}
			return nil
		})
	})
	if err != nil {
		return nil, err
	}
	for _, path := range paths {
		x := path.Values
		p.Increments += len(x) - 1
		p.magnitude = max(p.magnitude, math.Abs(x[0]), math.Abs(x[len(x)/2]), math.Abs(x[len(x)-1]))
	}
	for i := range p.Cohorts {
		p.gridSteps += p.Cohorts[i].Steps()
	}
	p.schedule = newSchedule(p.Cohorts, p.stepsOf)
	p.typicalStep = math.Exp(numeric.Sum(logSteps) / float64(p.gridSteps))
	p.roughSD = math.Sqrt(numeric.Sum(p.squares) / float64(p.Increments))
	return p, nil
}

func (p *Panel) stepsOf(subject int) int { return len(p.Paths[subject].Times) - 1 }

// PathsPerTask is how many paths of so many points make a task worth a worker's while.
func PathsPerTask(points int) int { return 1 + 1<<16/(8+points) }

// regress fits y = slope·design. It leaves the residuals in y, and returns their sum of squares.
func regress(y, design []float64) (slope, squares float64) {
	design = design[:len(y)]
	if designSquares := lanes.InnerOfSeries(design, design); designSquares > 0 {
		slope = lanes.InnerOfSeries(design, y) / designSquares
	}
	lanes.AddScaledSeries(y, -slope, design)
	return slope, lanes.InnerOfSeries(y, y)
}

// roundingShare is the part of the values' magnitude that may be rounding.
const roundingShare = 1e-13

// hasNoise is false for paths that are straight to within rounding.
func (p *Panel) hasNoise() bool { return p.roughSD > roundingShare*p.magnitude }

// startsDiffer reports whether the first observations are not all the same.
func (p *Panel) startsDiffer() bool {
	return slices.ContainsFunc(p.Paths, func(path model.Path) bool { return path.Values[0] != p.Paths[0].Values[0] })
}

// searchAccuracy is enough to find the maximum of the likelihood.
func (p *Panel) searchAccuracy() whiten.Accuracy { return whiten.AccuracyFor(p.Increments) }

// finalAccuracy is that of the reported effects. Only many subjects with times of their own make full
// accuracy dear, and then a thousandth of a standard error is close enough.
func (p *Panel) finalAccuracy() whiten.Accuracy {
	const mostStepsAtFullAccuracy = 250_000
	if p.gridSteps > mostStepsAtFullAccuracy {
		return p.searchAccuracy()
	}
	return whiten.FullAccuracy
}
