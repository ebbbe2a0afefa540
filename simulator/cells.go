package simulator

// A law as a histogram with uneven cells, in which form laws can be convolved.

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/numeric"
)

// cell is a mass that is spread evenly between two ends, which may be one point.
type cell struct{ low, high, mass float64 }

func (c cell) middle() float64 { return (c.low + c.high) / 2 }

// A law is cut into mostCells, whose ends are evenly spaced in normal scores up to ±farthestScore.
const (
	mostCells     = 160
	farthestScore = 6.0
)

func scoreOfEnd(i int) float64 { return farthestScore * (2*float64(i)/mostCells - 1) }

// massBelowEnd gives the tails to the outermost cells.
func massBelowEnd(i int) float64 {
	if i == 0 || i == mostCells {
		return float64(i / mostCells)
	}
	return distuv.UnitNormal.CDF(scoreOfEnd(i))
}

func (l *Law) inCells() []cell {
	if !l.HasDensity() {
		return mergeCells(l.cells())
	}
	cells, low := make([]cell, mostCells), l.atScore(scoreOfEnd(0))
	for i := range cells {
		high := l.atScore(scoreOfEnd(i + 1))
		cells[i] = cell{low, high, massBelowEnd(i+1) - massBelowEnd(i)}
		low = high
	}
	return cells
}

// addCells convolves. Each pair makes a cell with the mean and the variance of its sum.
func addCells(first, second []cell) []cell {
	sums := make([]cell, 0, len(first)*len(second))
	for _, a := range first {
		for _, b := range second {
			middle, half := a.middle()+b.middle(), math.Hypot(a.high-a.low, b.high-b.low)/2
			sums = append(sums, cell{middle - half, middle + half, a.mass * b.mass})
		}
	}
	return mergeCells(sums)
}

// mergeCells joins neighbours until there are no more than mostCells.
func mergeCells(cells []cell) (merged []cell) {
	if len(cells) <= mostCells {
		return cells
	}
	slices.SortFunc(cells, func(a, b cell) int { return cmp.Compare(a.middle(), b.middle()) })
	below := 0.0
	for i := 1; len(cells) > 0; i++ {
		n, end := 0, massBelowEnd(i)
		for ; n < len(cells) && (below < end || i == mostCells); n++ {
			below += cells[n].mass
		}
		if n > 0 {
			merged, cells = append(merged, joinCells(cells[:n])), cells[n:]
		}
	}
	return merged
}

// joinCells keeps the mass, the mean and the variance.
func joinCells(cells []cell) cell {
	var mass, mean, variance float64
	for _, c := range cells {
		mass += c.mass
		mean += c.mass * c.middle()
	}
	mean /= mass
	for _, c := range cells {
		variance += c.mass / mass * (numeric.Square(c.middle()-mean) + numeric.Square(c.high-c.low)/12)
	}
	half := math.Sqrt(3 * variance)
	return cell{mean - half, mean + half, mass}
}
