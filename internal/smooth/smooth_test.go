package smooth

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	. "github.com/fracdens/fracdens/internal/testkit"
)

// blurred draws n effects, and adds noise with the standard deviation se.
func blurred(n int, se, sd float64, draw func(*rand.Rand) float64) Problem {
	rng := rand.New(rand.NewPCG(1, 2))
	p := Problem{SD: sd, Low: math.Inf(-1), High: math.Inf(1)}
	for range n {
		p.Values = append(p.Values, draw(rng)+se*rng.NormFloat64())
		p.SE = append(p.SE, se)
	}
	return p
}

func TestDerivativesMatchFiniteDifferences(t *testing.T) {
	p := blurred(300, 0.3, 1, (*rand.Rand).ExpFloat64)
	p.Values[0] = 40 // So that there is a tail
	d := newDomain(p)
	below, above := newTails(p, d)
	l := newLikelihood(observe(p, d, below, above), 1)
	first := strongest(followPenalties(&family{spread: d.spread}, l, nil))
	for _, f := range append(familiesWithEdges(first), first.family) {
		at := func(theta vector) *point {
			here := new(point)
			here.evaluate(f, l, theta)
			here.differentiate(f, l)
			return here
		}
		const h = 1e-4
		here, name := at(f.start()), fmt.Sprint(f.edges[0].shape, f.edges[1].shape)
		for k := range parameters {
			up, down := here.theta, here.theta
			up[k] += h
			down[k] -= h
			ahead, behind := at(up), at(down)
			slope := (ahead.logLikelihood - behind.logLikelihood) / (2 * h)
			Near(t, name+" gradient", here.gradient[k], slope, 0.01*(1+math.Abs(slope)))
			for j := range k + 1 {
				curvature := (behind.gradient[j] - ahead.gradient[j]) / (2 * h)
				Near(t, name+" information", here.observed[k][j], curvature, 0.03*(1+math.Abs(curvature)))
			}
		}
	}
}

// For a Gaussian density the blurred one is Gaussian too, so the pooled likelihood has a closed form.
func TestLikelihoodOfAGaussianHasItsClosedForm(t *testing.T) {
	p := blurred(2000, 0.5, 1, (*rand.Rand).NormFloat64)
	d := newDomain(p)
	f := &family{spread: d.spread}
	var here point
	here.evaluate(f, newLikelihood(observe(p, d, tail{}, tail{}), 1), f.start())
	law := distuv.Normal{Mu: d.spread.centre, Sigma: math.Hypot(d.spread.sd, 0.5/d.cellWidth())}
	want := 0.0
	for _, g := range p.Values {
		want += law.LogProb(d.toCells(g))
	}
	Near(t, "log-likelihood", here.logLikelihood, want, 0.1)
}

func TestEdgesAreFound(t *testing.T) {
	for _, sign := range []float64{1, -1} {
		exponential := func(rng *rand.Rand) float64 { return sign * rng.ExpFloat64() }
		c := Must(Deconvolve(t.Context(), blurred(4000, 0.3, 1, exponential))).Curve
		Near(t, "outside the exponential law", c.At(-0.15*sign), 0, 0.05)
		Near(t, "just inside it", c.At(0.15*sign), math.Exp(-0.15), 0.1)
	}
	c := Must(Deconvolve(t.Context(), blurred(4000, 0.1, 0.29, (*rand.Rand).Float64))).Curve
	for x, want := range map[float64]float64{-0.05: 0, 0.05: 1, 0.5: 1, 0.95: 1, 1.05: 0} {
		Near(t, "the uniform law", c.At(x), want, 0.12)
	}
}

func TestAFarOutlierGetsItsShareAndNoMore(t *testing.T) {
	p := blurred(400, 0.2, 1, (*rand.Rand).NormFloat64)
	p.Values[0] = 60
	d := Must(Deconvolve(t.Context(), p))
	_, upper := d.Band(0.95)
	for k, x := range upper.X {
		Near(t, fmt.Sprint("the band at ", x), upper.Y[k], distuv.UnitNormal.Prob(x), 0.12)
	}
	Near(t, "the point with half a subject above it", d.Curve.Quantiles(1 - 0.5/400)[0], 60, 3)
}
