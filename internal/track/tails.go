package track

// Under the model a track's n whitened steps, of d coordinates each, point anywhere alike in nd dimensions, whatever
// its σ. So each step's share p of their squares has E[p²] = (d + 2)/(n(nd + 2)). A wrong link, or a change of state,
// puts more of the squares in a few steps.

import (
	"context"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/mixture"
	"github.com/fracdens/fracdens/internal/numeric"
)

// whitenSample whitens some tracks, each at the node that is nearest to its posterior mean.
func (f *fitted) whitenSample(ctx context.Context) ([][]float64, error) {
	members := f.sample(f.members, checkedSteps)
	white, failures := make([][]float64, len(members)), make([]error, partsOf(members))
	err := f.visit(ctx, members, func(part int) visitor {
		var p posterior
		var m measurer
		filter := newFilter(f.data)
		return func(k int, r *reader, _ mixture.Table) {
			p.set(r, f.Masses)
			centre := m.measure(p.Matrix, r.fine.First, r.lattice)
			hurst, step := f.form.at(&f.values, centre.u, centre.v)
			noise := 2 * f.values.noise * r.own.errorSquare
			share, node := noise/(noise+math.Exp(2*step)), nearest(r.own.hursts, hurst)
			keep := func(series []lanes.Row) {
				for c := range f.dimensions {
					white[k] = append(white[k], series[c][node%lanes.Width])
				}
			}
			if err := filter.run(
				ctx,
				cohort{members[k]},
				node/lanes.Width,
				[]float64{min(share, 1-1e-9)},
				keep,
			); err != nil {
				failures[part] = err
			}
		}
	})
	for _, failure := range failures {
		if failure != nil {
			return nil, failure
		}
	}
	return white, err
}

// checkTails also returns the whitened steps, with each track's scaled to a length that χ² could have given it.
func (f *fitted) checkTails(ctx context.Context) (all []float64, warnings []fault.Warning, err error) {
	const fewestSteps, leastRatio, leastScore = 4, 1.12, 4.5
	tracks, err := f.whitenSample(ctx)
	if err != nil {
		return nil, nil, err
	}
	d := float64(f.dimensions)
	var steps, excess float64
	for k, white := range tracks {
		n, squares, fourths := float64(len(white))/d, 0.0, 0.0
		for first := 0; first < len(white); first += f.dimensions {
			own := 0.0
			for _, e := range white[first:][:f.dimensions] {
				own += e * e
			}
			squares, fourths = squares+own, fourths+own*own
		}
		if !(squares > 0) {
			continue
		}
		if n >= fewestSteps {
			steps += n
			excess += n * (fourths/(squares*squares)*(n*d+2)/(d+2) - 1)
		}
		_, share := math.Modf(float64(k+1) * math.Phi)
		chi := distuv.UnitNormal.Quantile(share)*math.Sqrt(2/(9*n*d)) + 1 - 2/(9*n*d) // ∛(χ²/nd)
		scale := math.Sqrt(n * d * math.Pow(max(chi, 0), 3) / squares)
		for _, e := range white {
			all = append(all, scale*e)
		}
	}
	// Mardia's (1970) variance of the kurtosis bounds that of the excess, which is skewed if the steps are few.
	const fewestInAll = 300
	sd := math.Sqrt(8 / (d * (d + 2)) * steps)
	if steps >= fewestInAll && excess > max(leastScore*sd, (leastRatio-1)*steps) {
		warnings = append(warnings, fault.Warn("heavy_tails", "Within single tracks the steps have %.2g times the "+
			"kurtosis that they should, so a few are far longer than the rest. That suggests wrong links, or particles "+
			"that switch between states. Each track's D is then an average, and its interval is too narrow. "+
			"Try a shorter linking distance, and look at the longest steps.", 1+excess/steps))
	}
	return all, warnings, nil
}

func (f *fitted) checkCoordinates() []fault.Warning {
	c, ratio := f.oddCoordinate()
	if c == 0 {
		return nil
	}
	return []fault.Warning{fault.Warn("coordinates_differ", "The squared steps in coordinate %d are about %.2g "+
		"times those in the first, but all coordinates share one D and one localisation error. Check its scale. "+
		"If it is z, which is often less well localised, leave it out of value.", c+1, ratio)}
}

// oddCoordinate returns one whose share of each track's squared steps is unlike the first's, with their ratio, or 0.
func (f *fitted) oddCoordinate() (coordinate int, ratio float64) {
	const leastRatio, leastScore = 1.3, 4.5
	members := f.sample(f.members, checkedSteps)
	for c := 1; c < f.dimensions; c++ {
		var steps, sum, scatter float64
		for _, i := range members {
			t := &f.tracks[i]
			var first, other float64
			for k := range t.steps() {
				first += numeric.Square(f.residual(t, &f.summaries[i], 0, k))
				other += numeric.Square(f.residual(t, &f.summaries[i], c, k))
			}
			if n := float64(t.steps()); first+other > 0 {
				balance := n * (other - first) / (other + first)
				steps, sum, scatter = steps+n, sum+balance, scatter+balance*balance
			}
		}
		ratio := (steps + sum) / (steps - sum)
		if math.Abs(sum) > leastScore*math.Sqrt(scatter) && max(ratio, 1/ratio) > leastRatio {
			return c, ratio
		}
	}
	return 0, 1
}
