package track

// The fits, from a small one that finds the noise to that of all the tracks.

import (
	"context"
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/mixture"
	"github.com/fracdens/fracdens/internal/numeric"
)

// fitted is the law of some tracks under a form.
type fitted struct {
	*source
	*mixture.Law
	// values has the fitted ones in the place of the form's.
	values  values
	members []int
	// weights has one for each member, or is nil.
	weights []float64
	rough   *rough
}

// Numbers of steps in a sample, and of tracks.
const (
	pilotSteps = 10_000
	// FewestForShape is how many tracks it takes for their law to be other than Gaussian.
	FewestForShape = 20
)

// pilotPenalties is how many of the penalties are tried where the law's shape matters little.
const pilotPenalties = 4

// newForm is the model's, with the given roles for H and σ. It has no lattice yet.
func (d *data) newForm(hurst, sigma Role, r *rough) *form {
	f := &form{ownHurst: hurst == Own, ownStep: sigma == Own, tilt: math.Log(d.frame)}
	f.values = values{noise: numeric.Square(d.Noise.Value * d.errorSize / d.length), hurst: 0.5, step: r.step}
	if d.Noise.Role == Shared {
		f.noise = r.slowSquare / 8
		f.free = append(f.free, noiseVariance)
	}
	switch hurst {
	case Known:
		f.hurst = d.Hurst.Value
	case Shared:
		f.free = append(f.free, sharedHurst)
	}
	switch {
	case sigma == Known:
		f.step = math.Log(d.Sigma.Value/d.length) + f.tilt/2
	case sigma == Shared && hurst != Own: // Then s serves as well as σ, and its error is not tied to H's.
		f.tilt = 0
		fallthrough
	case sigma == Shared:
		f.free = append(f.free, sharedStep)
	}
	if d.Drift == Own {
		f.driftVariance = r.driftSD * r.driftSD / 2
		f.free = append(f.free, driftVariance)
	}
	for c := 0; c < d.dimensions && d.Drift != Known; c++ {
		f.drifts[c] = r.drifts[c]
		f.free = append(f.free, driftMean+parameter(c))
	}
	return f
}

// startFrom takes over the values that another fit has found, which this form has free.
func (f *form) startFrom(other *fitted) {
	hurst, step := other.centre()
	for _, p := range f.free {
		if slices.Contains(other.form.free, p) {
			*f.of(p) = *other.values.of(p)
		}
	}
	if slices.Contains(f.free, sharedHurst) || f.ownHurst {
		f.hurst = numeric.Clamp(hurst, 0.05, 0.95)
	}
	if slices.Contains(f.free, sharedStep) {
		f.step = step - f.tilt*(hurst-0.5)
	}
}

// centre returns the means of H and s.
func (f *fitted) centre() (hurst, step float64) {
	for k := range f.Masses.Height {
		for j, mass := range f.Masses.Line(k) {
			h, s := f.form.at(&f.values, f.Lattice.Inner.At(j), f.Lattice.Outer.At(k))
			hurst, step = hurst+mass*h, step+mass*s
		}
	}
	return hurst, step
}

// problem starts from a law that is as wide as the members' rough steps, about the form's H.
func (s *source) problem(members []int, r *rough) mixture.Problem {
	const hurstSD, leastStepSD = 0.14, 0.1
	f := s.form
	p := mixture.Problem{Lattice: f.lattice, Source: s, Members: members, Shared: f.parameters(r)}
	set := func(axis int, a mixture.Axis, mean, sd float64) {
		const leastShare, mostShare = 0.15, 0.3
		margin := leastShare * (a.High - a.Low)
		p.Start.Mean[axis] = numeric.Clamp(mean, a.Low+margin/2, a.High-margin/2)
		p.Start.SD[axis] = min(sd, mostShare*(a.High-a.Low))
	}
	stepSD := max(r.stepSD, leastStepSD)
	if f.ownHurst {
		set(0, f.lattice.Inner, f.hurst, hurstSD)
		set(1, f.lattice.Outer, r.step, stepSD)
	} else {
		set(0, f.lattice.Inner, r.step, stepSD)
	}
	if len(members) < FewestForShape {
		p.Stiffest = 1
	}
	return p
}

func (s *source) solve(ctx context.Context, p mixture.Problem, r *rough) (*fitted, error) {
	law, err := mixture.Fit(ctx, p)
	if err != nil {
		return nil, err
	}
	return &fitted{s, law, s.form.with(law.Shared), p.Members, p.Weights, r}, nil
}

// fit tries so many penalties, or all if that is 0. It begins at the law of another fit, if that has the same lattice.
func (d *data) fit(ctx context.Context, f *form, members []int, from *fitted, penalties int) (*fitted, error) {
	s := d.source(f)
	p := s.problem(members, from.rough)
	if p.Stiffest == 0 {
		p.Stiffest = penalties
	}
	if from.Law != nil && from.Lattice == f.lattice && from.form.ownHurst == f.ownHurst {
		p.From = from.Law
	}
	return s.solve(ctx, p, from.rough)
}

