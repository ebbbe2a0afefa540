package lanes

import (
	"math"
	"math/bits"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

func onEveryProcessor(t *testing.T, test func(t *testing.T)) {
	defer func() { active = available[0] }()
	for _, active = range available {
		t.Run(active.name, test)
	}
}

func ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

func normals(seed uint64, block, n int) []Row {
	var g Generator
	g.Seed(seed, block)
	rows := make([]Row, n)
	g.Normals(rows, ones(n))
	return rows
}

func TestTransformMatchesGonum(t *testing.T) {
	onEveryProcessor(t, func(t *testing.T) {
		for order := 1; order <= 13; order++ {
			n := 1 << order
			input, rows := normals(1, order, n), make([]Row, n)
			NewSpectrum(ones(n)).transform(rows, 0, func(part []Row, first int) {
				for k := range part {
					part[k] = input[bits.Reverse64(uint64(first+k))>>(64-order)]
				}
			})
			for lane := range half {
				sequence := make([]complex128, n)
				for k := range sequence {
					sequence[k] = complex(input[k][lane], input[k][lane+half])
				}
				for k, want := range fourier.NewCmplxFFT(n).Coefficients(nil, sequence) {
					if got := complex(rows[k][lane], rows[k][lane+half]); !(cmplx.Abs(got-want) < 1e-11) {
						t.Fatalf("n=%d lane %d point %d: %v, want %v", n, lane, k, got, want)
					}
				}
			}
		}
	})
}

// The reference follows the published xoshiro256++ step, and uses the standard library's functions.
func TestNormalsAreBoxMullerOnXoshiro(t *testing.T) {
	onEveryProcessor(t, func(t *testing.T) {
		var g Generator
		g.Seed(5, 3)
		start, rows := g.state, make([]Row, 1001)
		g.Normals(rows, ones(7))
		g.Normals(rows[7:], ones(994))
		for lane := range half {
			s := [4]uint64{start[0][lane], start[1][lane], start[2][lane], start[3][lane]}
			next := func() uint64 {
				out, shifted := bits.RotateLeft64(s[0]+s[3], 23)+s[0], s[1]<<17
				s[2] ^= s[0]
				s[3] ^= s[1]
				s[1] ^= s[2]
				s[0] ^= s[3]
				s[2] ^= shifted
				s[3] = bits.RotateLeft64(s[3], 45)
				return out
			}
			for k := range rows {
				radius, word := math.Sqrt(-2*math.Log((float64(next())+0.5)/0x1p64)), next()
				sin, cos := math.Sincos((float64(word>>12)/0x1p52 - 0.5) * math.Pi)
				want := []float64{radius * cos * (1 - 2*float64(word&1)), radius * sin}
				if got := []float64{rows[k][lane], rows[k][lane+half]}; !floats.EqualApprox(got, want, 1e-13) {
					t.Fatalf("lane %d row %d: %v, want %v", lane, k, got, want)
				}
			}
		}
	})
}

func TestTheSmallestWordReachesTheFarTail(t *testing.T) {
	onEveryProcessor(t, func(t *testing.T) {
		rows := make([]Row, 1)
		new(Generator).Normals(rows, ones(1)) // The zero state gives the word 0.
		if got, want := math.Hypot(rows[0][0], rows[0][half]), math.Sqrt(130*math.Ln2); !(math.Abs(got-want) < 1e-12) {
			t.Errorf("radius %v, want %v", got, want)
		}
	})
}

func TestMomentsAndTails(t *testing.T) {
	draws := Flat(normals(11, 0, 1<<19))
	n := float64(len(draws))
	var sums [4]float64
	cuts, beyond := []float64{1, 2, 3, 4, 4.5}, make([]float64, 5)
	for _, z := range draws {
		sums[0], sums[1], sums[2], sums[3] = sums[0]+z, sums[1]+z*z, sums[2]+z*z*z, sums[3]+z*z*z*z
		for i := 0; i < len(cuts) && math.Abs(z) > cuts[i]; i++ {
			beyond[i]++
		}
	}
	for i, want := range []struct{ mean, variance float64 }{{0, 1}, {1, 2}, {0, 15}, {3, 96}} {
		if z := (sums[i]/n - want.mean) / math.Sqrt(want.variance/n); !(math.Abs(z) < 4) {
			t.Errorf("moment %d is off by %.1f standard errors", i+1, z)
		}
	}
	for i, cut := range cuts {
		if want := 2 * n * distuv.UnitNormal.Survival(cut); math.Abs(beyond[i]-want) > 4*math.Sqrt(want) {
			t.Errorf("%v draws beyond %v, want %.0f", beyond[i], cut, want)
		}
	}
}

func TestStreamsAreUncorrelated(t *testing.T) {
	const n = 10000
	var streams [][]float64
	for _, rows := range [][]Row{normals(1, 0, n), normals(1, 1, n), normals(2, 0, n), normals(1, 0, n+1)[1:]} {
		for lane := range Width {
			plain, squared := make([]float64, n), make([]float64, n)
			for k := range rows {
				plain[k], squared[k] = rows[k][lane], rows[k][lane]*rows[k][lane]
			}
			streams = append(streams, plain, squared)
		}
	}
	for i := range streams {
		for j := i % 2; j < i; j += 2 {
			if r := stat.Correlation(streams[i], streams[j], nil); !(math.Abs(r) < 4.8/math.Sqrt(n)) {
				t.Errorf("streams %d and %d correlate by %.3f", i, j, r)
			}
		}
	}
}

func TestSumsMatchPlainLoops(t *testing.T) {
	onEveryProcessor(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(1, 2))
		for _, n := range []int{0, 1, 2, 3, 17, 255} {
			src, effects := normals(3, n, n+1), normals(4, n, 1)[0]
			steps, weights := make([]Step, n), make([]float64, n)
			filter := Filter{Order: 1 + n%5, Scales: weights}
			for k := range n {
				steps[k], weights[k] = Step{
					Decay:  rng.Float64(),
					Drive:  rng.Float64(),
					Offset: rng.Float64(),
					Gain:   rng.Float64(),
				}, rng.Float64()
				for range filter.Order {
					filter.Taps = append(filter.Taps, Tap{Predict: rng.Float64() / 3, Decay: rng.Float64(), Gain: rng.Float64()})
				}
			}
			paths, filtered := slices.Clone(src), slices.Clone(src[:n])
			var dot, products Row
			Recur(paths, steps, &effects)
			filter.Apply(filtered, make([]Row, filter.Order))
			Dot(&dot, src, weights)
			Products(&products, src[:n], src[1:])
			for l := range Width {
				got, want := []float64{dot[l], products[l]}, []float64{0, 0}
				x, series := src[0][l], make([]float64, n)
				for k := range series {
					series[k] = src[k][l]
				}
				filter.ApplyOne(series, make([]float64, filter.Order))
				for k, s := range steps {
					want[0] += weights[k] * src[k][l]
					want[1] += src[k][l] * src[k+1][l]
					x = s.Decay*x + s.Drive*effects[l] + s.Offset + s.Gain*src[k+1][l]
					got, want = append(got, paths[k+1][l], filtered[k][l]), append(want, x, series[k])
				}
				if !floats.EqualApprox(got, want, 1e-12) {
					t.Fatalf("n=%d lane %d: %v, want %v", n, l, got, want)
				}
			}
		}
	})
}

// One operation is the noise of the paper's replicate: 63 blocks of 2,048 rows.
func BenchmarkNoise(b *testing.B) {
	defer func() { active = available[0] }()
	spectrum, rows := NewSpectrum(ones(2048)), make([]Row, 2048)
	var g Generator
	g.Seed(1, 0)
	for _, active = range available {
		b.Run(active.name+"/normals", func(b *testing.B) {
			for b.Loop() {
				for range 63 * 8 {
					g.Normals(rows, spectrum.scale[:256])
				}
			}
		})
		b.Run(active.name+"/normals and FFT", func(b *testing.B) {
			for b.Loop() {
				for range 63 {
					spectrum.Draw(rows, &g)
				}
			}
		})
	}
}
