package joint

// With the cells' masses f, and subject i's likelihood Lᵢ(c) in cell c, the log-likelihood is
//
//	ℓ = Σᵢ log Σ_c Lᵢ(c)·f(c).
//
// Subject i's score sᵢ is the mean of the splines B under its posterior, less their mean m under f. With w the sum
// of the n posteriors,
//
//	∇ℓ = Σ sᵢ,   −∇²ℓ = Σ sᵢsᵢᵀ + Σ_c (n·f(c) − w(c))·(B(c) − m)(B(c) − m)ᵀ.

import (
	"context"
	"math"
	"sync"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
)

// batchSize keeps a strip of a batch's scores in the processor's nearest cache.
const batchSize = 128

// likelihood holds ℓ and its derivatives at the point where it was last evaluated. Here and in batch the fields
// that are made of lanes.Rows come first, where they line up with the processor's cache.
type likelihood struct {
	// outer is Σ sᵢsᵢᵀ, once sumOuter has run.
	outer matrix
	// weighted holds f(c)·B(c), by tile and cell.
	weighted [tiles][lanes.Width]lanes.Row
	// masses is f, and excess is n·f − w.
	masses, excess tiling
	// mean is m.
	mean     vector
	gradient vector
	value    float64

	batches  []*batch
	subjects int
}

// batch is the subjects that one worker takes at a time.
type batch struct {
	// byStrip and byCoefficient both hold the scores, as the two sides of a product of matrices.
	byStrip       [strips][batchSize]lanes.Row
	byCoefficient [coefficients][batchSize + lanes.Width/2]float64 // A power of two would crowd the cache.
	// sums is room for each subject's Σ_c Lᵢ(c)·f(c)·B(c).
	sums [batchSize]vector
	// weights is the batch's part of w / f, and value its part of ℓ.
	weights tiling
	value   float64

	// tables holds, for each tile, the likelihoods of the subjects that reach it. owners says whose they are.
	tables [tiles][]lanes.Row
	owners [tiles][]uint8
	size   int
}

// batches are reused, as a request has several pairs.
var batches = sync.Pool{New: func() any { return new(batch) }}

// newLikelihood tabulates the subjects. The caller should release it.
func newLikelihood(ctx context.Context, subjects []subject) (*likelihood, error) {
	l := &likelihood{batches: make([]*batch, (len(subjects)+batchSize-1)/batchSize), subjects: len(subjects)}
	return l, parallel.Ranges(ctx, len(subjects), batchSize, func(_ context.Context, from, to int) error {
		b := batches.Get().(*batch)
		b.tabulate(subjects[from:to])
		l.batches[from/batchSize] = b
		return nil
	})
}

func (l *likelihood) release() {
	for _, b := range l.batches {
		batches.Put(b)
	}
}

func (b *batch) tabulate(subjects []subject) {
	b.size = len(subjects)
	for tile := range tiles {
		b.tables[tile], b.owners[tile] = b.tables[tile][:0], b.owners[tile][:0]
	}
	dense := new(lattice)
	for i, s := range subjects {
		clear(dense[:])
		s.tabulate(dense)
		for tile := range tiles {
			x, y := cellOf(tile, 0)
			var row lanes.Row
			sum := 0.0
			for k := range side {
				part := [side]float64(dense[x+k][y:])
				*(*[side]float64)(row[k*side:]) = part
				sum += part[0] + part[1] + part[2] + part[3]
			}
			if sum > 0 {
				b.tables[tile] = append(b.tables[tile], row)
				b.owners[tile] = append(b.owners[tile], uint8(i))
			}
		}
	}
}

// evaluate sets the value and the gradient.
func (l *likelihood) evaluate(ctx context.Context, theta *vector) error {
	l.masses.setMasses(theta)
	l.mean = l.masses.sumSplines()
	for tile := range l.weighted {
		for c, mass := range &l.masses[tile] {
			for k, value := range &byCell[c] {
				l.weighted[tile][c][k] = mass * value
			}
		}
	}
	err := parallel.For(ctx, len(l.batches), func(_ context.Context, i int) error {
		l.batches[i].evaluate(l)
		return nil
	})
	l.value, l.excess = 0, tiling{}
	excess := lanes.Flat(l.excess[:])
	for i := range l.batches {
		l.value += l.batches[i].value
		for c, weight := range lanes.Flat(l.batches[i].weights[:]) {
			excess[c] -= weight
		}
	}
	for c, mass := range lanes.Flat(l.masses[:]) {
		excess[c] = mass * (float64(l.subjects) + excess[c])
	}
	sums := l.excess.sumSplines()
	l.gradient = vector{}
	l.gradient.addScaled(-1, &sums)
	return err
}

func (b *batch) evaluate(l *likelihood) {
	clear(b.sums[:b.size])
	var inverses, gathered [batchSize]float64
	var own lanes.Row
	for tile := range tiles {
		for r, owner := range b.owners[tile] {
			lanes.Dot(&own, l.weighted[tile][:], b.tables[tile][r][:])
			b.sums[owner].addTile(tile, &own)
		}
	}
	b.value = 0
	for i := range b.size {
		score := &b.sums[i]
		total := numeric.Sum(score[:coefficients]) // The splines sum to 1 in every cell.
		b.value += math.Log(total)
		inverses[i] = 1 / total
		for k := range coefficients {
			score[k] = score[k]*inverses[i] - l.mean[k]
			b.byCoefficient[k][i] = score[k]
		}
		for s := range strips {
			b.byStrip[s][i] = *score.strip(s)
		}
	}
	for tile := range tiles {
		for r, owner := range b.owners[tile] {
			gathered[r] = inverses[owner]
		}
		lanes.Dot(&b.weights[tile], b.tables[tile], gathered[:len(b.owners[tile])])
	}
}
