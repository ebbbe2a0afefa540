package whiten

// Subjects who miss some of the same even times have steps of a few whole frames. This file keeps a bundle's decays for
// each number of frames, since to copy the few lanes that change is quicker than to compute them all.

import (
	"encoding/binary"
	"math/bits"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/numeric"
)

const (
	mostFrames = 16
	// frameTolerance is the share by which a step may miss its frames through the rounding of its times.
	frameTolerance = 1e-11
)

// decays are those of a step with one span in every lane. variance is what the exponentials add to the step's.
type decays struct {
	terms    []lanes.Term
	variance lanes.Row
	isSet    bool
}

type frames struct {
	// length is that of one frame. areWhole is cleared by the first step that is not of 1 to mostFrames.
	length   float64
	areWhole bool
	// counts has the frames of each lane in each step of the stretch, or 0 where the lane has ended.
	counts [][lanes.Width]uint8
	// byCount has the decays of each count. Those of 0 frames are zeros.
	byCount [1 + mostFrames]decays
	// inUse has the counts that the bundle's terms are for, and variance the exponentials' share at those.
	inUse    [lanes.Width]uint8
	variance lanes.Row
}

// reset takes terms, with one for each exponential, and sets them to those of 0 frames.
func (f *frames) reset(length float64, terms []lanes.Term) {
	f.length, f.areWhole = length, true
	f.inUse, f.variance = [lanes.Width]uint8{}, lanes.Row{}
	for count := range f.byCount {
		f.byCount[count].isSet = count == 0
	}
	clear(terms)
	f.byCount[0].terms = append(f.byCount[0].terms[:0], terms...)
}

func (f *frames) begin(steps int) {
	f.counts = numeric.Resize(f.counts, steps)
	clear(f.counts)
}

// load counts the frames of a lane's steps between some times.
func (f *frames) load(lane int, times []float64) {
	if !f.areWhole {
		return
	}
	perFrame, counts := 1/f.length, f.counts[:len(times)-1]
	for k, end := range times[1:] {
		exact := (end - times[k]) * perFrame
		count := int(exact + 0.5)
		miss, allowed := exact-float64(count), frameTolerance*exact
		if !(exact < mostFrames+0.5 && miss*miss <= allowed*allowed) {
			f.areWhole = false
			return
		}
		counts[k][lane] = uint8(count)
	}
}

// setDecays does for step k what lanes.SetDecays would. terms must be as it left them.
func (f *frames) setDecays(k int, terms []lanes.Term, exponentials []lanes.Exponential, variance *lanes.Row) {
	const lanesInWord = 8
	counts := &f.counts[k]
	for first := 0; first < lanes.Width; first += lanesInWord {
		changes := binary.LittleEndian.Uint64(counts[first:]) ^ binary.LittleEndian.Uint64(f.inUse[first:])
		for changes != 0 {
			place := bits.TrailingZeros64(changes) / 8
			changes &^= 0xff << (8 * place)
			lane := first + place
			d := f.decaysOf(counts[lane], exponentials)
			copyLane(terms, d.terms, lane)
			f.variance[lane] = d.variance[lane]
		}
	}
	f.inUse = *counts
	for lane, share := range &f.variance {
		variance[lane] += share
	}
}

func (f *frames) decaysOf(count uint8, exponentials []lanes.Exponential) *decays {
	d := &f.byCount[count]
	if !d.isSet {
		*d = decays{terms: numeric.Resize(d.terms, len(exponentials)), isSet: true}
		var spans lanes.Row
		for lane := range spans {
			spans[lane] = float64(count) * f.length
		}
		lanes.SetDecays(d.terms, exponentials, &spans, &d.variance)
	}
	return d
}

func copyLane(dst, terms []lanes.Term, lane int) {
	dst, lane = dst[:len(terms)], lane&(lanes.Width-1) // The mask spares the checks of bounds.
	for j := range terms {
		to, from := &dst[j], &terms[j]
		to.Predict[lane], to.Decay[lane], to.Loss[lane] = from.Predict[lane], from.Decay[lane], from.Loss[lane]
	}
}
