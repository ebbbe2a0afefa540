package simulator

// How tracks are recorded: in how many coordinates, for how long, and with which gaps.

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/quote"
	"github.com/fracdens/fracdens/internal/reject"
	"github.com/fracdens/fracdens/internal/terms"
	"github.com/fracdens/fracdens/model"
)

func (spec Spec) checkRecording(p *population, parts *terms.Terms) error {
	switch {
	case spec.Dimensions < 0 || spec.Dimensions > model.MostCoordinates:
		return reject.Invalid("Dimensions", "dimensions is %d; it must be 1, 2 or 3", spec.Dimensions)
	case spec.MeanSteps != 0 && !(spec.MeanSteps >= 1 && numeric.Finite(spec.MeanSteps)):
		return reject.Invalid("MeanSteps", "the mean number of steps is %g; it must be 1 or more", spec.MeanSteps)
	case !(spec.Missed >= 0 && spec.Missed < 1):
		return reject.Invalid("Missed", "missed is %g; it is a share of the frames, from 0 to below 1", spec.Missed)
	case spec.Exposure > 0 && !isFree(spec.Model, parts):
		return reject.Invalid("Equation.Exposure", "blur can be simulated only with a constant sigma, and no x in a "+
			"or b; leave exposure out, or simplify the equation")
	}
	for c := 1; c < spec.Dimensions; c++ {
		if j := slices.Index(p.names, model.PhiOf(c)); j >= 0 {
			return reject.Invalid(p.groups[0].laws[j].field, "%s is the name of another coordinate's phi, which "+
				"has the law of effects; choose another name", quote.Text(p.names[j]))
		}
	}
	return nil
}

// others is the number of coordinates after the first.
func (spec Spec) others() int { return max(spec.Dimensions-1, 0) }

// losesPoints reports whether a subject may go unseen at some of the times.
func (spec Spec) losesPoints() bool { return spec.MeanSteps > 0 || spec.Missed > 0 }

// drawSeen ends each track after a geometric number of steps, and misses frames between its first and its last.
func (spec Spec) drawSeen(b *model.Block, seed uint64, src *rand.PCG) {
	b.Seen = numeric.Resize(b.Seen, len(spec.Times))
	clear(b.Seen)
	stream, random := lanes.Derive(seed, sightingStream), rand.New(src)
	for lane := range b.Count {
		seedSubject(src, stream, b.First+lane)
		last, lifetime := len(spec.Times)-1, random.ExpFloat64()
		if spec.MeanSteps > 0 {
			rate := -math.Log1p(-1 / spec.MeanSteps)
			last = int(min(float64(last), 1+lifetime/rate))
		}
		b.Seen[0][lane], b.Seen[last][lane] = true, true
		for k := 1; k < last; k++ {
			b.Seen[k][lane] = random.Float64() >= spec.Missed
		}
	}
}
