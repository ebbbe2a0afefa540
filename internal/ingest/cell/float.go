package cell

// This file turns decimal digits into the nearest float64. A number is mantissa·10^exponent, and there are
// three ways to round it: one exact division (Clinger 1990), a 64-bit product (Lemire 2021, "Number parsing at
// a gigabyte per second"), and strconv for the rare rest.

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/big"
	"math/bits"
	"strconv"
)

const (
	// mostDigits fit a uint64, and exactDigits a float64.
	mostDigits  = 19
	exactDigits = 15
	// everyByte, times a byte, is a word with that byte in all eight places.
	everyByte = 0x0101010101010101
	// lowerCase is the bit that makes an ASCII letter small.
	lowerCase = 0x20
)

var (
	wholePowers = [...]uint64{1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8}
	// exactPowers are the powers of ten that a float64 holds exactly.
	exactPowers = [...]float64{
		1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
		1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
	}
)

// ScanFloat reads a decimal number from the front of s, and returns how many bytes it took, or 0.
//
// The result is correctly rounded. strconv gives the same, but needs the number's end found first and takes
// its digits one by one, which together cost three times as much. Reading a large file is little else, which
// is also why the loops over the digits are not functions of their own.
func ScanFloat(s []byte, mark byte) (value float64, n int) {
	var i int
	var signBit, mantissa uint64
	if len(s) > 0 && s[0] == '-' {
		signBit = 1 << 63
		i++
	} else if len(s) > 0 && s[0] == '+' {
		i++
	}

	start := i
	for ; i < len(s) && IsDigit(s[i]); i++ {
		mantissa = mantissa*10 + uint64(s[i]-'0')
	}
	digits := i - start

	exponent := 0
	if i < len(s) && s[i] == mark {
		i++
		fractionStart := i
		for i < len(s) && IsDigit(s[i]) {
			if i+8 > len(s) || !IsDigit(s[i+1]) {
				mantissa = mantissa*10 + uint64(s[i]-'0')
				i++
				continue
			}
			word := binary.LittleEndian.Uint64(s[i:]) ^ ('0' * everyByte)
			count := countDigits(word)
			mantissa = mantissa*wholePowers[count] + joinDigits(word<<((64-8*count)&63))
			i += count
		}
		digits += i - fractionStart
		exponent = fractionStart - i
	}
	if digits == 0 {
		return 0, 0
	}

	if i < len(s) && s[i]|lowerCase == 'e' {
		power, length := scanExponent(s[i+1:])
		if length == 0 {
			return 0, 0
		}
		exponent += power
		i += 1 + length
	}

	if digits > mostDigits {
		digits -= leadingZeros(s[start:i], mark)
		if digits > mostDigits {
			return slowFloat(s[:i], mark)
		}
	}
	if digits <= exactDigits && exponent <= 0 && -exponent < len(exactPowers) {
		value = float64(int64(mantissa)) / exactPowers[-exponent] // Both are exact, so one division rounds once.
		return math.Float64frombits(math.Float64bits(value) | signBit), i
	}
	value, isCertain := eiselLemire(mantissa, exponent)
	if !isCertain {
		return slowFloat(s[:i], mark)
	}
	return math.Float64frombits(math.Float64bits(value) | signBit), i
}

// countDigits is how many bytes of a word, from the lowest, are below 10. Any other byte has its top bit set,
// or gains it in the sum.
func countDigits(word uint64) int {
	return bits.TrailingZeros64((word|(word+(0x80-10)*everyByte))&(0x80*everyByte)) >> 3
}

// joinDigits makes one number of eight digit values, the first in the lowest byte, pair by pair.
func joinDigits(word uint64) uint64 {
	word = word * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	word = word * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	return word * (10000<<32 + 1) >> 32
}

// leadingZeros counts the zeros before a number's first significant digit.
func leadingZeros(number []byte, mark byte) (zeros int) {
	for _, b := range number {
		if b == '0' {
			zeros++
		} else if b != mark {
			break
		}
	}
	return zeros
}

// scanExponent reads what follows the e, and returns how many bytes it took, or 0.
func scanExponent(s []byte) (power, n int) {
	const beyondAnyFloat = 1 << 28
	if len(s) > 0 && (s[0] == '-' || s[0] == '+') {
		n++
	}
	start := n
	for ; n < len(s) && IsDigit(s[n]); n++ {
		power = min(power*10+int(s[n]-'0'), beyondAnyFloat)
	}
	if n == start {
		return 0, 0
	}
	if s[0] == '-' {
		power = -power
	}
	return power, n
}

func slowFloat(number []byte, mark byte) (float64, int) {
	withPoint := bytes.Replace(number, []byte{mark}, []byte{'.'}, 1)
	value, err := strconv.ParseFloat(string(withPoint), 64)
	if err != nil {
		return 0, 0
	}
	return value, len(number)
}

// Power is a power of ten as Top·2^Shift, with Top cut to 64 bits.
type Power struct {
	Top   uint64
	Shift int
}

const mostPower = 64

// powers holds 10^q for |q| ≤ mostPower.
var powers = func() (table [2*mostPower + 1]Power) {
	const precision = 512
	for i := range table {
		power, _, _ := big.ParseFloat("1e"+strconv.Itoa(i-mostPower), 10, precision, big.ToZero)
		table[i].Shift = power.MantExp(power) - 64
		table[i].Top, _ = power.SetMantExp(power, 64).Uint64()
	}
	return table
}()

// PowerOfTen returns 10^q, for |q| ≤ 64.
func PowerOfTen(q int) Power { return powers[q+mostPower] }

// ExponentBias, added to the power of two that a 53-bit whole number is multiplied by, gives a float64's
// exponent field less one. The number's own top bit then adds that one.
const ExponentBias = 1074

// eiselLemire multiplies by the leading bits of the power of ten. The product is too low by less than one in
// its high word, so the rounding is certain unless that word is next to a tie.
func eiselLemire(mantissa uint64, exponent int) (value float64, isCertain bool) {
	if mantissa == 0 || exponent < -mostPower || exponent > mostPower {
		return 0, mantissa == 0
	}
	power := &powers[exponent+mostPower]
	zeros := bits.LeadingZeros64(mantissa)
	high, _ := bits.Mul64(mantissa<<zeros, power.Top)
	spareBits := 10 + high>>63 // Those below the 53 that a float keeps
	spare := high & (1<<spareBits - 1)
	tie := uint64(1) << (spareBits - 1)
	if spare+1-tie <= 1 { // At the tie, or one below
		return 0, false
	}
	rounded := (high>>(spareBits-1) + 1) >> 1 // A carry out of the top bit lands in the exponent, as it should.
	exponentField := uint64(int(spareBits) + 64 + power.Shift - zeros + ExponentBias)
	return math.Float64frombits(exponentField<<52 + rounded), true
}
