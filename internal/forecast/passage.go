package forecast

// A path may cross the threshold between two steps, and come back. A Brownian bridge of variance v, between points a
// and b short of it, does so with the chance exp(−2ab/v). On average that adds c·√v to a path's greatest value, with
// c = 0.5826 (Broadie, Glasserman and Kou 1997). For another H the bridge is given the v that adds what that noise
// does, which is c(H)·σhᴴ.

import (
	"math"
	"math/rand/v2"

	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/model"
)

// overshoot is c(H). It is fitted, to within 3%, to how the greatest value of simulated paths grows as their steps are
// refined sixteenfold, for H from 0.1 to 0.9.
func overshoot(hurst float64) float64 {
	hurst = max(hurst, 0.1)
	return (1 - hurst) / hurst * (0.25 + 0.6652*hurst)
}

// barrier is the threshold on a model's scale, with the side on which it lies.
type barrier struct{ level, direction, widening float64 }

// appendPassages appends when each of the last walk's paths first reached the barrier, or +Inf.
func (w *walker) appendPassages(dst []float64, b *mixed.Belief, times []float64, to barrier, uniform *rand.Rand) []float64 {
	const remote = 8 // Its chance is e⁻¹⁶.
	first := len(dst)
	for _, x := range &w.path[0] {
		if dst = append(dst, math.Inf(1)); to.direction*(to.level-x) <= 0 {
			dst[len(dst)-1] = times[0]
		}
	}
	passages, size := dst[first:], to.widening*b.Scale*overshoot(b.Hurst)/overshoot(0.5)
	var span, power float64
	for k := range len(times) - 1 {
		if own := times[k+1] - times[k]; math.Abs(own-span) > 1e-9*own {
			span, power = own, math.Pow(own, b.Hurst)
		}
		sd := size * power * w.plan.sigmas[len(w.plan.past)-1+k]
		if b.OfState != nil {
			sd *= b.OfState.At(to.level, 0)
		}
		for l, passage := range passages {
			if !math.IsInf(passage, 1) {
				continue
			}
			before, after := to.direction*(to.level-w.path[k][l]), to.direction*(to.level-w.path[k+1][l])
			switch exponent := before * after / (sd * sd); {
			case after <= 0:
				passages[l] = times[k] + span*before/(before-after)
			case exponent < remote && uniform.Float64() < math.Exp(-2*exponent):
				passages[l] = times[k] + span*before/(before+after)
			}
		}
	}
	return dst
}

// observedPassage returns when the line through a path's observations first reached the threshold, or +Inf.
func (f *forecaster) observedPassage(path model.Path) float64 {
	for k, value := range path.Values {
		if f.direction*(f.Threshold-value) > 0 {
			continue
		}
		if k == 0 {
			return path.Times[0]
		}
		share := (value - f.Threshold) / (value - path.Values[k-1])
		return path.Times[k] - share*(path.Times[k]-path.Times[k-1])
	}
	return math.Inf(1)
}
