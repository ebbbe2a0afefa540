package service

// Subjects that are not fitted as tracks, but have their own constant σ, also have the diffusion D = cσ², with
// c = Δ^(2H)/(2Δ) at the H that they share.

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/smooth"
	"github.com/fracdens/fracdens/internal/track"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

func (t *estimateTask) addDiffusion(r *wire.Estimate, o *observed) {
	e := t.equationFor(t.simulation)
	sigma, isConstant := e.WithDefaults().Sigma.Constant()
	if r.Random[model.Sigma] == nil || r.Random[model.Diffusion] != nil || !isConstant {
		return
	}
	words, frame := t.glossary(r, o), track.FrameOf(o.paths)
	factor := sigma * sigma * math.Pow(frame, 2*words.fitted[model.Hurst]) / (2 * frame)
	add := func(random map[string]*wire.Effect) {
		d := squared(random[model.Sigma], factor, t.level)
		d.Meaning, d.Unit = words.ofDiffusion()
		random[model.Diffusion] = d
	}
	if !numeric.Finite(math.Pow(factor*numeric.Square(float64(r.Random[model.Sigma].Mean)), 3) + 1/factor) {
		return
	}
	add(r.Random)
	for _, g := range r.Groups {
		add(g.Random)
	}
}

// squared describes factor·x² for a positive x.
func squared(x *wire.Effect, factor, level float64) *wire.Effect {
	of := func(value float64) float64 { return factor * value * value }
	each := func(values wire.Numbers, f func(k int, value float64) float64) (mapped wire.Numbers) {
		for k, value := range values {
			mapped = append(mapped, f(k, value))
		}
		return mapped
	}
	point := func(_ int, value float64) float64 { return of(value) }
	height := func(k int, f float64) float64 { return f / (2 * factor * x.Grid[k]) }
	z := distuv.UnitNormal.Quantile((1 + level) / 2)
	d := &wire.Effect{
		Grid: each(x.Grid, point), CDF: x.CDF, VariesP: x.VariesP, Quantiles: map[string]wire.Number{},
		Values: each(x.Values, height), Lower: each(x.Lower, height), Upper: each(x.Upper, height),
		PosteriorLower: each(x.PosteriorLower, point), PosteriorUpper: each(x.PosteriorUpper, point),
		PosteriorMean: each(x.PosteriorMean, func(i int, mean float64) float64 {
			return of(mean) + of((x.PosteriorUpper[i]-x.PosteriorLower[i])/(2*z))
		}),
	}
	d.Mean = wire.Number(of(float64(x.Mean)) + of(float64(x.SD)))
	_, sd := smooth.Curve{X: d.Grid, Y: d.Values}.Moments()
	d.SD = wire.Number(sd)
	for share, value := range x.Quantiles {
		d.Quantiles[share] = wire.Number(of(float64(value)))
	}
	for _, m := range x.Modes {
		d.Modes = append(d.Modes, wire.Mode{At: wire.Number(of(float64(m.At))), Share: m.Share})
	}
	return d
}
