package whiten

// Sixteen fractional motions, one in each lane, as seen through an open shutter.
//
// A position is the motion's mean over the exposure E. That multiplies each exponential of the variogram by
// κ = (sinh(λE/2)/(λE/2))², and takes off a constant. The sum W is then right for every lag but those of neighbouring
// positions, where it falls short of the true variogram by δ. Steps k − 1 and k, of spans a and b, have the covariance
// that W gives plus ½(δ(0) − δ(a) − δ(b)). Steps k − 2 and k have ½δ(a) more. Two states carry these in turn.

import (
	"math"

	"github.com/fracdens/fracdens/internal/fbm"
	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/numeric"
)

// Motions have σ = 1, and differ in H. They serve one goroutine.
type Motions struct {
	hurst              lanes.Row
	exposure, shortest float64
	sums               [lanes.Width]exponentials
	// blurs holds each lane's κ − 1, and offset what the blur takes off W. atZero is δ(0).
	blurs          [lanes.Width][]float64
	offset, atZero lanes.Row
	// neighbours counts the states that are not exponentials.
	neighbours int
	losses     []float64
}

// NewMotions serves spans from shortest, which is at least the exposure, to longest. No H is exactly ½.
func NewMotions(hurst lanes.Row, exposure, shortest, longest float64, accuracy Accuracy) *Motions {
	m := &Motions{hurst: hurst, exposure: exposure, shortest: shortest, neighbours: 1}
	if exposure > 0 {
		m.neighbours = 2
	}
	for l, h := range hurst {
		sum := &m.sums[l]
		sum.set(h, shortest, longest, accuracy)
		m.offset[l] = 2 * math.Pow(exposure, 2*h) / ((2*h + 1) * (2*h + 2))
		m.atZero[l] = sum.constant + m.offset[l]
		for j, rate := range sum.rates {
			m.blurs[l] = append(m.blurs[l], blurOf(rate*exposure/2))
			m.atZero[l] -= sum.weights[j] * m.blurs[l][j]
		}
	}
	m.losses = make([]float64, len(m.sums[0].rates))
	return m
}

// blurOf returns (sinh x / x)² − 1. It must not cancel, as the slowest exponentials have vast weights.
func blurOf(x float64) float64 {
	if square := x * x; square < 1e-3 {
		return square * (1./3 + square*(2./45+square/315))
	}
	return numeric.Square(math.Sinh(x)/x) - 1
}

// Order is the number of states.
func (m *Motions) Order() int { return len(m.losses) + m.neighbours }

// Step is what a step of some span contributes. A Walk writes to it, so it serves one goroutine.
type Step struct {
	// shortfall is δ.
	variance, shortfall lanes.Row
	terms               []lanes.Term
}

// SetStep reuses the step's memory.
func (m *Motions) SetStep(s *Step, span float64) {
	s.terms = numeric.Resize(s.terms, m.Order())
	for l := range m.sums {
		sum := &m.sums[l]
		variance := sum.variogram(m.losses, span) - m.offset[l]
		for j, loss := range m.losses {
			t, blur := &s.terms[j], m.blurs[l][j]
			t.Predict[l], t.Decay[l], t.Loss[l] = sum.weights[j]/2*(1+blur)*loss, 1-loss, loss
			variance += sum.weights[j] * blur * (1 - loss)
		}
		s.variance[l], s.shortfall[l] = variance, 0
		if m.exposure > 0 && span < m.shortest+m.exposure {
			s.variance[l] = fbm.Variogram(span, m.hurst[l], m.exposure)
			s.shortfall[l] = s.variance[l] - variance
		}
	}
}

// Walk whitens series that are observed at the same times, one step after another.
type Walk struct {
	bank lanes.Bank
	// shortfall is the δ of the step before.
	shortfall lanes.Row
	motions   *Motions
	states    []lanes.Row
	taken     int
}

// Reset starts so many series.
func (w *Walk) Reset(m *Motions, series int) {
	w.motions, w.taken, w.shortfall = m, 0, lanes.Row{}
	w.bank.Reset(m.Order())
	w.states = numeric.Resize(w.states, series*m.Order())
	clear(w.states)
}

var ones = lanes.Row{1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1}

// Take whitens one step of the first len(inputs) series into dst. early and late are the variances of the errors of
// measurement at its two ends. It returns the variance of the step given those before, which holds until the next.
func (w *Walk) Take(dst []lanes.Row, inputs []float64, s *Step, early, late float64) *lanes.Row {
	m := w.motions
	neighbours := s.terms[len(m.losses):]
	// This step overwrites the state that holds the oldest step.
	oldest, previous := &neighbours[w.taken%m.neighbours], &neighbours[(w.taken+1)%m.neighbours]
	for l := range lanes.Width {
		w.bank.Variance[l] = s.variance[l] + early + late
		oldest.Predict[l] = w.shortfall[l] / 2
		previous.Predict[l] = (m.atZero[l]-w.shortfall[l]-s.shortfall[l])/2 - early
	}
	previous.Decay, previous.Loss = ones, lanes.Row{}
	oldest.Decay, oldest.Loss = lanes.Row{}, ones
	w.bank.Advance(s.terms)
	w.bank.Whiten(dst, inputs, w.states, s.terms)
	w.shortfall = s.shortfall
	w.taken++
	return &w.bank.Variance
}
