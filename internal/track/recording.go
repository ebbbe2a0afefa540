package track

// Checks of how the tracks were recorded. Each fits a sample of them again, with another noise or exposure.

import (
	"context"
	"fmt"
	"math"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/parallel"
)

// checkedSteps is how many a check looks at.
const checkedSteps = 20_000

// convincing is a gain in log evidence that a wrong model reaches less than once in a thousand.
const convincing = 7

// refit gives other data a law as rough as this one, from which it starts.
func (f *fitted) refit(ctx context.Context, d *data) (*fitted, error) {
	other := d.newForm(d.Hurst.Role, d.Sigma.Role, f.rough)
	other.startFrom(f)
	other.lattice = f.Lattice
	if d.Noise.Role == Shared { // Blur takes a sixth of a Brownian step's variance off ν².
		hidden := (d.exposure - f.exposure) * f.rough.slowSquare / 6
		other.noise = max(other.noise+hidden, f.rough.slowSquare/50)
	}
	s := d.source(other)
	p := s.problem(indices(len(d.tracks)), f.rough)
	p.From, p.AsRough = f.Law, true
	return s.solve(ctx, p, f.rough)
}

func (f *fitted) checkRecording(ctx context.Context, suspect Suspicions) (warnings []fault.Warning, err error) {
	members := f.sample(f.members, pilotSteps)
	type recording struct {
		noise    Setting
		exposure float64
		fit      *fitted
	}
	given := &recording{noise: f.Noise, exposure: f.exposure}
	noisy, blurred := &recording{noise: Setting{Role: Shared}, exposure: f.exposure}, &recording{noise: f.Noise}
	tried := []*recording{given}
	if suspect.Noise && !f.hasNoise() {
		tried, blurred.noise = append(tried, noisy), noisy.noise
	}
	if suspect.Blur && f.exposure == 0 && f.whole {
		tried, blurred.exposure = append(tried, blurred), 1
	}
	if len(tried) == 1 {
		return nil, nil
	}
	ctx, release := memory.Scope(ctx)
	defer release()
	err = parallel.For(ctx, len(tried), func(ctx context.Context, k int) (err error) {
		d, isFiltered := f.variant(members, tried[k].noise, tried[k].exposure)
		if !isFiltered {
			if err := d.filter(ctx); err != nil {
				return err
			}
		}
		tried[k].fit, err = f.refit(ctx, d)
		return err
	})
	if err != nil {
		return nil, err
	}
	if !given.fit.Converged {
		return nil, nil
	}
	best := given.fit.LogEvidence
	if n := noisy.fit; n != nil {
		if n.LogEvidence > best+convincing {
			warnings = append(warnings, fault.Warn("noise_suspected", "The positions seem to have a localisation error "+
				"of about %.2g. Left out, it makes tracks look subdiffusive, and slow ones fast. "+
				`Set noise to "estimate".`, n.noise(&n.values)))
		}
		best = max(best, n.LogEvidence)
	}
	if b := blurred.fit; b != nil && b.LogEvidence > best+convincing {
		warnings = append(warnings, fault.Warn("blur_suspected", "The tracks fit better with motion blur over the "+
			"whole frame than with none. Left out, blur looks like superdiffusion, lowers D and hides localisation "+
			"error. Give exposure: %.4g if the shutter was open throughout, or 0 if you are sure of no blur.", f.frame))
	}
	return warnings, nil
}

// confounding says why H cannot be told from localisation error, or is empty. An H near 0 and that error both make a
// track's steps undo each other.
func (f *fitted) confounding() string {
	const lowHurst, leastShare, mostSE = 0.15, 0.1, 0.05
	if f.Hurst.Role == Known || f.Noise.Role != Shared {
		return ""
	}
	hurstAt := func(u, v float64) float64 {
		hurst, _ := f.form.at(&f.values, u, v)
		return hurst
	}
	low := f.shareBelow(lowHurst)
	_, se := f.derive(func(v *values) float64 { return v.hurst })
	for _, shift := range f.shifts(f.Mean(hurstAt).ByShared) {
		se = math.Hypot(se, shift)
	}
	switch {
	case low >= leastShare:
		return fmt.Sprintf("%.0f%% of the tracks have an alpha under %g, as has an immobile particle whose "+
			"localisation error is taken for motion.", 100*low, 2*lowHurst)
	case se >= mostSE:
		return fmt.Sprintf("The tracks are too short or too noisy to part the two, which leaves the mean of alpha "+
			"unsure by %.2g.", 2*se)
	}
	return ""
}

func (f *fitted) checkImmobile(ctx context.Context) ([]fault.Warning, error) {
	reason := f.confounding()
	if reason == "" {
		return nil, nil
	}
	brownian := *f.data
	brownian.Hurst = Setting{Known, 0.5}
	simpler, err := brownian.fitAll(ctx, f.sample(f.members, checkedSteps))
	if err != nil {
		return nil, err
	}
	return []fault.Warning{fault.Warn("hurst_confounded", "H cannot be told from localisation error. %s The error "+
		"comes out as %.2g here, and as %.2g if all tracks are Brownian. Prefer that simpler model (hurst 0.5, and not in "+
		"random), or give noise as measured on fixed particles.",
		reason, f.noise(&f.values), simpler.noise(&simpler.values))}, nil
}

// hasFloor reports whether s could lie below the lattice, hidden by the noise.
func (f *fitted) hasFloor() bool {
	_, steps := f.form.ranges()
	return f.form.ownStep && math.Exp(2*steps.low) < f.values.noise
}

// checkResolved looks for what the tracks are too short or too slow to show.
func (f *fitted) checkResolved() (warnings []fault.Warning) {
	const leastShare, fewestPairs, nearFloor = 0.02, 10, 0.3
	var steps, pairs float64
	for _, i := range f.members {
		steps, pairs = steps+float64(f.tracks[i].steps()), pairs+float64(f.tracks[i].steps()-1)
	}
	if pairs < max(fewestPairs, leastShare*steps) && (f.Noise.Role == Shared || f.Hurst.Role != Known) {
		warnings = append(warnings, fault.Warn("not_identified", "Alpha and the localisation error show only in how one "+
			"step follows another, and hardly any track has two. Their values here are guesses, and D depends on them. "+
			"Give hurst and noise."))
	}
	if !f.hasFloor() {
		return warnings
	}
	_, lattice := f.form.ranges()
	hidden := f.Mean(func(u, v float64) float64 {
		if _, step := f.form.at(&f.values, u, v); step < lattice.low+nearFloor {
			return 1
		}
		return 0
	})
	if hidden.Value > leastShare {
		limit := f.values.noise * f.length * f.length / f.frame
		warnings = append(warnings, fault.Warn("immobile_tracks", "Some tracks move too little to be told from their "+
			"localisation error, which looks like a D of %.2g. Their share stands, but their D is only an upper bound, "+
			"and means and contrasts of log D depend on it. Compare the modes' shares.", limit))
	}
	return warnings
}

// shareBelow returns that of the tracks whose H is under a bound.
func (f *fitted) shareBelow(bound float64) (share float64) {
	for k := range f.Masses.Height {
		for j, mass := range f.Masses.Line(k) {
			if hurst, _ := f.form.at(&f.values, f.Lattice.Inner.At(j), 0); hurst < bound {
				share += mass
			}
		}
	}
	return share
}
