package smooth

// The spline is a sum of cubic B-splines on even knots, with a penalty on the third differences of their
// coefficients (Eilers and Marx 1996). That penalty is 0 for a parabola, so it leaves a Gaussian density free.

const (
	intervals        = 27
	cellsPerInterval = 7
	// cells are where the density is evaluated. It is taken as flat within each.
	cells = intervals * cellsPerInterval
	// splines counts the coefficients. Spline k is not 0 on the intervals k−3 to k.
	splines = intervals + 3
	// parameters are the coefficients, and then the places of the left and the right edge.
	parameters = splines + 2
)

type (
	// profile holds a number for each cell.
	profile [cells]float64
	// vector holds a number for each parameter.
	vector [parameters]float64
)

// middle is that of cell j.
func middle(j int) float64 { return float64(j) + 0.5 }

// basisAt returns the four splines that are not 0 in an interval, at the share t of its length.
func basisAt(t float64) [4]float64 {
	s := 1 - t
	return [4]float64{s * s * s / 6, (4 - 3*t*t*(1+s)) / 6, (4 - 3*s*s*(1+t)) / 6, t * t * t / 6}
}

// cellBasis holds basisAt for the middle of each cell of an interval.
var cellBasis = func() (basis [cellsPerInterval][4]float64) {
	for j := range basis {
		basis[j] = basisAt(middle(j) / cellsPerInterval)
	}
	return basis
}()

// splineCells returns the cells from ≤ j < to in which spline k is not 0.
func splineCells(k int) (from, to int) {
	return max(0, k-3) * cellsPerInterval, min(intervals, k+1) * cellsPerInterval
}

// evaluateSpline sets dst to the spline at the middle of each cell.
func evaluateSpline(dst *profile, theta *vector) {
	for k := range intervals {
		c, values := theta[k:k+4], dst[k*cellsPerInterval:][:cellsPerInterval]
		for j, b := range &cellBasis {
			values[j] = b[0]*c[0] + b[1]*c[1] + b[2]*c[2] + b[3]*c[3]
		}
	}
}

// sumOverCells returns Σⱼ weights[j]·Bₖ(j) for each spline k. It is the transpose of evaluateSpline.
func sumOverCells(weights *profile) (sums vector) {
	for k := range intervals {
		var s0, s1, s2, s3 float64
		for j, w := range weights[k*cellsPerInterval:][:cellsPerInterval] {
			b := &cellBasis[j]
			s0, s1, s2, s3 = s0+w*b[0], s1+w*b[1], s2+w*b[2], s3+w*b[3]
		}
		sums[k] += s0
		sums[k+1] += s1
		sums[k+2] += s2
		sums[k+3] += s3
	}
	return sums
}

// valueAt returns the weights on the coefficients that give the spline at x.
func valueAt(x float64) (weights vector) {
	k := min(int(x/cellsPerInterval), intervals-1)
	basis := basisAt(x/cellsPerInterval - float64(k))
	copy(weights[k:], basis[:])
	return weights
}

// parabola returns the coefficients of slope·(x − centre) + ½·curvature·(x − centre)², but for a constant.
func parabola(centre, slope, curvature float64) (theta vector) {
	for k := range splines {
		x := float64(k-1)*cellsPerInterval - centre // Where spline k peaks
		theta[k] = slope*x + curvature*x*x/2
	}
	return theta
}

// thirdDifference weighs four neighbouring coefficients.
var thirdDifference = [4]float64{-1, 3, -3, 1}
