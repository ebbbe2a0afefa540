package finding

// This file rounds numbers for a sentence.

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// The significant digits of a value, and of a difference, which is known less well.
const valueDigits, differenceDigits = 3, 2

// mostDigits bounds those that are added to tell close numbers apart.
const mostDigits = 12

// estimate is a number with the ends of its range or interval.
type estimate struct{ value, lower, upper float64 }

func (e estimate) isFinite() bool { return isFinite(e.value) && isFinite(e.lower) && isFinite(e.upper) }

func (e estimate) times(factor float64) estimate {
	lower, upper := factor*e.lower, factor*e.upper
	return estimate{factor * e.value, min(lower, upper), max(lower, upper)}
}

func (e estimate) texts(digits int) (value, lower, upper string) {
	width := e.upper - e.lower
	value, lower, upper = beside(e.value, width, digits), beside(e.lower, width, digits), beside(e.upper, width, digits)
	if e.isFinite() && strings.Contains(value+lower+upper, "e-") { // 8.4e-7 and 0.0000013 are hard to compare.
		return withExponent(value), withExponent(lower), withExponent(upper)
	}
	return value, lower, upper
}

// withExponent writes 0.0000130 as 1.30e-5. It leaves a number from 0.001 up as it is.
func withExponent(number string) string {
	sign, fraction, isSmall := strings.Cut(number, "0.000")
	digits := strings.TrimLeft(fraction, "0")
	if !isSmall || digits == "" || sign != "" && sign != "-" {
		return number
	}
	const firstPower = 4
	mantissa := strings.TrimSuffix(digits[:1]+"."+digits[1:], ".")
	return fmt.Sprintf("%s%se-%d", sign, mantissa, firstPower+len(fraction)-len(digits))
}

func isFinite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// beside writes x with so many digits, or with more if they are needed to show a difference of the given size, as in
// 1001.2 to 1001.9.
func beside(x, difference float64, digits int) string {
	if needed := math.Ceil(math.Log10(math.Abs(x/difference))) + 1; isFinite(needed) {
		digits = max(digits, min(int(needed), mostDigits))
	}
	return rounded(x, digits)
}

// rounded writes x to so many significant digits. Only a very large or a very small number gets an exponent.
func rounded(x float64, digits int) string {
	const leastPlain, mostPlain = -6, 11 // powers of ten
	if x == 0 {
		return "0"
	}
	if !isFinite(x) {
		return "an unknown amount"
	}
	scientific := strconv.FormatFloat(x, 'e', digits-1, 64)
	mantissa, power, _ := strings.Cut(scientific, "e")
	exponent, _ := strconv.Atoi(power)
	if exponent < leastPlain || exponent > mostPlain {
		return fmt.Sprintf("%se%d", mantissa, exponent)
	}
	x, _ = strconv.ParseFloat(scientific, 64)
	return withCommas(strconv.FormatFloat(x, 'f', max(0, digits-1-exponent), 64))
}

// exact writes a number that the user gave.
func exact(x float64) string {
	const digits = 10
	if size := math.Abs(x); size >= 1e-6 && size < 1e10 {
		x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
		return withCommas(strconv.FormatFloat(x, 'f', -1, 64))
	}
	return strconv.FormatFloat(x, 'g', digits, 64)
}

// withCommas parts the thousands from 10,000 up, so that a year stays a year.
func withCommas(number string) string {
	const longestBare, group = 4, 3
	start := len(number) - len(strings.TrimPrefix(number, "-"))
	end := strings.IndexByte(number+".", '.')
	if end-start <= longestBare {
		return number
	}
	for at := end - group; at > start; at -= group {
		number = number[:at] + "," + number[at:]
	}
	return number
}

func count(n int) string { return withCommas(strconv.Itoa(n)) }

// counted writes "1 track" or "2 tracks".
func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return count(n) + " " + noun
}

// percent does not round a share to a certainty.
func percent(share float64) string {
	switch {
	case share < 0.005:
		return "under 1%"
	case share >= 0.995:
		return "over 99%"
	}
	return fmt.Sprintf("%.0f%%", 100*share)
}

// level writes that of an interval or a quantile, as it was asked for.
func level(share float64) string { return fmt.Sprintf("%.6g%%", 100*share) }

// pValue has the digits that the tables give it.
func pValue(p float64) string {
	const least = 0.0001
	if p < least {
		return fmt.Sprint("p < ", least)
	}
	return fmt.Sprintf("p = %.2g", p)
}
