package estimator

// Subjects that are fitted as particle tracks: see package track for the mathematics.

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/reject"
	"github.com/fracdens/fracdens/internal/terms"
	"github.com/fracdens/fracdens/internal/track"
	"github.com/fracdens/fracdens/internal/whiten"
	"github.com/fracdens/fracdens/model"
)

// Tracks holds what only an analysis of tracks has.
type Tracks struct {
	// Frame is the time Δ from one frame to the next.
	Frame float64
	// Clusters counts those that are the unit of the contrasts' errors. It is 0 if the tracks are.
	Clusters int
	// MSD has that of all the tracks, and then each group's. It is nil unless Options.Diagnose is set.
	MSD []MSD

	fit *track.Fit
	// reported has one for each of the Analysis's names.
	reported []reported
}

// MSD is the mean squared displacement over all pairs of points at each lag, summed over the coordinates. SE is the
// standard error of Observed less Expected.
type MSD struct{ Lags, Observed, Expected, SE []float64 }

// IsOfTracks reports whether the subjects are fitted as tracks under the equation. They are if they have several
// coordinates, errors by point, an exposure or their own H, or if they have their own σ and no drift.
func IsOfTracks(subjects []model.Subject, e model.Equation) bool {
	parts, err := terms.Of(e)
	return err == nil && len(subjects) > 0 && (parts.IsOfTracks(1+len(subjects[0].Others)) || subjects[0].Errors != nil)
}

// reported is a quantity of the answer: a coordinate's φ, or else scale·q + shift for a quantity q of the fit.
type reported struct {
	name       string
	isPhi      bool
	coordinate int

	quantity     track.Quantity
	scale, shift float64
}

func (r reported) isLog() bool { return !r.isPhi && r.quantity != track.Hurst }

func reportedOf(name string, e *trackEquation) reported {
	switch name {
	case model.Hurst:
		return reported{name: name, quantity: track.Hurst, scale: 1}
	case model.Alpha:
		return reported{name: name, quantity: track.Hurst, scale: 2}
	case model.Sigma: // It is a factor on any σ that was given.
		return reported{name: name, quantity: track.LogSigma, scale: 1, shift: -math.Log(e.sigma)}
	case model.Diffusion:
		return reported{name: name, quantity: track.LogDiffusion, scale: 1}
	}
	own := reported{name: name, isPhi: true}
	for model.PhiOf(own.coordinate) != name {
		own.coordinate++
	}
	return own
}

func (a *Analysis) runTracks(ctx context.Context, subjects []model.Subject, given model.Equation, options Options) error {
	e, err := checkTracks(ctx, subjects, given, options)
	if err != nil {
		return err
	}
	if err := a.subjects.traits.Check(a.subjects.paths); err != nil {
		return err
	}
	if err := e.holdNames(ctx, subjects, options); err != nil {
		return err
	}
	tracks, logJacobian, err := e.tracksOf(ctx, subjects)
	if err != nil {
		return err
	}
	a.subjects.setClusters(tracks)
	wanted := track.Options{Groups: a.subjects.members, BySteps: options.BySteps, Compare: a.subjects.hasTraits()}
	fit, err := track.Analyze(ctx, tracks, e.model, wanted)
	if err != nil {
		return refuseUnstable(err)
	}
	a.Tracks = &Tracks{Frame: fit.Frame, Clusters: a.subjects.clustersInUse(), fit: fit}
	for _, name := range e.Reported(len(tracks[0].Coordinates)) {
		r := reportedOf(name, e)
		a.Tracks.reported = append(a.Tracks.reported, r)
		a.quantities = append(a.quantities, quantity{name: name, sample: r.sampleOf(fit)})
	}
	first := a.quantities[0].sample
	own := slices.Clone(first.Values)
	a.Effects = &Effects{Plain: own, Corrected: slices.Clone(own), GLS: first.Values, SE: first.SE, rest: first}
	a.Fit = e.describe(fit, tracks, logJacobian)

	if options.Diagnose {
		suspect := track.Suspicions{Noise: options.SuspectNoise, Blur: options.SuspectBlur, Drift: options.SuspectDrift}
		if err := a.diagnoseTracks(ctx, suspect); err != nil {
			return refuseUnstable(err)
		}
	}
	a.Warnings = slices.Concat(a.Warnings, e.warnings, a.trackWarnings())
	return nil
}

func refuseUnstable(err error) error {
	switch {
	case errors.Is(err, whiten.ErrSingular):
		return reject.Invalid("Paths", "the tracks could not be fitted: some times lie too close together, or some steps "+
			"are too large; look for repeated frames and for values in another unit")
	case errors.Is(err, track.ErrUnstable):
		return reject.Invalid("Model", "the tracks could not be fitted: %v; put fewer names in random, or give noise", err)
	}
	return err
}

// sampleOf returns what each track's own data says.
func (r reported) sampleOf(fit *track.Fit) Sample {
	if r.isPhi {
		return Sample{Values: fit.Drifts[r.coordinate].Values, SE: fit.Drifts[r.coordinate].SE}
	}
	var s Sample
	own := fit.Own[r.quantity]
	for i, value := range own.Values {
		s.Values, s.SE = append(s.Values, r.scale*value+r.shift), append(s.SE, r.scale*own.SE[i])
	}
	if !r.isLog() {
		return s
	}
	e := Sample{logs: &s}
	for i, value := range s.Values {
		e.Values, e.SE = append(e.Values, math.Exp(value)), append(e.SE, math.Exp(value)*s.SE[i])
	}
	return e
}

