// This file writes numbers so that they read back to the same bits.

package render

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strconv"
)

// appendShortest writes the fewest digits, and uses an exponent where JavaScript does.
func appendShortest(dst []byte, value float64) []byte {
	const minPlain, maxPlain = 1e-6, 1e21
	size := math.Abs(value)
	if size != 0 && (size < minPlain || size >= maxPlain) {
		return fmt.Append(dst, value)
	}
	return strconv.AppendFloat(dst, value, 'f', -1, 64)
}

const (
	// exactDigits significant digits tell any two float64 apart.
	exactDigits = 17
	// Between these sizes, the products and shifts of significand fit their words.
	minExactSize, maxExactSize = 1e-5, 1e15

	// A float64's layout
	fractionBits = 52
	exponentBias = 1023
	signBit      = 63
)

// powersOfFive reaches to the power that minExactSize needs.
var powersOfFive = func() (powers [23]uint64) {
	powers[0] = 1
	for i := 1; i < len(powers); i++ {
		powers[i] = 5 * powers[i-1]
	}
	return powers
}()

// appendExact writes 17 significant digits, less the zeros at their end. Not searching for the fewest makes it
// several times quicker than strconv, which is what writing simulated paths mostly waits for.
func appendExact(dst []byte, value float64) []byte {
	size := math.Abs(value)
	inRange := size >= minExactSize && size < maxExactSize
	if !inRange {
		return appendShortest(dst, value)
	}
	digits, point := significand(size)

	// The digits go to text[first:last], with zeros before them.
	const first, last = 8, 8 + exactDigits
	var text [48]byte
	binary.LittleEndian.PutUint64(text[last-24:], eightDigits(digits/1e16))
	binary.LittleEndian.PutUint64(text[last-16:], eightDigits(digits/1e8%1e8))
	binary.LittleEndian.PutUint64(text[last-8:], eightDigits(digits%1e8))

	// The whole part is text[start:middle], which is one zero for a size below 1. The fraction is text[middle:end].
	middle := first + point
	start := min(first, middle-1)
	end := last
	for end > middle && text[end-1] == '0' {
		end--
	}

	// Copies of a fixed length are quicker. What they write past n is overwritten or cut off.
	n := len(dst)
	dst = slices.Grow(dst, len(text))[:n+len(text)]
	dst[n] = '-'
	n += int(math.Float64bits(value) >> signBit)
	*(*[16]byte)(dst[n:]) = [16]byte(text[start:])
	n += middle - start
	if end > middle {
		dst[n] = '.'
		*(*[24]byte)(dst[n+1:]) = [24]byte(text[middle:])
		n += 1 + end - middle
	}
	return dst[:n]
}

// significand rounds size to digits·10^(point−17), where digits has 17 of them.
func significand(size float64) (digits uint64, point int) {
	// size = mantissa·2^(exponent−52)
	mantissa := math.Float64bits(size)&(1<<fractionBits-1) | 1<<fractionBits
	exponent := int(math.Float64bits(size)>>fractionBits) - exponentBias

	// scaled is size·10^(17−point), rounded. The power of ten is one of five, and a shift.
	scaled := func(point int) uint64 {
		high, low := bits.Mul64(mantissa, powersOfFive[exactDigits-point])
		shift := uint(fractionBits - exponent - (exactDigits - point))
		low, carry := bits.Add64(low, 1<<(shift-1), 0)
		return (high+carry)<<(64-shift) | low>>shift
	}
	// 78913/2¹⁸ is log₁₀ 2, so this point is right, or one too few.
	point = exponent*78913>>18 + 1
	digits = scaled(point)
	if digits >= 1e17 {
		point++
		digits = scaled(point)
	}
	return digits, point
}

// eightDigits spells a number below 10⁸, its first digit in the lowest byte. It splits the number into two lanes
// of four digits, those into lanes of two, and those into bytes, dividing all lanes of the word at once.
func eightDigits(n uint64) uint64 {
	const asciiZeros = 0x3030303030303030
	fours := n/10000 | n%10000<<32
	hundreds := fours * 10486 >> 20 & 0x0000007f0000007f // 10486/2²⁰ divides by 100.
	twos := hundreds | (fours-hundreds*100)<<16
	tens := twos * 103 >> 10 & 0x000f000f000f000f // 103/2¹⁰ divides by 10.
	return tens | (twos-tens*10)<<8 | asciiZeros
}
