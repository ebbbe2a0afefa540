package mixture

// One pass over the subjects gives the log-likelihood ℓ and its derivatives. Subject i's score sᵢ is the mean of the
// splines B under its posterior, less their mean m under f. With w the sum of the n posteriors,
//
//	∇ℓ = Σ sᵢ,   −∇²ℓ = Σ sᵢsᵢᵀ + Σ_c (n·f(c) − w(c))·(B(c) − m)(B(c) − m)ᵀ.
//
// The derivatives in the shared parameters are differences, between variants that are read in the same pass.

import (
	"context"
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
)

// point is values of all that is fitted.
type point struct{ theta, shared []float64 }

// evaluation holds ℓ and its derivatives at a point.
type evaluation struct {
	point
	// masses is f, which is exp(θ·B − logTotal), and mean is m.
	masses   lanes.Matrix
	logTotal float64
	mean     []float64

	value    float64
	gradient []float64
	// outer is the upper triangle of Σ sᵢsᵢᵀ, and excess is n·f − w.
	outer, excess lanes.Matrix

	// sharedGradient and sharedInformation are ∇ℓ and −∇²ℓ in the shared parameters. cross holds, for each of those,
	// the derivative of gradient. They are nil if the pass had no variants.
	sharedGradient    []float64
	sharedInformation *mat.SymDense
	cross             [][]float64
}

// sums is what some of the subjects add to an evaluation.
type sums struct {
	// values and ratios hold ℓ and w/f for each variant.
	values []float64
	ratios []lanes.Matrix
	outer  lanes.Matrix

	// The rest is room to work in. scores has a subject in each line.
	scores, posterior lanes.Matrix
	projector         projector
}

var spareSums = sync.Pool{New: func() any { return new(sums) }}

const (
	// batchSize is how many subjects' scores are multiplied out at a time.
	batchSize = 64
	// mostParts is how many parts the subjects are split into, whatever the number of workers.
	mostParts = 16
)

// evaluate takes derivatives in the shared parameters if so asked.
func (f *fitter) evaluate(ctx context.Context, at point, inShared bool) (*evaluation, error) {
	e := &evaluation{point: at}
	e.masses, e.logTotal = f.basis.masses(at.theta)
	e.mean = f.basis.sum(e.masses)
	v := variants{values: [][]float64{at.shared}}
	if inShared {
		v = newVariants(f.Shared, at.shared)
	}
	n := len(f.Members)
	parts := make([]*sums, min(mostParts, (n+4*batchSize-1)/(4*batchSize)))
	err := parallel.For(ctx, len(parts), func(ctx context.Context, k int) error {
		parts[k] = spareSums.Get().(*sums)
		return f.addMembers(ctx, parts[k], e, v.values, k*n/len(parts), (k+1)*n/len(parts))
	})
	if err != nil {
		return nil, err
	}

	e.outer = lanes.NewMatrix(f.basis.padded, f.basis.padded)
	values, posteriors := make([]float64, len(v.values)), make([]lanes.Matrix, len(v.values))
	for variant := range posteriors {
		posteriors[variant] = f.Lattice.newMatrix()
	}
	for _, part := range parts {
		lanes.AddScaled(e.outer.Rows(), 1, part.outer.Rows())
		floats.Add(values, part.values)
		for variant, w := range posteriors {
			lanes.AddProducts(w.Rows(), part.ratios[variant].Rows(), e.masses.Rows())
		}
		spareSums.Put(part)
	}
	e.value, e.excess = values[0], f.Lattice.newMatrix()
	lanes.AddScaled(e.excess.Rows(), numeric.Sum(posteriors[0].Data), e.masses.Rows())
	lanes.AddScaled(e.excess.Rows(), -1, posteriors[0].Rows())
	e.gradient = f.basis.sum(e.excess)
	floats.Scale(-1, e.gradient)
	v.differentiate(e, values, func(variant int) []float64 { return f.basis.sum(posteriors[variant]) })
	return e, nil
}

// addMembers sets s to the sums of the members from ≤ k < to.
func (f *fitter) addMembers(ctx context.Context, s *sums, e *evaluation, variants [][]float64, from, to int) error {
	s.reset(f.basis, len(variants))
	reader := f.Source.Open(variants)
	defer reader.Close()
	for ; from < to; from += batchSize {
		if err := parallel.Yield(ctx); err != nil {
			return err
		}
		s.scores.Reset(min(batchSize, to-from), f.basis.padded)
		for line := range s.scores.Height {
			weight := 1.0
			if f.Weights != nil {
				weight = f.Weights[from+line]
			}
			for variant := range variants {
				t := reader.Table(f.Members[from+line], variant)
				marginal := lanes.Inner(t.Rows(), t.within(e.masses))
				s.values[variant] += weight * (math.Log(marginal) + t.LogScale)
				lanes.AddScaled(t.within(s.ratios[variant]), weight/marginal, t.Rows())
				if variant == 0 {
					s.setScore(s.scores.Line(line), t, e, marginal, weight)
				}
			}
		}
		for end := lanes.Width; end <= f.basis.padded; end += lanes.Width {
			strip := end - lanes.Width
			s.outer.Columns(strip, end).AddProduct(s.scores.Columns(0, end).T(), s.scores.Columns(strip, end))
		}
	}
	return nil
}

func (s *sums) reset(b *basis, variants int) {
	s.values, s.ratios = make([]float64, variants), numeric.Resize(s.ratios, variants)
	for variant := range s.ratios {
		s.ratios[variant].Reset(b.Outer.Cells, b.Inner.Cells)
	}
	s.outer.Reset(b.padded, b.padded)
	s.projector.basis = b
}

// setScore writes √weight·sᵢ.
func (s *sums) setScore(dst []float64, t Table, e *evaluation, marginal, weight float64) {
	s.posterior.Reset(t.Height, t.Width)
	lanes.AddProducts(s.posterior.Rows(), t.Rows(), t.within(e.masses))
	s.projector.project(dst, s.posterior, t.First, 1/marginal, e.mean)
	if weight != 1 {
		floats.Scale(math.Sqrt(weight), dst)
	}
}
