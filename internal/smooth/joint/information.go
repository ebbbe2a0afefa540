package joint

// The information is −∇²ℓ, whose two terms likelihood.go gives.

import (
	"context"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
)

// sumOuter sets the first term.
func (l *likelihood) sumOuter(ctx context.Context) error {
	return parallel.For(ctx, strips, func(_ context.Context, s int) error {
		rows := l.outer[s][:heightOf(s)]
		clear(rows)
		var part lanes.Row
		for _, b := range l.batches {
			for k := range rows {
				lanes.Dot(&part, b.byStrip[s][:], b.byCoefficient[k][:b.size])
				for lane, v := range &part {
					rows[k][lane] += v
				}
			}
		}
		return nil
	})
}

// information sets dst. If convex is set it leaves out the cells that could give it a negative eigenvalue.
func (l *likelihood) information(dst *matrix, convex bool) {
	*dst = l.outer
	excess := l.excess
	weights := lanes.Flat(excess[:])
	if convex {
		for c, weight := range weights {
			weights[c] = max(0, weight)
		}
	}
	// Σ e·(B − m)(B − m)ᵀ = Σ e·BBᵀ + umᵀ + muᵀ, where u = ½m·Σe − Σ e·B.
	var u vector
	sums := excess.sumSplines()
	u.addScaled(numeric.Sum(weights)/2, &l.mean)
	u.addScaled(-1, &sums)
	dst.addSymmetric(&u, &l.mean)
	var own lanes.Row
	for tile := range excess {
		first := coefficientOf(tile, 0)
		for k := range lanes.Width {
			lanes.Dot(&own, splineProducts[k][:], excess[tile][:])
			row := coefficientOf(tile, k)
			for j := k; j < lanes.Width; j++ {
				*dst.at(row, first+j/side*splines+j%side) += own[j]
			}
		}
	}
}

// splineProducts[k][c][j] is the product of a tile's splines k and j in its cell c.
var splineProducts = func() (products [lanes.Width][lanes.Width]lanes.Row) {
	for k := range products {
		for c, values := range byCell {
			for j, value := range values {
				products[k][c][j] = values[k] * value
			}
		}
	}
	return products
}()
