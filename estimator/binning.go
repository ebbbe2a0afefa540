package estimator

// Linear binning (Wand 1994), which makes sums over points and over pairs of points cheap.

import "math"

// binned holds the occupied bins alone. Their x counts widths from the least point.
type binned struct {
	bins []weighted
	// split is Σ w(1 − w) over the points' shares w: what the two parts of each point count as a pair.
	split float64
}

// binLinearly shares each point between its two nearest bins, which keeps the mean.
func binLinearly(sorted []float64, width float64) (b binned) {
	for _, x := range sorted {
		below, share := math.Modf((x - sorted[0]) / width)
		for _, bin := range [2]float64{below, below + 1} {
			if n := len(b.bins); n < 2 || b.bins[n-1].x < bin {
				b.bins = append(b.bins, weighted{x: bin})
			}
		}
		b.bins[len(b.bins)-2].weight += 1 - share
		b.bins[len(b.bins)-1].weight += share
		b.split += share * (1 - share)
	}
	return b
}

// pairs counts the pairs of distinct points by their distance: counts[lag] are lag·width apart.
type pairs struct {
	counts []float64
	width  float64
}

// newPairs measures distances in units of scale.
func newPairs(sorted []float64, scale, width float64) pairs {
	const farthest = 12 // No rule's bandwidth reaches further.
	b := binLinearly(sorted, width*scale)
	lags := int(min(farthest/width, b.bins[len(b.bins)-1].x)) + 2
	p := pairs{counts: make([]float64, lags), width: width}
	for i, bin := range b.bins {
		p.counts[0] += bin.weight * bin.weight / 2
		for _, later := range b.bins[i+1:] {
			lag := later.x - bin.x
			if lag >= float64(lags) {
				break
			}
			p.counts[int(lag)] += bin.weight * later.weight
		}
	}
	// No point makes a pair with itself.
	p.counts[0] -= float64(len(sorted))/2 - b.split
	p.counts[1] -= b.split
	return p
}

// sum is Σ term((distance/h)²) over the pairs. The term must vanish beyond ten bandwidths.
func (p pairs) sum(h float64, term func(squared float64) float64) (sum float64) {
	for lag, count := range p.counts {
		u := float64(lag) * p.width / h
		if u > 10 {
			break
		}
		sum += count * term(u*u)
	}
	return sum
}
