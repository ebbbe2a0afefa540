package main

// This file writes the kernels that run down the rows: recursions, filters, sums and the product of matrices.

import "fmt"

// nextRow reads a row into new registers, and moves the address past it.
func (k *kernel) nextRow(address register) vector {
	row := k.load(wholeRow, address, 0)
	k.advance(address, rowBytes)
	return row
}

// putRow writes a row, and moves the address past it.
func (k *kernel) putRow(row vector, address register) {
	k.store(row, address, 0)
	k.advance(address, rowBytes)
}

func recur() *kernel {
	k := begin("recur", "(rows []Row, steps []Step, effects *Row)")
	rows, steps := k.base("rows"), k.base("steps")
	x, effects := k.nextRow(rows), k.load(wholeRow, k.word("effects"), 0)
	k.repeat(k.length("steps"), func() {
		step, row := k.next(4, steps), k.load(wholeRow, rows, 0)
		decay, drive, offset, gain := step[0], step[1], step[2], step[3]
		k.multiply(row, row, gain)
		k.add(row, row, offset)
		k.addProduct(row, drive, effects)
		k.addProduct(row, decay, x)
		k.move(x, row)
		k.putRow(row, rows)
	})
	return k
}

const filterSignature = "(rows, state []Row, taps []Tap, scales []float64)"

// eachState calls body with each state of a filter, its address, and its tap, which it reads from taps.
func (k *kernel) eachState(taps register, body func(own vector, address register, predict, decay, gain vector)) {
	state := k.base("state")
	k.repeat(k.length("state"), func() {
		tap := k.next(3, taps)
		body(k.load(wholeRow, state, 0), state, tap[0], tap[1], tap[2])
		k.advance(state, rowBytes)
	})
}

func filter() *kernel {
	k := begin("filter", filterSignature)
	rows, taps, scales := k.base("rows"), k.base("taps"), k.base("scales")
	k.repeat(k.length("rows"), func() {
		miss := k.load(wholeRow, rows, 0)
		k.eachState(k.copyOf(taps), func(own vector, _ register, predict, _, _ vector) {
			k.subtractProduct(miss, predict, own)
		})
		k.eachState(taps, func(own vector, address register, _, decay, gain vector) {
			k.multiply(own, own, decay)
			k.addProduct(own, gain, miss)
			k.store(own, address, 0)
		})
		k.multiply(miss, miss, k.next(1, scales)[0])
		k.putRow(miss, rows)
	})
	return k
}

func color() *kernel {
	k := begin("color", filterSignature)
	rows, taps, scales, unit := k.base("rows"), k.base("taps"), k.base("scales"), k.float(1)
	k.repeat(k.length("rows"), func() {
		miss, sum, sd := k.load(wholeRow, rows, 0), k.vector(wholeRow), k.next(1, scales)[0]
		k.divide(sd, unit, sd)
		k.multiply(miss, miss, sd)
		k.move(sum, miss)
		k.eachState(taps, func(own vector, address register, predict, decay, gain vector) {
			k.addProduct(sum, predict, own)
			k.multiply(own, own, decay)
			k.addProduct(own, gain, miss)
			k.store(own, address, 0)
		})
		k.putRow(sum, rows)
	})
	return k
}

func dot() *kernel {
	k := begin("dot", "(dst *Row, rows []Row, weights []float64)")
	dst, rows, weights := k.word("dst"), k.base("rows"), k.base("weights")
	sum := k.load(wholeRow, dst, 0)
	k.repeat(k.length("rows"), func() { k.addProduct(sum, k.nextRow(rows), k.next(1, weights)[0]) })
	k.store(sum, dst, 0)
	return k
}

// sumProducts adds the products of the arguments rows and others to sum.
func (k *kernel) sumProducts(sum vector) {
	rows, others := k.base("rows"), k.base("others")
	k.repeat(k.length("rows"), func() { k.addProduct(sum, k.nextRow(rows), k.nextRow(others)) })
}

func products() *kernel {
	k := begin("products", "(dst *Row, rows, others []Row)")
	dst := k.word("dst")
	sum := k.load(wholeRow, dst, 0)
	k.sumProducts(sum)
	k.store(sum, dst, 0)
	return k
}

func inner() *kernel {
	k := begin("inner", "(rows, others []Row) float64")
	sum := k.zeros(wholeRow)
	k.sumProducts(sum)
	k.returnReduced("fadd", sum)
	return k
}

func greatest() *kernel {
	k := begin("greatest", "(rows []Row) float64")
	rows := k.base("rows")
	best := k.load(wholeRow, rows, 0)
	k.repeat(k.length("rows"), func() { k.greater(best, best, k.nextRow(rows)) })
	k.returnReduced("fmaxnm", best)
	return k
}

// addToEach adds to each row of dst the argument rows times a factor.
func (k *kernel) addToEach(factor func() vector) {
	dst, rows := k.base("dst"), k.base("rows")
	k.repeat(k.length("rows"), func() {
		sum := k.load(wholeRow, dst, 0)
		k.addProduct(sum, k.nextRow(rows), factor())
		k.putRow(sum, dst)
	})
}

func addScaled() *kernel {
	k := begin("addScaled", "(dst, rows []Row, scale float64)")
	scale := k.everywhere("scale")
	k.addToEach(func() vector { return scale })
	return k
}

func addProducts() *kernel {
	k := begin("addProducts", "(dst, rows, others []Row)")
	others := k.base("others")
	k.addToEach(func() vector { return k.nextRow(others) })
	return k
}

// multiply holds a block of the product in registers: so many rows high and registers wide. It starts from the bits of
// dst that are set in keep.
func multiply(height, width int) *kernel {
	k := begin(fmt.Sprint("multiply", height),
		"(dst, left, right []float64, blocks, inner, dstRow, leftRow, leftColumn, rightRow int, keep uint64)")
	stride := func(name string) register {
		bytes := k.word(name)
		k.emit("LSL $%d, %v", floatShift, bytes)
		return bytes
	}
	dstRow, leftRow := stride("dstRow"), stride("leftRow")
	leftColumn, rightRow := stride("leftColumn"), stride("rightRow")
	keep := k.everywhere("keep")
	k.inParts(rowBytes, width, func(offset int) {
		dst, left := k.base("dst"), k.base("left")
		k.repeat(k.word("blocks"), func() {
			sums, entries, row := make([]vector, height), make([]register, height), k.copyOf(dst)
			for i := range sums {
				sums[i], entries[i] = k.load(width, row, offset), k.copyOf(left)
				k.and(sums[i], sums[i], keep)
				k.emit("ADD %v, %v", dstRow, row)
				k.emit("ADD %v, %v", leftRow, left)
			}
			right := k.base("right")
			k.repeat(k.word("inner"), func() {
				x := k.load(width, right, offset)
				k.emit("ADD %v, %v", rightRow, right)
				for i, sum := range sums {
					k.addProduct(sum, x, k.nextBy(entries[i], leftColumn))
				}
			})
			for _, sum := range sums {
				k.store(sum, dst, offset)
				k.emit("ADD %v, %v", dstRow, dst)
			}
		})
	})
	return k
}
