package plots

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

var logNormal = distuv.LogNormal{Sigma: 1}

func geometricGrid(n int) wire.Numbers {
	return series(n, func(u float64) float64 { return math.Exp(10*u - 5) })
}

// A standard normal pair has the share p within a disc of area −2π·log(1 − p).
func TestJointRegionsHoldTheirShares(t *testing.T) {
	pair := wire.Joint{X: series(64, func(u float64) float64 { return 9*u - 4.3 }), Y: geometricGrid(64)}
	for _, x := range pair.X {
		var row wire.Numbers
		for _, y := range pair.Y {
			row = append(row, distuv.UnitNormal.Prob(x)*logNormal.Prob(y))
		}
		pair.Values = append(pair.Values, row)
	}
	s := newSurface(pair, false, true)
	place := func(i, j int) vg.Point { return vg.Point{X: vg.Length(s.x[i]), Y: vg.Length(s.y[j] * math.Ln10)} }
	for _, shade := range regionShades {
		area := 0.0
		for _, piece := range (region{surface: s, level: s.levelHolding(shade.share)}).pieces(place) {
			for k, a := range piece {
				b := piece[(k+1)%len(piece)]
				area += float64(a.X*b.Y-b.X*a.Y) / 2
			}
		}
		Near(t, "the share in a region", 1-math.Exp(-area/(2*math.Pi)), shade.share, 0.01)
	}
}

func TestALogAxisKeepsAreas(t *testing.T) {
	grid := geometricGrid(400)
	values := make(wire.Numbers, len(grid))
	for j, x := range grid {
		values[j] = logNormal.Prob(x)
	}
	r := &wire.Estimate{RandomNames: []string{"sigma"}, Random: map[string]*wire.Effect{"sigma": {Grid: grid}}}
	p := (&figure{task: &task{ctx: t.Context()}}).addDensityPanel(r, "sigma", grid)
	curve := p.addDensity(grid, values, draw.LineStyle{})
	bins := p.addHistogram([]float64{0, 1, 2, 6}, []float64{0.5, 0.3, 0.05}, draw.LineStyle{})
	for name, line := range map[string]*plotter.Line{"a curve": curve, "a histogram": bins} {
		area := 0.0
		for j := 1; j < line.Len(); j++ {
			x0, y0 := line.XY(j - 1)
			x1, y1 := line.XY(j)
			area += (x1 - x0) * (y0 + y1) / 2
		}
		Near(t, "the area under "+name, area, 1, 0.005)
	}
}

func TestALogAxisOfAnyLengthHasLabels(t *testing.T) {
	for _, ends := range [][2]float64{{1.01, 1.03}, {11, 19}, {1.1, 3.4}, {2.1, 9.9}, {0.0011, 0.9}, {1e-9, 1e9}} {
		labels := 0
		for _, tick := range (exponentTicks{}).Ticks(math.Log10(ends[0]), math.Log10(ends[1])) {
			var value float64
			if _, err := fmt.Sscan(tick.Label, &value); err == nil {
				labels++
				Near(t, "the place of "+tick.Label, tick.Value, math.Log10(value), 1e-9)
			}
		}
		if labels < 2 {
			t.Errorf("from %g to %g there are %d labels", ends[0], ends[1], labels)
		}
	}
}

func TestGroupsBeyondThoseShownAreMentioned(t *testing.T) {
	const count = 40
	grid := series(50, identity)
	random := map[string]*wire.Effect{"phi": {Grid: grid, Values: grid, Lower: grid, Upper: grid}}
	r := &wire.Estimate{RandomNames: []string{"phi"}, Random: random, Tests: []wire.Test{{Effect: "phi"}}}
	for g := range count {
		name := fmt.Sprint("g", g)
		r.Groups = append(r.Groups, wire.Group{Name: name, Random: random})
		r.Subjects.ID, r.Subjects.Group = append(r.Subjects.ID, name), append(r.Subjects.Group, name)
		r.Contrasts = append(r.Contrasts, wire.Contrast{Effect: "phi", Lower: -1, Upper: wire.Number(math.NaN())})
	}
	r.Contrasts = r.Contrasts[1:]
	own := series(count, identity)
	r.Subjects.PosteriorMean, r.Subjects.PosteriorLower, r.Subjects.PosteriorUpper = own, own, own
	for view, want := range map[string]string{
		"groups": "The first 12 of 40 groups", "subjects": "other groups", "contrasts": "up to 24 contrasts",
	} {
		if svg := string(Must(Draw(t.Context(), r, view, "svg"))); !strings.Contains(svg, want) {
			t.Errorf("%s does not say %q", view, want)
		}
	}
}
