package smooth

// Bayesian model averaging (Hoeting and others 1999): each candidate counts in proportion to its evidence.

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/internal/numeric"
)

// average is the posterior of the density within the domain.
type average struct {
	// candidates are in the order of the search.
	candidates []*candidate
	// mean holds the estimated masses.
	mean profile

	observations []observation
	shifts       []mixed.Shift
}

func newAverage(candidates []*candidate, observations []observation, shifts []mixed.Shift) *average {
	a := &average{candidates: candidates, observations: observations, shifts: shifts}
	for i, weight := range a.weights(1) {
		if weight > 0 {
			candidates[i].addMean(&a.mean, weight)
		}
	}
	return a
}

// weights are in proportion to a power of the evidence, and sum to 1. Those that do not matter are 0.
func (a *average) weights(power float64) []float64 {
	const leastWeight = 0.003 // Of the strongest's
	best := strongest(a.candidates).logEvidence
	weights := make([]float64, len(a.candidates))
	for i, c := range a.candidates {
		if weight := math.Exp(power * (c.logEvidence - best)); weight > leastWeight {
			weights[i] = weight
		}
	}
	floats.Scale(1/numeric.Sum(weights), weights)
	return weights
}

// addMean adds the candidate's density, averaged over where its edges may lie, with the spline at its best for
// each place. Averaging over the spline too would let its wildest tails rule the mean.
func (c *candidate) addMean(dst *profile, weight float64) {
	const placesInAll, mostPlaces = 100, 16
	places := 1
	if c.family.edgeCount() > 0 {
		places = 2 * int(math.Ceil(min(mostPlaces, placesInAll*weight)/2))
	}
	nodes := normalNodes(places)
	var d density
	for i := range places {
		var z vector
		z[splines], z[splines+1] = nodes[i], nodes[pairedNode(i, places)]
		theta := c.precision.colour(z)
		floats.Add(theta[:], c.mode[:])
		c.family.set(&d, theta)
		floats.AddScaled(dst[:], weight/float64(places), d.masses[:])
	}
}

// normalNodes returns n equally likely points with the mean of the standard normal law, and if n > 1 its variance.
func normalNodes(n int) []float64 {
	nodes := make([]float64, n)
	if n == 1 {
		return nodes
	}
	for i := range nodes {
		nodes[i] = distuv.UnitNormal.Quantile((float64(i) + 0.5) / float64(n))
	}
	floats.Scale(math.Sqrt(float64(n))/floats.Norm(nodes, 2), nodes)
	return nodes
}

// pairedNode mirrors every second pair of opposite nodes, which leaves the two edges' nodes nearly uncorrelated.
func pairedNode(i, n int) int {
	if min(i, n-1-i)%4 == 0 || min(i, n-1-i)%4 == 3 {
		return i
	}
	return n - 1 - i
}
