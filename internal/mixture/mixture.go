// Package mixture estimates the law of one or two quantities from subjects' likelihoods of any shape, together with
// parameters that all the subjects share.
//
// The law is masses f(c) on the cells of a lattice, and log f is a penalised product of cubic B-splines. With subject
// i's likelihood Lᵢ(c; η) at the shared parameters η, the fit maximises
//
//	Σᵢ log Σ_c Lᵢ(c; η)·f(c) − ½ρ·roughness.
//
// Each penalty ρ gives a candidate, and the candidates are averaged by their evidence. No likelihood is kept: they
// are read again at every step, so the memory does not grow with the subjects.
package mixture

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fracdens/fracdens/internal/lanes"
)

// Problem is what to fit.
type Problem struct {
	Lattice Lattice
	Source  Source
	// Members lists the subjects of the Source that count. Weights may give each member's weight, or else it is 1.
	Members []int
	Weights []float64
	// Start is a guess at the law, which should be too wide.
	Start Gaussian
	// From may be a law on the same lattice, from which the search then begins.
	From *Law
	// AsRough tries only the penalty that was best for From.
	AsRough bool
	// Shared are fitted too, unless Held gives their covariance from another fit.
	Shared []Parameter
	Held   *mat.SymDense
	// Stiffest, if above 0, tries only so many of the greatest penalties. With 1 the law is Gaussian.
	Stiffest int
}

// Gaussian has independent coordinates, of which the inner axis's comes first.
type Gaussian struct{ Mean, SD [2]float64 }

// Parameter is one that the subjects share.
type Parameter struct {
	Value, Low, High float64
	// Unit is a large change of it. If Proportional is set, its value is added to that.
	Unit         float64
	Proportional bool
	// Orthogonal is set if its error is nearly independent of the other parameters', as a mean's is of a variance's.
	Orthogonal bool
}

func (p Parameter) unitAt(value float64) float64 {
	if p.Proportional {
		return p.Unit + value
	}
	return p.Unit
}

// Source gives the subjects' likelihoods.
type Source interface {
	// Open returns a reader for one goroutine. Each variant is values of the shared parameters, near the first.
	Open(variants [][]float64) Reader
}

// Reader tabulates likelihoods, one subject after another.
type Reader interface {
	// Table is valid until the next call. Variant 0 of a subject is asked for before its others.
	Table(subject, variant int) Table
	Close()
}

// Table is a likelihood over the cells, divided by e^LogScale. A line of it is a cell of the outer axis, from First
// on. In the other cells it is taken as 0.
type Table struct {
	lanes.Matrix
	First    int
	LogScale float64
}

// within returns the lines of a whole lattice that the table covers.
func (t Table) within(whole lanes.Matrix) []lanes.Row {
	return whole.Lines(t.First, t.First+t.Height).Rows()
}

// Law is the answer. It is safe for concurrent use.
type Law struct {
	Lattice Lattice
	// Masses has a line for each cell of the outer axis.
	Masses lanes.Matrix
	// Shared holds the parameters' values. Covariance is nil if there are none, and is 0 for one that is AtBound.
	Shared     []float64
	Covariance *mat.SymDense
	AtBound    []bool
	// LogLikelihood is that of the best candidate, and Freedom its effective number of parameters beside Shared.
	LogLikelihood, Freedom float64
	// LogEvidence compares fits of the same subjects on one lattice.
	LogEvidence float64
	Converged   bool

	basis      *basis
	candidates []*candidate
	// stiffest is the θ at the greatest penalty.
	stiffest []float64
}

// ErrUnstable says that the likelihood could not be computed with.
var ErrUnstable = errors.New("the likelihood has no stable maximum")

// Fit returns ErrUnstable, or the context's error.
func Fit(ctx context.Context, p Problem) (*Law, error) {
	f := newFitter(p)
	candidates, err := f.search(ctx)
	if err != nil {
		return nil, err
	}
	if p.Held != nil {
		if err := f.addHeld(ctx, candidates); err != nil {
			return nil, err
		}
	}
	return f.average(candidates), nil
}

// average takes the candidates with the best first.
func (f *fitter) average(candidates []*candidate) *Law {
	best, count := candidates[0], len(f.Shared)
	l := &Law{
		Lattice: f.Lattice, Masses: f.Lattice.newMatrix(), Shared: make([]float64, count), AtBound: best.atBound,
		LogLikelihood: best.logLikelihood, LogEvidence: best.logEvidence,
		Freedom: best.freedom(f.prior), Converged: best.converged,
		basis: f.basis, candidates: candidates, stiffest: f.stiffest,
	}
	total := 0.0
	for _, c := range candidates {
		c.weight = math.Exp(c.logEvidence - best.logEvidence)
		total += c.weight
	}
	for _, c := range candidates {
		c.weight /= total
		lanes.AddScaled(l.Masses.Rows(), c.weight, c.masses.Rows())
		floats.AddScaled(l.Shared, c.weight, c.shared)
	}
	if count == 0 {
		return l
	}
	l.Covariance = mat.NewSymDense(count, nil)
	for _, c := range candidates {
		var own mat.SymDense
		apart := floats.SubTo(make([]float64, count), c.shared, l.Shared)
		own.SymRankOne(c.sharedCovariance, 1, mat.NewVecDense(count, apart))
		own.ScaleSym(c.weight, &own)
		l.Covariance.AddSym(l.Covariance, &own)
	}
	return l
}

// SE returns that of a shared parameter, which is NaN on a bound.
func (l *Law) SE(parameter int) float64 {
	if l.AtBound[parameter] {
		return math.NaN()
	}
	return math.Sqrt(l.Covariance.At(parameter, parameter))
}

// EvenOn returns the law that is even over another lattice, and has this one's shared parameters. It has no error.
func (l *Law) EvenOn(lattice Lattice) *Law {
	even := &Law{Lattice: lattice, Shared: l.Shared, Covariance: l.Covariance, AtBound: l.AtBound, basis: newBasis(lattice)}
	even.Masses, _ = even.basis.masses(make([]float64, even.basis.size))
	return even
}
