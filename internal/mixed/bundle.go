package mixed

import (
	"cmp"
	"context"
	"sync"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/whiten"
)

// bundlePass whitens one bundle, and sums its statistics. It keeps its room from one bundle to the next.
type bundlePass struct {
	panel   *Panel
	bundle  []lane
	systems []*system
	results []statistics
	filters whiten.Bundle

	// shared and own hold indices in G: of the columns that all the systems share, and of each one's own.
	shared, own []int
	// series holds a stretch of the shared columns, and then of each system's own.
	series [][]lanes.Row

	// The rest is room for one lane's stretch.
	grid       whiten.Grid
	covariance whiten.Covariance
	design     design
	stretch    stretch
}

var bundlePasses = sync.Pool{New: func() any { return new(bundlePass) }}

// addBundle adds to the statistics of a bundle's subjects.
func (p *Panel) addBundle(
	ctx context.Context, bundle []lane, accuracy whiten.Accuracy, systems []*system, results []statistics,
) error {
	const stretchSteps = 256 // Its rows stay in the cache.
	b := bundlePasses.Get().(*bundlePass)
	defer b.release()
	b.panel, b.bundle, b.systems, b.results = p, bundle, systems, results
	b.shared, b.own = systems[0].sortColumns()
	b.series = numeric.Resize(b.series, len(b.shared)+len(systems)*len(b.own))
	grids, longest := make([]*whiten.Grid, len(bundle)), 0
	for l, own := range bundle {
		grids[l], longest = own.grid, max(longest, own.steps)
	}
	b.filters.Reset(grids, systems[0].Hurst, accuracy, len(b.series))
	for first := 0; first < longest; first += stretchSteps {
		if err := cmp.Or(b.addStretch(first, min(longest, first+stretchSteps)), parallel.Yield(ctx)); err != nil {
			return err
		}
	}
	return nil
}

// release lets go of the data, which the pool must not keep.
func (b *bundlePass) release() {
	b.panel, b.bundle, b.systems, b.results = nil, nil, nil, nil
	b.grid, b.design.rests = whiten.Grid{}, nil
	b.stretch.set(nil, nil, nil, 0)
	bundlePasses.Put(b)
}

// ownSeries returns those of system j.
func (b *bundlePass) ownSeries(j int) [][]lanes.Row {
	return b.series[len(b.shared)+j*len(b.own):][:len(b.own)]
}

// addStretch takes the steps first ≤ k < end.
func (b *bundlePass) addStretch(first, end int) error {
	b.filters.Begin(end - first)
	for i := range b.series {
		b.series[i] = numeric.Resize(b.series[i], end-first)
	}
	for l, own := range b.bundle {
		if own.steps > first {
			if err := b.load(l, first, min(end, own.steps)); err != nil {
				return err
			}
		}
	}
	b.filters.Whiten(b.series)
	for l, own := range b.bundle {
		logDet, err := b.filters.LogDet(l)
		if err != nil {
			return err
		}
		for _, result := range b.results {
			*result.of(own.subject).logVolume() += logDet
		}
	}
	b.addProducts()
	return nil
}

// load fills lane l, and adds what needs no whitening to its subject's statistics.
func (b *bundlePass) load(l, first, end int) error {
	s, subject, c := b.systems[0], b.bundle[l].subject, &b.covariance
	x := b.panel.Paths[subject].Values[first : end+1]
	b.grid = b.bundle[l].grid.Between(first, end)
	errors := s.measurementErrors(x)
	errors.FirstIsKnown = errors.FirstIsKnown && first == 0
	if err := c.Set(&b.grid, s.sigmaOfTime(), s.Hurst, errors); err != nil {
		return err
	}
	b.filters.Load(l, c)
	b.design.set(c, b.systems...)

	b.stretch.set(s, &b.design, x, 0)
	for i, index := range b.shared {
		rows := b.series[i]
		if index >= s.firstColumn() {
			b.stretch.scatter(lanes.Flat(rows)[l:], lanes.Width, b.design.columns[index-s.firstColumn()])
			continue
		}
		for k := range rows {
			rows[k][l] = 0
		}
		if first == 0 {
			rows[0][l] = c.StartWeight
		}
	}

	ofSigma := 2 * logProduct(c.Sigma)
	for j, own := range b.systems {
		b.stretch.set(own, &b.design, x, 0)
		b.panel.loadSeries(&b.stretch, subject, b.results[j], b.ownSeries(j), l)
		*b.results[j].of(subject).logVolume() += ofSigma
	}
	return nil
}

func (b *bundlePass) addProducts() {
	var sums lanes.Row
	addSums := func(result statistics, i, j int) {
		for l, own := range b.bundle {
			result.of(own.subject).gram(result.size).add(i, j, sums[l])
		}
	}
	shared := b.series[:len(b.shared)]
	for c, rows := range shared {
		for other := range c + 1 {
			lanes.Products(&sums, rows, shared[other])
			for _, result := range b.results {
				addSums(result, b.shared[c], b.shared[other])
			}
		}
	}
	for j, result := range b.results {
		own := b.ownSeries(j)
		for c, rows := range own {
			for other := range c + 1 {
				lanes.Products(&sums, rows, own[other])
				addSums(result, b.own[c], b.own[other])
			}
			for other := range shared {
				lanes.Products(&sums, rows, shared[other])
				addSums(result, b.own[c], b.shared[other])
			}
		}
	}
}
