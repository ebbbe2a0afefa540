package cell

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

// checkFloat compares ScanFloat with strconv, at the end of the text and with more to come.
func checkFloat(t *testing.T, written string) {
	want, err := strconv.ParseFloat(written, 64)
	isDecimal := err == nil && strings.Trim(written, Digits+"+-.eE") == ""
	for _, after := range []string{"", strings.Repeat(",12345678", 6)} {
		got, n := ScanFloat([]byte(written+after), '.')
		wasRead := n > 0 && n == len(written)
		if wasRead && (err != nil || math.Float64bits(got) != math.Float64bits(want)) {
			t.Fatalf("%q is %v, want %v (%v)", written, got, want, err)
		}
		if !wasRead && isDecimal {
			t.Fatalf("%q was not read", written)
		}
	}
}

func TestFloatsAreCorrectlyRounded(t *testing.T) {
	for _, written := range []string{
		"0", "-0", ".5", "5.", "9007199254740993", "9007199254740992.5", "1e23", "4.9e-324", "1e400",
		"0.000000000000000000000123", "1.9999999999999999", "18446744073709551616",
	} {
		checkFloat(t, written)
	}
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200_000 {
		value := rng.NormFloat64() * math.Pow(10, float64(rng.IntN(100)-50))
		checkFloat(t, strconv.FormatFloat(value, "eg"[rng.IntN(2)], rng.IntN(22)-1, 64))
		tie := (rng.Uint64()>>10 | 1) << rng.IntN(10)
		checkFloat(t, strconv.FormatUint(tie+uint64(rng.IntN(3))-1, 10))
	}
}

func FuzzFloat(f *testing.F) {
	f.Add("-12.345678901234567e-5")
	f.Fuzz(checkFloat)
}
