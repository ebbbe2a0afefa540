package joint

import (
	"math"

	"github.com/fracdens/fracdens/internal/numeric"
)

// subject is all that the fit knows of one subject.
type subject interface {
	// place returns a cell near which the subject lies. It is not ok for one that lies beyond the lattice, or
	// of which nothing is known.
	place() (x, y int, ok bool)
	// tabulate sets dst, which starts as zeros, to the likelihood averaged over each cell (see cellSD). It scales
	// the greatest to 1, and leaves out those below exp(negligible).
	tabulate(dst *lattice)
}

// negligible is the log of a share of a subject's greatest likelihood. A Gaussian falls to it at 5.3 sd.
const negligible = -14

// gaussian is a subject with the log-likelihood −½uᵀΛu + ηᵀu, for a place u in cells.
type gaussian struct {
	// xx, xy and yy are the entries of Λ, and x and y those of η.
	xx, xy, yy float64
	x, y       float64
}

// newGaussian restates −½‖Ru − t‖² in cells, and averages it over a cell. With v = cellSD², that gives
//
//	Λ = (RᵀR + v·det²R·I) / D,   η = (Rᵀt + v·det R·adj R·t) / D,   D = 1 + v‖R‖² + v²·det²R,
//
// which needs no inverse, and holds for a singular R.
func newGaussian(root [2][2]float64, target [2]float64, x, y *axis) *gaussian {
	const sharpest = 1e6 // A longer row is as good as exact, and might overflow.
	for k, row := range root {
		target[k] -= row[0]*x.low + row[1]*y.low
		row = [2]float64{row[0] * x.cellWidth(), row[1] * y.cellWidth()}
		scale := min(1, sharpest/math.Hypot(row[0], row[1]))
		root[k] = [2]float64{scale * row[0], scale * row[1]}
		target[k] *= scale
	}
	const v = cellSD * cellSD
	a, b, c, d := root[0][0], root[0][1], root[1][0], root[1][1]
	det := a*d - b*c
	divisor := 1 + v*(a*a+b*b+c*c+d*d) + v*v*det*det
	return &gaussian{
		xx: (a*a + c*c + v*det*det) / divisor,
		xy: (a*b + c*d) / divisor,
		yy: (b*b + d*d + v*det*det) / divisor,
		x:  (a*target[0] + c*target[1] + v*det*(d*target[0]-b*target[1])) / divisor,
		y:  (b*target[0] + d*target[1] + v*det*(a*target[1]-c*target[0])) / divisor,
	}
}

// place goes by the posterior under a Gaussian prior that is as wide as the lattice.
func (g *gaussian) place() (x, y int, ok bool) {
	const (
		middle    = (cells - 1) / 2.0
		precision = 1 / (middle * middle)
		// reach is how many of the posterior's standard deviations its mean may lie beyond the lattice.
		reach = 2
	)
	xx, yy := g.xx+precision, g.yy+precision
	det := xx*yy - g.xy*g.xy
	xPull, yPull := g.x+precision*middle, g.y+precision*middle
	xMean, yMean := (yy*xPull-g.xy*yPull)/det, (xx*yPull-g.xy*xPull)/det
	xIsNear := math.Abs(xMean-middle) <= middle+reach*math.Sqrt(yy/det)
	yIsNear := math.Abs(yMean-middle) <= middle+reach*math.Sqrt(xx/det)
	if !xIsNear || !yIsNear || g.xx+g.yy == 0 {
		return 0, 0, false
	}
	return nearestCell(xMean), nearestCell(yMean), true
}

func nearestCell(u float64) int { return int(numeric.Clamp(u, 0, cells-1) + 0.5) }

// tabulate goes outwards from the best cell at each x. The ratio of neighbours changes by a constant factor, which
// spares an exponential for each cell.
func (g *gaussian) tabulate(dst *lattice) {
	var best [cells]int
	var logs, slopes [cells]float64
	highest := math.Inf(-1)
	for i := range dst {
		x := float64(i)
		pull := g.y - g.xy*x
		if pull > 0 {
			best[i] = nearestCell(pull / g.yy)
		}
		y := float64(best[i])
		logs[i] = x*(g.x-g.xx*x/2) + y*(pull-g.yy*y/2)
		slopes[i] = pull - g.yy*y
		highest = max(highest, logs[i])
	}
	least, factor := math.Exp(negligible), math.Exp(-g.yy)
	for i := range dst {
		if logs[i]-highest < negligible {
			continue
		}
		peak, upwards := math.Exp(logs[i]-highest), math.Exp(slopes[i]-g.yy/2)
		for j, value, ratio := best[i], peak, upwards; j < cells && value >= least; j++ {
			dst[i][j] = value
			value, ratio = value*ratio, ratio*factor
		}
		for j, value, ratio := best[i], peak, factor/upwards; j >= 0 && value >= least; j-- {
			dst[i][j] = value
			value, ratio = value*ratio, ratio*factor
		}
	}
}
