package mixed

// What a fit leaves unsure, for forecasts. The shared parameters are drawn from the Gaussian law that the likelihood's
// curvature gives them, in the search's own coordinates, and the population's means from theirs given those.

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/optimize"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/model"
)

// Outlook holds beliefs about each subject, at each of some draws of what the subjects share.
type Outlook struct{ draws []sharedDraw }

type sharedDraw struct {
	// like has all that the subjects' beliefs have in common, and latent counts the rest's coefficients.
	like   Belief
	latent int
	// numbers holds, for each subject, a prior and then a posterior: τ, the mean, and the root by rows.
	numbers []float64
}

func beliefSize(latent int) int { return 1 + latent + latent*latent }

// Draws counts them.
func (o *Outlook) Draws() int { return len(o.draws) }

// Prior is what is known of a subject from its traits and its first observation.
func (o *Outlook) Prior(draw, subject int) Belief { return o.draws[draw].belief(2 * subject) }

// Posterior is what is known of it from its whole path.
func (o *Outlook) Posterior(draw, subject int) Belief { return o.draws[draw].belief(2*subject + 1) }

func (d *sharedDraw) belief(index int) Belief {
	b, own := d.like, d.numbers[index*beliefSize(d.latent):]
	b.Scale = own[0]
	for j := range d.latent {
		b.Mean[j] = own[1+j]
		copy(b.Root[j][:d.latent], own[1+(1+j)*d.latent:])
	}
	return b
}

func (d *sharedDraw) add(logScale float64, mean *latentVector, root *latentFactor) {
	d.numbers = append(append(d.numbers, math.Exp(logScale)), mean[:d.latent]...)
	for j := range d.latent {
		d.numbers = append(d.numbers, root[j][:d.latent]...)
	}
}

// WithLaw returns the fit with its population among the parameters, which the paper's model does without.
func (f *Fit) WithLaw(ctx context.Context) (_ *Fit, err error) {
	if f.search.law != nil {
		return f, nil
	}
	data := *f.data
	if data.between, err = newBetween(&data, Traits{}); err != nil {
		return nil, err
	}
	return data.fit(ctx, form{estimateNoise: f.search.estimateNoise})
}

// Outlook needs a fit WithLaw. The draws come in opposite pairs.
func (f *Fit) Outlook(ctx context.Context, draws int, seed uint64) (*Outlook, error) {
	const floatBytes = 8
	subjects := len(f.data.Paths)
	if err := memory.Reserve(ctx, int64(draws*subjects)*int64(2*floatBytes*beliefSize(f.search.law.latent))); err != nil {
		return nil, err
	}
	o := &Outlook{make([]sharedDraw, draws)}
	everyone, factor := make([]int, subjects), f.maximum.CovarianceFactor(leastLawCurvature)
	for i := range everyone {
		everyone[i] = i
	}
	return o, parallel.For(ctx, draws, func(ctx context.Context, draw int) error {
		random, sign := rand.New(rand.NewPCG(seed, uint64(draw/2))), float64(1-2*(draw%2))
		normal := func() float64 { return sign * random.NormFloat64() }
		s, err := f.drawSolution(ctx, factor, normal)
		if err != nil {
			return err
		}
		coefficients := make([]float64, s.count())
		for k := range coefficients {
			coefficients[k] = normal()
		}
		s.precision.backward(coefficients)
		floats.Add(coefficients, s.coefficients)
		o.draws[draw] = s.beliefs(coefficients, everyone, normal, (float64(draw)+0.5)/float64(draws))
		return nil
	})
}

// leastLawCurvature keeps a coordinate of which the data say nothing within its natural size.
const leastLawCurvature = 1

// drawSolution shortens a move that loses far more likelihood than the Gaussian law expects.
func (f *Fit) drawSolution(ctx context.Context, factor *mat.TriDense, normal func() float64) (*solution, error) {
	const mostTries, slack = 4, 3
	move, expectedLoss := mat.NewVecDense(len(f.maximum.X), nil), 0.0
	for k := range move.Len() {
		z := normal()
		move.AddScaledVec(move, z, mat.NewVecDense(move.Len(), mat.Col(nil, k, factor)))
		expectedLoss += z * z / 2
	}
	for try := range mostTries {
		x := floats.AddScaledTo(make([]float64, move.Len()), f.maximum.X, math.Ldexp(1, -try), move.RawVector().Data)
		e, err := f.search.on(f.data).at(ctx, x)
		if err != nil {
			return nil, err
		}
		if e.exists() && e.logLikelihood > f.maximum.Value-2*expectedLoss-slack {
			return e.solution, nil
		}
	}
	return f.final.solution, nil
}

