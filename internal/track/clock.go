package track

import (
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/reject"
	"github.com/fracdens/fracdens/model"
)

// clock turns times into frames.
type clock struct {
	// frame is Δ.
	frame float64
	// whole is set if every step is a whole number of frames.
	whole bool
}

// jitter is the share of a frame by which a time may miss the frames, beside what rounding explains.
const jitter = 0.12

// resolution returns the unit of the last digit with which some times were saved, or 0 if that is fine beside a step.
func resolution(tracks []Track, step float64) float64 {
	const coarsest, finest = 0.35, 0.01
	isMultiple := func(unit float64) bool {
		return !slices.ContainsFunc(Spread(len(tracks), 100), func(i int) bool {
			return slices.ContainsFunc(
				tracks[i].Times,
				func(t float64) bool { return math.Abs(math.Remainder(t, unit)) > 1e-4*unit },
			)
		})
	}
	for unit := math.Pow(10, math.Floor(math.Log10(coarsest*step))); unit > finest*step; unit /= 10 {
		if isMultiple(unit) {
			return unit
		}
	}
	return 0
}

// newClock takes the median step for the frame, or the shortest if only that divides all the others.
func newClock(tracks []Track) clock {
	const mostSampled = 1 << 16
	var steps []float64
	for _, i := range Spread(len(tracks), mostSampled) {
		times := tracks[i].Times
		for k := range min(len(times)-1, max(64, mostSampled/len(tracks))) {
			steps = append(steps, times[k+1]-times[k])
		}
	}
	slices.Sort(steps)
	median, short := steps[(len(steps)-1)/2], steps[len(steps)/10]
	for _, guess := range []float64{median, short} {
		if frame, ok := wholeFrames(tracks, guess); ok {
			return clock{frame, true}
		}
	}
	return clock{frame: median}
}

// wholeFrames refines a guess at the frame, and reports whether each track keeps to it.
func wholeFrames(tracks []Track, guess float64) (frame float64, ok bool) {
	var elapsed, frames float64
	for i := range tracks {
		times := tracks[i].Times
		for k := range tracks[i].steps() {
			const longestSure = 4 // The guess may miscount a longer gap.
			if step := times[k+1] - times[k]; step < (longestSure+0.5)*guess {
				elapsed, frames = elapsed+step, frames+math.Round(step/guess)
			}
		}
	}
	frame = elapsed / frames
	tolerance := jitter
	const fewestFrames, unmistakable = 30, 0.01
	if frames < fewestFrames { // So few uneven times could lie near whole frames by chance.
		tolerance = unmistakable
	}
	if unit := resolution(tracks, guess); math.Abs(math.Remainder(frame, unit)) > 0.02*unit { // Else none was rounded.
		tolerance = max(jitter, unit/frame+0.01)
	}
	for i := range tracks {
		times, before := tracks[i].Times, 0.0
		for _, t := range times[1:] {
			count := (t - times[0]) / frame
			nearest := math.Round(count)
			if !(math.Abs(count-nearest) <= tolerance && nearest > before) {
				return 0, false
			}
			before = nearest
		}
	}
	const digits = 1e10 // So that a frame of 0.01 is not reported as 0.010000000000000397.
	scale := digits / math.Pow(10, math.Floor(math.Log10(frame)))
	return math.Round(frame*scale) / scale, true
}

// between returns the frames from one point of a track to a later one.
func (c clock) between(t *Track, from, to int) float64 {
	frames := (t.Times[to] - t.Times[from]) / c.frame
	if c.whole {
		return math.Round(frames)
	}
	return frames
}

// span returns the frames in step k.
func (c clock) span(t *Track, k int) float64 { return c.between(t, k, k+1) }

func (c clock) duration(t *Track) float64 { return c.between(t, 0, t.steps()) }

func (c clock) shortest(t *Track) float64 {
	if c.whole {
		return 1
	}
	shortest := math.Inf(1)
	for k := range t.steps() {
		shortest = min(shortest, c.span(t, k))
	}
	return shortest
}

// hasNoGaps reports whether each of a track's steps is one frame.
func (c clock) hasNoGaps(t *Track) bool { return c.whole && c.duration(t) == float64(t.steps()) }

// exposureOf returns an exposure in frames.
func (c clock) exposureOf(tracks []Track, exposure float64) (float64, error) {
	shortest := math.Inf(1)
	for i := 0; i < len(tracks) && exposure > 0; i++ {
		shortest = min(shortest, c.shortest(&tracks[i]))
	}
	if exposure/c.frame > 1.05*shortest {
		return 0, reject.Invalid("Equation.Exposure", "the exposure %g is longer than the %.4g between two frames; "+
			"give both in one unit, or if the times are uneven by rounding, use frame numbers and step", exposure, shortest*c.frame)
	}
	return min(exposure/c.frame, shortest), nil
}

// Spread picks about so many of n indices, in rising order. The golden ratio keeps them from falling in step with
// groups that take turns.
func Spread(n, wanted int) (chosen []int) {
	for i := range n {
		if _, place := math.Modf(float64(i) * math.Phi); place*float64(n) < float64(wanted) {
			chosen = append(chosen, i)
		}
	}
	return chosen
}

// FrameOf returns the Δ of any paths.
func FrameOf(paths []model.Path) float64 { return newClock(timesOf(paths)).frame }

// CheckExposure refuses one that is longer than some step.
func CheckExposure(paths []model.Path, exposure float64) error {
	if exposure == 0 {
		return nil
	}
	tracks := timesOf(paths)
	_, err := newClock(tracks).exposureOf(tracks, exposure)
	return err
}

func timesOf(paths []model.Path) []Track {
	tracks := make([]Track, len(paths))
	for i, path := range paths {
		tracks[i].Times = path.Times
	}
	return tracks
}
