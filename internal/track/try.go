package track

import "context"

// Trial is a fit with no densities, to be compared with others.
type Trial struct {
	*Fit
	// WholeFrame is Δ if the times are whole frames, and else 0.
	WholeFrame float64
	// Confounded is set if H cannot be told from localisation error, and OddZ if only the third coordinate is unlike
	// the first.
	Confounded, OddZ bool
	// Drifting is set if the tracks end up in a common direction, and Persists if some have an H well above ½.
	Drifting, Persists bool
}

// Try takes tracks as Analyze does.
func Try(ctx context.Context, tracks []Track, m Model) (*Trial, error) {
	f, _, err := fitTogether(ctx, tracks, m, nil)
	if err != nil {
		return nil, err
	}
	odd, _ := f.all.oddCoordinate()
	t := &Trial{Fit: f, Confounded: f.all.confounding() != "", OddZ: odd == 2}
	const highHurst, leastShare = 0.6, 0.15
	t.Drifting, t.Persists = f.all.driftsSteadily(), 1-f.all.shareBelow(highHurst) > leastShare
	if f.all.whole {
		t.WholeFrame = f.Frame
	}
	return t, nil
}
