package joint

// The log density is a tensor product of cubic B-splines on even knots (Eilers and Marx 2003). It is evaluated on
// a lattice of cells, whose first and last middles are the ends of the answer's grids. Places are measured in cells.

import (
	"math"

	"github.com/fracdens/fracdens/internal/lanes"
)

const (
	// intervals, cells and splines are counted along one axis. Spline k is not 0 on the intervals k−3 to k.
	intervals = 9
	cells     = intervals * side
	splines   = intervals + 3
	// A tile is the square between neighbouring knots. It has side² cells, and as many splines are not 0 on it,
	// so either fill one lanes.Row.
	side  = 4
	tiles = intervals * intervals
	// Coefficient k·splines + l belongs to spline k of x and spline l of y.
	coefficients = splines * splines
)

// cellSD says how a cell's mass lies about its middle: as a Gaussian of this standard deviation in x and in y.
// Even masses then give a density that is flat to 1.4%, and exact values have a likelihood.
const cellSD = 0.5

type (
	// lattice holds a number for each cell, by x and then y.
	lattice [cells][cells]float64
	// tiling holds the same numbers by tile.
	tiling [tiles]lanes.Row
)

// corner returns a tile's intervals, which are also the first splines that are not 0 on it.
func corner(tile int) (x, y int) { return tile / intervals, tile % intervals }

// cellOf returns the cell in one lane of a tile.
func cellOf(tile, lane int) (x, y int) {
	x, y = corner(tile)
	return x*side + lane/side, y*side + lane%side
}

// coefficientOf returns the coefficient in one lane of a tile.
func coefficientOf(tile, lane int) int {
	x, y := corner(tile)
	return (x+lane/side)*splines + y + lane%side
}

// peakOf is the place at which spline k is highest.
func peakOf(k int) float64 { return float64((k-1)*side) - 0.5 }

// basisAt returns the four splines that are not 0 in an interval, at the share t of its length.
func basisAt(t float64) [side]float64 {
	s := 1 - t
	return [side]float64{s * s * s / 6, (4 - 3*t*t*(1+s)) / 6, (4 - 3*s*s*(1+t)) / 6, t * t * t / 6}
}

// The same for every tile, byCell[c][k] and bySpline[k][c] are the value of its spline k in its cell c.
var byCell, bySpline = func() (byCell, bySpline [lanes.Width]lanes.Row) {
	for c := range byCell {
		x, y := basisAt((float64(c/side)+0.5)/side), basisAt((float64(c%side)+0.5)/side)
		for k := range bySpline {
			byCell[c][k] = x[k/side] * y[k%side]
			bySpline[k][c] = byCell[c][k]
		}
	}
	return byCell, bySpline
}()

// setMasses sets the cells' masses to exp(spline), scaled to a sum of 1.
func (t *tiling) setMasses(theta *vector) {
	const lowest = -200 // Keeps every subject's likelihood above 0.
	highest := math.Inf(-1)
	for tile := range t {
		var own lanes.Row
		for k := range own {
			own[k] = theta[coefficientOf(tile, k)]
		}
		lanes.Dot(&t[tile], bySpline[:], own[:])
		for _, v := range &t[tile] {
			highest = max(highest, v)
		}
	}
	masses, total := lanes.Flat(t[:]), 0.0
	for c, v := range masses {
		masses[c] = math.Exp(max(lowest, v-highest))
		total += masses[c]
	}
	for c := range masses {
		masses[c] /= total
	}
}

// sumSplines returns Σ t[c]·B(c) over the cells, where B(c) holds the splines' values.
func (t *tiling) sumSplines() (sums vector) {
	var own lanes.Row
	for tile := range t {
		lanes.Dot(&own, byCell[:], t[tile][:])
		sums.addTile(tile, &own)
	}
	return sums
}

// addTile adds numbers for the splines of one tile.
func (v *vector) addTile(tile int, own *lanes.Row) {
	first := coefficientOf(tile, 0)
	for k := range side {
		to, from := (*[side]float64)(v[first+k*splines:]), (*[side]float64)(own[k*side:])
		to[0] += from[0]
		to[1] += from[1]
		to[2] += from[2]
		to[3] += from[3]
	}
}

// onGrid shares the cells' masses among the points of the answer's grids.
func (t *tiling) onGrid() *table {
	var rows [cells]profile
	for tile := range t {
		for lane, mass := range &t[tile] {
			x, y := cellOf(tile, lane)
			for j, share := range &cellShares[y] {
				rows[x][j] += mass * share
			}
		}
	}
	masses := new(table)
	for x := range rows {
		masses.addProduct(1, &cellShares[x], &rows[x])
	}
	return masses
}

// cellShares[c][i] is the share of cell c's mass that goes to point i of a grid.
var cellShares = func() (shares [cells]profile) {
	const step = float64(cells-1) / (points - 1)
	for c := range shares {
		for i := range points {
			if z := (float64(i)*step - float64(c)) / cellSD; math.Abs(z) < 8 {
				shares[c][i] = step * math.Exp(-z*z/2) / (cellSD * math.Sqrt(2*math.Pi))
			}
		}
		shares[c][0] /= 2
		shares[c][points-1] /= 2
	}
	return shares
}()
