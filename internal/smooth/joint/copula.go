package joint

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/numeric"
)

// gaussianCopula returns the masses of a pair whose normal scores z and w are Gaussian, with the correlation r:
//
//	P(w ≤ b | z) = Φ((b − r·z) / √(1 − r²)).
func gaussianCopula(x, y *axis, correlation float64) *table {
	const (
		// strongest keeps the law about as wide as a step of the grid. At ±1 it would have no density.
		strongest = 0.995
		// nodes is the number of values of z, at even steps of mass, over which a row is averaged.
		nodes = 4
	)
	r := limitCorrelation(correlation, strongest)
	spread := math.Sqrt(1 - r*r)
	xBelow, yBelow := numeric.RunningSums(x.shares[:]), numeric.RunningSums(y.shares[:])
	var upperScores profile
	for j := range upperScores {
		upperScores[j] = y.normalScore(yBelow[j+1])
	}
	masses := new(table)
	for i, share := range &x.shares {
		for node := range nodes {
			z := x.normalScore(xBelow[i] + share*(float64(node)+0.5)/nodes)
			below := distuv.UnitNormal.CDF((y.normalScore(0) - r*z) / spread)
			for j, w := range &upperScores {
				next := distuv.UnitNormal.CDF((w - r*z) / spread)
				masses[i][j] += share / nodes * max(0, next-below)
				below = next
			}
		}
	}
	return masses
}

// normalScore is Φ⁻¹ of the mass below a point, given as a share of the mass that the grid covers.
// The rest is taken to lie evenly on both sides.
func (a *axis) normalScore(share float64) float64 {
	const least = 1e-12
	return distuv.UnitNormal.Quantile(numeric.Clamp(0.5+a.covered*(share-0.5), least, 1-least))
}

// limitCorrelation keeps r within ±strongest, and reads NaN as 0.
func limitCorrelation(r, strongest float64) float64 {
	if math.IsNaN(r) {
		return 0
	}
	return numeric.Clamp(r, -strongest, strongest)
}
