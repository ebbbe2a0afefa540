package smooth

import "slices"

// Mode is a peak of a density, with the share of the mass between the valleys on either side.
type Mode struct{ At, Share float64 }

// A peak counts if its share is at least leastShare, and the valleys beside it fall to deepValley of its height.
const (
	leastShare = 0.02
	deepValley = 0.8
)

// hill is the part of a curve from one valley to the next.
type hill struct {
	at, height, mass float64
	// valley is the height at its end.
	valley float64
}

// Modes returns them from left to right. A peak that does not count is joined to the neighbour that it is least
// parted from.
func (c Curve) Modes() (modes []Mode) {
	hills, mass := c.hills(), c.Mass()
	for len(hills) > 1 {
		weakest, shallowest := -1, 0.0
		for k, left := range hills[:len(hills)-1] {
			right := hills[k+1]
			depth := left.valley / min(left.height, right.height)
			slight := min(left.mass, right.mass) < leastShare*mass
			if (slight || depth > deepValley) && (weakest < 0 || depth > shallowest) {
				weakest, shallowest = k, depth
			}
		}
		if weakest < 0 {
			break
		}
		left, right := &hills[weakest], hills[weakest+1]
		rightLeads := right.height > left.height
		if min(left.mass, right.mass) < leastShare*mass {
			rightLeads = right.mass > left.mass
		}
		if rightLeads {
			left.at, left.height = right.at, right.height
		}
		left.mass, left.valley = left.mass+right.mass, right.valley
		hills = slices.Delete(hills, weakest+1, weakest+2)
	}
	for _, h := range hills {
		modes = append(modes, Mode{h.at, h.mass / mass})
	}
	return modes
}

func (c Curve) hills() []hill {
	hills, falling := []hill{{at: c.X[0], height: c.Y[0]}}, false
	for k := 1; k < len(c.X); k++ {
		if falling && c.Y[k] > c.Y[k-1] {
			hills, falling = append(hills, hill{}), false
		}
		falling = falling || c.Y[k] < c.Y[k-1]
		h := &hills[len(hills)-1]
		h.mass += c.PieceMass(k)
		h.valley = c.Y[k]
		if c.Y[k] > h.height {
			h.at, h.height = c.X[k], c.Y[k]
		}
	}
	return hills
}

// Valleys returns the points that part its Modes.
func (c Curve) Valleys() []float64 {
	var shares []float64
	below, modes := 0.0, c.Modes()
	for _, m := range modes[:len(modes)-1] {
		below += m.Share
		shares = append(shares, below)
	}
	return c.Quantiles(shares...)
}
