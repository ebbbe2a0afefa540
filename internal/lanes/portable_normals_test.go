package lanes

import (
	"math"
	"slices"
	"testing"
)

// A series is at its worst at the ends of its piece.
func TestPortableRadiiHaveFullPrecision(t *testing.T) {
	for piece := uint64(firstPiece); piece < firstPiece+pieces; piece++ {
		first, last := math.Float64frombits(piece<<pieceShift), math.Float64frombits((piece+1)<<pieceShift-1)
		for _, distance := range []float64{first, last} {
			got := []float64{distance, -distance}
			toRadii(got)
			for end, log := range []float64{math.Log(distance * 0x1p-64), math.Log1p(-distance * 0x1p-64)} {
				if want := math.Sqrt(-2 * log); !(math.Abs(got[end]-want) <= fewUnits*want) {
					t.Fatalf("at %v from u = %d: %v, want %v", distance*0x1p-64, end, got[end], want)
				}
			}
		}
	}
}

func TestPortableRadiiBeyondTheTable(t *testing.T) {
	for _, word := range []uint64{0, 1, 1<<55 - 8, 1<<63 - 1, 1 << 63, 1<<64 - 1<<54, math.MaxUint64} {
		got := []float64{float64(int64(word))}
		toRadii(got)
		if u, want := math.Exp(-got[0]*got[0]/2), (float64(word)+0.5)/0x1p64; !(math.Abs(u/want-1) < 1e-13) {
			t.Errorf("word %#x: the radius is that of u = %v, want %v", word, u, want)
		}
	}
}

func TestPortableDirectionsHaveFullPrecision(t *testing.T) {
	radii := [half]float64(slices.Repeat([]float64{1}, half))
	for arc := range uint64(arcs) {
		start := arc << (64 - arcBits)
		words := [half]uint64{start, start + 1, start - 1, start - 2}
		var row Row
		setPairs(&row, 1, &radii, &words)
		for l, word := range words {
			sin, cos := math.Sincos((float64(word>>12)/0x1p52 - 0.5) * math.Pi)
			cos *= 1 - 2*float64(word&1)
			if !(math.Hypot(row[l]-cos, row[l+half]-sin) <= fewUnits) {
				t.Fatalf("word %#x: (%v, %v), want (%v, %v)", word, row[l], row[l+half], cos, sin)
			}
		}
	}
}
