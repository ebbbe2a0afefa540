package api

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

// Spot-On's guide gives a localisation error of 0.036 µm, and 68% bound.
func TestCTCFMatchesSpotOn(t *testing.T) {
	s, file := plainSite(t), string(RealData(t, "ctcf.csv"))
	r := s.estimate("?value=x,y&step=0.007477&noise=estimate&random=sigma&hurst=0.5", file)
	Near(t, "the localisation error", float64(r.Fit.Parameters["noise"].Value), 0.036, 0.001)
	Near(t, "the bound share", float64(r.Random["diffusion"].Modes[0].Share), 0.68, 0.03)
	Near(t, "the single points", float64(r.Input.LeftOut[0].Count), 3681, 0)
}

func TestStillTracksAreCountedAndUnitsKept(t *testing.T) {
	var file strings.Builder
	file.WriteString("track,t (s),x (µm),y (µm),z (µm)\n")
	for track := range 30 {
		for k := range 8 {
			size := float64(min(track%10, 1))
			fmt.Fprintf(
				&file,
				"%d,%g,%g,%g,0\n",
				track,
				0.1*float64(k),
				size*math.Sin(float64(track*k*k)),
				size*math.Cos(float64(track+k*k*k)),
			)
		}
	}
	r := plainSite(t).estimate("?value=x,y,z&random=sigma&hurst=0.5", file.String())
	i := slices.IndexFunc(r.Input.LeftOut, func(l wire.LeftOut) bool { return l.Reason == "never moves" })
	if i < 0 || r.Input.LeftOut[i].Count != 3 || messageOf(r.Warnings, "still_tracks") == "" {
		t.Errorf("%v, %v", r.Input.LeftOut, r.Warnings)
	}
	d := r.Random["diffusion"]
	if len(d.PosteriorMean) != 27 || r.Tracks.Dimensions != 2 || d.Unit != "µm²/s" || r.Tracks.Frame != 0.1 {
		t.Errorf("%d tracks, D in %s, %v", len(d.PosteriorMean), d.Unit, r.Tracks.Frame)
	}
}

// With H = ½, D is σ²/2 whatever the frame.
func TestOtherSubjectsHaveADiffusionToo(t *testing.T) {
	r := plainSite(t).estimate("", `{"simulation": {"subjects": 60, "steps": 30, "horizon": 3, "seed": 1,
		"model": {"hurst": 0.5}, "effects": {"law": "normal", "mean": 1, "sd": 1}, "random": {"sigma": {"law": "lognormal", "sdlog": 0.3}}}}`)
	sigma, d := r.Random["sigma"], r.Random["diffusion"]
	Near(t, "the median", float64(d.Quantiles["0.5"]), math.Pow(float64(sigma.Quantiles["0.5"]), 2)/2, 1e-9)
	mass := 0.0
	for k, f := range d.Values[1:] {
		mass += (f + d.Values[k]) / 2 * (d.Grid[k+1] - d.Grid[k])
	}
	Near(t, "the mass", mass, 1, 0.001)
}
