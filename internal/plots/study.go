package plots

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/fracdens/fracdens/internal/wire"
)

const mostPanels = 36

// titles name each scenario by what sets it apart.
func titles(r *wire.Study) []string {
	parts := make([][]string, len(r.Scenarios))
	for i, scenario := range r.Scenarios {
		s := scenario.Setting()
		parts[i] = []string{s.Law, fmt.Sprintf("T = %.4g", s.Horizon), fmt.Sprintf("H = %.4g", s.Hurst), fmt.Sprint("N = ", s.Subjects), fmt.Sprint(s.Steps, " steps")}
	}
	names := make([]string, len(parts))
	for i, own := range parts {
		var telling []string
		for j, part := range own {
			if j == 1 || j == 2 || len(parts) == 1 || slices.ContainsFunc(parts, func(other []string) bool { return other[j] != part }) {
				telling = append(telling, part)
			}
		}
		names[i] = strings.Join(telling, ", ")
	}
	return names
}

// replicates follows the paper's figures: a panel for each scenario, thin lines for the replicates, the
// truth in bold, and one estimate from the true effects, which no real study sees.
func replicates(r *wire.Study) *figure {
	f := &figure{columns: min(3, len(r.Scenarios)), width: 270, height: 205}
	if len(r.Scenarios) == 4 {
		f.columns = 2
	} else if len(r.Scenarios) == 1 {
		f.width, f.height = 520, 310
	}
	if len(r.Scenarios) > mostPanels {
		f.note = fmt.Sprintf("The first %d of %d scenarios.", mostPanels, len(r.Scenarios))
	}
	for index, title := range titles(r)[:min(len(r.Scenarios), mostPanels)] {
		s, p := r.Scenarios[index], f.panel(title, "effect φ", "density")
		f.keys, p.Y.Min = nil, 0
		var bold []func()
		for i, m := range s.Methods {
			colour := palette[(i+2)%len(palette)]
			if i == 1 {
				colour = palette[0]
			}
			line := func(y []float64, style draw.LineStyle) *plotter.Line {
				l := addLine(p, s.Grid, y, style)
				if m.Density == "histogram" {
					l.StepStyle = plotter.MidStep
				}
				return l
			}
			switch curves := m.Curves[:min(len(m.Curves), 1+1000/min(len(r.Scenarios), mostPanels)/len(s.Methods), 100)]; {
			case len(curves) > 0 && m.Effects == "true":
				bold = append(bold, func() {
					f.explain(label(m.Name)+", one replicate", line(curves[0], draw.LineStyle{Color: colour, Width: 1.7}))
				})
			case len(curves) > 0:
				for _, curve := range curves {
					line(curve, draw.LineStyle{Color: faint(colour, 150), Width: 0.45})
				}
				f.explain(fmt.Sprintf("%s, %d replicates", label(m.Name), len(curves)), &plotter.Line{LineStyle: draw.LineStyle{Color: colour, Width: 0.8}})
			default:
				band := addBand(p, s.Grid, m.Lower, m.Upper, faint(colour, 40))
				bold = append(bold, func() {
					f.explain(label(m.Name)+", mean and envelope", band, line(m.Mean, draw.LineStyle{Color: colour, Width: 1.3, Dashes: style(i).Dashes}))
				})
			}
		}
		for _, add := range bold {
			add()
		}
		f.explain("truth", addLine(p, s.Grid, s.Truth, draw.LineStyle{Color: black, Width: 1.8}))
	}
	return f
}

// risks shows each method's MISE in each scenario.
func risks(r *wire.Study) *figure {
	f, p := onePanel("mean integrated squared error", "")
	scenarios := r.Scenarios[:min(len(r.Scenarios), 4*mostPanels)]
	f.width, f.height = 600, 70+26*vg.Length(len(scenarios))
	var names []plot.Tick
	for i, title := range titles(r)[:len(scenarios)] {
		names = append(names, plot.Tick{Value: -float64(i), Label: title})
	}
	p.Add(&plotter.Grid{Horizontal: draw.LineStyle{Color: faint(grey, 60), Width: 0.5}})
	shapes := []draw.GlyphDrawer{draw.CircleGlyph{}, draw.CrossGlyph{}, draw.PyramidGlyph{}, draw.PlusGlyph{}, draw.BoxGlyph{}, draw.RingGlyph{}, draw.TriangleGlyph{}}
	for j, m := range scenarios[0].Methods {
		var x, y []float64
		for i, s := range scenarios {
			if s.Methods[j].MISE > 0 {
				x, y = append(x, float64(s.Methods[j].MISE)), append(y, 0.3-float64(i)-0.6*(float64(j)+0.5)/float64(len(s.Methods)))
			}
		}
		f.explain(label(m.Name), addDots(p, x, y, palette[j%len(palette)], 3.2, shapes[j%len(shapes)]))
	}
	if p.X.Min <= p.X.Max {
		useLogScale(&p.X)
	}
	p.Y.Tick.Marker, p.Y.Min, p.Y.Max = plot.ConstantTicks(names), 0.4-float64(len(scenarios)), 0.6
	return f
}
