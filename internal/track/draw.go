package track

import (
	"context"
	"math"

	"github.com/fracdens/fracdens/internal/mixture"
)

// Draw is a track's H and σ, drawn from its posterior, with the Gaussian law of its first φ given those.
type Draw struct{ Hurst, Sigma, Drift, DriftSD float64 }

// Noise returns ν, as given or as fitted.
func (f *Fit) Noise() float64 { return f.all.noise(&f.all.values) }

// Draws returns so many for each track, spread evenly through its posterior.
func (f *Fit) Draws(ctx context.Context, count int) ([][]Draw, error) {
	draws := make([][]Draw, len(f.all.tracks))
	return draws, f.eachLaw(ctx, f.priors(), func(ctx context.Context, law *fitted) error {
		_, meanSE := law.derive(func(v *values) float64 { return v.drifts[0] })
		return law.visit(ctx, law.members, func(int) visitor {
			var p posterior
			return func(k int, r *reader, _ mixture.Table) {
				p.set(r, law.Masses)
				own, cell, below := make([]Draw, count), 0, p.Data[0]
				for d := range own {
					for below < p.total*(float64(d)+0.5)/float64(count) && cell+1 < len(p.Data) {
						cell++
						below += p.Data[cell]
					}
					own[d] = law.drawAt(r, cell, meanSE)
				}
				draws[law.members[k]] = own
			}
		})
	})
}

// drawAt takes a cell of the reader's fine table, and the error of the drifts' mean.
func (f *fitted) drawAt(r *reader, cell int, meanSE float64) Draw {
	inner, outer := r.lattice.Inner.At(cell%r.fine.Width), r.lattice.Outer.At(r.fine.First+cell/r.fine.Width)
	hurst, step := f.form.at(&f.values, inner, outer)
	d := Draw{Hurst: hurst, Sigma: math.Exp(step) * f.length / math.Pow(f.frame, hurst)}
	if f.Drift == Known {
		return d
	}
	mean, variance := f.values.drifts[0], f.values.driftVariance+meanSE*meanSE
	shrunk := 1 / (1 + variance*r.inCells[ofPrecision].Data[cell])
	own := r.own.slopes[0] + r.inCells[ofSlopes].Data[cell]
	d.Drift = (shrunk*mean + (1-shrunk)*own) * f.length / f.drive
	d.DriftSD = math.Sqrt(shrunk*variance) * f.length / f.drive
	return d
}
