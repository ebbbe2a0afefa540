package lanes

import (
	"math"
	"math/bits"
)

// leaf is the size of a transform that fits the first-level cache.
const leaf = 256

// Spectrum draws stationary Gaussian sequences: the Fourier transform of complex white noise that
// was scaled frequency by frequency. It is safe for concurrent use.
type Spectrum struct {
	// scale is in bit-reversed order. White noise has no order, so the data is never permuted.
	scale []float64
	// twiddles[b] serves the radix-4 pass that makes transforms of 2^b points.
	twiddles [][][6]float64
}

// NewSpectrum plans for the given standard deviations, whose number must be a power of two.
func NewSpectrum(scale []float64) *Spectrum {
	order := bits.Len(uint(len(scale))) - 1
	s := &Spectrum{scale: make([]float64, len(scale)), twiddles: make([][][6]float64, order+1)}
	for k, v := range scale {
		s.scale[bits.Reverse64(uint64(k))>>(64-order)] = v
	}
	for b := order; b >= 2; b -= 2 {
		s.twiddles[b] = make([][6]float64, 1<<(b-2))
		for k := range s.twiddles[b] {
			w := &s.twiddles[b][k]
			for power := range 3 {
				w[2*power+1], w[2*power] = math.Sincos(-2 * math.Pi * float64(k*(power+1)) / float64(int(1)<<b))
			}
		}
	}
	return s
}

// Len is the number of rows that Draw fills.
func (s *Spectrum) Len() int { return len(s.scale) }

// Draw fills rows with sixteen independent sequences.
func (s *Spectrum) Draw(rows []Row, g *Generator) {
	s.transform(rows[:len(s.scale)], 0, func(part []Row, first int) {
		g.Normals(part, s.scale[first:first+len(part)])
	})
}

// transform works depth first, and has fill make each part of the input just before it is needed.
func (s *Spectrum) transform(rows []Row, first int, fill func(part []Row, first int)) {
	order := bits.Len(uint(len(rows))) - 1
	if len(rows) > leaf {
		quarter := len(rows) / 4
		for from := 0; from < len(rows); from += quarter {
			s.transform(rows[from:from+quarter], first+from, fill)
		}
		active.radix4(rows, s.twiddles[order])
		return
	}
	fill(rows, first)
	if order%2 == 1 {
		active.radix2(rows)
	}
	for b := 2 + order%2; b <= order; b += 2 {
		active.radix4(rows, s.twiddles[b])
	}
}
