package smooth

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fracdens/fracdens/internal/numeric"
)

// splines is a basis of cubic B-splines, with the cells on which a density made of them is integrated.
type splines struct {
	// knots has three more beyond each end of the range.
	knots []float64
	edges []float64
	// cells holds the basis at the middle of each cell, and logWidths the logarithm of its width.
	cells     []local
	logWidths []float64
	// penalty is the sum of squared third differences, which is 0 for a quadratic on any knots.
	penalty *mat.SymDense
}

// local is the four splines that are not 0 at a point.
type local struct {
	first  int
	values [4]float64
}

func (l *local) dot(coefficients []float64) float64 {
	c := coefficients[l.first : l.first+4]
	return l.values[0]*c[0] + l.values[1]*c[1] + l.values[2]*c[2] + l.values[3]*c[3]
}

func (l *local) addTo(dst []float64, weight float64) {
	d := dst[l.first : l.first+4]
	d[0], d[1], d[2], d[3] = d[0]+weight*l.values[0], d[1]+weight*l.values[1], d[2]+weight*l.values[2], d[3]+weight*l.values[3]
}

const (
	bulkIntervals    = 27
	cellsPerInterval = 7
)

// newSplines spaces knots evenly over the bulk, and ever wider from there to low and high, so that far
// outliers do not cost the bulk its detail.
func newSplines(low, bulkLow, bulkHigh, high float64) *splines {
	width := (bulkHigh - bulkLow) / bulkIntervals
	if bulkLow-low < 2*width {
		bulkLow = low
	}
	if high-bulkHigh < 2*width {
		bulkHigh = high
	}
	breaks := numeric.Span(bulkLow, bulkHigh, bulkIntervals+1)
	for _, side := range [][2]float64{{bulkLow, low}, {bulkHigh, high}} {
		reach := math.Log1p(math.Abs(side[1]-side[0]) / (2 * width))
		for j, count := 1.0, min(12, math.Ceil(reach/0.4)); j <= count; j++ {
			breaks = append(breaks, side[0]+(side[1]-side[0])*math.Expm1(reach*j/count)/math.Expm1(reach))
		}
	}
	slices.Sort(breaks)
	last := len(breaks) - 1
	before, after := breaks[1]-breaks[0], breaks[last]-breaks[last-1]
	s := &splines{knots: slices.Concat([]float64{low - 3*before, low - 2*before, low - before}, breaks, []float64{high + after, high + 2*after, high + 3*after})}
	s.penalty = mat.NewSymDense(s.size(), nil)
	for k := range last {
		s.edges = append(s.edges, numeric.Span(breaks[k], breaks[k+1], cellsPerInterval+1)[:cellsPerInterval]...)
		// A cubic's third difference over thirds of its interval, scaled to whole intervals.
		difference := make([]float64, s.size())
		for j, weight := range []float64{-27, 81, -81, 27} {
			l := s.within(k, breaks[k]+(breaks[k+1]-breaks[k])*float64(j)/3)
			l.addTo(difference, weight)
		}
		s.penalty.SymRankOne(s.penalty, 1, mat.NewVecDense(s.size(), difference))
	}
	s.edges = append(s.edges, breaks[last])
	for j, middle := range numeric.Midpoints(s.edges) {
		s.cells, s.logWidths = append(s.cells, s.within(j/cellsPerInterval, middle)), append(s.logWidths, math.Log(s.edges[j+1]-s.edges[j]))
	}
	return s
}

func (s *splines) size() int { return len(s.knots) - 4 }

// within evaluates the basis in interval k, by de Boor's recurrence.
func (s *splines) within(k int, x float64) local {
	l := local{first: k, values: [4]float64{1}}
	for degree := 1; degree <= 3; degree++ {
		carried := 0.0
		for r := range degree {
			right, left := s.knots[k+4+r]-x, x-s.knots[k+4+r-degree]
			share := l.values[r] / (right + left)
			l.values[r], carried = carried+right*share, left*share
		}
		l.values[degree] = carried
	}
	return l
}

// parabola returns the coefficients of −(x − centre)²/(2·variance).
func (s *splines) parabola(centre, variance float64) []float64 {
	coefficients := make([]float64, s.size())
	for i := range coefficients {
		a, b, c := s.knots[i+1]-centre, s.knots[i+2]-centre, s.knots[i+3]-centre
		coefficients[i] = -(a*b + a*c + b*c) / (6 * variance)
	}
	return coefficients
}

// masses sets dst to each cell's share of exp(spline), and returns the logarithm of its integral.
func (s *splines) masses(dst, coefficients []float64) float64 {
	for j := range s.cells {
		dst[j] = s.cells[j].dot(coefficients) + s.logWidths[j]
	}
	top := floats.Max(dst)
	for j, v := range dst {
		dst[j] = math.Exp(max(v-top, -300)) // The floor keeps a far outlier's likelihood above 0.
	}
	total := numeric.Sum(dst)
	floats.Scale(1/total, dst)
	return top + math.Log(total)
}
