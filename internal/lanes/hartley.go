package lanes

import "math/bits"

// Hartley sets dst[j] to Σ src[k]·(cos θjk + sin θjk) in each lane, with θ = 2π/Len. For an even sequence that is the
// Fourier transform. It leaves out the spectrum's standard deviations. dst and src must not overlap.
func (s *Spectrum) Hartley(dst, src []Row) {
	n := s.Len()
	order := bits.Len(uint(n)) - 1
	s.transform(dst[:n], 0, func(part []Row, first int) {
		for k := range part {
			part[k] = src[bits.Reverse64(uint64(first+k))>>(64-order)]
		}
	})
	// Two lanes went in as the parts of one complex sequence. The frequencies j and −j together part them again.
	for j := 1; j < n/2; j++ {
		up, down := &dst[j], &dst[n-j]
		for re := range half {
			im := re + half
			evenRe, oddRe := (up[re]+down[re])/2, (up[re]-down[re])/2
			evenIm, oddIm := (up[im]+down[im])/2, (up[im]-down[im])/2
			up[re], down[re] = evenRe-oddIm, evenRe+oddIm
			up[im], down[im] = evenIm+oddRe, evenIm-oddRe
		}
	}
}
