package plots

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

var truthStyle = draw.LineStyle{Color: black, Width: 2.2}

// densities shows the band of the first that has one: several would hide each other.
func densities(r *wire.Estimate) *figure {
	f, p := onePanel("effect φ", "density")
	banded := slices.IndexFunc(r.Densities, func(d wire.Density) bool { return d.Lower != nil })
	top := 0.0
	for _, d := range r.Densities {
		top = max(top, floats.Max(d.Values))
	}
	var band *plotter.Polygon
	if banded >= 0 {
		band = addBand(p, r.Grid, r.Densities[banded].Lower, r.Densities[banded].Upper, faint(palette[banded%len(palette)], 45))
	}
	if r.Truth != nil {
		f.explain("truth", addLine(p, r.Grid, r.Truth, truthStyle))
	}
	for i, d := range r.Densities {
		x, y := r.Grid, d.Values
		if d.Edges != nil && len(d.Edges) < mostPoints/2 {
			x, y = steps(d.Edges, d.Heights)
		}
		if line := addLine(p, x, y, style(i)); i == banded {
			f.explain(fmt.Sprintf("%s, with its %.4g%% band", label(d.Name), 100*r.Level), band, line)
		} else {
			f.explain(label(d.Name), line)
		}
	}
	effects := r.Subjects.GLS
	if effects == nil {
		effects = r.Subjects.Corrected
	}
	if top == 0 {
		top = 1
	}
	floor := min(0, p.Y.Min)
	p.Y.Max = min(max(p.Y.Max, top), 2*top) * 1.03
	height := 0.04 * p.Y.Max
	f.explain("subjects' estimates", addDots(p, effects, slices.Repeat([]float64{floor - height}, len(effects)), faint(black, 110), 4, bar{}))
	p.Y.Min, p.X.Min, p.X.Max = floor-2*height, r.Grid[0], r.Grid[len(r.Grid)-1]
	return f
}

func steps(edges, heights []float64) (x, y []float64) {
	for j, edge := range edges {
		before, after := 0.0, 0.0
		if j > 0 {
			before = heights[j-1]
		}
		if j < len(heights) {
			after = heights[j]
		}
		x, y = append(x, edge, edge), append(y, before, after)
	}
	return x, y
}

// bar is one mark of a rug.
type bar struct{}

func (bar) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	c.StrokeLine2(draw.LineStyle{Color: style.Color, Width: 0.5}, at.X, at.Y-style.Radius, at.X, at.Y+style.Radius)
}

// subjects ranks them by their effect, and names them if they are few.
func subjects(r *wire.Estimate) *figure {
	const mostNamed, mostShown = 40, 300
	s := r.Subjects
	centres, name := s.PosteriorMean, fmt.Sprintf("posterior mean, with its %.4g%% interval", 100*r.Level)
	if centres == nil {
		centres, name = s.Corrected, "corrected effect"
	}
	order := make([]int, len(centres))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(centres[i], centres[j]) })
	f, p := onePanel("effect φ", "subject, by rank")
	shown := min(len(order), mostShown)
	if shown < len(order) {
		f.note = fmt.Sprintf("%d of the %d subjects, evenly spread over the ranks.", shown, len(order))
	}
	var ranks, means, own []float64
	var names []plot.Tick
	interval := &plotter.Line{}
	for k := range shown {
		rank := k * (len(order) - 1) / max(1, shown-1)
		i, y := order[rank], float64(rank+1)
		ranks, means, names = append(ranks, y), append(means, centres[i]), append(names, plot.Tick{Value: y, Label: label(s.ID[i])})
		if s.PosteriorMean != nil {
			own = append(own, s.GLS[i])
			interval = addLine(p, []float64{s.PosteriorLower[i], s.PosteriorUpper[i]}, []float64{y, y}, draw.LineStyle{Color: faint(palette[5], 200), Width: 0.9})
		}
	}
	radius := vg.Length(1.1)
	if shown <= mostNamed {
		radius, p.Y.Tick.Marker, p.Y.Label.Text, f.height = 2.4, plot.ConstantTicks(names), "subject", max(160, 60+12*vg.Length(shown))
	}
	ownDots := addDots(p, own, ranks, palette[1], radius, draw.PlusGlyph{})
	dots := addDots(p, means, ranks, palette[0], radius, draw.CircleGlyph{})
	dots, ownDots = new(*dots), new(*ownDots) // The legend's are larger.
	if dots.Radius, ownDots.Radius = 2.4, 3; own == nil {
		f.explain(name, dots)
	} else {
		f.explain(name, interval, dots)
		f.explain("its own data alone (gls)", ownDots)
	}
	p.Y.Min, p.Y.Max = 0.4, float64(len(order))+0.6
	return f
}

func diagnostics(r *wire.Estimate) *figure {
	f := &figure{columns: 2, width: 280, height: 270}
	left := f.panel("Residual variogram", "time lag", "mean square")
	right := f.panel("Whitened residuals", "normal quantile", "observed quantile")
	v, qq := r.Diagnostics.Variogram, r.Diagnostics.QQ
	if v == nil || qq == nil || len(v.Lags) == 0 {
		f.note = "There are no diagnostics: the model was not fitted, or the paths were too many to keep."
		left.HideAxes()
		right.HideAxes()
		return f
	}
	positive := slices.Clone(v.Observed)
	for j, value := range positive {
		if !(value > 0) {
			positive[j] = math.NaN()
		}
	}
	expected := draw.LineStyle{Color: palette[1], Width: 1.5}
	f.explain("model", addLine(left, v.Lags, v.Expected, expected))
	f.explain("data", addDots(left, v.Lags, positive, palette[0], 2.6, draw.CircleGlyph{}))
	useLogScale(&left.X)
	useLogScale(&left.Y)
	addLine(right, qq.Expected, qq.Expected, expected)
	addDots(right, qq.Expected, qq.Observed, palette[0], 2.2, draw.CircleGlyph{})
	f.note = "If the model fits, the points follow the lines."
	return f
}

func previewedPaths(r *wire.Estimate) *figure {
	x := label(cmp.Or(r.Input.Time, "time"))
	if r.Input.TimeUnit != "" {
		x = "time (" + r.Input.TimeUnit + ")"
	}
	return paths(r.Preview, len(r.Subjects.ID), x, label(cmp.Or(r.Input.Value, "value X")))
}

func simulatedPaths(s *wire.Simulated) (*figure, error) {
	var previews []wire.Preview
	enough := errors.New("enough")
	err := s.Batches(func(first int, batch []model.Path) []byte {
		if first == 0 {
			previews = wire.Previews(batch[:min(len(batch), 24)], 24, 500)
		}
		return nil
	}, func([]byte) error { return enough })
	if !errors.Is(err, enough) {
		return nil, err
	}
	return paths(previews, len(s.Effects), "time", "value X"), nil
}

func paths(previews []wire.Preview, total int, x, y string) *figure {
	f, p := onePanel(x, y)
	for i, path := range previews {
		addLine(p, path.Times, path.Values, draw.LineStyle{Color: palette[i%len(palette)], Width: 0.9})
	}
	f.note = fmt.Sprintf("%d of %d subjects, a line each.", len(previews), total)
	return f
}
