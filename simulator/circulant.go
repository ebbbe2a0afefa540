package simulator

import (
	"errors"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/fracdens/fracdens/internal/lanes"
)

// noise draws the Gaussian shocks of a block's steps.
type noise interface {
	// rows is the room that draw needs. It leaves the shocks at the front.
	rows() int
	draw(dst []lanes.Row, g *lanes.Generator)
}

// circulant draws a stationary sequence exactly, by embedding its covariance matrix in a circulant one
// (Davies and Harte 1987; Wood and Chan 1994). One complex transform gives two independent sequences.
type circulant struct{ spectrum *lanes.Spectrum }

var errNotEmbeddable = errors.New("the circulant embedding has a negative eigenvalue")

func newCirculant(steps int, autocovariance func(lag int) float64) (noise, error) {
	n := 1 << bits.Len(uint(steps-1))
	row := make([]float64, 2*n)
	for lag := 0; lag <= n; lag++ {
		row[lag] = autocovariance(lag)
		row[(2*n-lag)%(2*n)] = row[lag]
	}
	size := 0.0
	for _, c := range row {
		size += math.Abs(c)
	}
	for k, eigenvalue := range fourier.NewFFT(2*n).Coefficients(nil, row) {
		if !(real(eigenvalue) > -1e-14*size) { // Anything nearer zero is the transform's rounding.
			return nil, errNotEmbeddable
		}
		row[k] = math.Sqrt(max(real(eigenvalue), 0) / float64(2*n))
		row[(2*n-k)%(2*n)] = row[k]
	}
	return circulant{lanes.NewSpectrum(row)}, nil
}

func (c circulant) rows() int                                { return c.spectrum.Len() }
func (c circulant) draw(dst []lanes.Row, g *lanes.Generator) { c.spectrum.Draw(dst, g) }

// white draws independent shocks of the given standard deviations: the case H = ½, on any times.
type white []float64

func (w white) rows() int                                { return len(w) }
func (w white) draw(dst []lanes.Row, g *lanes.Generator) { g.Normals(dst, w) }

func unitWhite(steps int) white { return slices.Repeat([]float64{1}, steps) }
