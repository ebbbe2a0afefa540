package track

// The steps y of each coordinate have the covariance v·R, with
//
//	R = (1 − w)·Γ(H) + ½w·T,
//
// where Γ is that of the blurred motion and T that of the differences of the errors. The filter whitens Γ + ½rT, with
// r = w/(1 − w), for sixteen H at once. Tracks without gaps share its gains, whatever their lengths.

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/whiten"
)

// statistics holds tables over the nodes, with a line for each w. Their digits suffice, as a rounding error is the
// same in every evaluation, and far below the likelihood's own width.
type statistics struct {
	*nodes
	// determinant is −½ log det R, summed over the coordinates. Tracks of equal steps may share it.
	determinant []float32
	// others holds the rest, in the order of the constants below.
	others []float32
}

// The tables of a track. With a drift, z is the integral of b over each step.
const (
	ofDeterminant = iota
	// ofSquares is the log of yᵀR⁻¹y, summed over the coordinates, with y less its best drift.
	ofSquares
	// ofPrecision is log zᵀR⁻¹z.
	ofPrecision
	// ofSlopes, and one more for each further coordinate, is that drift zᵀR⁻¹y/zᵀR⁻¹z, less the summary's.
	ofSlopes
)

func (d *data) tables() int {
	if d.Drift == Known {
		return ofPrecision
	}
	return ofSlopes + d.dimensions
}

func (n *nodes) size() int { return len(n.hursts) * len(n.shares) }

func (s *statistics) table(which int) []float32 {
	if which == ofDeterminant {
		return s.determinant
	}
	return s.others[(which-1)*s.size():][:s.size()]
}

// cohort is tracks whose steps have the same spans and errors for as long as each lasts. The longest is first.
type cohort []int

// task is some of the filtering: of a row of H and a range of w, in some cohorts.
type task struct {
	cohorts            []cohort
	row                int
	fromShare, toShare int
}

// filter fills in the statistics.
func (d *data) filter(ctx context.Context) error {
	cohorts := d.cohorts()
	if err := d.allocate(ctx, cohorts); err != nil {
		return err
	}
	tasks := d.tasks(cohorts)
	filters := sync.Pool{New: func() any { return newFilter(d) }}
	return parallel.For(ctx, len(tasks), func(ctx context.Context, k int) error {
		f, t := filters.Get().(*filter), tasks[k]
		defer filters.Put(f)
		for _, c := range t.cohorts {
			if err := f.run(ctx, c, t.row, d.summaries[c[0]].shares[t.fromShare:t.toShare], nil); err != nil {
				return err
			}
			for b := t.fromShare; b < t.toShare; b++ {
				if !f.store(c, &f.passes[b-t.fromShare], t.row, b) {
					return whiten.ErrSingular
				}
			}
		}
		return nil
	})
}

// cohorts also gives each track its nodes.
func (d *data) cohorts() (cohorts []cohort) {
	known, even := map[extent]*nodes{}, make([]bool, len(d.tracks))
	for i := range d.tracks {
		e := d.extentOf(&d.tracks[i])
		if known[e] == nil {
			known[e] = newNodes(e, d.hasNoise())
		}
		d.summaries[i].nodes, even[i] = known[e], d.hasNoGaps(&d.tracks[i])
	}
	order := indices(len(d.tracks))
	slices.SortFunc(order, func(i, j int) int {
		a, b := &d.summaries[i], &d.summaries[j]
		switch {
		case a.nodes != b.nodes:
			return cmp.Or(cmp.Compare(b.longest, a.longest), cmp.Compare(a.shortest, b.shortest))
		case even[i] && !even[j]:
			return -1
		case even[j] && !even[i]:
			return 1
		}
		return cmp.Or(d.tracks[j].steps()-d.tracks[i].steps(), i-j)
	})
	const largest = 32 // Their states then stay in the processor's cache.
	for len(order) > 0 {
		first, size := order[0], 1
		for ; size < min(largest, len(order)) && d.tracks[first].Errors == nil; size++ {
			next := order[size]
			bothEven := even[first] && even[next] && d.summaries[first].nodes == d.summaries[next].nodes
			if !bothEven && !numeric.Same(d.tracks[first].Times, d.tracks[next].Times) {
				break
			}
		}
		cohorts, order = append(cohorts, order[:size]), order[size:]
	}
	return cohorts
}

