package track

import (
	"context"
	"math"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/mixture"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
)

// visitor is given track k of a list. The reader holds its fine table.
type visitor func(k int, r *reader, coarse mixture.Table)

// visit reads each of some tracks under the fit. newVisitor is called for each part of the list, with its number. The
// parts depend on the list alone.
func (f *fitted) visit(ctx context.Context, tracks []int, newVisitor func(part int) visitor) error {
	parts := partsOf(tracks)
	return parallel.For(ctx, parts, func(ctx context.Context, part int) error {
		r, visit := f.open(f.Shared), newVisitor(part)
		defer r.Close()
		for k := part * len(tracks) / parts; k < (part+1)*len(tracks)/parts; k++ {
			visit(k, r, r.Table(tracks[k], 0))
			if k%tracksPerTask > 0 {
				continue
			}
			if err := parallel.Yield(ctx); err != nil {
				return err
			}
		}
		return nil
	})
}

func partsOf(tracks []int) int {
	const most = 64
	return min(most, (len(tracks)+tracksPerTask-1)/tracksPerTask)
}

// moments are those of the point (u, v) of a lattice.
type moments struct{ u, v, uu, uv, vv float64 }

// along returns the mean and the standard deviation of a quantity.
func (m moments) along(d mixture.Direction) (mean, sd float64) {
	variance := d.Inner*d.Inner*m.uu + 2*d.Inner*d.Outer*m.uv + d.Outer*d.Outer*m.vv
	return d.At(m.u, m.v), math.Sqrt(max(0, variance))
}

// measurer finds moments, and keeps its memory between calls.
type measurer struct{ powers lanes.Matrix }

// measure takes weights on the lines of a lattice from first on. It adds a twelfth of a cell's width squared.
func (m *measurer) measure(weights lanes.Matrix, first int, l mixture.Lattice) moments {
	if m.powers.Width != weights.Width {
		m.powers.Reset(3, weights.Width)
		for j := range weights.Width {
			m.powers.Line(0)[j], m.powers.Line(1)[j], m.powers.Line(2)[j] = 1, float64(j), float64(j*j)
		}
	}
	var total float64
	var sums moments
	for k := range weights.Height {
		line, v := lanes.AsRows(weights.Line(k)), float64(k)
		mass, u := lanes.Inner(line, lanes.AsRows(m.powers.Line(0))), lanes.Inner(line, lanes.AsRows(m.powers.Line(1)))
		total += mass
		sums.u, sums.v, sums.uv, sums.vv = sums.u+u, sums.v+mass*v, sums.uv+u*v, sums.vv+mass*v*v
		sums.uu += lanes.Inner(line, lanes.AsRows(m.powers.Line(2)))
	}
	u, v, du, dv := sums.u/total, sums.v/total, l.Inner.Width(), l.Outer.Width()
	return moments{
		u: l.Inner.At(0) + u*du, v: l.Outer.At(first) + v*dv,
		uu: (sums.uu/total - u*u + 1./12) * numeric.Square(du),
		uv: (sums.uv/total - u*v) * du * dv,
		vv: (sums.vv/total - v*v + 1./12) * numeric.Square(dv),
	}
}

// ownMoments returns those of each member's likelihood.
func (f *fitted) ownMoments(ctx context.Context) ([]moments, error) {
	own := make([]moments, len(f.members))
	return own, f.visit(ctx, f.members, func(int) visitor {
		var m measurer
		return func(k int, r *reader, _ mixture.Table) { own[k] = m.measure(r.fine.Matrix, r.fine.First, r.lattice) }
	})
}
