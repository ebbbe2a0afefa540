package mixed

// The fitted law of the random quantities, in the units of the equation, with its uncertainty.

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/fracdens/fracdens/internal/numeric"
)

// Law is the Gaussian law of one quantity.
type Law struct {
	// Mean and SD are over all the subjects. WithinSD is what groups and covariates leave.
	Mean, SD, WithinSD float64
	// Means holds what its group and covariates expect of each subject.
	Means []float64
	// Coefficients are the first group's mean at the covariates' means, the other groups' differences from it, and the
	// covariates' slopes.
	Coefficients []float64
	// Their covariance is Sampling, which has Freedom degrees of freedom, and what the fitted parameters add. FromNull
	// leaves out the uncertainty of the quantity's unit, which cannot make a difference 0: that of φ in φ·t^m changes
	// with m.
	Sampling, FromParameters, FromNull *mat.SymDense
	Freedom                            float64
	// Correlations are with each quantity. They are NaN where the fit does not have them, as for σ.
	Correlations, CorrelationSEs []float64
}

// lawSummary is what the parameters' uncertainty is carried over to.
type lawSummary struct {
	// coefficients has the curves' in the units of the drift.
	coefficients []float64
	// logSizes and correlations are by latent coefficient.
	logSizes     []float64
	correlations packed
}

func (s *solution) summarize() lawSummary {
	r := lawSummary{coefficients: slices.Clone(s.coefficients), logSizes: make([]float64, s.latent+1)}
	floats.Mul(r.coefficients[:len(s.curveScales)], s.curveScales)
	for j, size := range s.system.sizes {
		r.logSizes[s.system.firstColumn()+j] = math.Log(size)
	}
	_, total := s.moments()
	r.correlations = make(packed, packedSize(s.latent))
	for i := range s.latent {
		for j := range i {
			r.correlations.add(i, j, total.at(i, j)/math.Sqrt(total.at(i, i)*total.at(j, j)))
		}
	}
	return r
}

// moments returns the mean and the covariance of the latent coefficients, over all the subjects.
func (s *solution) moments() (mean latentVector, covariance packed) {
	n := float64(len(s.data.Paths))
	means := make([]latentVector, len(s.data.Paths))
	var chain []entry
	for subject := range means {
		for j := range s.latent {
			chain = s.chain(chain, subject, j)
			means[subject][j] = dot(chain, s.coefficients)
		}
		if s.shear.exists && s.system.latentStart { // The start then tells of the others through the factor.
			factor, start := s.factorOf(subject), s.data.between.start(subject)
			for j, weight := range s.shear.of(subject) {
				slope := factor.covariance(j, 0) / (factor.covariance(0, 0) + s.noise*s.noise)
				means[subject][s.shear.constant] += weight * slope * start
			}
		}
		floats.AddScaled(mean[:], 1/n, means[subject][:])
	}
	covariance = make(packed, packedSize(s.latent))
	for subject, own := range means {
		factor := s.factorOf(subject)
		for i := range s.latent {
			for j := range i + 1 {
				covariance.add(i, j, (factor.covariance(i, j)+(own[i]-mean[i])*(own[j]-mean[j]))/n)
			}
		}
	}
	return mean, covariance
}

// minus returns the difference from another summary, divided by h. It overwrites r.
func (r lawSummary) minus(other lawSummary, h float64) lawSummary {
	for _, pair := range [][2][]float64{
		{r.coefficients, other.coefficients}, {r.logSizes, other.logSizes}, {r.correlations, other.correlations},
	} {
		floats.Sub(pair[0], pair[1])
		floats.Scale(1/h, pair[0])
	}
	return r
}

// addLaws sets those of the quantities, and the curves.
func (f *Fit) addLaws() {
	s := f.final.solution
	if s == nil {
		return
	}
	summary := s.summarize()
	for q := range f.Quantities {
		j := s.regressionOf(f.search.equation, q)
		law := f.lawOf(q, j, math.Exp(summary.logSizes[j]))
		for other := range f.Quantities {
			value, variance := math.NaN(), math.NaN()
			if k := s.regressionOf(f.search.equation, other); k != j && max(j, k) < s.latent {
				value, variance = summary.correlations.at(j, k), 0
				for _, move := range f.moves {
					variance += numeric.Square(move.correlations.at(j, k))
				}
			}
			law.Correlations = append(law.Correlations, value)
			law.CorrelationSEs = append(law.CorrelationSEs, math.Sqrt(variance))
		}
		f.Quantities[q].Law = law
	}
	for _, variable := range f.search.equation.Smooth {
		f.Curves = append(f.Curves, f.curve(variable, summary))
	}
}

