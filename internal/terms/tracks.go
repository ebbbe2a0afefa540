package terms

// What makes an equation one of particle tracks, and what is then reported.

import (
	"slices"

	"github.com/fracdens/fracdens/model"
)

// IsOfTracks reports whether subjects with so many coordinates are fitted as tracks. They are if they have their own
// H, an exposure or several coordinates, or if they are noise alone, each with its own constant σ.
func (t *Terms) IsOfTracks(dimensions int) bool {
	if t.OwnHurst || t.Exposure > 0 || dimensions > 1 {
		return true
	}
	hasDrift := len(t.Random) > 0 || t.Smooth != nil || !IsNumber(t.Rest, 0)
	_, slope, affine := t.Sigma().Affine()
	return t.OwnSigma && !hasDrift && affine && slope == 0
}

// Reported names the quantities whose densities an estimate gives: the Quantities, with a φ for each coordinate, and
// for tracks then model.Diffusion if σ or H is random, and model.Alpha if H is.
func (t *Terms) Reported(dimensions int) (names []string) {
	for _, name := range t.Quantities {
		names = append(names, name)
		for c := 1; name == model.Phi && c < dimensions; c++ {
			names = append(names, model.PhiOf(c))
		}
	}
	isTaken := slices.Contains(names, model.Diffusion) // By a name in the drift
	if t.IsOfTracks(dimensions) && (t.OwnSigma || t.OwnHurst) && !isTaken {
		names = append(names, model.Diffusion)
	}
	if t.OwnHurst {
		names = append(names, model.Alpha)
	}
	return names
}
