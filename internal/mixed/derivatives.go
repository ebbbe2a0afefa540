package mixed

// The subjects' likelihoods summed, with their first two derivatives in the population's coefficients.

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
)

// derivatives holds sums over subjects, in the coefficients.
type derivatives struct {
	logLikelihood float64
	gradient      []float64
	information   packed
}

// sum adds up the subjects in runs that do not depend on the number of workers. Where it has the sums at
// other coefficients already, it changes to those.
func (p *population) sum(ctx context.Context, coefficients []float64) (*derivatives, error) {
	if err := charge(ctx, p.workOfSum()); err != nil {
		return nil, err
	}
	if p.canPool() {
		return p.sumPooled(ctx, coefficients)
	}
	const shortestRun, mostRuns = 200, 8
	n := len(p.data.Paths)
	length := max(shortestRun, n/mostRuns+1)
	runs := make([]derivatives, (n+length-1)/length)
	err := parallel.Ranges(ctx, n, length, func(ctx context.Context, from, to int) error {
		a := p.newAccumulator(&runs[from/length], coefficients)
		for subject := from; subject < to; subject++ {
			a.add(subject)
			const subjectsPerYield = 4096
			if (subject-from+1)%subjectsPerYield != 0 {
				continue
			}
			if err := parallel.Yield(ctx); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	total := &runs[0]
	for _, run := range runs[1:] {
		total.logLikelihood += run.logLikelihood
		floats.Add(total.gradient, run.gradient)
		floats.Add(total.information, run.information)
	}
	return total, nil
}

// accumulator carries one subject's derivatives, which are in its vector v, over to the coefficients.
type accumulator struct {
	*marginal
	sums         *derivatives
	coefficients []float64

	nodes [mostNodes]node
	// gradients has one for each node.
	gradients      [mostNodes][]float64
	ownInformation packed
	columns        []latentVector
}

func (p *population) newAccumulator(sums *derivatives, coefficients []float64) *accumulator {
	n, free := len(coefficients), p.size()-1
	sums.gradient, sums.information = make([]float64, n), make(packed, packedSize(n))
	a := &accumulator{marginal: p.newMarginal(), sums: sums, coefficients: coefficients}
	for k := range a.gradients {
		a.gradients[k] = make([]float64, free)
	}
	a.ownInformation, a.columns = make(packed, packedSize(free)), make([]latentVector, free)
	return a
}

func (a *accumulator) add(subject int) {
	a.choose(subject, a.coefficients)
	own := a.integrate(a.meanLogScale(subject, a.coefficients), &a.nodes, func(k int) { a.gradient(a.gradients[k]) })
	a.sums.logLikelihood += own.logLikelihood
	// The gradient is exact, by Fisher's identity. The information is that at the middle node, which is near enough
	// to steer by.
	a.information(a.ownInformation, a.columns)
	for i, own := range own.nodes {
		for k, slope := range a.gradients[i] {
			a.addGradient(a.chains[k], own.weight*slope)
		}
	}
	for i, chain := range a.chains {
		for j, entry := range a.ownInformation.row(i) {
			a.addInformation(chain, a.chains[j], entry)
		}
	}
	if a.ownSigma {
		mean, variance := own.moments()
		const leastGain = 0.02 // Of the information in one step, which is 2
		var room [32]entry
		chain := a.chain(room[:], subject, a.latent)
		a.addGradient(chain, mean/a.scaleSD)
		least := leastGain / (1 + numeric.Square(a.scaleSD))
		a.addInformation(chain, chain, max(least, (1-variance)/numeric.Square(a.scaleSD)))
	}
}

func (a *accumulator) addGradient(chain []entry, slope float64) {
	for _, e := range chain {
		a.sums.gradient[e.column] += slope * e.value
	}
}

// addInformation adds a block, of which one on the diagonal has only its lower half stored.
func (a *accumulator) addInformation(rows, columns []entry, weight float64) {
	onDiagonal := rows[0].column == columns[0].column
	for i, r := range rows {
		for j, c := range columns {
			if onDiagonal && j > i {
				break
			}
			if !onDiagonal && r.column == c.column { // The block's mirror image falls here too.
				a.sums.information.add(r.column, c.column, weight*r.value*c.value)
			}
			a.sums.information.add(r.column, c.column, weight*r.value*c.value)
		}
	}
}
