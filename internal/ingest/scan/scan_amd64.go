//go:build !purego

package scan

import (
	"unsafe"

	"golang.org/x/sys/cpu"

	"github.com/fracdens/fracdens/internal/ingest/cell"
)

func vectorKernels() []kernels {
	x86 := &cpu.X86
	// The kernels also need LZCNT, which every such processor has.
	if !x86.HasAVX2 || !x86.HasBMI1 || !x86.HasBMI2 || !x86.HasPOPCNT {
		return nil
	}
	narrow := kernels{
		separators: separatorsAVX2, same: sameAVX2, join: joinAVX2, lookUp: lookUpInTable, numbers: numbersWithPowers,
	}
	if !x86.HasAVX512F || !x86.HasAVX512BW || !x86.HasAVX512CD || !x86.HasAVX512DQ || !x86.HasAVX512VL {
		return []kernels{narrow}
	}
	wide := narrow
	wide.sixteens = numbersAVX512
	if x86.HasAVX512VBMI2 {
		wide.separators = separatorsAVX512
	}
	return []kernels{narrow, wide}
}

// lookUpInTable reads the slots with plain loads, which on x86 are atomic.
func lookUpInTable(numbers []uint32, data *byte, places *int32, pieces, stride int, t *Table, inOrder bool) int {
	slots := (*uint32)(unsafe.Pointer(&t.Slots[0])) //nolint:gosec // An atomic.Uint32 holds nothing else.
	known, lastSlot := 0, len(t.Slots)-1
	if inOrder {
		known = int(t.Count.Load())
	}
	return lookUpAVX2(numbers, data, places, pieces, stride, &t.Words[0].Low, slots, known, lastSlot, &wordConstants)
}

func numbersWithPowers(dst []float64, data *byte, places *int32, stride int, point byte) (hasGaps bool) {
	return numbersAVX2(dst, data, places, stride, point, &powers)
}

// powers holds, for each number n of decimals, the leading bits of 10^−n and their exponent.
var powers = func() (powers [32][2]uint64) {
	const spareBits = 64 - 53 // Those of the product's high word that a float does not keep
	for n := range powers {
		power := cell.PowerOfTen(-n)
		powers[n] = [2]uint64{power.Top, uint64(spareBits + 64 + power.Shift + cell.ExponentBias)}
	}
	return powers
}()
