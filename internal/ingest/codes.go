package ingest

// This file warns of numbers that may stand for a missing value.

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// missingCodes are the numbers that programs write in the place of a missing value.
var missingCodes = []float64{
	-99, -999, -9999, -99999, -999999, 999, 9999, 99999, 999999, -99.9, -99.99, -999.9, -999.99, -9999.9, 999.9, 9999.9,
}

// codeSlot hashes a number's bits. The factor is the golden ratio's, as in Fibonacci hashing.
func codeSlot(bits uint64) uint64 { return bits * 0x9e3779b97f4a7c15 >> (64 - slotBits) }

const slotBits = 9

// codeBits holds each code in its slot, so that one comparison clears nearly any value. The other slots hold 1, the
// bits of the smallest float.
var codeBits = func() (slots [1 << slotBits]uint64) {
	for k := range slots {
		slots[k] = 1
	}
	for _, code := range missingCodes {
		slots[codeSlot(math.Float64bits(code))] = math.Float64bits(code)
	}
	return slots
}()

func (b *batch) findCodes() {
	if b.plan.logarithm {
		return
	}
	for _, x := range b.values {
		if bits := math.Float64bits(x); codeBits[codeSlot(bits)] == bits {
			b.noteCode(x)
		}
	}
}

func (b *batch) noteCode(x float64) {
	if k := slices.Index(missingCodes, x); k >= 0 {
		b.codes |= 1 << k
	}
}

// warnOfCodes names those that lie far from all other values, on its side of zero.
func (r *Reader) warnOfCodes() {
	const nearness = 0.5
	var far []string
	for k, code := range missingCodes {
		if r.codes&(1<<k) == 0 {
			continue
		}
		isNear := func(x float64) bool {
			return x/code > 1-nearness && x/code < 1+2*nearness && !slices.Contains(missingCodes, x)
		}
		if !slices.ContainsFunc(r.subjects, func(s *subject) bool { return slices.ContainsFunc(s.Values, isNear) }) {
			far = append(far, fmt.Sprint(code))
		}
	}
	switch {
	case len(far) == 1:
		r.warn("missing_code", "The value %s lies far from all others, and was taken as measured. "+
			"If it stands for a missing value, set missing=%[1]s.", far[0])
	case len(far) > 1:
		r.warn("missing_code", "The values %s lie far from all others, and were taken as measured. "+
			"If they stand for missing values, set missing=%s.", strings.Join(far, " and "), strings.Join(far, ","))
	}
}
