package track

import (
	"context"
	"slices"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/parallel"
)

// Diagnostics compare the tracks with the model.
type Diagnostics struct {
	// MSD has that of all the tracks, and then each group's.
	MSD []MSD
	// Whitened holds steps of some tracks, which are standard normal under the model.
	Whitened []float64
	Warnings []fault.Warning
}

// Suspicions say what the model may have wrongly left out.
type Suspicions struct{ Noise, Blur, Drift bool }

// Diagnose puts the warnings in the order in which to mend them.
func (f *Fit) Diagnose(ctx context.Context, suspect Suspicions) (*Diagnostics, error) {
	d := new(Diagnostics)
	var err error
	if d.MSD, err = f.displacements(ctx); err != nil {
		return nil, err
	}
	// These read the tracks through sources of their own, but for the last.
	checks := []func(context.Context) ([]fault.Warning, error){
		func(context.Context) ([]fault.Warning, error) { return f.all.checkDrift(suspect.Drift), nil },
		func(ctx context.Context) ([]fault.Warning, error) { return f.all.checkRecording(ctx, suspect) },
		f.all.checkImmobile,
		func(context.Context) ([]fault.Warning, error) { return f.all.checkResolved(), nil },
		func(context.Context) ([]fault.Warning, error) { return f.all.checkCoordinates(), nil },
		func(ctx context.Context) (warnings []fault.Warning, err error) {
			d.Whitened, warnings, err = f.all.checkTails(ctx)
			return warnings, err
		},
	}
	found := make([][]fault.Warning, len(checks))
	err = parallel.For(ctx, len(checks), func(ctx context.Context, k int) (err error) {
		found[k], err = checks[k](ctx)
		return err
	})
	d.Warnings = slices.Concat(slices.Concat(found...), d.MSD[0].check())
	return d, err
}

// check looks for the lag at which the model is furthest off, beyond chance.
func (m MSD) check() []fault.Warning {
	const leastRatio, leastScore = 1.15, 4
	worst, furthest := -1, leastRatio
	for l, observed := range m.Observed {
		expected := m.Expected[l]
		ratio := max(observed/expected, expected/observed)
		if ratio > furthest && max(observed-expected, expected-observed) > leastScore*m.SE[l] {
			worst, furthest = l, ratio
		}
	}
	if worst < 0 {
		return nil
	}
	cause := "The tracks may be confined, or the fast ones may leave the focus."
	if m.Observed[worst] > m.Expected[worst] {
		cause = "The tracks may be transported or drift, or may switch between states."
	}
	return []fault.Warning{fault.Warn("poor_fit", "At a lag of %.3g the mean squared displacement is %.2g times what "+
		"the model expects. %s Read D and alpha as describing the shortest lags.",
		m.Lags[worst], m.Observed[worst]/m.Expected[worst], cause)}
}
