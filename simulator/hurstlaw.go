package simulator

// The law of a subject's own H, which must stay within (0, 1).

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/fracdens/fracdens/internal/reject"
	"github.com/fracdens/fracdens/model"
)

const (
	// A law may have mostTruncated of its mass outside (0, 1). One with more was most likely meant for something else.
	mostTruncated = 0.05
	// Covariates may take mostShiftedOut of the subjects outside. Those are put at the edge.
	mostShiftedOut = 1e-3
	// hurstMargin is how near to 0 or 1 a subject's H may be.
	hurstMargin = 1e-6
	// negligibleMass is not worth truncating.
	negligibleMass = 1e-12
)

func (l *Law) massOutsideUnit() float64 {
	if !l.HasDensity() {
		return l.cdf(0) + 1 - l.cdf(math.Nextafter(1, 0))
	}
	return l.cdf(0) + 1 - l.cdf(1)
}

// forHurst returns the law, given that it lies in (0, 1).
func (l givenLaw) forHurst() (*Law, error) {
	outside := l.massOutsideUnit()
	switch {
	case outside <= negligibleMass:
		return l.Law, nil
	case !l.HasDensity():
		return nil, reject.Invalid(l.field, "hurst must lie strictly between 0 and 1, and this law does not; "+
			"mind that hurst is half of alpha")
	case !(outside <= mostTruncated):
		return nil, reject.Invalid(l.field, "hurst must lie between 0 and 1, and %.3g%% of this law is outside; "+
			"narrow it, or take a beta law, and mind that hurst is half of alpha", 100*outside)
	}
	below, inside := l.cdf(0), 1-outside
	return &Law{
		draw: func(src rand.Source, subject int) float64 {
			for {
				if h := l.draw(src, subject); h >= 0 && h <= 1 {
					return h
				}
			}
		},
		density: func(h float64) float64 {
			if h < 0 || h > 1 {
				return 0
			}
			return l.density(h) / inside
		},
		cdf:           func(h float64) float64 { return (l.cdf(min(max(h, 0), 1)) - below) / inside },
		quickQuantile: func(p float64) float64 { return l.quantileNear(below + p*inside) },
	}, nil
}

// checkShiftedHurst refuses covariates that take H out of (0, 1).
func (p *population) checkShiftedHurst() error {
	j := slices.Index(p.names, model.Hurst)
	if j < 0 {
		return nil
	}
	c := slices.IndexFunc(p.covariates, func(c covariate) bool { return c.slopes[j] != 0 })
	if c < 0 {
		return nil
	}
	if outside := p.marginal(j, "").massOutsideUnit(); !(outside <= mostShiftedOut) {
		return reject.Invalid(slopeField(p.covariates[c].name, model.Hurst), "with the covariates' shifts, hurst lies "+
			"outside (0, 1) for %.3g%% of the subjects; lessen the slope, or narrow the laws", 100*outside)
	}
	return nil
}
