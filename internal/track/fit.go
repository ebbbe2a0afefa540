package track

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/mixture"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/model"
)

// Options say which populations to describe.
type Options struct {
	// Groups lists each one's tracks.
	Groups [][]int
	// BySteps counts each track by its steps.
	BySteps bool
	// Compare asks for each Marginal's Scores.
	Compare bool
}

// Fit is the model at the maximum of its likelihood.
type Fit struct {
	// Frame is Δ.
	Frame      float64
	Parameters []Parameter
	// LogLikelihood is that of all steps, given each track's first point. Spent is the effective number of parameters.
	LogLikelihood, Spent float64
	Converged            bool

	All    *Population
	Groups []*Population
	// Outliers lists the tracks whose steps are so far from all others' that they are in no population.
	Outliers []int
	// Own holds, for each quantity that varies, what each track's likelihood alone says of it.
	Own map[Quantity]Estimates
	// Drifts holds each coordinate's φ, if that varies.
	Drifts []Estimates

	all *fitted
}

// Estimates has one for each track, with its standard error.
type Estimates struct{ Values, SE []float64 }

func newEstimates(n int) Estimates { return Estimates{make([]float64, n), make([]float64, n)} }

// Parameter is an estimate of something that the tracks share. SE is NaN on a bound.
type Parameter struct {
	Name      string
	Value, SE float64
	AtBound   bool
}

// ErrUnstable says that the likelihood could not be computed with.
var ErrUnstable = mixture.ErrUnstable

// NameNoise is the Name of ν.
const NameNoise = "noise"

// What a fit holds beside the statistics, in bytes, as measured with some margin.
const (
	bytesPerTrack      = 900
	bytesPerPopulation = 4 << 20
	bytesFixed         = 24 << 20
)

// Analyze takes tracks that all move, and have the same number of coordinates.
func Analyze(ctx context.Context, tracks []Track, m Model, options Options) (*Fit, error) {
	f, groups, err := fitTogether(ctx, tracks, m, options.Groups)
	if err != nil {
		return nil, err
	}
	populations := make([]*Population, 1+len(options.Groups))
	describe := func(ctx context.Context, k int) (err error) {
		law := f.all
		if k > 0 {
			law, err = f.all.among(ctx, groups[k-1], false)
		}
		if err == nil {
			compare := options.Compare && (k > 0 || len(options.Groups) == 0)
			populations[k], err = newPopulation(ctx, law, options.BySteps, compare)
		}
		return err
	}
	// All the tracks come first, since two readers of one track would both widen its window.
	if err := describe(ctx, 0); err != nil {
		return nil, err
	}
	err = parallel.For(ctx, len(options.Groups), func(ctx context.Context, g int) error { return describe(ctx, 1+g) })
	f.All, f.Groups = populations[0], populations[1:]
	return f, err
}

// fitTogether fits one law to all the groups. It returns them less their outliers.
func fitTogether(ctx context.Context, tracks []Track, m Model, groups [][]int) (*Fit, [][]int, error) {
	bytes := bytesFixed + bytesPerTrack*int64(len(tracks)) + bytesPerPopulation*int64(len(groups))
	if err := memory.Reserve(ctx, bytes); err != nil {
		return nil, nil, err
	}
	d, err := newData(ctx, tracks, m)
	if err != nil {
		return nil, nil, err
	}
	if err := d.filter(ctx); err != nil {
		return nil, nil, err
	}
	f := &Fit{Frame: d.frame}
	groups = f.setOutliersApart(d, groups)
	if f.all, err = d.fitAll(ctx, slices.Sorted(slices.Values(slices.Concat(groups...)))); err != nil {
		return nil, nil, err
	}
	f.addParameters()
	return f, groups, f.addOwn(ctx)
}

// setOutliersApart returns the rest of each group, or of all the tracks as one.
func (f *Fit) setOutliersApart(d *data, groups [][]int) (bulks [][]int) {
	if len(groups) == 0 {
		groups = [][]int{indices(len(d.tracks))}
	}
	if d.Sigma.Role != Own {
		return groups
	}
	for _, members := range groups {
		bulk, outliers := d.splitOutliers(members)
		bulks, f.Outliers = append(bulks, bulk), append(f.Outliers, outliers...)
	}
	slices.Sort(f.Outliers)
	return bulks
}

// derive returns a function of the shared values, with its standard error by the delta method.
func (f *fitted) derive(of func(*values) float64) (value, se float64) {
	value = of(&f.values)
	if len(f.Shared) == 0 {
		return value, 0
	}
	gradient := mat.NewVecDense(len(f.Shared), nil)
	for a, p := range f.form.free {
		if step := 1e-4 * math.Sqrt(f.Covariance.At(a, a)); step > 0 {
			moved := f.values
			*moved.of(p) += step
			gradient.SetVec(a, (of(&moved)-value)/step)
		}
	}
	return value, math.Sqrt(mat.Inner(gradient, f.Covariance, gradient))
}

func (f *fitted) isAtBound(p parameter) bool {
	a := slices.Index(f.form.free, p)
	return a >= 0 && f.AtBound[a]
}

// noise returns ν in the tracks' own units.
func (f *fitted) noise(v *values) float64 { return math.Sqrt(v.noise) * f.length / f.errorSize }

func (f *Fit) addParameters() {
	all := f.all
	f.Spent, f.Converged = all.Freedom+float64(len(all.Shared)), all.Converged
	add := func(name string, p parameter, of func(*values) float64) {
		own := Parameter{Name: name, AtBound: all.isAtBound(p)}
		own.Value, own.SE = all.derive(of)
		if own.AtBound {
			own.SE = math.NaN()
		}
		if own.AtBound && p == noiseVariance {
			own.Value = 0
		}
		f.Parameters = append(f.Parameters, own)
	}
	exponential := func(q Quantity) func(*values) float64 {
		return func(v *values) float64 { return math.Exp(all.direction(q, v).Offset) }
	}
	if all.Hurst.Role == Shared {
		add(model.Hurst, sharedHurst, func(v *values) float64 { return v.hurst })
		add(model.Alpha, sharedHurst, func(v *values) float64 { return 2 * v.hurst })
	}
	if all.Sigma.Role == Shared {
		add(model.Sigma, sharedStep, exponential(LogSigma))
		if all.Hurst.Role != Own {
			add(model.Diffusion, sharedStep, exponential(LogDiffusion))
		}
	}
	if all.Noise.Role == Shared {
		add(NameNoise, noiseVariance, all.noise)
	}
	for c := 0; c < all.dimensions && all.Drift == Shared; c++ {
		add(model.PhiOf(c), driftMean, func(v *values) float64 { return v.drifts[c] * all.length / all.drive })
	}
}
