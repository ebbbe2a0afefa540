package mixed

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/fracdens/fracdens/internal/numeric"
)

// Shift is what a change of the fitted parameters does to all the effects together. A fit has one for each
// independent move of one standard error.
type Shift struct {
	// An effect g moves by Offset + Stretch·g.
	Offset, Stretch float64
	// LogSE is added to the logarithm of its standard error.
	LogSE float64
}

// At returns how far an effect moves.
func (s Shift) At(effect float64) float64 { return s.Offset + s.Stretch*effect }

func (s Shift) times(factor float64) Shift {
	return Shift{s.Offset * factor, s.Stretch * factor, s.LogSE * factor}
}

// matters is false for a shift that is not finite, or is none.
func (s Shift) matters() bool { return numeric.Finite(s.Offset+s.Stretch+s.LogSE) && s != Shift{} }

// shiftBetween regresses the subjects' moves on their effects, each weighted by its precision.
func shiftBetween(before, after Estimates) (s Shift) {
	n := len(before.Values)
	effects, moves, weights := before.Values, make([]float64, n), make([]float64, n)
	for i, se := range before.SE {
		moves[i] = after.Values[i] - effects[i]
		weights[i] = 1 / (se * se)
		s.LogSE += math.Log(after.SE[i]/se) / float64(n)
	}
	floats.Scale(1/floats.Min(weights), weights) // gonum takes them for counts.
	s.Offset, s.Stretch = stat.LinearRegression(effects, moves, weights, false)
	if !numeric.Finite(s.Offset + s.Stretch) { // The effects are all the same.
		s.Offset, s.Stretch = stat.Mean(moves, weights), 0
	}
	return s
}