// beliefs takes each subject's τ at a share of its law, which it turns on by the golden ratio from one to the next.
func (s *solution) beliefs(coefficients []float64, subjects []int, normal func() float64, share float64) sharedDraw {
	d := sharedDraw{latent: s.latent, numbers: make([]float64, 0, 2*len(subjects)*beliefSize(s.latent))}
	d.like = Belief{Dynamics: newDynamics(s.withCurves(coefficients, normal)), Hurst: s.system.Hurst}
	if d.like.HasStart = s.system.latentStart; s.system.Noise > 0 || s.system.latentStart {
		d.like.Noise = s.noise
	}
	m := s.newMarginal()
	var nodes [mostNodes]node
	for _, subject := range subjects {
		_, share = math.Modf(share + math.Phi)
		z := distuv.UnitNormal.Quantile(numeric.Clamp(share, 1e-3, 1-1e-3))
		m.choose(subject, coefficients)
		var mean latentVector
		for j := range s.latent {
			mean[j] = m.v[j] + m.originOfLatent(j)
		}
		logScale := s.meanLogScale(subject, coefficients)
		priorMean, priorRoot := m.givenFirstObservation(mean)
		if !s.ownSigma {
			z = 0
		}
		d.add(logScale+s.scaleSD*z, &priorMean, &priorRoot)

		centre, variance := m.integrate(logScale, &nodes, func(int) {}).moments()
		if s.ownSigma {
			logScale += s.scaleSD * (centre + math.Sqrt(variance)*z)
			m.logLikelihood(logScale)
		}
		shift, root := m.posterior()
		floats.Add(mean[:], shift[:])
		d.add(logScale, &mean, &root)
	}
	return d
}

// givenFirstObservation returns the subject's prior. Only the first column of L moves a latent start.
func (m *marginal) givenFirstObservation(mean latentVector) (latentVector, latentFactor) {
	root := m.ownFactor
	if !m.system.latentStart {
		return mean, root
	}
	ofStart, surprise := root[0][0], m.data.Paths[m.subject].Values[0]-mean[0]
	variance := ofStart*ofStart + m.noise*m.noise
	for j := range m.latent {
		mean[j] += root[j][0] * ofStart * surprise / variance
		root[j][0] *= m.noise / math.Sqrt(variance)
	}
	return mean, root
}

// Priors returns those of some subjects at the fit's maximum.
func (f *Fit) Priors(subjects []int) []Belief {
	priors := make([]Belief, len(subjects))
	if s := f.final.solution; s != nil {
		d := s.beliefs(s.coefficients, subjects, func() float64 { return 0 }, 0)
		for k := range priors {
			priors[k] = d.belief(2 * k)
		}
		return priors
	}
	own, paths := f.Quantities[0], f.data.Paths
	population := NewPopulation(own.Values[0], paths[0].Values[0])
	for i, value := range own.Values {
		population.Add(value, own.SE[i]*own.SE[i], paths[i].Values[0])
	}
	mean, slope, variance := population.Regression()
	like := Belief{Dynamics: newDynamics(f.final.system), Hurst: f.Hurst, Scale: f.final.scale, Noise: f.Noise}
	like.Root[0][0] = math.Sqrt(variance)
	for k, i := range subjects {
		priors[k] = like
		priors[k].Mean[0] = mean + slope*(paths[i].Values[0]-paths[0].Values[0])
	}
	return priors
}

// OnStarts fits again to the first points of each path, from a fit WithLaw. The result serves only for its Outlook.
func (f *Fit) OnStarts(ctx context.Context, points []int) (*Fit, error) {
	paths := slices.Clone(f.data.Paths)
	for i, path := range paths {
		paths[i] = model.Path{ID: path.ID, Times: path.Times[:points[i]], Values: path.Values[:points[i]]}
	}
	data, err := NewPanel(ctx, paths, f.data.equation)
	if err != nil {
		return nil, err
	}
	data.between = f.data.between
	part, start := &Fit{data: data, search: f.search.clone()}, f.maximum
	start.Curvatures = slices.Clone(start.Curvatures)
	if part.maximum, err = optimize.Maximize(part.search.on(data).objective(ctx), start); err != nil {
		return nil, err
	}
	if part.final, err = part.search.on(data).at(ctx, part.maximum.X); err == nil && !part.final.exists() {
		return nil, Unidentified("the likelihood of the paths' starts is undefined")
	}
	if err == nil {
		part.search.law.coefficients = part.final.solution.coefficients
	}
	return part, err
}
