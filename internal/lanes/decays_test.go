package lanes

import (
	"math"
	"testing"
)

// remainderOfExp is e^(−x) − 1 + x, by its series where that would cancel.
func remainderOfExp(x float64) (sum float64) {
	if x > 1 {
		return math.Expm1(-x) + x
	}
	for k := 25; k >= 2; k-- {
		sum += math.Pow(-x, float64(k)) / math.Gamma(float64(k+1))
	}
	return sum
}

func TestDecaysKeepTheirDigitsAtEverySize(t *testing.T) {
	onEveryProcessor(t, func(t *testing.T) {
		for logRate := -45.0; logRate < 45; logRate += 0.7 {
			var e Exponential
			var span, variance Row
			for l := range Width {
				e.Rate[l], e.Weight[l], span[l] = math.Exp(logRate), float64(l)-7.5, 1+float64(l)/Width
			}
			terms := make([]Term, 2)
			SetDecays(terms, []Exponential{e, e}, &span, &variance)
			for l := range Width {
				x, got := e.Rate[l]*span[l], terms[1]
				loss := -math.Expm1(-x)
				errors := []float64{
					got.Loss[l]/loss - 1, got.Decay[l] - math.Exp(-x), got.Predict[l]/(e.Weight[l]*loss/2) - 1,
					variance[l]/(2*e.Weight[l]*remainderOfExp(x)) - 1,
				}
				for i, miss := range errors {
					if !(math.Abs(miss) < 1e-14) {
						t.Fatalf("at %g, quantity %d is off by %g", x, i, miss)
					}
				}
			}
		}
	})
}

func TestWhitenRowIsWhitenInEachLane(t *testing.T) {
	onEveryProcessor(t, func(t *testing.T) {
		const steps, order = 6, 3
		var bank Bank
		bank.Reset(order)
		ownStates, states := make([]Row, order), make([]Row, Width*order)
		for k, row := range normals(1, 0, steps) {
			terms := make([]Term, order)
			for j := range terms {
				draws := normals(uint64(k), j, 3)
				terms[j] = Term{draws[0], draws[1], draws[2]}
			}
			for l := range Width {
				bank.Variance[l] = 1e4
			}
			bank.Advance(terms)
			want := make([]Row, Width)
			bank.Whiten(want, row[:], states, terms)
			bank.WhitenRow(&row, ownStates, terms)
			for l, got := range row {
				if !(math.Abs(got-want[l][l]) < 1e-15) {
					t.Fatalf("step %d, lane %d: %g, want %g", k, l, got, want[l][l])
				}
			}
		}
	})
}
