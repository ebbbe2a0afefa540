package main

// This file writes vector instructions. Their methods take the destination first, as Arm's manuals do.

import (
	"fmt"
	"slices"
	"strings"
)

// at returns the i-th register of an operand.
func (v vector) at(i int) int {
	if len(v) == 1 {
		return v[0]
	}
	return v[i]
}

// opcodes holds the instructions that Go's assembler lacks, for two doubles and with every register 0. The destination
// goes in bits 0 to 4, the first operand in bits 5 to 9, and a second in bits 16 to 20.
var opcodes = map[string]uint32{
	"fadd":    0x4e60d400,
	"faddp":   0x6e60d400,
	"fsub":    0x4ee0d400,
	"fmul":    0x6e60dc00,
	"fdiv":    0x6e60fc00,
	"fmaxnm":  0x4e60c400,
	"fmaxnmp": 0x6e60c400,
	"fminnm":  0x4ee0c400,
	"fsqrt":   0x6ee1f800,
	"scvtf":   0x4e61d800,
	"ucvtf":   0x6e61d800,
}

// encoded writes one of those as a number, with its meaning as a comment.
func (k *kernel) encoded(mnemonic string, dst vector, operands ...vector) {
	shifts := []int{5, 16}
	for i, d := range dst {
		word, meaning := opcodes[mnemonic]|uint32(d), fmt.Sprintf("%s v%d.2d", mnemonic, d)
		for j, operand := range operands {
			word |= uint32(operand.at(i)) << shifts[j]
			meaning += fmt.Sprintf(", v%d.2d", operand.at(i))
		}
		k.emit("WORD $0x%08x // %s", word, meaning)
	}
}

func (k *kernel) add(dst, a, b vector)      { k.encoded("fadd", dst, a, b) }
func (k *kernel) subtract(dst, a, b vector) { k.encoded("fsub", dst, a, b) }
func (k *kernel) multiply(dst, a, b vector) { k.encoded("fmul", dst, a, b) }
func (k *kernel) divide(dst, a, b vector)   { k.encoded("fdiv", dst, a, b) }
func (k *kernel) root(dst, a vector)        { k.encoded("fsqrt", dst, a) }

// greater and lesser pass over an operand that is NaN.
func (k *kernel) greater(dst, a, b vector) { k.encoded("fmaxnm", dst, a, b) }
func (k *kernel) lesser(dst, a, b vector)  { k.encoded("fminnm", dst, a, b) }

// fromSigned and fromUnsigned convert words to floats.
func (k *kernel) fromSigned(dst, a vector)   { k.encoded("scvtf", dst, a) }
func (k *kernel) fromUnsigned(dst, a vector) { k.encoded("ucvtf", dst, a) }

// named writes an instruction that Go's assembler has.
func (k *kernel) named(mnemonic, arrangement string, dst, a, b vector) {
	for i, d := range dst {
		k.emit("%s V%d.%s, V%d.%[3]s, V%[5]d.%[3]s", mnemonic, b.at(i), arrangement, a.at(i), d)
	}
}

// addProduct and subtractProduct change dst by a·b, with one rounding.
func (k *kernel) addProduct(dst, a, b vector)      { k.named("VFMLA", "D2", dst, a, b) }
func (k *kernel) subtractProduct(dst, a, b vector) { k.named("VFMLS", "D2", dst, a, b) }

func (k *kernel) addWords(dst, a, b vector)      { k.named("VADD", "D2", dst, a, b) }
func (k *kernel) subtractWords(dst, a, b vector) { k.named("VSUB", "D2", dst, a, b) }
func (k *kernel) and(dst, a, b vector)           { k.named("VAND", "B16", dst, a, b) }
func (k *kernel) xor(dst, a, b vector)           { k.named("VEOR", "B16", dst, a, b) }
func (k *kernel) move(dst, a vector)             { k.named("VORR", "B16", dst, a, a) }

func (k *kernel) shift(mnemonic string, dst, a vector, by int) {
	for i, d := range dst {
		k.emit("%s $%d, V%d.D2, V%d.D2", mnemonic, by, a.at(i), d)
	}
}

func (k *kernel) shiftLeft(dst, a vector, by int)  { k.shift("VSHL", dst, a, by) }
func (k *kernel) shiftRight(dst, a vector, by int) { k.shift("VUSHR", dst, a, by) }

// insertRight shifts a to the right into dst, which keeps the bits that the shift vacates.
func (k *kernel) insertRight(dst, a vector, by int) { k.shift("VSRI", dst, a, by) }

// rotateLeft needs a dst other than a.
func (k *kernel) rotateLeft(dst, a vector, by int) {
	k.shiftLeft(dst, a, by)
	k.insertRight(dst, a, 64-by)
}

func (k *kernel) zeros(n int) vector {
	v := k.vector(n)
	for _, r := range v {
		k.emit("VMOVI $0, V%d.B16", r)
	}
	return v
}

// load reads n new registers.
func (k *kernel) load(n int, address register, offset int) vector {
	v := k.vector(n)
	k.loadInto(v, address, offset)
	return v
}

func (k *kernel) loadInto(v vector, address register, offset int) {
	for pair := range slices.Chunk(v, 2) {
		if len(pair) == 2 {
			k.emit("FLDPQ %d(%v), (F%d, F%d)", offset, address, pair[0], pair[1])
		} else {
			k.emit("FMOVQ %d(%v), F%d", offset, address, pair[0])
		}
		offset += 2 * vectorBytes
	}
}

// store writes an even number of registers.
func (k *kernel) store(v vector, address register, offset int) {
	for pair := range slices.Chunk(v, 2) {
		k.emit("FSTPQ (F%d, F%d), %d(%v)", pair[0], pair[1], offset, address)
		offset += 2 * vectorBytes
	}
}

// next reads up to four floats, each into both lanes of a new register, and moves the address past them.
func (k *kernel) next(n int, address register) (floats []vector) {
	var names []string
	for range n {
		v := k.vector(1)
		floats, names = append(floats, v), append(names, fmt.Sprintf("V%d.D2", v[0]))
	}
	k.emit("VLD%dR.P %d(%v), [%s]", n, n*floatBytes, address, strings.Join(names, ", "))
	return floats
}

// nextBy reads one float as next does, and moves the address by a stride in bytes.
func (k *kernel) nextBy(address, stride register) vector {
	v := k.vector(1)
	k.emit("VLD1R.P (%v)(%v), [V%d.D2]", address, stride, v[0])
	return v
}

// returnReduced returns what an instruction makes of all the lanes of v. Its pairwise form joins the last two.
func (k *kernel) returnReduced(mnemonic string, v vector) {
	for n := len(v) / 2; n > 0; n /= 2 {
		k.encoded(mnemonic, v[:n], v[:n], v[n:2*n])
	}
	k.encoded(mnemonic+"p", v[:1], v[:1], v[:1])
	k.emit("FMOVD F%d, ret+%d(FP)", v[0], k.offsets["ret"])
}
