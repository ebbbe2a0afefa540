package plots

import (
	"image/color"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"

	"github.com/fracdens/fracdens/internal/numeric"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

func TestThePlaneHasEqualScalesAndHoldsItsTracks(t *testing.T) {
	for _, end := range [][2]float64{{100, 1}, {0.002, 0.5}, {7, 0}, {0, 0}} {
		p := (&figure{task: &task{ctx: t.Context()}}).singlePanel("x", "y")
		p.addTrack([]float64{5, 5 + end[0]}, []float64{-3, end[1] - 3}, draw.LineStyle{Width: 1})
		area := p.equalizeScales(draw.NewCanvas(new(recorder.Canvas), 400, 300))
		toX, toY := p.Transforms(&area)
		Near(t, "the ratio of the scales", float64((toX(1)-toX(0))/(toY(1)-toY(0))), 1, 0.005)
		if p.X.Min > 5+1e-9 || p.X.Max < 5+end[0]-1e-9 || p.Y.Min > -3+1e-9 || p.Y.Max < end[1]-3-1e-9 {
			t.Errorf("a track to %v is cut off", end)
		}
	}
}

func TestColoursGrowLighterWithTheValue(t *testing.T) {
	values := series(9, func(u float64) float64 { return 4*u - 3 })
	bar := newColourBar("D", append(values, math.NaN()), true)
	var before uint8
	for _, value := range values {
		lightness := color.GrayModel.Convert(bar.colourOf(value)).(color.Gray).Y
		if lightness <= before {
			t.Errorf("at %g the lightness is %d, after %d", value, lightness, before)
		}
		before = lightness
	}
	for _, same := range [][]float64{nil, {0}, {2, 2}, {math.NaN()}} {
		for _, isLog := range []bool{false, true} {
			if bar := newColourBar("D", same, isLog); !(bar.from < bar.to) || len(bar.ticks) < 2 {
				t.Errorf("for %v the bar is %+v", same, bar)
			}
		}
	}
}

func TestTheTextsOfCloseModesDoNotCoverEachOther(t *testing.T) {
	p := (&figure{task: &task{ctx: t.Context()}}).singlePanel("x", "y")
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = -1, 1, -1, 1
	var canvas recorder.Canvas
	modeMarks{{text: "one", colour: blue}, {text: "two", colour: green}}.Plot(draw.NewCanvas(&canvas, 400, 300), p.Plot)
	var heights []vg.Length
	for _, action := range canvas.Actions {
		if text, ok := action.(*recorder.FillString); ok {
			heights = append(heights, text.Point.Y)
		}
	}
	if len(heights) != 2 || heights[1]-heights[0] < 9 {
		t.Errorf("the texts are at the heights %v", heights)
	}
}

func TestNamesInTheDriftAreNotTakenForDAndAlpha(t *testing.T) {
	grid := series(50, func(u float64) float64 { return 2 + u })
	own := &wire.Effect{Grid: grid, Values: grid}
	r := &wire.Estimate{
		RandomNames: []string{"diffusion", "alpha"},
		Random:      map[string]*wire.Effect{"diffusion": own, "alpha": own},
	}
	svg := string(Must(Draw(t.Context(), r, "random", "svg")))
	if !strings.Contains(svg, ">diffusion<") || strings.Contains(svg, "log10") || strings.Contains(svg, "α") {
		t.Error(svg)
	}
}

func TestASimulationOfSeveralCoordinatesIsDrawnInThePlane(t *testing.T) {
	path := model.Path{Times: []float64{0, 1}, Values: []float64{0, 1}}
	for dimensions, want := range map[int]string{1: ">time<", 2: ">y<", 3: ">y<"} {
		subject := model.Subject{Path: path, Others: [][]float64{{0, 2}, {0, 3}}[:dimensions-1]}
		s := &wire.Simulated{Subjects: 1, Dimensions: dimensions}
		s.Draw = func(format func(int, []model.Subject) []byte, emit func([]byte) error) error {
			return emit(format(0, []model.Subject{subject}))
		}
		if svg := string(Must(Draw(t.Context(), s, "paths", "svg"))); !strings.Contains(svg, want) {
			t.Errorf("with %d coordinates there is no %s", dimensions, want)
		}
	}
}

func TestABandBelowAllTracksDoesNotFlattenTheDensityOfD(t *testing.T) {
	d := &wire.Effect{PosteriorMean: wire.Numbers{0.1, 0.3, 1, 3, 10}}
	for _, power := range numeric.Span(-2.5, 2, 91) {
		x := math.Pow(10, power)
		d.Grid, d.Values = append(d.Grid, x), append(d.Values, math.Exp(-2*power*power)/x)
	}
	r := &wire.Estimate{RandomNames: []string{"diffusion"}, Random: map[string]*wire.Effect{"diffusion": d}}
	p := &densityPanel{r: r, name: "diffusion", notation: r.Notation("diffusion"), isLog: true, shown: extent{-2.5, 2}}
	p.closeIn(d.PosteriorMean, tabulated{d.Grid, d.Values})
	if p.shown.low < -2 || p.shown.low > -1.5 || p.shown.high < 1.5 {
		t.Errorf("the axis runs from 10^%v to 10^%v", p.shown.low, p.shown.high)
	}
}
