package mixed

// The design between subjects. The mean of each random quantity is a regression on
//
//	1,   being in each group but the first,   the covariates,   the start.
//
// The start is what groups and covariates leave unexplained of the first observation, so that a contrast is the
// whole difference between groups. Paths that start near their own equilibrium would hide the drift without it.

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/quote"
	"github.com/fracdens/fracdens/internal/reject"
	"github.com/fracdens/fracdens/model"
)

// Traits is what is known of the subjects beside their paths. The zero value is nothing.
type Traits struct {
	// Group numbers each subject's group from 0, and Groups counts them.
	Group  []int
	Groups int
	// Covariates has a value for each subject.
	Covariates []Covariate
}

// Covariate is a number that may shift the random quantities.
type Covariate struct {
	Name   string
	Values []float64
}

func (t Traits) isEmpty() bool { return t.Groups == 0 && len(t.Covariates) == 0 }

// between holds each subject's row of the design.
type between struct {
	rows [][]entry
	// groups is at least 1. The columns before the start's are the groups and then the covariates.
	groups, columns int
	// Covariates are centred, and divided by these standard deviations.
	covariateSDs []float64

	// startSD is that of the starts, and is 0 if they are not used. If they are, each row's last entry is its start
	// over startSD.
	startSD float64
	// startLogVariance is log 2π·startSD².
	startLogVariance float64
	// startMeans is the regression of the first observations on the other columns, and gram its factored WᵀW.
	startMeans []float64
	gram       packed
}

// entry is one that is not 0.
type entry struct {
	column int
	value  float64
}

func dot(row []entry, coefficients []float64) (sum float64) {
	for _, e := range row {
		sum += e.value * coefficients[e.column]
	}
	return sum
}

func newBetween(p *Panel, traits Traits) (*between, error) {
	b := &between{rows: make([][]entry, len(p.Paths)), groups: max(1, traits.Groups)}
	b.columns = b.groups + len(traits.Covariates)
	longest := 3 + len(traits.Covariates)
	room := make([]entry, len(b.rows)*longest)
	for i := range b.rows {
		b.rows[i] = append(room[i*longest:][:0:longest], entry{0, 1})
		if traits.Groups > 0 && traits.Group[i] > 0 {
			b.rows[i] = append(b.rows[i], entry{traits.Group[i], 1})
		}
	}
	for c, covariate := range traits.Covariates {
		mean, sd := stat.PopMeanStdDev(covariate.Values, nil)
		if !(sd > 1e-12*math.Abs(mean)) {
			return nil, badCovariate(c, covariate, "is the same for every subject")
		}
		b.covariateSDs = append(b.covariateSDs, sd)
		for i, value := range covariate.Values {
			b.rows[i] = append(b.rows[i], entry{b.groups + c, (value - mean) / sd})
		}
	}
	if err := b.factorize(traits); err != nil {
		return nil, err
	}
	b.addStarts(p)
	return b, nil
}

func badCovariate(index int, c Covariate, fault string) error {
	return reject.Invalid(fmt.Sprintf("Equation.Covariates[%d]", index),
		"%s %s, so its slope cannot be found; leave it out", quote.Text(c.Name), fault)
}

// factorize refuses a design whose columns cannot be told apart.
func (b *between) factorize(traits Traits) error {
	if len(traits.Covariates) > 0 && len(b.rows) <= b.columns {
		return reject.Invalid("Equation.Covariates", "%d subjects are too few for %d means and slopes; "+
			"use fewer covariates", len(b.rows), b.columns)
	}
	b.gram = make(packed, packedSize(b.columns))
	for _, row := range b.rows {
		for k, e := range row {
			for _, other := range row[:k+1] {
				b.gram.add(e.column, other.column, e.value*other.value)
			}
		}
	}
	b.gram.eliminate(b.columns, b.columns)
	for c, covariate := range traits.Covariates {
		const leastOwnShare = 1e-4
		if b.gram.at(b.groups+c, b.groups+c) < leastOwnShare*math.Sqrt(float64(len(b.rows))) {
			return badCovariate(c, covariate, "only repeats the groups, or the covariates before it")
		}
	}
	return nil
}

func (b *between) addStarts(p *Panel) {
	first := p.Paths[0].Values[0] // Sums about it do not cancel.
	b.startMeans = make([]float64, b.columns)
	for i, row := range b.rows {
		for _, e := range row {
			b.startMeans[e.column] += e.value * (p.Paths[i].Values[0] - first)
		}
	}
	b.gram.solve(b.startMeans)
	starts, squares, largest := make([]float64, len(b.rows)), 0.0, 0.0
	for i, row := range b.rows {
		starts[i] = p.Paths[i].Values[0] - first - dot(row, b.startMeans)
		squares += numeric.Square(starts[i])
		largest = max(largest, math.Abs(p.Paths[i].Values[0]))
	}
	b.startMeans[0] += first
	sd := math.Sqrt(squares / float64(len(b.rows)))
	if !(sd > 1e-12*largest) || len(b.rows)-b.columns+1 < fewestToUseStarts {
		return
	}
	b.startSD, b.startLogVariance = sd, math.Log(2*math.Pi*sd*sd)
	for i, start := range starts {
		b.rows[i] = append(b.rows[i], entry{b.columns, start / sd})
	}
}

func (b *between) usesStarts() bool { return b.startSD > 0 }

// traitsOf returns a subject's row without its start.
func (b *between) traitsOf(subject int) []entry {
	row := b.rows[subject]
	if b.usesStarts() {
		return row[:len(row)-1]
	}
	return row
}

// start is what groups and covariates leave of a subject's first observation.
func (b *between) start(subject int) float64 {
	row := b.rows[subject]
	return row[len(row)-1].value * b.startSD
}

// startLogDensity is that of a subject's first observation, under the normal law that fits them all best.
func (b *between) startLogDensity(subject int) float64 {
	return -(b.startLogVariance + numeric.Square(b.start(subject)/b.startSD)) / 2
}

// subset returns nil for nil.
func (b *between) subset(subjects []int) *between {
	if b == nil {
		return nil
	}
	part := *b
	part.rows = slices.Grow([][]entry(nil), len(subjects))
	for _, i := range subjects {
		part.rows = append(part.rows, b.rows[i])
	}
	return &part
}

// Check refuses traits whose effects on the paths cannot be told apart.
func (t Traits) Check(paths []model.Path) error {
	_, err := newBetween(&Panel{Paths: paths}, t)
	return err
}
