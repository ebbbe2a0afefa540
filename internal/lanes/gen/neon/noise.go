package main

// This file writes the normals and the passes of the Fourier transform.

import "math"

// normals makes two passes, as the generator's state takes half of the registers. The first leaves two random words
// for each pair of lanes, and the second turns them into normals.
func normals() *kernel {
	k := begin("normals", "(dst []Row, scale []float64, state *[4][half]uint64)")
	k.scope(func() {
		saved, dst := k.word("state"), k.base("dst")
		var state [4]vector
		for word := range state {
			state[word] = k.load(halfRow, saved, word*halfBytes)
		}
		k.repeat(k.length("dst"), func() {
			k.inParts(rowBytes, halfRow, func(offset int) { k.store(k.xoshiro(state), dst, offset) })
			k.advance(dst, rowBytes)
		})
		for word := range state {
			k.store(state[word], saved, word*halfBytes)
		}
	})

	dst, scale := k.base("dst"), k.base("scale")
	k.repeat(k.length("dst"), func() {
		radius := k.load(halfRow, dst, 0)
		k.fromUnsigned(radius, radius)
		k.add(radius, radius, k.float(0.5))
		k.logTimes(radius, -2, 64)
		k.root(radius, radius)
		cos, sin := k.direction(k.load(halfRow, dst, halfBytes))
		k.multiply(radius, radius, k.next(1, scale)[0])
		k.multiply(cos, cos, radius)
		k.multiply(sin, sin, radius)
		k.store(cos, dst, 0)
		k.store(sin, dst, halfBytes)
		k.advance(dst, rowBytes)
	})
	return k
}

// xoshiro returns the next word of each lane, and advances the state.
func (k *kernel) xoshiro(s [4]vector) vector {
	word, spare := k.vector(halfRow), k.vector(halfRow)
	k.addWords(spare, s[0], s[3])
	k.rotateLeft(word, spare, 23)
	k.addWords(word, word, s[0])

	mixed, shifted := spare, k.vector(halfRow)
	k.shiftLeft(shifted, s[1], 17)
	k.xor(s[2], s[2], s[0])
	k.xor(mixed, s[3], s[1])
	k.xor(s[1], s[1], s[2])
	k.xor(s[0], s[0], mixed)
	k.xor(s[2], s[2], shifted)
	k.rotateLeft(s[3], mixed, 45)
	return word
}

// direction is a uniform point on the unit circle. The word's top bits give half an angle h within ±π/4, and its
// lowest bit the sign of the cosine.
func (k *kernel) direction(word vector) (cos, sin vector) {
	n := len(word)
	h, sin := k.vector(n), k.vector(n)
	k.scope(func() {
		k.fill(h, one)
		k.insertRight(h, word, 64-fractionBits)
		k.subtract(h, h, k.float(1.5))
		k.multiply(h, h, k.float(math.Pi/2))
	})
	z := k.vector(n)
	k.multiply(z, h, h)
	k.series(sin, z, 8, func(j float64) float64 { return math.Pow(-1, j) / math.Gamma(2*j+2) })
	sinHalf := h
	k.multiply(sinHalf, h, sin)
	k.series(sin, z, 9, func(j float64) float64 { return 2 * math.Pow(-1, j) / math.Gamma(2*j+1) })
	k.multiply(sin, sin, sinHalf) // 2 cos h · sin h

	cos, twice := z, k.vector(n)
	k.add(twice, sinHalf, sinHalf)
	k.fill(cos, one)
	k.subtractProduct(cos, twice, sinHalf)
	k.shiftLeft(word, word, 63)
	k.xor(cos, cos, word)
	return cos, sin
}

// butterfly returns a + b in new registers, and leaves a − b in a.
func (k *kernel) butterfly(a, b vector) (sum vector) {
	sum = k.vector(len(a))
	k.add(sum, a, b)
	k.subtract(a, a, b)
	return sum
}

func radix2() *kernel {
	k := begin("radix2", "(rows []Row)")
	rows, pairs := k.base("rows"), k.length("rows")
	k.emit("LSR $1, %v", pairs)
	k.repeat(pairs, func() {
		a, b := k.load(wholeRow, rows, 0), k.load(wholeRow, rows, rowBytes)
		k.store(k.butterfly(a, b), rows, 0)
		k.store(a, rows, rowBytes)
		k.advance(rows, 2*rowBytes)
	})
	return k
}

// twiddled multiplies some complex numbers of a row by w[0] + i·w[1].
func (k *kernel) twiddled(row register, offset int, w []vector) (re, im vector) {
	re, im = k.vector(quarterRow), k.vector(quarterRow)
	k.scope(func() {
		xr, xi := k.load(quarterRow, row, offset), k.load(quarterRow, row, halfBytes+offset)
		k.multiply(re, xr, w[0])
		k.multiply(im, xr, w[1])
		k.subtractProduct(re, xi, w[1])
		k.addProduct(im, xi, w[0])
	})
	return re, im
}

func radix4() *kernel {
	k := begin("radix4", "(rows []Row, twiddles [][6]float64)")
	a, end, quarter := k.base("rows"), k.length("rows"), k.length("twiddles")
	k.emit("ADD %v<<%d, %v, %[1]v", end, rowShift, a)
	k.emit("LSL $%d, %v", rowShift, quarter) // The bytes in a quarter of a group of rows
	group := k.label()
	b := k.plus(a, quarter)
	c := k.plus(b, quarter)
	d := k.plus(c, quarter)
	twiddles := k.base("twiddles")
	k.repeat(k.length("twiddles"), func() {
		w := append(k.next(4, twiddles), k.next(2, twiddles)...)
		k.inParts(halfBytes, quarterRow, func(re int) {
			im := re + halfBytes
			// The names are those of the pure Go: s and t are c ± d, and p and m are a ± b.
			tr, ti := k.twiddled(c, re, w[0:])
			dr, di := k.twiddled(d, re, w[4:])
			sr, si := k.butterfly(tr, dr), k.butterfly(ti, di)
			br, bi := k.twiddled(b, re, w[2:])
			finish := func(offset int, ofB, s, t vector, plusT, minusT register) {
				m := k.load(quarterRow, a, offset)
				p := k.butterfly(m, ofB)
				k.store(k.butterfly(p, s), a, offset)
				k.store(p, c, offset)
				k.store(k.butterfly(m, t), plusT, offset)
				k.store(m, minusT, offset)
			}
			k.scope(func() { finish(re, br, sr, ti, b, d) })
			k.scope(func() { finish(im, bi, si, tr, d, b) })
		})
		for _, row := range []register{a, b, c, d} {
			k.advance(row, rowBytes)
		}
	})
	k.emit("MOVD %v, %v", d, a)
	k.emit("CMP %v, %v", end, a)
	k.emit("BLO %s", group)
	return k
}