func (d *data) allocate(ctx context.Context, cohorts []cohort) error {
	sharesDeterminant := func(c cohort, k int) bool { return k > 0 && d.tracks[c[k]].steps() == d.tracks[c[k-1]].steps() }
	total := 0
	for _, c := range cohorts {
		for k := range c {
			tables := d.tables()
			if sharesDeterminant(c, k) {
				tables--
			}
			total += tables * d.summaries[c[0]].size()
		}
	}
	const bytesPerNumber = 4
	if err := memory.Reserve(ctx, bytesPerNumber*int64(total)); err != nil {
		return err
	}
	free := make([]float32, total)
	take := func(n int) (taken []float32) {
		taken, free = free[:n], free[n:]
		return taken
	}
	for _, c := range cohorts {
		for k, i := range c {
			s := &d.summaries[i]
			s.others = take((d.tables() - 1) * s.size())
			if sharesDeterminant(c, k) {
				s.determinant = d.summaries[c[k-1]].determinant
			} else {
				s.determinant = take(s.size())
			}
		}
	}
	return nil
}

// tasks joins short cohorts, and splits long ones by their nodes.
func (d *data) tasks(cohorts []cohort) (tasks []task) {
	const stepsPerTask, sharesIfLong = 2048, 4
	for len(cohorts) > 0 {
		n := d.summaries[cohorts[0][0]].nodes
		count, steps := 0, 0
		for ; count < len(cohorts) && steps < stepsPerTask && d.summaries[cohorts[count][0]].nodes == n; count++ {
			steps += d.tracks[cohorts[count][0]].steps() * (1 + len(cohorts[count])/4)
		}
		together := len(n.shares)
		if steps > 8*stepsPerTask {
			together = sharesIfLong
		}
		for row := range len(n.hursts) / lanes.Width {
			for b := 0; b < len(n.shares); b += together {
				tasks = append(tasks, task{cohorts[:count], row, b, min(b+together, len(n.shares))})
			}
		}
		cohorts = cohorts[count:]
	}
	return tasks
}

// store reports false if a statistic is not finite.
func (f *filter) store(c cohort, p *pass, row, share int) bool {
	const leastLeft, tiny = 1e-12, 1e-200
	n := f.summaries[c[0]].nodes
	kept, at := 1-n.shares[share], share*len(n.hursts)+row*lanes.Width
	logKept, check := math.Log(kept), 0.0
	tables := numeric.Resize(f.tablesOfOne, f.tables())
	for k, i := range c {
		sums := p.squares[k*f.series():][:f.series()]
		clear(tables)
		lanes.AddScaled(tables[ofDeterminant:], -float64(f.dimensions)/2, p.determinants[k:k+1])
		for c := range f.dimensions {
			lanes.AddScaled(tables[ofSquares:], 1/kept, sums[c:c+1])
		}
		for l := range lanes.Width {
			tables[ofDeterminant][l] -= float64(f.dimensions*f.tracks[i].steps()) / 2 * logKept
			if f.Drift != Known {
				precision, whole := max(sums[f.dimensions][l], tiny), tables[ofSquares][l]
				for c := range f.dimensions {
					product := p.products[k*f.series()+c][l]
					tables[ofSlopes+c][l] = product / precision
					tables[ofSquares][l] -= product * product / precision / kept
				}
				tables[ofSquares][l] = max(tables[ofSquares][l], leastLeft*whole)
				tables[ofPrecision][l] = precision / kept
			}
			check += tables[ofSquares][l] + p.determinants[k][l]
			tables[ofSquares][l] += tiny
		}
		lanes.Log(tables[ofSquares:min(len(tables), ofSlopes)])
		for which := range tables {
			dst := f.summaries[i].table(which)[at:][:lanes.Width]
			for l, value := range &tables[which] {
				dst[l] = float32(value)
			}
		}
	}
	f.tablesOfOne = tables
	return numeric.Finite(check)
}
