package simulator

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/fbm"
	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/reject"
)

// cholesky draws shocks with any covariance, as its lower factor times white noise.
type cholesky [][]float64

// newCholesky plans shocks that are weighted sums of the increments of fBm over times. Shock j sums
// the increments from ends[j] up to ends[j+1].
func newCholesky(ctx context.Context, hurst float64, times, weights []float64, ends []int) (noise, error) {
	factor := make(cholesky, len(ends)-1)
	j := 0
	err := fbm.CovarianceRows(hurst, times, func(k int, covariance []float64) error {
		if k == ends[j] {
			factor[j] = make([]float64, j+1)
		}
		row := factor[j]
		for i := range j {
			row[i] += weights[k] * floats.Dot(weights[ends[i]:ends[i+1]], covariance[ends[i]:ends[i+1]])
		}
		withEarlier := floats.Dot(weights[ends[j]:k], covariance[ends[j]:k])
		row[j] += weights[k] * (2*withEarlier + weights[k]*covariance[k])
		if k+1 < ends[j+1] {
			return parallel.Yield(ctx)
		}
		j++
		return factor.finishRow(ctx, j-1, times[k])
	})
	return factor, err
}

func emptyCholesky(n int) cholesky {
	factor := make(cholesky, n)
	for j := range factor {
		factor[j] = make([]float64, j+1)
	}
	return factor
}

// setBlurred factors the covariance of the steps between the means of fBm over an exposure at each time.
func (c cholesky) setBlurred(ctx context.Context, times []float64, hurst, exposure float64) error {
	// These hold the variogram from each earlier time to the start of a step, and to its end.
	toStart, toEnd := make([]float64, len(times)), make([]float64, len(times))
	for j, row := range c {
		for i, t := range times[:j+2] {
			toEnd[i] = fbm.Variogram(times[j+1]-t, hurst, exposure)
		}
		for i := range j {
			row[i] = ((toEnd[i] - toStart[i]) - (toEnd[i+1] - toStart[i+1])) / 2
		}
		row[j] = toEnd[j]
		if err := c.finishRow(ctx, j, times[j]); err != nil {
			return err
		}
		toStart, toEnd = toEnd, toStart
	}
	return nil
}

// finishRow turns row j, which is at a time, from covariances into the factor's. Factoring row by row keeps half the
// matrix, and can be cancelled.
func (c cholesky) finishRow(ctx context.Context, j int, time float64) error {
	row := c[j]
	for i, above := range c[:j] {
		row[i] = (row[i] - floats.Dot(row[:i], above[:i])) / above[i]
	}
	row[j] = math.Sqrt(row[j] - floats.Dot(row[:j], row[:j]))
	if !(row[j] > 0) {
		return reject.Invalid("Times", "near time %g the times lie too close together for this hurst; "+
			"drop some of them", time)
	}
	return parallel.Yield(ctx)
}

func (c cholesky) rows() int { return len(c) }

func (c cholesky) draw(dst []lanes.Row, g *lanes.Generator) {
	unitWhite(len(c)).draw(dst, g)
	var shock lanes.Row
	for j := len(c) - 1; j >= 0; j-- {
		lanes.Dot(&shock, dst, c[j])
		dst[j] = shock
	}
}
