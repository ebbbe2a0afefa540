package smooth

// Far outliers are too few to give a shape, and a spline that reached for them would have to be rough
// everywhere. So they get an adaptive kernel estimate (Breiman, Meisel and Purcell 1977): a triangle on each,
// as wide as the gap to its neighbours, and reflected at the end of the domain.

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/numeric"
)

// tail is the density on one side of the domain. Its zero value is no tail.
type tail struct {
	// mass is its share of the subjects.
	mass  float64
	curve Curve
	// dispersion is Var f / f at the curve's points.
	dispersion []float64
}

// peak is a triangle on one outlier, or on a few neighbours. Places are distances outwards from the domain's end.
type peak struct{ place, se, count, halfWidth float64 }

func newTails(p Problem, d *domain) (below, above tail) {
	return newTail(p, d, -1, d.low, p.Low), newTail(p, d, 1, d.high, p.High)
}

// newTail runs from an end of the domain towards that of the support.
func newTail(p Problem, d *domain, side int8, end, limit float64) tail {
	outwards := float64(side)
	room := (limit - end) * outwards
	var outliers []peak
	for i, g := range p.Values {
		if d.side[i] == side {
			outliers = append(outliers, peak{place: min((g-end)*outwards, room), se: p.SE[i], count: 1})
		}
	}
	if len(outliers) == 0 {
		return tail{}
	}
	peaks := poolOutliers(outliers)
	setWidths(peaks, math.Abs(end-d.centre))
	t := sumPeaks(peaks, room, float64(len(p.Values)))
	for k, place := range t.curve.X {
		t.curve.X[k] = numeric.Clamp(end+outwards*place, p.Low, p.High)
	}
	if side < 0 {
		slices.Reverse(t.curve.X)
		slices.Reverse(t.curve.Y)
		slices.Reverse(t.dispersion)
	}
	return t
}

// poolOutliers keeps the outermost ones single, and pools ever more of those further in. They come outermost first.
func poolOutliers(outliers []peak) (peaks []peak) {
	const growth = 8 // A pool holds one in so many of those beyond it.
	slices.SortFunc(outliers, func(a, b peak) int { return cmp.Compare(b.place, a.place) })
	for from := 0; from < len(outliers); {
		pool := outliers[from:min(len(outliers), from+1+from/growth)]
		pooled := peak{count: float64(len(pool))}
		for _, o := range pool {
			pooled.place += o.place / pooled.count
			pooled.se += o.se / pooled.count
		}
		peaks = append(peaks, pooled)
		from += len(pool)
	}
	return peaks
}

// setWidths reaches two neighbours away, but at most half way to the centre, which lies at −toCentre. A peak is
// always wide enough to leave a subject's posterior near its own estimate and error.
func setWidths(peaks []peak, toCentre float64) {
	const neighbours, leastErrors, leastShare = 2, 4, 1e-3
	for i := range peaks {
		p := &peaks[i]
		outer, inner := peaks[max(0, i-neighbours)].place, -toCentre
		if len(peaks) > neighbours {
			inner = peaks[min(len(peaks)-1, i+neighbours)].place
		}
		fromCentre := p.place + toCentre
		reach := min(max(outer-p.place, p.place-inner), fromCentre/2)
		p.halfWidth = max(reach, leastErrors*p.se, leastShare*fromCentre)
	}
}

// sumPeaks tabulates the triangles and their images in 0, as far as room, for a sample of n subjects.
func sumPeaks(peaks []peak, room, n float64) (t tail) {
	places := []float64{0}
	for _, p := range peaks {
		t.mass += p.count / n
		for _, corner := range []float64{p.place - p.halfWidth, p.place, p.place + p.halfWidth} {
			places = append(places, min(math.Abs(corner), room))
		}
	}
	slices.Sort(places)
	for _, x := range slices.Compact(places) {
		var height, variance float64
		for _, p := range peaks {
			triangle := func(x float64) float64 { return max(0, 1-math.Abs(x-p.place)/p.halfWidth) / p.halfWidth }
			each := (triangle(x) + triangle(-x)) / n
			height += p.count * each
			variance += p.count * each * each // The counts are Poisson.
		}
		t.curve.Add(x, height)
		t.dispersion = append(t.dispersion, variance/max(height, math.SmallestNonzeroFloat64))
	}
	rescale := t.mass / t.curve.Mass() // For what the support has cut off
	for k := range t.curve.Y {
		t.curve.Y[k] *= rescale
	}
	return t
}

// band is symmetric in √f, where the variance of a count is constant.
func (t tail) band(level float64) (lower, upper Curve) {
	z := distuv.UnitNormal.Quantile((1 + level) / 2)
	for k, x := range t.curve.X {
		low, high := RootInterval(t.curve.Y[k], t.dispersion[k], z)
		lower.Add(x, low)
		upper.Add(x, high)
	}
	return lower, upper
}

// RootInterval returns (√f ± ½z·√dispersion)² for an estimate f, whose dispersion is Var f / f.
func RootInterval(f, dispersion, z float64) (lower, upper float64) {
	root := math.Sqrt(max(f, 0))
	reach := z * math.Sqrt(max(0, dispersion)) / 2
	return min(f, numeric.Square(max(0, root-reach))), max(f, numeric.Square(root+reach))
}
