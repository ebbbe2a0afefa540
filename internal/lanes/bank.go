package lanes

import (
	"math"
	"slices"
)

// Term is what one state of a Bank does in one step, in each lane.
type Term = struct{ Predict, Decay, Loss Row }

// Bank is sixteen Kalman filters, one in each lane. With P the covariance of a lane's states, a step is
//
//	Variance = the input's variance − predictᵀ·P·predict,   change = loss − decay∘(P·predict),
//	P ← decay∘P∘decay + change·changeᵀ/Variance.
type Bank struct {
	// Variance is that of the last step's input given those before, and scale is one over its root.
	Variance, scale Row
	// covariance is the lower triangle of P, by rows.
	covariance  []Row
	gains, work []Row
}

// Reset starts again, with so many states.
func (b *Bank) Reset(order int) {
	resize := func(rows []Row, n int) []Row { return slices.Grow(rows[:0], n)[:n] }
	b.covariance, b.gains, b.work = resize(b.covariance, order*(order+1)/2), resize(b.gains, order), resize(b.work, order)
	clear(b.covariance)
}

// Advance takes a step. The caller first sets Variance to that of the input.
func (b *Bank) Advance(terms []Term) {
	terms = terms[:len(b.gains)]
	active.predict(b.work, b.covariance, terms)
	active.update(b.work, b.gains, b.covariance, terms, &b.Variance, &b.scale)
}

// Whiten gives the last step one input from each of several series, the same in every lane. states holds their
// states, one series after another. For each,
//
//	miss = input − Σ predict·state,   state ← decay·state + change·miss/Variance,   dst = miss/√Variance.
func (b *Bank) Whiten(dst []Row, inputs []float64, states []Row, terms []Term) {
	if n, order := len(inputs), len(b.gains); n > 0 {
		active.whiten(dst[:n], states[:n*order], b.gains, inputs, terms[:order], &b.scale)
	}
}

// WhitenRow is Whiten for one series with an input of its own in each lane, in place.
func (b *Bank) WhitenRow(row *Row, states []Row, terms []Term) {
	order := len(b.gains)
	active.whitenRow(row, states[:order], b.gains, terms[:order], &b.scale)
}

func predictGo(work, covariance []Row, terms []Term) {
	for i := range terms {
		var sum Row
		own := &terms[i].Predict
		for j := range i + 1 {
			entry, other, total := &covariance[j], &terms[j].Predict, &work[j]
			for l, c := range entry {
				sum[l] += c * other[l]
				total[l] += c * own[l]
			}
		}
		work[i], covariance = sum, covariance[i+1:]
	}
}

func updateGo(work, gains, covariance []Row, terms []Term, variance, scale *Row) {
	for i := range terms {
		for l, x := range &work[i] {
			variance[l] -= terms[i].Predict[l] * x
		}
	}
	var precision Row
	for l, v := range variance {
		precision[l] = 1 / v
		scale[l] = math.Sqrt(precision[l])
	}
	for i := range terms {
		own, change, gain := &terms[i], &work[i], &gains[i]
		for l := range change {
			change[l] = own.Loss[l] - own.Decay[l]*change[l]
			gain[l] = change[l] * precision[l]
		}
		for j := range i + 1 {
			entry, decay, other := &covariance[j], &terms[j].Decay, &work[j]
			for l, c := range entry {
				entry[l] = c*own.Decay[l]*decay[l] + gain[l]*other[l]
			}
		}
		covariance = covariance[i+1:]
	}
}

func whitenGo(dst, states, gains []Row, inputs []float64, terms []Term, scale *Row) {
	for series, input := range inputs {
		own := states[series*len(terms):][:len(terms)]
		for l := 0; l < Width; l += 4 {
			a, b, c, d := input, input, input, input
			for j := range own {
				w, s := (*[4]float64)(terms[j].Predict[l:]), (*[4]float64)(own[j][l:])
				a, b, c, d = a-w[0]*s[0], b-w[1]*s[1], c-w[2]*s[2], d-w[3]*s[3]
			}
			for j := range own {
				w, g, s := (*[4]float64)(terms[j].Decay[l:]), (*[4]float64)(gains[j][l:]), (*[4]float64)(own[j][l:])
				s[0], s[1], s[2], s[3] = w[0]*s[0]+g[0]*a, w[1]*s[1]+g[1]*b, w[2]*s[2]+g[2]*c, w[3]*s[3]+g[3]*d
			}
			out, f := (*[4]float64)(dst[series][l:]), (*[4]float64)(scale[l:])
			out[0], out[1], out[2], out[3] = f[0]*a, f[1]*b, f[2]*c, f[3]*d
		}
	}
}

func whitenRowGo(row *Row, states, gains []Row, terms []Term, scale *Row) {
	for l := 0; l < Width; l += 4 {
		out, f := (*[4]float64)(row[l:]), (*[4]float64)(scale[l:])
		a, b, c, d := out[0], out[1], out[2], out[3]
		for j := range states {
			w, s := (*[4]float64)(terms[j].Predict[l:]), (*[4]float64)(states[j][l:])
			a, b, c, d = a-w[0]*s[0], b-w[1]*s[1], c-w[2]*s[2], d-w[3]*s[3]
		}
		for j := range states {
			w, g, s := (*[4]float64)(terms[j].Decay[l:]), (*[4]float64)(gains[j][l:]), (*[4]float64)(states[j][l:])
			s[0], s[1], s[2], s[3] = w[0]*s[0]+g[0]*a, w[1]*s[1]+g[1]*b, w[2]*s[2]+g[2]*c, w[3]*s[3]+g[3]*d
		}
		out[0], out[1], out[2], out[3] = f[0]*a, f[1]*b, f[2]*c, f[3]*d
	}
}