// lawOf describes quantity q, which has regression j, and whose term was divided by a size.
func (f *Fit) lawOf(q, j int, size float64) *Law {
	s, b := f.final.solution, f.data.between
	own := slices.Clone(s.meansOf(s.coefficients, j))
	var ofStarts float64
	if s.regressors > b.columns {
		ofStarts = numeric.Square(own[b.columns])
	}
	if j == s.latent {
		own[0] += s.logScale
	}
	law := &Law{Freedom: max(1, float64(len(b.rows)-b.columns))}
	for subject := range b.rows {
		law.Means = append(law.Means, dot(b.traitsOf(subject), own)/size)
	}
	mean, between := stat.PopMeanVariance(law.Means, nil)
	between = max(0, between)
	law.Mean, law.SD = mean, math.Sqrt(between+ofStarts+numeric.Square(s.scaleSD))
	if j < s.latent {
		means, covariance := s.moments()
		law.Mean, law.SD = means[j]/size, math.Sqrt(covariance.at(j, j))/size
		floats.AddConst(law.Mean-mean, law.Means) // What a shear adds
		own[0] += (law.Mean - mean) * size
	}
	law.WithinSD = math.Sqrt(max(0, law.SD*law.SD-between))

	units := slices.Repeat([]float64{size}, b.columns)
	floats.Mul(units[b.groups:], b.covariateSDs)
	law.Coefficients = floats.DivTo(make([]float64, b.columns), own[:b.columns], units)
	square := func() *mat.SymDense { return mat.NewSymDense(b.columns, nil) }
	law.Sampling, law.FromParameters, law.FromNull = square(), square(), square()
	// Maximum likelihood takes the variances too small, by the share of the subjects that the means have used up.
	unbias := float64(len(b.rows)) / law.Freedom
	if j < s.latent && len(s.system.Random) == 1 {
		unbias = law.dispersion(f.Quantities[q].Estimates)
	}
	for r := range b.columns {
		given := s.precision.inverseColumn(s.count(), s.first(j)+r)[s.first(j):]
		ofSample := b.gram.inverseColumn(b.columns, r) // The fit is given the starts, but they are a sample too.
		for c := range r + 1 {
			law.Sampling.SetSym(r, c, unbias*(given[c]+ofStarts*ofSample[c])/(units[r]*units[c]))
			var null, whole float64
			for _, move := range f.moves {
				moved, stretch := s.meansOf(move.coefficients, j), move.logSizes[j]
				null += moved[r] * moved[c]
				whole += (moved[r] - stretch*own[r]) * (moved[c] - stretch*own[c])
			}
			law.FromNull.SetSym(r, c, null/(units[r]*units[c]))
			law.FromParameters.SetSym(r, c, whole/(units[r]*units[c]))
		}
	}
	return law
}

// dispersion is the factor by which the estimates' scatter about their means exceeds what the law expects (Knapp
// and Hartung 2003). It never takes the variances below those of the noise alone.
func (l *Law) dispersion(own Estimates) float64 {
	var squares, weights, noise float64
	for i, value := range own.Values {
		weight := 1 / (l.WithinSD*l.WithinSD + own.SE[i]*own.SE[i])
		squares += weight * numeric.Square(value-l.Means[i])
		weights += weight
		noise += weight * weight * own.SE[i] * own.SE[i]
	}
	return max(squares/l.Freedom, noise/weights)
}

// curve has the Bayesian errors of Wahba (1983), and those of the parameters.
func (f *Fit) curve(variable string, summary lawSummary) Curve {
	s := f.final.solution
	c := Curve{Variable: variable}
	var allWeights [][]float64
	c.Grid, allWeights = s.curves.on(variable)
	for _, weights := range allWeights {
		c.Values = append(c.Values, floats.Dot(weights, summary.coefficients[:len(weights)]))
		scaled := make([]float64, s.count())
		floats.MulTo(scaled[:len(weights)], weights, s.curveScales)
		s.precision.forward(scaled)
		variance := floats.Dot(scaled, scaled)
		for _, move := range f.moves {
			variance += numeric.Square(floats.Dot(weights, move.coefficients[:len(weights)]))
		}
		c.SE = append(c.SE, math.Sqrt(variance))
	}
	return c
}
