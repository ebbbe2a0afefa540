package lanes

import (
	"math"
	"math/bits"
)

var portable = kernels{
	"pure Go", normalsGo, radix2Go, radix4Go, recurGo, filterGo, colorGo,
	dotGo, productsGo, expGo, logGo, greatestGo, innerGo, addScaledGo, addProductsGo,
	multiply4Go, multiply1Go, predictGo, updateGo, whitenGo,
	decaysGo, whitenRowGo,
	runGo,
}

func normalsGo(dst []Row, scale []float64, state *[4][half]uint64) {
	s0, s1, s2, s3 := &state[0], &state[1], &state[2], &state[3]
	next := func(l int) uint64 {
		a, b, c, d := s0[l], s1[l], s2[l]^s0[l], s3[l]^s1[l]
		out := bits.RotateLeft64(a+s3[l], 23) + a
		s0[l], s1[l], s2[l], s3[l] = a^d, b^c, c^b<<17, bits.RotateLeft64(d, 45)
		return out
	}
	// Short loops over the lanes let the processor overlap their long chains of dependent steps.
	var radius [half]float64
	for k := range dst {
		for l := range radius {
			word := next(l)
			radius[l] = minusTwoLog(float64(int64(word>>32))*0x1p-32 + (float64(int64(uint32(word)))+0.5)*0x1p-64)
		}
		row := &dst[k]
		for l, squared := range radius {
			// Half the angle is uniform on ±π/4, where the series is short; one spare bit picks the side.
			word := next(l)
			h := (math.Float64frombits(word>>12|0x3ff<<52) - 1.5) * (math.Pi / 2)
			z := h * h
			z2 := z * z
			sin := h * (1 - z*(1./6) + z2*(1./120-z*(1./5040)) +
				z2*z2*(1./362880-z*(1./39916800)+z2*(1./6227020800-z*(1./1307674368000))))
			r, sin2 := scale[k]*math.Sqrt(squared), sin*sin
			row[l] = math.Float64frombits(math.Float64bits(r*(1-2*sin2)) ^ word<<63)
			row[l+half] = 2 * r * sin * math.Sqrt(1-sin2)
		}
	}
}

// minusTwoLog is −2 log u for 0 < u ≤ 1, by the series of atanh on a mantissa between 1/√2 and √2.
func minusTwoLog(u float64) float64 {
	const rootHalf = 0x3fe6a09e667f3bcd
	shifted := math.Float64bits(u) + (0x3ff<<52 - rootHalf)
	m := math.Float64frombits(shifted&(1<<52-1) + rootHalf)
	s := (m - 1) / (m + 1)
	z := s * s
	z2 := z * z
	z4 := z2 * z2
	series := 1 + z*(1./3) + z2*(1./5+z*(1./7)) + z4*(1./9+z*(1./11)+z2*(1./13+z*(1./15))+z4*(1./17+z*(1./19)))
	return float64(int64(shifted>>52)-1023)*(-2*math.Ln2) - 4*s*series
}

func radix2Go(rows []Row) {
	for k := 0; k+1 < len(rows); k += 2 {
		a, b := &rows[k], &rows[k+1]
		for l := range a {
			a[l], b[l] = a[l]+b[l], a[l]-b[l]
		}
	}
}

// radix4Go joins each four consecutive transforms, of the points 0, 2, 1 and 3 modulo 4, into one.
func radix4Go(rows []Row, twiddles [][6]float64) {
	q := len(twiddles)
	for ; len(rows) > 0; rows = rows[4*q:] {
		for k := range twiddles {
			w, a, b, c, d := &twiddles[k], &rows[k], &rows[k+q], &rows[k+2*q], &rows[k+3*q]
			for re := range half {
				im := re + half
				br, bi := b[re]*w[2]-b[im]*w[3], b[re]*w[3]+b[im]*w[2]
				cr, ci := c[re]*w[0]-c[im]*w[1], c[re]*w[1]+c[im]*w[0]
				dr, di := d[re]*w[4]-d[im]*w[5], d[re]*w[5]+d[im]*w[4]
				pr, pi, mr, mi := a[re]+br, a[im]+bi, a[re]-br, a[im]-bi
				sr, si, tr, ti := cr+dr, ci+di, cr-dr, ci-di
				a[re], a[im], c[re], c[im] = pr+sr, pi+si, pr-sr, pi-si
				b[re], b[im], d[re], d[im] = mr+ti, mi-tr, mr-ti, mi+tr
			}
		}
	}
}

func recurGo(rows []Row, steps []Step, effects *Row) {
	for k, s := range steps {
		from, to := &rows[k], &rows[k+1]
		for l := range to {
			to[l] = s.Decay*from[l] + (s.Drive*effects[l] + s.Offset + s.Gain*to[l])
		}
	}
}

func filterGo(rows, state []Row, taps []Tap, scales []float64) {
	for k, scale := range scales {
		step := taps[k*len(state):][:len(state)]
		for l := 0; l < Width; l += 4 {
			row := (*[4]float64)(rows[k][l:])
			a, b, c, d := row[0], row[1], row[2], row[3]
			for j := range state {
				w, s := step[j].Predict, (*[4]float64)(state[j][l:])
				a, b, c, d = a-w*s[0], b-w*s[1], c-w*s[2], d-w*s[3]
			}
			for j := range state {
				decay, gain, s := step[j].Decay, step[j].Gain, (*[4]float64)(state[j][l:])
				s[0], s[1], s[2], s[3] = decay*s[0]+gain*a, decay*s[1]+gain*b, decay*s[2]+gain*c, decay*s[3]+gain*d
			}
			row[0], row[1], row[2], row[3] = scale*a, scale*b, scale*c, scale*d
		}
	}
}

func colorGo(rows, state []Row, taps []Tap, scales []float64) {
	for k, scale := range scales {
		row, sd := &rows[k], 1/scale
		for l := range row {
			row[l] *= sd
		}
		miss := *row
		for j, tap := range taps[k*len(state):][:len(state)] {
			for l, s := range &state[j] {
				row[l] += tap.Predict * s
				state[j][l] = tap.Decay*s + tap.Gain*miss[l]
			}
		}
	}
}

func dotGo(dst *Row, rows []Row, weights []float64) {
	for k, w := range weights {
		for l, x := range &rows[k] {
			dst[l] += w * x
		}
	}
}

func productsGo(dst *Row, rows, others []Row) {
	for k := range rows {
		other := &others[k]
		for lane, x := range &rows[k] {
			dst[lane] += x * other[lane]
		}
	}
}
