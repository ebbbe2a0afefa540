package render

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
)

var powersOfFive = func() (powers [23]uint64) {
	powers[0] = 1
	for i := 1; i < len(powers); i++ {
		powers[i] = 5 * powers[i-1]
	}
	return powers
}()

// appendExact writes a number so that it reads back to the same bits. Seventeen digits always do, and
// not searching for the fewest makes it several times quicker than strconv, which is what writing
// simulated paths mostly waits for.
func appendExact(dst []byte, value float64) []byte {
	size := math.Abs(value)
	if !(size >= 1e-5 && size < 1e15) {
		return appendShortest(dst, value)
	}
	// size = mantissa·2^exponent, and has point digits before the decimal point, or one more.
	mantissa, exponent := math.Float64bits(size)&(1<<52-1)|1<<52, int(math.Float64bits(size)>>52)-1075
	point := (exponent+52)*78913>>18 + 1
	scaled := func(point int) uint64 {
		high, low := bits.Mul64(mantissa, powersOfFive[17-point])
		shift := uint(point - 17 - exponent)
		low, carry := bits.Add64(low, 1<<(shift-1), 0)
		return (high+carry)<<(64-shift) | low>>shift
	}
	whole := scaled(point)
	if whole >= 1e17 {
		point++
		whole = scaled(point)
	}

	// The digits go to text[8:25], with zeros before them.
	var text [48]byte
	binary.LittleEndian.PutUint64(text[1:], eightDigits(whole/1e16))
	binary.LittleEndian.PutUint64(text[9:], eightDigits(whole/1e8%1e8))
	binary.LittleEndian.PutUint64(text[17:], eightDigits(whole%1e8))
	start, middle, end := min(8, 7+point), 8+point, 25
	for end > middle && text[end-1] == '0' {
		end--
	}
	n := len(dst)
	dst = slices.Grow(dst, 48)[:n+48]
	dst[n] = '-'
	n += int(math.Float64bits(value) >> 63)
	*(*[16]byte)(dst[n:]) = [16]byte(text[start:])
	n += middle - start
	if end > middle {
		dst[n] = '.'
		*(*[24]byte)(dst[n+1:]) = [24]byte(text[middle:])
		n += 1 + end - middle
	}
	return dst[:n]
}

// eightDigits spells a number below 10⁸, its first digit in the lowest byte, by halving it three times.
func eightDigits(n uint64) uint64 {
	word := n/10000 | n%10000<<32
	hundreds := word * 10486 >> 20 & 0x0000007f0000007f
	word = hundreds | (word-hundreds*100)<<16
	tens := word * 103 >> 10 & 0x000f000f000f000f
	return tens | (word-tens*10)<<8 | 0x3030303030303030
}