// fitPilot gives a sample of the members one H, unless the model has that alone vary. Its lattice reaches far
// enough below the rough steps for tracks that the noise hides.
func (d *data) fitPilot(ctx context.Context, members []int, r *rough) (*fitted, error) {
	hurst := d.Hurst.Role
	if hurst == Own && d.Sigma.Role != Known {
		hurst = Shared
	}
	f, steps := d.newForm(hurst, d.Sigma.Role, r), r.steps
	if d.hasNoise() {
		longest := 1.0
		for _, i := range members {
			longest = max(longest, d.summaries[i].longest)
		}
		steps.low -= 1 + math.Log(longest)/4
	}
	f.setLattice(everyHurst, steps)
	return d.fit(ctx, f, d.sample(members, pilotSteps), &fitted{rough: r}, pilotPenalties)
}

// stepsAfter returns the range of s, which goes below the rough one if the pilot found tracks there.
func stepsAfter(pilot *fitted, r *rough) interval {
	const negligibleShare = 0.002
	steps, below := r.steps, 0.0
	if !pilot.form.ownStep {
		return steps
	}
	for j, mass := range pilot.Masses.Line(0) {
		if below += mass; below > negligibleShare {
			const margin = 0.3
			axis := pilot.Lattice.Inner
			steps.low = max(axis.Low, min(steps.low, axis.At(j)-margin))
			break
		}
	}
	return steps
}

// fitAll fits the model to the members.
func (d *data) fitAll(ctx context.Context, members []int) (*fitted, error) {
	r := d.roughOf(members)
	pilot, err := d.fitPilot(ctx, members, r)
	if err != nil {
		return nil, err
	}
	f := d.newForm(d.Hurst.Role, d.Sigma.Role, r)
	f.startFrom(pilot)
	f.setLattice(everyHurst, stepsAfter(pilot, r))
	if f.ownHurst && d.Noise.Role == Shared { // A noise at its bound would be slow to leave it.
		f.noise = max(f.noise, r.slowSquare/50)
	}
	from := &fitted{rough: r}
	if sample := d.sample(members, pilotSteps); 2*len(sample) < len(members) { // The first steps need few tracks.
		first := *f
		if from, err = d.fit(ctx, &first, sample, from, 1); err != nil {
			return nil, err
		}
		f.startFrom(from)
	}
	all, err := d.fit(ctx, f, members, from, 0)
	const mostZooms = 2
	for zooms := 0; err == nil && zooms < mostZooms; zooms++ {
		var closer *form
		if closer, err = all.closer(ctx); closer == nil {
			break
		}
		all, err = d.fit(ctx, closer, members, all, 0)
	}
	return all, err
}

// ranges returns those of H and s.
func (f *form) ranges() (hursts, steps interval) {
	inner, outer := f.lattice.Inner, f.lattice.Outer
	if f.ownHurst {
		return interval{inner.Low, inner.High}, interval{outer.Low, outer.High}
	}
	return everyHurst, interval{inner.Low, inner.High}
}

// closer returns the form on a smaller lattice, if the tracks are so long and so alike that they fill little of this
// one. Else it returns nil.
func (f *fitted) closer(ctx context.Context) (*form, error) {
	const reach, margin, worthwhile, fewestSteps = 4, 0.25, 0.5, 30
	isShort := func(i int) bool { return f.tracks[i].steps() < fewestSteps }
	if !f.Lattice.Inner.Varies() || slices.ContainsFunc(f.members, isShort) {
		return nil, nil
	}
	own, err := f.ownMoments(ctx)
	if err != nil {
		return nil, err
	}
	shrink := func(a *mixture.Axis, along mixture.Direction) bool {
		filled := interval{math.Inf(1), math.Inf(-1)}
		for _, m := range own {
			mean, sd := m.along(along)
			filled = interval{min(filled.low, mean-reach*sd), max(filled.high, mean+reach*sd)}
		}
		extra := margin * filled.length()
		filled = interval{max(a.Low, filled.low-extra), min(a.High, filled.high+extra)}
		if !a.Varies() || !(filled.length() > 0 && filled.length() < worthwhile*(a.High-a.Low)) {
			return false
		}
		a.Low, a.High = filled.low, filled.high
		return true
	}
	closer := *f.form
	closer.startFrom(f)
	inner := shrink(&closer.lattice.Inner, mixture.Direction{Inner: 1})
	outer := shrink(&closer.lattice.Outer, mixture.Direction{Outer: 1})
	if !inner && !outer {
		return nil, nil
	}
	return &closer, nil
}

// among fits the law of some members, with the shared parameters held. If bySteps is set, each counts by its steps.
func (f *fitted) among(ctx context.Context, members []int, bySteps bool) (*fitted, error) {
	r := f.roughOf(members)
	p := f.problem(members, r)
	p.Held = f.Covariance
	p.Shared = f.form.parameters(f.rough)
	for a := range p.Shared {
		p.Shared[a].Value = f.Shared[a]
	}
	if bySteps { // The weights sum to Kish's effective number, which keeps the errors about right.
		var sum, squares float64
		for _, i := range members {
			steps := float64(f.tracks[i].steps())
			sum, squares = sum+steps, squares+steps*steps
		}
		for _, i := range members {
			p.Weights = append(p.Weights, float64(f.tracks[i].steps())*sum/squares)
		}
	}
	return f.solve(ctx, p, r)
}
