package smooth

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/internal/numeric"
)

// domain is the range over which the spline runs: that of the estimates, without their far outliers. It is cut
// into even cells, and everything within it is measured in cells from its low end.
type domain struct {
	low, high float64
	// lowIsCut and highIsCut are set for an end that the support or a tail forces, where the density need not be 0.
	lowIsCut, highIsCut bool
	// centre is the estimates' median.
	centre float64
	// side is −1 for a subject that is a far outlier below, 1 for one above, and else 0.
	side []int8
	// spread is a rough place and size of the true effects.
	spread spread
}

// spread is in cells.
type spread struct{ centre, sd float64 }

// newDomain returns nil if the support leaves no room near the data.
func newDomain(p Problem) *domain {
	d := &domain{centre: median(p.Values), side: make([]int8, len(p.Values))}
	typicalSE := median(p.SE)
	pulled := pullIn(p, d.centre, typicalSE)
	sorted := slices.Sorted(slices.Values(pulled))
	lowFence, highFence := fences(sorted)
	// An estimate beyond the support is no outlier: its effect can only lie just inside.
	if d.centre+lowFence <= p.Low || d.centre+lowFence >= p.High {
		lowFence = math.Inf(-1)
	}
	if d.centre+highFence >= p.High || d.centre+highFence <= p.Low {
		highFence = math.Inf(1)
	}
	for i, x := range pulled {
		if x < lowFence {
			d.side[i] = -1
		} else if x > highFence {
			d.side[i] = 1
		}
	}

	bulk := slices.DeleteFunc(sorted, func(x float64) bool { return x < lowFence || x > highFence })
	mean, variance := stat.PopMeanVariance(bulk, nil)
	const leastTrueShare = 0.05 // Of the variance, if noise seems to explain it all
	sd := math.Sqrt(max(variance-typicalSE*typicalSE, leastTrueShare*variance))
	least, most := bulk[0], bulk[len(bulk)-1]
	margin := (most - least) / 10
	from, to := min(least-margin, mean-4*sd), max(most+margin, mean+4*sd)
	if slices.Contains(d.side, -1) && from < lowFence {
		from, d.lowIsCut = lowFence, true
	}
	if slices.Contains(d.side, 1) && to > highFence {
		to, d.highIsCut = highFence, true
	}
	d.low, d.high = max(p.Low, d.centre+from), min(p.High, d.centre+to)
	d.lowIsCut = d.lowIsCut || d.low == p.Low
	d.highIsCut = d.highIsCut || d.high == p.High
	if !(d.high-d.low > max(1e-6*sd, 1e-12*math.Abs(d.centre))) {
		return nil
	}
	d.spread = spread{centre: d.toCells(d.centre + mean), sd: sd / d.cellWidth()}
	return d
}

// pullIn returns the estimates less their centre. One with an unusually large error says little of where the
// effects lie, so it is scaled to the spread that it would have with a typical error.
func pullIn(p Problem, centre, typicalSE float64) []float64 {
	pulled := make([]float64, len(p.Values))
	for i, g := range p.Values {
		pulled[i] = (g - centre) * math.Hypot(p.SD, typicalSE) / math.Hypot(p.SD, max(typicalSE, p.SE[i]))
	}
	return pulled
}

// fences returns the bounds of the bulk, for sorted values about their median. They lie three robust standard
// deviations beyond the outer 2%, unless that would leave the middle too few cells.
func fences(sorted []float64) (low, high float64) {
	const outerShare, beyond, widestHalf, normalIQR = 0.02, 3, 20, 1.349
	quantile := func(p float64) float64 { return numeric.Quantile(sorted, p) }
	unit := stat.StdDev(sorted, nil)
	iqr := quantile(0.75) - quantile(0.25)
	if !(iqr > 1e-9*unit) { // The middle half is tied, and tells nothing of what is far.
		return math.Inf(-1), math.Inf(1)
	}
	unit = min(unit, iqr/normalIQR)
	low, high = quantile(outerShare)-beyond*unit, quantile(1-outerShare)+beyond*unit
	if high-low > 2*widestHalf*unit {
		return max(low, -widestHalf*unit), min(high, widestHalf*unit)
	}
	return low, high
}

func median(values []float64) float64 {
	return numeric.Quantile(slices.Sorted(slices.Values(values)), 0.5)
}

func (d *domain) cellWidth() float64 { return (d.high - d.low) / cells }

func (d *domain) toCells(x float64) float64 { return (x - d.low) / d.cellWidth() }

func (d *domain) fromCells(u float64) float64 { return d.low + u*d.cellWidth() }

// inCells restates shifts for effects that are measured in cells from the spread's centre.
func (d *domain) inCells(shifts []mixed.Shift) []mixed.Shift {
	restated := slices.Clone(shifts)
	for i, s := range shifts {
		restated[i].Offset = s.At(d.fromCells(d.spread.centre)) / d.cellWidth()
	}
	return restated
}
