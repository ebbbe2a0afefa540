package lanes

// This file holds the kernels in pure Go that run down the rows. The compiler neither unrolls loops nor keeps arrays
// in registers, so they spell out several lanes at a time.

var portable = kernels{
	"pure Go", normalsGo, radix2Go, radix4Go, recurGo, filterGo, colorGo,
	dotGo, productsGo, expGo, logGo, greatestGo, innerGo, addScaledGo, addProductsGo,
	multiply4Go, multiply1Go, predictGo, updateGo, whitenGo,
	decaysGo, whitenRowGo, residualsGo,
	runGo,
}

// quad is four neighbouring lanes of a row.
type quad = [4]float64

func radix2Go(rows []Row) {
	for ; len(rows) >= 2; rows = rows[2:] {
		for l := 0; l < Width; l += 4 {
			a, b := (*quad)(rows[0][l:]), (*quad)(rows[1][l:])
			a[0], b[0] = a[0]+b[0], a[0]-b[0]
			a[1], b[1] = a[1]+b[1], a[1]-b[1]
			a[2], b[2] = a[2]+b[2], a[2]-b[2]
			a[3], b[3] = a[3]+b[3], a[3]-b[3]
		}
	}
}

// radix4Go joins each four consecutive transforms, of the points 0, 2, 1 and 3 modulo 4, into one.
func radix4Go(rows []Row, twiddles [][6]float64) {
	q := len(twiddles)
	for ; len(rows) > 0; rows = rows[4*q:] {
		butterflies(&rows[0], &rows[q], &rows[2*q], &rows[3*q]) // The first twiddles are all 1.
		for k := 1; k < q; k++ {
			twiddledButterflies(&rows[k], &rows[k+q], &rows[k+2*q], &rows[k+3*q], &twiddles[k])
		}
	}
}

func butterflies(a, b, c, d *Row) {
	_, _, _, _ = a[0], b[0], c[0], d[0] // Checks for nil outside the loop.
	for re := range half {
		im := re + half
		pr, pi, mr, mi := a[re]+b[re], a[im]+b[im], a[re]-b[re], a[im]-b[im]
		sr, si, tr, ti := c[re]+d[re], c[im]+d[im], c[re]-d[re], c[im]-d[im]
		a[re], a[im], c[re], c[im] = pr+sr, pi+si, pr-sr, pi-si
		b[re], b[im], d[re], d[im] = mr+ti, mi-tr, mr-ti, mi+tr
	}
}

func twiddledButterflies(a, b, c, d *Row, w *[6]float64) {
	_, _, _, _, _ = a[0], b[0], c[0], d[0], w[0]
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

func recurGo(rows []Row, steps []Step, effects *Row) {
	for k, s := range steps {
		before, after := &rows[k], &rows[k+1]
		for l := 0; l < Width; l += 4 {
			from, to, effect := (*quad)(before[l:]), (*quad)(after[l:]), (*quad)(effects[l:])
			to[0] = s.Decay*from[0] + (s.Drive*effect[0] + s.Offset + s.Gain*to[0])
			to[1] = s.Decay*from[1] + (s.Drive*effect[1] + s.Offset + s.Gain*to[1])
			to[2] = s.Decay*from[2] + (s.Drive*effect[2] + s.Offset + s.Gain*to[2])
			to[3] = s.Decay*from[3] + (s.Drive*effect[3] + s.Offset + s.Gain*to[3])
		}
	}
}

func filterGo(rows, state []Row, taps []Tap, scales []float64) {
	for k, scale := range scales {
		step := taps[k*len(state):][:len(state)]
		for l := 0; l < Width; l += 4 {
			row := (*quad)(rows[k][l:])
			a, b, c, d := row[0], row[1], row[2], row[3]
			for j := range state {
				w, s := step[j].Predict, (*quad)(state[j][l:])
				a, b, c, d = a-w*s[0], b-w*s[1], c-w*s[2], d-w*s[3]
			}
			for j := range state {
				decay, gain, s := step[j].Decay, step[j].Gain, (*quad)(state[j][l:])
				s[0], s[1], s[2], s[3] = decay*s[0]+gain*a, decay*s[1]+gain*b, decay*s[2]+gain*c, decay*s[3]+gain*d
			}
			row[0], row[1], row[2], row[3] = scale*a, scale*b, scale*c, scale*d
		}
	}
}

func colorGo(rows, state []Row, taps []Tap, scales []float64) {
	for k, scale := range scales {
		step, sd := taps[k*len(state):][:len(state)], 1/scale
		for l := 0; l < Width; l += 4 {
			row := (*quad)(rows[k][l:])
			a, b, c, d := sd*row[0], sd*row[1], sd*row[2], sd*row[3]
			e, f, g, h := a, b, c, d
			for j := range state {
				w, s := step[j].Predict, (*quad)(state[j][l:])
				e, f, g, h = e+w*s[0], f+w*s[1], g+w*s[2], h+w*s[3]
			}
			row[0], row[1], row[2], row[3] = e, f, g, h
			for j := range state {
				decay, gain, s := step[j].Decay, step[j].Gain, (*quad)(state[j][l:])
				s[0], s[1], s[2], s[3] = decay*s[0]+gain*a, decay*s[1]+gain*b, decay*s[2]+gain*c, decay*s[3]+gain*d
			}
		}
	}
}

func dotGo(dst *Row, rows []Row, weights []float64) {
	rows = rows[:len(weights)]
	for l := 0; l < Width; l += 4 {
		sums := (*quad)(dst[l:])
		a, b, c, d := sums[0], sums[1], sums[2], sums[3]
		for k, w := range weights {
			x := (*quad)(rows[k][l:])
			a, b, c, d = a+w*x[0], b+w*x[1], c+w*x[2], d+w*x[3]
		}
		sums[0], sums[1], sums[2], sums[3] = a, b, c, d
	}
}

func productsGo(dst *Row, rows, others []Row) {
	others = others[:len(rows)]
	for l := 0; l < Width; l += 4 {
		sums := (*quad)(dst[l:])
		a, b, c, d := sums[0], sums[1], sums[2], sums[3]
		for k := range rows {
			x, y := (*quad)(rows[k][l:]), (*quad)(others[k][l:])
			a, b, c, d = a+x[0]*y[0], b+x[1]*y[1], c+x[2]*y[2], d+x[3]*y[3]
		}
		sums[0], sums[1], sums[2], sums[3] = a, b, c, d
	}
}
