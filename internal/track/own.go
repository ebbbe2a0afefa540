package track

import (
	"context"
	"math"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/mixture"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
)

// addOwn sets what is known of each track before any group is fitted.
func (f *Fit) addOwn(ctx context.Context) error {
	all, n := f.all, len(f.all.tracks)
	f.Own = map[Quantity]Estimates{}
	logLikelihoods := make([]float64, n)
	for _, q := range all.quantities() {
		f.Own[q] = newEstimates(n)
	}
	for c := 0; c < all.dimensions && all.Drift == Own; c++ {
		f.Drifts = append(f.Drifts, newEstimates(n))
	}
	err := f.eachLaw(ctx, []*fitted{all}, func(ctx context.Context, law *fitted) error {
		return law.visit(ctx, law.members, func(int) visitor {
			var m measurer
			var p posterior
			quantities, directions, offsetSEs := law.quantities(), law.directions(), law.offsetSEs()
			return func(k int, r *reader, coarse mixture.Table) {
				i := law.members[k]
				logLikelihoods[i] = law.logMarginal(coarse) + law.logConstant(i)
				own := m.measure(r.fine.Matrix, r.fine.First, r.lattice)
				for j, q := range quantities {
					mean, sd := own.along(directions[j])
					f.Own[q].Values[i], f.Own[q].SE[i] = mean, max(sd, offsetSEs[j], leastSE)
				}
				if f.Drifts != nil {
					p.set(r, law.Masses)
					f.setDrifts(i, r, &p)
				}
			}
		})
	})
	f.LogLikelihood = numeric.Sum(logLikelihoods)
	return err
}

// leastSE stands for the error of a quantity that the model makes the same for all tracks.
const leastSE = 1e-6

// setDrifts averages φ̂ and its variance over the track's posterior.
func (f *Fit) setDrifts(track int, r *reader, p *posterior) {
	variance, unit := 0.0, r.length/r.drive
	for k, mass := range p.Data {
		variance += mass / r.inCells[ofPrecision].Data[k]
	}
	const mostVariance = 1e24 // Where b is 0 throughout
	for c, drifts := range f.Drifts {
		mean := lanes.Inner(p.Rows(), r.inCells[ofSlopes+c].Rows()) / p.total
		drifts.Values[track] = (r.own.slopes[c] + mean) * unit
		drifts.SE[track] = math.Sqrt(min(variance/p.total, mostVariance)) * unit
	}
}

// eachLaw calls do for each of some laws, which have no track in common, and then for that of each outlier.
func (f *Fit) eachLaw(ctx context.Context, laws []*fitted, do func(context.Context, *fitted) error) error {
	return parallel.For(ctx, len(laws)+len(f.Outliers), func(ctx context.Context, k int) error {
		if k < len(laws) {
			return do(ctx, laws[k])
		}
		return do(ctx, f.all.apart(f.Outliers[k-len(laws)]))
	})
}

// apart returns an even law about an outlier's own step.
func (f *fitted) apart(track int) *fitted {
	const reach = 2.4
	own, rough := *f.form, f.summaries[track].rough
	own.setLattice(everyHurst, interval{rough - reach, rough + reach})
	return &fitted{
		source:  &source{data: f.data, form: &own},
		Law:     f.EvenOn(own.lattice),
		values:  f.values,
		members: []int{track},
	}
}

// posterior is a track's, on the cells of its fine table. Its masses sum to total.
type posterior struct {
	lanes.Matrix
	total float64
	prior lanes.Matrix
}

func (p *posterior) set(r *reader, masses lanes.Matrix) {
	var prior lanes.Matrix
	if r.isZoomed {
		r.binning.spread(&p.prior, masses)
		prior = p.prior
	} else {
		prior = masses.Lines(r.fine.First, r.fine.First+r.fine.Height)
	}
	p.Reset(r.fine.Height, r.fine.Width)
	lanes.AddProducts(p.Rows(), r.fine.Rows(), prior.Rows())
	p.total = lanes.Inner(r.fine.Rows(), prior.Rows())
}

// DriftsVary returns the p-value of the test that ω is 0, from its standard error.
func (f *Fit) DriftsVary() float64 {
	value, se := f.all.derive(func(v *values) float64 { return v.driftVariance })
	if f.all.isAtBound(driftVariance) {
		return 1
	}
	// That error is √(2/n)·(ω² + noise) for n equal estimates, which gives their likelihood ratio.
	n := float64(len(f.all.members) * f.all.dimensions)
	noise := max(se*math.Sqrt(n/2)-value, 1e-12*value)
	ratio := 1 + value/noise
	return math.Erfc(math.Sqrt(numeric.Clamp(n*(ratio-1-math.Log(ratio)), 0, 1e4)/2)) / 2
}
