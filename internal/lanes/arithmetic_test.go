package lanes

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestArithmeticMatchesTheStandardLibrary(t *testing.T) {
	onEveryProcessor(t, func(t *testing.T) {
		x, y := normals(1, 0, 50), normals(2, 0, 50)
		floats.Scale(150, Flat(x))
		powers, sums, products := slices.Clone(x), slices.Clone(x), slices.Clone(x)
		Exp(powers, 3)
		logs := slices.Clone(powers)
		Log(logs)
		AddScaled(sums, 2, y)
		AddProducts(products, y, y)
		for i, v := range Flat(x) {
			held, w := max(-ExpReach, min(ExpReach, v-3)), Flat(y)[i]
			got := []float64{Flat(powers)[i], Flat(logs)[i], Flat(sums)[i], Flat(products)[i]}
			if want := []float64{math.Exp(held), held, v + 2*w, v + w*w}; !floats.EqualApprox(got, want, 1e-11) {
				t.Fatalf("at %g: %v, want %v", v, got, want)
			}
		}
		if got, want := Inner(x, y), floats.Dot(Flat(x), Flat(y)); !(math.Abs(got-want) < 1e-9) {
			t.Errorf("the inner product is %g, want %g", got, want)
		}
		if got, want := Greatest(x), floats.Max(Flat(x)); got != want {
			t.Errorf("the greatest is %g, want %g", got, want)
		}
	})
}

func TestProductMatchesGonum(t *testing.T) {
	onEveryProcessor(t, func(t *testing.T) {
		numbers := Flat(normals(1, 0, 200))
		whole := Matrix{Data: numbers, Height: 40, Width: 80, Stride: 80}
		dense := mat.NewDense(40, 80, numbers)
		for height := 1; height < 11; height++ {
			var got Matrix
			got.SetProduct(whole.Lines(1, 1+height).Columns(2, 9), whole.Lines(33, 40).Columns(48, 80))
			got.AddProduct(whole.Lines(0, 5).Columns(3, 3+height).T(), whole.Lines(7, 12).Columns(1, 33))
			var want, second mat.Dense
			want.Mul(dense.Slice(1, 1+height, 2, 9), dense.Slice(33, 40, 48, 80))
			second.Mul(dense.Slice(0, 5, 3, 3+height).T(), dense.Slice(7, 12, 1, 33))
			want.Add(&want, &second)
			if !floats.EqualApprox(got.Data, want.RawMatrix().Data, 1e-13) {
				t.Fatalf("the product of height %d differs", height)
			}
		}
	})
}

// The covariance of inputs j < k is Σ predictₖ·decayₖ₋₁ ⋯ decayⱼ₊₁·lossⱼ.
func TestBankAppliesTheInverseCholeskyFactor(t *testing.T) {
	const steps, order, series, variance = 9, 3, 2, 40
	onEveryProcessor(t, func(t *testing.T) {
		var terms [steps][order]Term
		var got [steps][series]Row
		var bank Bank
		bank.Reset(order)
		inputs, states := Flat(normals(3, 0, 2))[:steps*series], make([]Row, series*order)
		for k := range terms {
			for j := range order {
				draws := normals(uint64(k), j, 3)
				floats.Scale(0.3, draws[1][:])
				terms[k][j] = Term{draws[0], draws[1], draws[2]}
			}
			bank.Variance = Row(slices.Repeat([]float64{variance}, Width))
			bank.Advance(terms[k][:])
			bank.Whiten(got[k][:], inputs[k*series:][:series], states, terms[k][:])
		}
		for lane := range Width {
			covariance := mat.NewSymDense(steps, nil)
			for j := range steps {
				covariance.SetSym(j, j, variance)
				for state := range order {
					carried := terms[j][state].Loss[lane]
					for k := j + 1; k < steps; k++ {
						covariance.SetSym(j, k, covariance.At(j, k)+terms[k][state].Predict[lane]*carried)
						carried *= terms[k][state].Decay[lane]
					}
				}
			}
			var factor mat.Cholesky
			var lower mat.TriDense
			var want mat.Dense
			factor.Factorize(covariance)
			factor.LTo(&lower)
			if err := want.Solve(&lower, mat.NewDense(steps, series, inputs)); err != nil {
				t.Fatal(err)
			}
			for i, w := range want.RawMatrix().Data {
				if g := got[i/series][i%series][lane]; !(math.Abs(g-w) < 1e-13) {
					t.Fatalf("lane %d, output %d: %g, want %g", lane, i, g, w)
				}
			}
		}
	})
}

func TestColorUndoesApply(t *testing.T) {
	onEveryProcessor(t, func(t *testing.T) {
		const steps, order = 12, 3
		f, numbers := Filter{Order: order}, Flat(normals(1, 0, 8))
		for k := range steps * order {
			f.Taps = append(f.Taps, Tap{numbers[3*k] / 3, numbers[3*k+1] / 3, numbers[3*k+2] / 3})
			f.Scales = append(f.Scales, 1+float64(k))
		}
		want := normals(2, 0, steps)
		got := slices.Clone(want)
		f.Apply(got, make([]Row, order))
		f.Color(got, make([]Row, order))
		if !floats.EqualApprox(Flat(got), Flat(want), 1e-12) {
			t.Error("the series differ")
		}
	})
}
