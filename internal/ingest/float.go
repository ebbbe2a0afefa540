package ingest

import (
	"encoding/binary"
	"math"
	"math/big"
	"math/bits"
	"strconv"
)

// scanFloat reads a decimal number from the front of s, and returns how many bytes it took, or 0.
//
// The result is correctly rounded. strconv gives the same, but needs the number's end found first and
// takes its digits one by one, which together cost three times as much; reading a large file is little else.
func scanFloat(s []byte, point byte) (value float64, n int) {
	i, sign := 0, uint64(0)
	if len(s) > 0 && s[0] == '-' {
		i, sign = 1, 1<<63
	} else if len(s) > 0 && s[0] == '+' {
		i = 1
	}
	start := i
	var mantissa uint64
	for ; i < len(s) && s[i]-'0' <= 9; i++ {
		mantissa = mantissa*10 + uint64(s[i]-'0')
	}
	digits, exponent := i-start, 0
	if i < len(s) && s[i] == point {
		i++
		fraction := i
		for i < len(s) && s[i]-'0' <= 9 {
			if i+8 > len(s) || s[i+1]-'0' > 9 {
				mantissa, i = mantissa*10+uint64(s[i]-'0'), i+1
				continue
			}
			word := binary.LittleEndian.Uint64(s[i:]) ^ 0x3030303030303030
			count := bits.TrailingZeros64((word|(word+0x7676767676767676))&0x8080808080808080) >> 3
			mantissa, i = mantissa*wholePowers[count]+eightDigits(word<<((64-8*count)&63)), i+count
		}
		digits, exponent = digits+i-fraction, fraction-i
	}
	if digits == 0 {
		return 0, 0
	}
	if i < len(s) && s[i]|0x20 == 'e' {
		power, length := scanExponent(s[i+1:])
		if length == 0 {
			return 0, 0
		}
		exponent, i = exponent+power, i+1+length
	}
	for j := start; digits > 19 && j < i && (s[j] == '0' || s[j] == point); j++ {
		if s[j] == '0' {
			digits--
		}
	}
	ok := digits <= 19
	if ok && digits <= 15 && -22 <= exponent && exponent <= 0 {
		value = float64(int64(mantissa)) / exactPowers[-exponent] // Both are exact, so one division rounds once.
	} else if ok {
		value, ok = eiselLemire(mantissa, exponent)
	}
	if !ok {
		return slowFloat(s[:i], point)
	}
	return math.Float64frombits(math.Float64bits(value) | sign), i
}

func scanExponent(s []byte) (power, n int) {
	if len(s) > 0 && (s[0] == '-' || s[0] == '+') {
		n++
	}
	start := n
	for ; n < len(s) && s[n]-'0' <= 9; n++ {
		power = min(power*10+int(s[n]-'0'), 1<<28)
	}
	if n == start {
		return 0, 0
	}
	if s[0] == '-' {
		power = -power
	}
	return power, n
}

func slowFloat(s []byte, point byte) (float64, int) {
	spelled := []byte(string(s))
	for i := range spelled {
		if spelled[i] == point {
			spelled[i] = '.'
		}
	}
	value, err := strconv.ParseFloat(string(spelled), 64)
	if err != nil {
		return 0, 0
	}
	return value, len(s)
}

// eightDigits joins eight digit values, the first in the lowest byte, pair by pair.
func eightDigits(word uint64) uint64 {
	word = word * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	word = word * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	return word * (10000<<32 + 1) >> 32
}

var (
	wholePowers = [9]uint64{1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8}
	exactPowers = [23]float64{1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22}
)

const mostPower = 64

// leadingBits holds 10^q for |q| ≤ mostPower as top·2^shift, with top cut to 64 bits.
var leadingBits = func() (table [2*mostPower + 1]struct {
	top   uint64
	shift int
}) {
	for i := range table {
		power, _, _ := big.ParseFloat("1e"+strconv.Itoa(i-mostPower), 10, 512, big.ToZero)
		table[i].shift = power.MantExp(power) - 64
		table[i].top, _ = power.SetMantExp(power, 64).Uint64()
	}
	return table
}()

// eiselLemire multiplies by the leading bits of the power of ten (Lemire 2021). The product is too low by
// less than one in its high word, so the rounding is certain unless that word is next to a tie.
func eiselLemire(mantissa uint64, exponent int) (float64, bool) {
	if mantissa == 0 || exponent < -mostPower || exponent > mostPower {
		return 0, mantissa == 0
	}
	zeros, power := bits.LeadingZeros64(mantissa), &leadingBits[exponent+mostPower]
	high, _ := bits.Mul64(mantissa<<zeros, power.top)
	spare := 10 + high>>63
	if rest := high & (1<<spare - 1); rest+1-1<<(spare-1) <= 1 {
		return 0, false
	}
	rounded := (high>>(spare-1) + 1) >> 1 // A carry out of the top bit lands in the exponent, as it should.
	return math.Float64frombits(uint64(int(spare)+64+power.shift-zeros+1074)<<52 + rounded), true
}