func (e *trackEquation) describe(fit *track.Fit, tracks []track.Track, logJacobian float64) *Fit {
	f := &Fit{Model: e.bound, LogLikelihood: fit.LogLikelihood + logJacobian, Parameters: e.held}
	for _, p := range fit.Parameters {
		f.Parameters = append(f.Parameters, Parameter(p))
		switch p.Name {
		case model.Hurst:
			f.Model.Hurst = p.Value
		case model.Sigma:
			f.Model.Sigma = model.Constant(p.Value)
		case track.NameNoise:
			f.Model.Noise = p.Value
		}
	}
	numbers := 0
	for _, t := range tracks {
		numbers += (len(t.Times) - 1) * len(t.Coordinates)
	}
	spent := fit.Spent + float64(len(e.held))
	f.AIC, f.BIC = 2*spent-2*f.LogLikelihood, math.Log(float64(numbers))*spent-2*f.LogLikelihood
	return f
}

func (a *Analysis) diagnoseTracks(ctx context.Context, suspect track.Suspicions) error {
	d, err := a.Tracks.fit.Diagnose(ctx, suspect)
	if err != nil {
		return err
	}
	for _, m := range d.MSD {
		a.Tracks.MSD = append(a.Tracks.MSD, MSD(m))
	}
	a.Diagnostics = &Diagnostics{QQ: newQQ(d.Whitened), Outliers: a.Tracks.fit.Outliers}
	a.Warnings = d.Warnings
	return nil
}

func (a *Analysis) trackWarnings() (warnings []Warning) {
	fit := a.Tracks.fit
	if len(fit.Outliers) > 0 {
		warnings = append(warnings, fault.Warn("outlying_subjects", "%d of %d tracks have steps over ten times longer or "+
			"shorter than nearly all others, such as %s. They are left out of the densities and contrasts, and their "+
			"posteriors rest on their own steps alone. Look for wrong links, or values in another unit.",
			len(fit.Outliers), len(a.subjects.paths), someIDs(a.subjects.paths, fit.Outliers)))
	}
	if !fit.Converged {
		warnings = append(warnings, fault.Warn("fit_not_converged", "The fit did not settle, so the densities and their "+
			"bands may be off. Put fewer names in random, or give noise."))
	}
	for _, p := range fit.Parameters {
		switch {
		case p.AtBound && p.Name == track.NameNoise:
			warnings = append(warnings, fault.Warn("parameter_at_bound", "The localisation error comes out as 0, which "+
				"no microscope achieves. It may be too small to see beside the steps, or be hidden by blur or by smoothing."))
		case p.AtBound && p.Name == model.Hurst:
			warnings = append(warnings, fault.Warn("parameter_at_bound", "H comes out as %.2g, the end of its range. "+
				"Near 1 that points to a drift, and near 0 to localisation error or confinement.", p.Value))
		}
	}
	return slices.Concat(warnings, a.subjects.frameWarnings(), a.subjects.clusterWarnings())
}

// frameWarnings compares the groups' frames.
func (r *roster) frameWarnings() []Warning {
	const mostRatio = 1.1
	shortest, longest := math.Inf(1), 0.0
	for _, members := range r.members {
		paths := make([]model.Path, len(members))
		for k, i := range members {
			paths[k] = r.paths[i]
		}
		frame := track.FrameOf(paths)
		shortest, longest = min(shortest, frame), max(longest, frame)
	}
	if longest < mostRatio*shortest {
		return nil
	}
	return []Warning{fault.Warn("frames_differ", "The groups were filmed with frames from %.3g to %.3g apart, but share "+
		"one exposure and one localisation error. Unless those truly are alike, the contrasts are biased. "+
		"Fit each frame rate on its own.", shortest, longest)}
}

// warningsOn a quantity of tracks rest on D where σ's unit changes with H.
func (a *Analysis) warningsOn(p *Population, q Quantity) []Warning {
	const mostlyChance = 0.8
	names, spread := a.Names(), q.Spread
	if q.Name == model.Sigma && slices.Contains(names, model.Hurst) {
		spread = p.Quantities[slices.Index(names, model.Diffusion)].Spread
	}
	switch {
	case q.Name == model.Alpha || q.Name == model.Diffusion || len(q.Sample.Values) == 1:
		return nil
	case !spread.varies() && q.Name == model.Hurst && len(p.Contrasts) > 0:
		return nil // It must stay random to be compared.
	case !spread.varies():
		spread.Mean = q.Spread.Mean
		return spread.warningsOn(q.Name, len(names) == 1)
	case spread.NoiseShare > mostlyChance:
		return []Warning{fault.Warn("noise_dominates", "Chance makes up %.0f%% of the variance of the tracks' own "+
			"estimates of %s, so its density can show little detail. Longer tracks would tell more.",
			100*spread.NoiseShare, q.Name)}
	}
	return nil
}
