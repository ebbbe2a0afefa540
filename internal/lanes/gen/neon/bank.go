package main

// This file writes the kernels of a Bank, in which each lane has a Kalman filter of its own.

import "math"

// The layouts of a Term and an Exponential.
const (
	decayAt   = rowBytes
	lossAt    = 2 * rowBytes
	termBytes = 3 * rowBytes

	weightAt         = rowBytes
	exponentialBytes = 2 * rowBytes
)

// eachTerm calls body with the address of each of the first count terms.
func (k *kernel) eachTerm(count register, body func(term register)) {
	term := k.base("terms")
	k.repeat(count, func() {
		body(term)
		k.advance(term, termBytes)
	})
}

// triangle calls body with the term of each state i, and the count of the states j ≤ i.
func (k *kernel) triangle(body func(own, count register)) {
	width := k.register()
	k.emit("MOVD $0, %v", width)
	k.eachTerm(k.length("terms"), func(own register) {
		k.advance(width, 1)
		body(own, k.copyOf(width))
	})
}

// predict sets work to P·predict.
func predict() *kernel {
	k := begin("predict", "(work, covariance []Row, terms []Term)")
	covariance, ownWork := k.base("covariance"), k.base("work")
	k.triangle(func(own, count register) {
		ownPredict, sum, work := k.load(wholeRow, own, 0), k.zeros(wholeRow), k.base("work")
		k.eachTerm(count, func(term register) {
			k.inParts(rowBytes, halfRow, func(offset int) {
				entry, total := k.load(halfRow, covariance, offset), k.load(halfRow, work, offset)
				k.addProduct(halfOf(sum, offset), entry, k.load(halfRow, term, offset))
				k.addProduct(total, entry, halfOf(ownPredict, offset))
				k.store(total, work, offset)
			})
			k.advance(covariance, rowBytes)
			k.advance(work, rowBytes)
		})
		k.putRow(sum, ownWork)
	})
	return k
}

func halfOf(row vector, offset int) vector { return row[offset/vectorBytes:][:halfRow] }

// subtractPredictions subtracts from total each term's Predict times a row, from the given address on.
func (k *kernel) subtractPredictions(total vector, rows register) {
	k.eachTerm(k.length("terms"), func(term register) {
		k.subtractProduct(total, k.load(wholeRow, term, 0), k.nextRow(rows))
	})
}

// update finds all the gains before it changes the covariance, as the registers cannot hold what both need.
func update() *kernel {
	k := begin("update", "(work, gains, covariance []Row, terms []Term, variance, scale *Row)")
	k.scope(func() {
		variance := k.word("variance")
		precision := k.load(wholeRow, variance, 0)
		k.subtractPredictions(precision, k.base("work"))
		k.store(precision, variance, 0)
		k.scope(func() {
			scale := k.vector(wholeRow)
			k.divide(precision, k.float(1), precision)
			k.root(scale, precision)
			k.store(scale, k.word("scale"), 0)
		})
		work, gains := k.base("work"), k.base("gains")
		k.eachTerm(k.length("terms"), func(term register) {
			change := k.load(wholeRow, term, lossAt)
			k.subtractProduct(change, k.load(wholeRow, term, decayAt), k.load(wholeRow, work, 0))
			k.putRow(change, work)
			k.multiply(change, change, precision)
			k.putRow(change, gains)
		})
	})

	covariance, gains := k.base("covariance"), k.base("gains")
	k.triangle(func(own, count register) {
		decay, gain, work := k.load(wholeRow, own, decayAt), k.nextRow(gains), k.base("work")
		k.eachTerm(count, func(term register) {
			entry := k.load(wholeRow, covariance, 0)
			k.multiply(entry, entry, decay)
			k.scope(func() { k.multiply(entry, entry, k.load(wholeRow, term, decayAt)) })
			k.addProduct(entry, gain, k.nextRow(work))
			k.putRow(entry, covariance)
		})
	})
	return k
}

// whitenOne turns one series' input into its output, and moves states past that series' states.
func (k *kernel) whitenOne(miss vector, states register) {
	k.subtractPredictions(miss, k.copyOf(states))
	gains := k.base("gains")
	k.eachTerm(k.length("terms"), func(term register) {
		state := k.load(wholeRow, states, 0)
		k.multiply(state, state, k.load(wholeRow, term, decayAt))
		k.addProduct(state, miss, k.nextRow(gains))
		k.putRow(state, states)
	})
	k.multiply(miss, miss, k.load(wholeRow, k.word("scale"), 0))
}

func whiten() *kernel {
	k := begin("whiten", "(dst, states, gains []Row, inputs []float64, terms []Term, scale *Row)")
	dst, states, inputs := k.base("dst"), k.base("states"), k.base("inputs")
	k.repeat(k.length("inputs"), func() {
		miss := k.vector(wholeRow)
		k.scope(func() { k.move(miss, k.next(1, inputs)[0]) })
		k.whitenOne(miss, states)
		k.putRow(miss, dst)
	})
	return k
}

func whitenRow() *kernel {
	k := begin("whitenRow", "(row *Row, states, gains []Row, terms []Term, scale *Row)")
	row := k.word("row")
	miss := k.load(wholeRow, row, 0)
	k.whitenOne(miss, k.base("states"))
	k.store(miss, row, 0)
	return k
}

// decays follows decaysGo, which has the formulas.
func decays() *kernel {
	const (
		vanishing   = 40
		seriesTerms = 11
	)
	k := begin("decays", "(terms []Term, exponentials []Exponential, span, variance *Row)")
	exponential, span, variance := k.base("exponentials"), k.word("span"), k.word("variance")
	zero, unit, oneHalf, lowest := k.zeros(1), k.float(1), k.float(0.5), k.float(-vanishing)
	k.eachTerm(k.length("terms"), func(term register) {
		k.inParts(rowBytes, halfRow, func(offset int) {
			x, r := k.load(halfRow, exponential, offset), k.load(halfRow, span, offset)
			k.multiply(x, x, r)
			k.subtract(r, zero, x)
			k.greater(r, r, lowest)
			power, q := k.reduce(r), k.vector(halfRow)
			k.series(q, r, seriesTerms, func(j float64) float64 { return 1 / math.Gamma(j+3) })
			k.multiply(q, q, r)
			k.multiply(q, q, r)

			loss, remainder := k.vector(halfRow), x
			k.subtract(loss, unit, power)
			k.subtract(remainder, x, loss)
			k.addProduct(remainder, power, r)
			k.addProduct(remainder, power, q)
			k.add(r, r, q)
			k.subtractProduct(loss, power, r)
			k.store(loss, term, lossAt+offset)

			decay, weight, sum := r, q, power // Their registers are free.
			k.subtract(decay, unit, loss)
			k.store(decay, term, decayAt+offset)
			k.loadInto(weight, exponential, weightAt+offset)
			k.loadInto(sum, variance, offset)
			k.addProduct(sum, weight, remainder)
			k.store(sum, variance, offset)
			k.multiply(weight, weight, oneHalf)
			k.multiply(weight, weight, loss)
			k.store(weight, term, offset)
		})
		k.advance(exponential, exponentialBytes)
	})
	return k
}
