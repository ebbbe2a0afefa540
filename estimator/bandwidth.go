package estimator

// Rules that choose the bandwidth h of a Gaussian kernel, as R's stats package defines them. Their sums over
// pairs use bins that follow the bandwidth and not the range, so an outlier does no harm.

import (
	"math"

	"github.com/fracdens/fracdens/internal/optimize"
)

// bandwidthRules return NaN on failure.
var bandwidthRules = map[string]func(ordered) float64{"nrd0": nrd0, "sj": sheatherJones, "ucv": crossValidation}

// nrd0 is the rule of thumb of Silverman (1986): 0.9·min(sd, IQR/1.34)·N^(−1/5). It never fails, and it blurs a
// density with several peaks.
func nrd0(o ordered) float64 { return 0.9 * o.scale(1.34) * math.Pow(o.n(), -0.2) }

// oversmoothed is the widest bandwidth that any density with a standard deviation of 1 calls for (Terrell 1990).
func oversmoothed(n float64) float64 { return 1.144 * math.Pow(n, -0.2) }

// sheatherJones is the rule of Sheather and Jones (1991). It solves
//
//	h = (2√π·N·∫f″²)^(−1/5),
//
// with the integral estimated at a pilot bandwidth that goes as h^(5/7). Heavy ties defeat it.
func sheatherJones(o ordered) float64 {
	if o.iqr == 0 {
		return math.NaN()
	}
	scale, widest := o.scale(normalIQR), oversmoothed(o.n())
	h := solveSheatherJones(newPairs(o.values, scale, widest/32), o.n())
	if h < widest/4 { // The bins were too coarse for that.
		h = solveSheatherJones(newPairs(o.values, scale, h/8), o.n())
	}
	return h * scale
}

func solveSheatherJones(p pairs, n float64) float64 {
	// The Gaussian's fourth and sixth derivatives, up to a factor, in terms of d = u².
	fourth := func(d float64) float64 { return math.Exp(-d/2) * (d*d - 6*d + 3) }
	sixth := func(d float64) float64 { return math.Exp(-d/2) * (d*d*d - 15*d*d + 45*d - 15) }
	// ∫f″² and ∫f‴², estimated with bandwidth g.
	norm := n * (n - 1) * math.Sqrt(2*math.Pi)
	second := func(g float64) float64 { return (2*p.sum(g, fourth) + 3*n) / (norm * math.Pow(g, 5)) }
	third := func(g float64) float64 { return -(2*p.sum(g, sixth) - 15*n) / (norm * math.Pow(g, 7)) }

	ratio := second(1.24*math.Pow(n, -1.0/7)) / third(1.23*math.Pow(n, -1.0/9))
	pilot := 1.357 * math.Pow(ratio, 1.0/7)
	gap := func(h float64) float64 {
		return math.Pow(2*math.SqrtPi*n*second(pilot*math.Pow(h, 5.0/7)), -0.2) - h
	}

	widest := oversmoothed(n)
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
	return optimize.FindRoot(gap, low, high, 1e-7*low)
}

// crossValidation is the rule of Rudemo (1982) and Bowman (1984). On R's range of bandwidths it minimises
//
//	∫f̂² − (2/N) Σ f̂₋ᵢ(φᵢ),
//
// where f̂₋ᵢ leaves subject i out. It is noisy, and ties drive it to the bottom of that range, which counts as failure.
func crossValidation(o ordered) float64 {
	if o.iqr == 0 {
		return math.NaN()
	}
	widest := oversmoothed(o.n())
	p := newPairs(o.values, o.sd, widest/128)
	ofPair := func(d float64) float64 { return math.Exp(-d/4) - math.Sqrt(8)*math.Exp(-d/2) }
	score := func(h float64) float64 { return (0.5 + p.sum(h, ofPair)/o.n()) / h }

	low, high := widest/10, widest
	for high-low > 1e-5*widest { // Golden section
		cut := (high - low) * (2 - math.Phi)
		if score(low+cut) < score(high-cut) {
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
