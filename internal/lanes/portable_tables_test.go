package lanes

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// A few units in the last place, which the standard library's own errors take their share of.
const fewUnits = 0x1p-50

func TestLogKeepsItsRelativePrecision(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	values := []float64{1, 0x1p-1022, math.MaxFloat64}
	for j := range uint64(2*logPoints + 2) { // The table's points, and both sides of the borders between them
		border := logStart + j*logSpacing/2 - logSpacing/2
		values = append(values, math.Float64frombits(border), math.Float64frombits(border-1))
	}
	for range 2000 {
		values = append(values, math.Exp(100*rng.NormFloat64()), 1+math.Ldexp(rng.Float64()-0.5, -rng.IntN(50)))
	}
	values = values[:len(values)/Width*Width]
	onEveryProcessor(t, func(t *testing.T) {
		logs := slices.Clone(values)
		Log(AsRows(logs))
		for i, x := range values {
			if want := math.Log(x); !(math.Abs(logs[i]-want) <= fewUnits*math.Abs(want)) {
				t.Fatalf("log %v = %v, want %v", x, logs[i], want)
			}
		}
	})
}

func TestPortableExpHasFullPrecision(t *testing.T) {
	rows := make([]Row, 1000)
	values := Flat(rows)
	argument := func(i int) float64 { return ExpReach * (2*float64(i)/float64(len(values)-1) - 1) }
	for i := range values {
		values[i] = argument(i)
	}
	expGo(rows, 0)
	for i, got := range values {
		if want := math.Exp(argument(i)); !(math.Abs(got-want) <= fewUnits*want) {
			t.Fatalf("exp %v = %v, want %v", argument(i), got, want)
		}
	}
}

func TestExpHoldsWhatIsNotFinite(t *testing.T) {
	onEveryProcessor(t, func(t *testing.T) {
		rows := []Row{{math.Inf(1), math.Inf(-1), math.NaN()}}
		Exp(rows, 0)
		for l, held := range []float64{ExpReach, -ExpReach, -ExpReach} {
			if got := math.Log(rows[0][l]); !(math.Abs(got-held) < 1e-11) {
				t.Errorf("lane %d was held at %v, want %v", l, got, held)
			}
		}
	})
}
