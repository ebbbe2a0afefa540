package track

// The mean squared displacement at a lag, over all pairs of points that far apart. What the model expects of a track
// is averaged over its posterior, so under the model each track's difference has the mean 0.

import (
	"context"
	"math"

	"github.com/fracdens/fracdens/internal/fbm"
	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/mixture"
	"github.com/fracdens/fracdens/internal/numeric"
)

// MSD is summed over the coordinates, in the tracks' own units. SE is that of Observed less Expected.
type MSD struct{ Lags, Observed, Expected, SE []float64 }

// displacements are sums over the pairs at one lag.
type displacements struct {
	pairs, observed, expected float64
	// scatter sums the square of each track's difference.
	scatter float64
}

func (d *displacements) add(other displacements) {
	d.pairs += other.pairs
	d.observed, d.expected, d.scatter = d.observed+other.observed, d.expected+other.expected, d.scatter+other.scatter
}

// lags returns whole frames, spread by their logarithm, up to half the duration of the longer tracks.
func (f *fitted) lags() (lags []float64) {
	const most, leastRatio, fewest = 24, 1.2, 4
	durations := make([]float64, len(f.members))
	for k, i := range f.members {
		durations[k] = f.duration(&f.tracks[i])
	}
	median(durations)
	longest := max(fewest, numeric.Quantile(durations, 0.98)/2)
	ratio := max(leastRatio, math.Pow(longest, 1./most))
	for lag := 1.0; lag <= longest; lag = max(lag+1, math.Round(lag*ratio)) {
		lags = append(lags, lag)
	}
	return lags
}

// displacements returns that of all the tracks, and then of each group.
func (f *Fit) displacements(ctx context.Context) ([]MSD, error) {
	lags := f.all.lags()
	total := make([]displacements, len(lags))
	curves := []MSD{{}}
	for _, law := range f.priors() {
		sums, err := law.sumDisplacements(ctx, lags)
		if err != nil {
			return nil, err
		}
		for l := range total {
			total[l].add(sums[l])
		}
		curves = append(curves, f.all.msdOf(lags, sums))
	}
	curves[0] = f.all.msdOf(lags, total)
	return curves[:1+len(f.Groups)], nil
}

func (u units) msdOf(lags []float64, sums []displacements) (m MSD) {
	for l, s := range sums {
		if s.pairs > 0 {
			scale := u.length * u.length / s.pairs
			m.Lags, m.SE = append(m.Lags, lags[l]*u.frame), append(m.SE, math.Sqrt(s.scatter)*scale)
			m.Observed, m.Expected = append(m.Observed, s.observed*scale), append(m.Expected, s.expected*scale)
		}
	}
	return m
}

func (f *fitted) sumDisplacements(ctx context.Context, lags []float64) ([]displacements, error) {
	// A cell's variogram is byOuter times its line of byInner, since H is the same all along the outer axis.
	byInner, byOuter := lanes.NewMatrix(len(lags), f.Lattice.Inner.Cells), make([]float64, f.Lattice.Outer.Cells)
	for j := range byInner.Width {
		hurst, step := f.form.at(&f.values, f.Lattice.Inner.At(j), 0)
		for l, lag := range lags {
			byInner.Line(l)[j] = math.Exp(2*step) * fbm.Variogram(lag, hurst, f.exposure)
		}
	}
	for k := range byOuter {
		byOuter[k] = math.Exp(2 * f.Lattice.Outer.At(k))
	}
	hurst, _ := f.centre()

	parts := make([][]displacements, partsOf(f.members))
	err := f.visit(ctx, f.members, func(part int) visitor {
		parts[part] = make([]displacements, len(lags))
		var posterior, weights lanes.Matrix
		var p pairer
		return func(k int, r *reader, t mixture.Table) {
			masses := f.Masses.Lines(t.First, t.First+t.Height).Rows()
			posterior.Reset(t.Height, t.Width)
			lanes.AddProducts(posterior.Rows(), t.Rows(), masses)
			weights.SetProduct(lanes.Matrix{Data: byOuter[t.First:], Height: 1, Width: t.Height}, posterior)
			total := lanes.Inner(t.Rows(), masses)
			p.load(f, f.members[k], r)
			for l, lag := range lags {
				variogram := lanes.Inner(weights.Rows(), lanes.AsRows(byInner.Line(l))) / total
				parts[part][l].add(p.sum(f, lag, variogram, hurst))
			}
		}
	})
	sums := make([]displacements, len(lags))
	for _, part := range parts {
		for l := range part {
			sums[l].add(part[l])
		}
	}
	return sums, err
}

// pairer goes through the pairs of one track's points.
type pairer struct {
	track *Track
	// frames, drives and errors hold each point's time, integral of b and variance of error.
	frames, drives, errors []float64
	// driftSquare is the mean of |φ|².
	driftSquare float64
}

func (p *pairer) load(f *fitted, track int, r *reader) {
	t := &f.tracks[track]
	p.track, p.frames, p.errors, p.drives = t, p.frames[:0], p.errors[:0], append(p.drives[:0], 0)
	for k := range t.Times {
		p.frames = append(p.frames, f.between(t, 0, k))
		p.errors = append(p.errors, f.values.noise*r.own.errorSquare*f.errorAt(t, r.own, k))
		if k > 0 {
			p.drives = append(p.drives, p.drives[k-1]+f.driveIn(t, k-1))
		}
	}
	p.driftSquare = 0
	for c := range f.dimensions {
		p.driftSquare += numeric.Square(f.values.drifts[c]) + f.values.driftVariance
	}
}

// sum takes the track's variogram at the lag. A pair at another lag nearby counts by the power 2H.
func (p *pairer) sum(f *fitted, lag, variogram, hurst float64) (d displacements) {
	const reach = 0.5
	n, later := len(p.frames), 0
	for k, start := range p.frames {
		for later < n && p.frames[later] < start+lag-reach {
			later++
		}
		if later == n {
			break
		}
		apart := p.frames[later] - start
		if apart >= lag+reach {
			continue
		}
		for _, values := range p.track.Coordinates {
			d.observed += numeric.Square(values[later] - values[k])
		}
		own := variogram
		if apart != lag {
			own *= math.Pow(apart/lag, 2*hurst)
		}
		d.pairs++
		d.expected += float64(f.dimensions)*(own+p.errors[k]+p.errors[later]) +
			p.driftSquare*numeric.Square(p.drives[later]-p.drives[k])
	}
	d.observed /= f.length * f.length
	d.scatter = numeric.Square(d.observed - d.expected)
	return d
}
