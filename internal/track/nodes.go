package track

// The statistics of a track are smooth in H and in the noise's share of a step's variance,
//
//	w = 2ν²/v,   v = e^(2s) + 2ν².
//
// They are computed at nodes, and interpolated by a polynomial through the nearest eight. A local polynomial keeps the
// error of a long track small near its own H, which is where it matters.

import (
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/numeric"
)

// interpolator is Lagrange's, on rising nodes.
type interpolator struct {
	nodes []float64
	// scales holds, for each run of nodes, one over each one's product of distances to the others.
	scales [][stencil]float64
}

const stencil = 8

func newInterpolator(nodes []float64) interpolator {
	p := interpolator{nodes: nodes}
	for first := 0; first+stencil <= len(nodes); first++ {
		var scales [stencil]float64
		for i, own := range nodes[first:][:stencil] {
			scales[i] = 1
			for j, other := range nodes[first:][:stencil] {
				if j != i {
					scales[i] /= own - other
				}
			}
		}
		p.scales = append(p.scales, scales)
	}
	return p
}

// weigh writes the nodes' weights at x to every stride-th place of dst, which holds zeros.
func (p interpolator) weigh(dst []float64, stride int, x float64) {
	if len(p.nodes) == 1 {
		dst[0] = 1
		return
	}
	above, _ := slices.BinarySearch(p.nodes, x)
	first := max(0, min(above-stencil/2, len(p.nodes)-stencil))
	nodes, weights := p.nodes[first:][:stencil], p.scales[first]
	before, after := 1.0, 1.0
	for i := range stencil {
		j := stencil - 1 - i
		weights[i] *= before
		weights[j] *= after
		before, after = before*(x-nodes[i]), after*(x-nodes[j])
	}
	for i, weight := range weights {
		dst[(first+i)*stride] = weight
	}
}

// extent is a track's shortest step and its duration, in frames, rounded outwards. Tracks of one extent share nodes.
type extent struct{ shortest, longest float64 }

func (c clock) extentOf(t *Track) extent {
	const slack = 1e-9
	return extent{
		shortest: math.Exp2(math.Floor(math.Log2(c.shortest(t)) + slack)),
		longest:  math.Exp2(max(2, math.Ceil(math.Log2(c.duration(t))-slack))),
	}
}

// nodes are the values of H and w at which the statistics are computed.
type nodes struct {
	extent
	// hursts fill whole rows of lanes.
	hursts, shares []float64
	// byHurst goes by the logit of H, and byShare by that of w between ends that are moved outwards by these margins.
	byHurst, byShare      interpolator
	lowMargin, highMargin float64
}

func newNodes(e extent, hasNoise bool) *nodes {
	// The error grows with the steps, so longer tracks have closer nodes.
	const longestWithFew = 64
	rows, spacing := 1, 1.0
	if e.longest/e.shortest > longestWithFew {
		rows, spacing = 2, 0.8
	}
	n := &nodes{extent: e}
	logits := numeric.Span(logit(leastHurst), logit(mostHurst), rows*lanes.Width)
	for _, x := range logits {
		n.hursts = append(n.hursts, 1/(1+math.Exp(-x)))
	}
	n.byHurst = newInterpolator(logits)
	if !hasNoise {
		n.shares, n.byShare = []float64{0}, newInterpolator([]float64{0})
		return n
	}

	// Within a margin of either end, the smaller part of the variance is too small to show, even at its best lag.
	const leastMargin = 1e-8
	n.lowMargin = max(leastMargin, 0.01*min(1, e.shortest*e.shortest))
	n.highMargin = numeric.Clamp(8/math.Pow(e.longest, 2.85), leastMargin, 0.2)
	low, high := n.placeOf(0), n.placeOf(1-n.highMargin/1000)
	places := make([]float64, max(stencil, 1+int((high-low)/spacing)))
	for b := range places {
		// A little crowding at the ends makes up for the polynomial being one-sided there.
		even := float64(b) / float64(len(places)-1)
		places[b] = low + (high-low)*(0.7*even+0.3*chebyshev(b, len(places)))
		odds := math.Exp(places[b])
		n.shares = append(n.shares, max(0, (odds*(1+n.highMargin)-n.lowMargin)/(1+odds)))
	}
	n.byShare = newInterpolator(places)
	return n
}

// chebyshev returns point k of count, from 0 to 1.
func chebyshev(k, count int) float64 { return (1 - math.Cos(math.Pi*float64(k)/float64(count-1))) / 2 }

func logit(p float64) float64 { return math.Log(p / (1 - p)) }

func (n *nodes) placeOf(share float64) float64 {
	return math.Log((share + n.lowMargin) / (1 - share + n.highMargin))
}

// nearest returns the index of the value that is nearest to x.
func nearest(values []float64, x float64) (best int) {
	for i, value := range values {
		if math.Abs(value-x) < math.Abs(values[best]-x) {
			best = i
		}
	}
	return best
}
