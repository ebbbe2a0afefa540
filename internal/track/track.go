// Package track fits particle tracks: paths of one to three coordinates, each with its own H and step size.
//
// A coordinate follows dX = φ·b(t) dt + σ dW^H. What is recorded is its mean over the exposure, plus an error of
// standard deviation ν. The package works in H and in s, the logarithm of the standard deviation σΔ^H of one frame's
// step, which are nearly independent. Times are in frames, and lengths in units of a typical step.
//
// One pass of a filter reduces each track to a few statistics at some nodes (statistics.go). Interpolating those gives
// its likelihood anywhere (likelihood.go), from which package mixture finds the law of (H, s).
package track

// Track is one subject's observations.
type Track struct {
	// Times rise strictly, and there are at least two.
	Times       []float64
	Coordinates [][]float64
	// Errors may hold each point's standard error, which Model.Noise multiplies.
	Errors []float64
	// Drive may hold the integral of b over each step. Nil is b = 1.
	Drive []float64
	// Cluster numbers the movie that it came from, from 0.
	Cluster int
}

func (t *Track) steps() int { return len(t.Times) - 1 }

// Moves reports whether any coordinate changes.
func Moves(coordinates [][]float64) bool {
	for _, values := range coordinates {
		for _, v := range values {
			if v != values[0] {
				return true
			}
		}
	}
	return false
}

// Role says how a quantity enters the model.
type Role int

// A quantity is known, or shared by all tracks and estimated, or each track's own.
const (
	Known Role = iota
	Shared
	Own
)

// Setting is a quantity's role, with its value if that is Known.
type Setting struct {
	Role  Role
	Value float64
}

// Model says what is known of the tracks, in their own units.
type Model struct {
	Hurst, Sigma Setting
	// Noise is ν, and is never Own.
	Noise Setting
	// Drift is the role of φ, which is 0 if it is Known.
	Drift    Role
	Exposure float64
}

func (m Model) hasNoise() bool { return m.Noise.Role == Shared || m.Noise.Value > 0 }

// The range of H.
const (
	leastHurst = 0.01
	mostHurst  = 0.99
)
