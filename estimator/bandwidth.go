package estimator

import "math"

// bandwidthRules choose h for the Gaussian kernel as R's stats package defines them, but with bins that
// follow the bandwidth and not the range, so an outlier does no harm. They return NaN on failure.
var bandwidthRules = map[string]func(ordered) float64{"nrd0": nrd0, "sj": sheatherJones, "ucv": crossValidation}

// nrd0 is Silverman's rule of thumb. It never fails, and it blurs a density with several peaks.
func nrd0(o ordered) float64 { return 0.9 * o.scale(1.34) * math.Pow(o.n(), -0.2) }

// sheatherJones is the solve-the-equation rule of Sheather and Jones (1991). Heavy ties defeat it.
func sheatherJones(o ordered) float64 {
	if o.iqr == 0 {
		return math.NaN()
	}
	scale := o.scale(1.349)
	widest := 1.144 * math.Pow(o.n(), -0.2)
	h := solveSheatherJones(newPairs(o.values, scale, widest/32), o.n(), widest)
	if h < widest/4 {
		h = solveSheatherJones(newPairs(o.values, scale, h/8), o.n(), widest)
	}
	return h * scale
}

func solveSheatherJones(p pairs, n, widest float64) float64 {
	// The integrals of f″² and f‴², estimated with bandwidth g.
	norm := n * (n - 1) * math.Sqrt(2*math.Pi)
	second := func(g float64) float64 {
		return (2*p.sum(g, func(d float64) float64 { return math.Exp(-d/2) * (d*d - 6*d + 3) }) + 3*n) / (norm * math.Pow(g, 5))
	}
	third := func(g float64) float64 {
		return -(2*p.sum(g, func(d float64) float64 { return math.Exp(-d/2) * (d*d*d - 15*d*d + 45*d - 15) }) - 15*n) / (norm * math.Pow(g, 7))
	}
	pilot := 1.357 * math.Pow(second(1.24*math.Pow(n, -1.0/7))/third(1.23*math.Pow(n, -1.0/9)), 1.0/7)
	gap := func(h float64) float64 { return math.Pow(2*math.SqrtPi*n*second(pilot*math.Pow(h, 5.0/7)), -0.2) - h }
	low, high := widest/2, widest
	for gap(high) > 0 && high < 8*widest {
		low, high = high, 1.2*high
	}
	for gap(low) < 0 && low > widest/100 {
		low, high = low/2, low
	}
	if !(gap(low) >= 0 && gap(high) <= 0) {
		return math.NaN()
	}
	return root(gap, low, high, 1e-7*low)
}

// crossValidation is unbiased least-squares cross-validation, on R's range of bandwidths. It is noisy,
// and ties drive it to the bottom of that range, which counts as failure.
func crossValidation(o ordered) float64 {
	if o.iqr == 0 {
		return math.NaN()
	}
	n := o.n()
	widest := 1.144 * math.Pow(n, -0.2)
	p := newPairs(o.values, o.sd, widest/128)
	score := func(h float64) float64 {
		return (0.5 + p.sum(h, func(d float64) float64 { return math.Exp(-d/4) - math.Sqrt(8)*math.Exp(-d/2) })/n) / h
	}
	low, high := widest/10, widest
	for high-low > 1e-5*widest { // Golden section
		if cut := (high - low) * (2 - math.Phi); score(low+cut) < score(high-cut) {
			high -= cut
		} else {
			low += cut
		}
	}
	if low < 0.101*widest {
		return math.NaN()
	}
	return o.sd * (low + high) / 2
}

// pairs counts the pairs of distinct points by their distance, in bins of a width.
type pairs struct {
	counts []float64
	width  float64
}

// newPairs measures distances in units of scale, and counts those up to 12.
func newPairs(sorted []float64, scale, width float64) pairs {
	b := binLinearly(sorted, width*scale)
	p := pairs{counts: make([]float64, int(min(12/width, b.bins[len(b.bins)-1].x))+2), width: width}
	longest := float64(len(p.counts))
	for i, a := range b.bins {
		p.counts[0] += a.weight * a.weight / 2
		for _, other := range b.bins[i+1:] {
			if other.x-a.x >= longest {
				break
			}
			p.counts[int(other.x-a.x)] += a.weight * other.weight
		}
	}
	p.counts[0] -= float64(len(sorted))/2 - b.split
	p.counts[1] -= b.split
	return p
}

// sum is Σ term((distance/h)²) over the pairs.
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

// binned holds the occupied bins alone. Their x counts widths from the least point.
type binned struct {
	bins []weighted
	// split is Σ w(1 − w) over the points' shares w: what each point counts as a pair with itself.
	split float64
}

// binLinearly shares each point between its two nearest bins, which keeps the mean.
func binLinearly(sorted []float64, width float64) (b binned) {
	for _, x := range sorted {
		bin, share := math.Modf((x - sorted[0]) / width)
		for _, next := range [2]float64{bin, bin + 1} {
			if n := len(b.bins); n < 2 || b.bins[n-1].x < next {
				b.bins = append(b.bins, weighted{x: next})
			}
		}
		b.bins[len(b.bins)-2].weight += 1 - share
		b.bins[len(b.bins)-1].weight += share
		b.split += share * (1 - share)
	}
	return b
}
