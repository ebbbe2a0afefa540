package track

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/mixture"
	"github.com/fracdens/fracdens/internal/numeric"
)

// Posterior holds each track's value of a quantity, given its likelihood and the law of its population. For a
// logarithm they are of what it is the logarithm of.
type Posterior struct {
	Mean, Lower, Upper []float64
	// Modes has, for each mode of the density of all tracks, each track's chance of lying between its valleys.
	Modes [][]float64
}

// fewestForOwnPrior is how many tracks a group needs to be their prior. A smaller one's takes that of all tracks.
const fewestForOwnPrior = 50

// priors returns laws whose members are all the tracks that are not outliers, each once.
func (f *Fit) priors() (laws []*fitted) {
	if len(f.Groups) == 0 {
		return []*fitted{f.all}
	}
	for _, g := range f.Groups {
		law := *g.byTracks
		if len(g.Members) < fewestForOwnPrior {
			law.Law = f.all.Law
		}
		laws = append(laws, &law)
	}
	return laws
}

// Posteriors returns intervals with equal tails at a level, widened for the errors of the law and of what is shared.
func (f *Fit) Posteriors(ctx context.Context, level float64) (map[Quantity]*Posterior, error) {
	n, quantities := len(f.all.tracks), f.all.quantities()
	posteriors, valleys := map[Quantity]*Posterior{}, make([][]float64, len(quantities))
	for j, q := range quantities {
		p := &Posterior{Mean: make([]float64, n), Lower: make([]float64, n), Upper: make([]float64, n)}
		valleys[j] = f.All.Marginals[q].Curve.Valleys()
		for range len(valleys[j]) + 1 {
			p.Modes = append(p.Modes, make([]float64, n))
		}
		posteriors[q] = p
	}
	z := distuv.UnitNormal.Quantile((1 + level) / 2)
	return posteriors, f.eachLaw(ctx, f.priors(), func(ctx context.Context, law *fitted) error {
		directions, doubts, hasFloor := law.directions(), law.doubts(), law.hasFloor()
		return law.visit(ctx, law.members, func(int) visitor {
			var p posterior
			var h histogram
			return func(k int, r *reader, _ mixture.Table) {
				p.set(r, law.Masses)
				mayBeStill := hasFloor && p.shareAtFloor(r) > (1-level)/2
				for j, q := range quantities {
					h.set(p.Matrix, r.fine.First, r.lattice, directions[j])
					posteriors[q].setInterval(law.members[k], q, &h, level, doubts[j], z)
					posteriors[q].setModes(law.members[k], &h, valleys[j])
					if mayBeStill && q != Hurst {
						posteriors[q].Lower[law.members[k]] = 0
					}
				}
			}
		})
	})
}

// shareAtFloor returns the posterior's mass in the lattice's lowest cells of s.
func (p *posterior) shareAtFloor(r *reader) (share float64) {
	const cells = 2
	if r.form.ownHurst {
		floor := r.form.lattice.Outer.At(cells)
		for k := 0; k < p.Height && r.lattice.Outer.At(r.fine.First+k) < floor; k++ {
			share += numeric.Sum(p.Line(k))
		}
		return share / p.total
	}
	for j := 0; j < p.Width && r.lattice.Inner.At(j) < r.form.lattice.Inner.At(cells); j++ {
		share += p.Data[j]
	}
	return share / p.total
}

// doubt is what a law leaves unsure about one quantity.
type doubt struct {
	// variance is the law's. shared is the error of its mean from the shared parameters, and sampling the rest.
	variance, shared, sampling float64
}

func (f *fitted) doubts() (all []doubt) {
	offsetSEs := f.offsetSEs()
	for j, d := range f.directions() {
		var h histogram
		h.set(f.Masses, 0, f.Lattice, d)
		mean := f.Mean(d.At)
		shared := floats.Norm(f.shifts(mean.ByShared), 2)
		own := doubt{shared: math.Hypot(shared, offsetSEs[j]), sampling: math.Sqrt(max(0, mean.Variance-shared*shared))}
		_, own.variance = h.moments()
		all = append(all, own)
	}
	return all
}

// setInterval rests on a posterior mean moving with the law's by the share of the law's variance that is left in it.
func (p *Posterior) setInterval(track int, q Quantity, h *histogram, level float64, d doubt, z float64) {
	mean, variance := h.moments()
	shrunk := min(1, variance/max(d.variance, leastSE*leastSE))
	extra := z * math.Hypot(d.shared, shrunk*d.sampling)
	lower := mean - math.Hypot(mean-h.quantile((1-level)/2), extra)
	upper := mean + math.Hypot(h.quantile((1+level)/2)-mean, extra)
	if q == Hurst {
		p.Mean[track], p.Lower[track], p.Upper[track] = mean, max(lower, 0), min(upper, 1)
		return
	}
	p.Lower[track], p.Upper[track] = math.Exp(lower), math.Exp(upper)
	p.Mean[track] = numeric.Clamp(h.meanOfExp(), p.Lower[track], p.Upper[track])
}

func (p *Posterior) setModes(track int, h *histogram, valleys []float64) {
	before := 0.0
	for m, chances := range p.Modes {
		upTo := 1.0
		if m < len(valleys) {
			upTo = h.cumulative(valleys[m])
		}
		chances[track], before = max(0, upTo-before), upTo
	}
}

// Joint is the density of a quantity and H. Values[i][j] is that at X[i] and Hursts[j].
type Joint struct {
	X, Hursts                  []float64
	Values, Variances          [][]float64
	Correlation, CorrelationSE float64
}

// Joint needs both H and σ to vary. The quantity is LogSigma or LogDiffusion.
func (p *Population) Joint(q Quantity) Joint {
	const points, tail = 64, 0.0005
	f, grid := p.shown, func(q Quantity) []float64 {
		ends := p.Marginals[q].Curve.Quantiles(tail, 1-tail)
		return numeric.Span(ends[0], ends[1], points)
	}
	j, d := Joint{X: grid(q), Hursts: grid(Hurst)}, f.direction(q, &f.values)
	var places [][2]float64
	for _, x := range j.X {
		for _, hurst := range j.Hursts {
			places = append(places, [2]float64{hurst, (x - d.At(hurst, 0)) / d.Outer})
		}
	}
	estimate := f.Joint(places)
	floats.Scale(1/d.Outer, estimate.Values)
	floats.Scale(1/(d.Outer*d.Outer), estimate.Variances)
	j.Values = slices.Collect(slices.Chunk(estimate.Values, points))
	j.Variances = slices.Collect(slices.Chunk(estimate.Variances, points))

	// With x and y in standard scores, the correlation r varies as the mean of xy − ½r(x² + y²).
	m := new(measurer).measure(f.Masses, 0, f.Lattice)
	xMean, xSD := m.along(d)
	ySD := math.Sqrt(m.uu)
	j.Correlation = (d.Inner*m.uu + d.Outer*m.uv) / (xSD * ySD)
	j.CorrelationSE = math.Sqrt(f.Mean(func(u, v float64) float64 {
		x, y := (d.At(u, v)-xMean)/xSD, (u-m.u)/ySD
		return x*y - j.Correlation*(x*x+y*y)/2
	}).Variance)
	return j
}
