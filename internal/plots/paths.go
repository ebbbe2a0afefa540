// This file builds the view of some subjects' paths, uploaded or simulated.

package plots

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

// How much of a simulation is shown.
const (
	maxSimulatedPaths = 24
	maxSimulatedSteps = 500
)

// previewedPaths shows the file's own values, whatever the transform.
func previewedPaths(f *figure, r *wire.Estimate, _ []string) {
	f.arrange(1)
	p := f.addValuePanel(r, "")
	for i, path := range r.Preview {
		style := pathLine(i)
		if r.Marked != nil {
			style = contextLine
		}
		if k := slices.IndexFunc(r.Marked, func(m wire.Mark) bool { return m.ID == path.ID }); k >= 0 {
			style = draw.LineStyle{Color: seriesColour(k), Width: 2}
			f.addToLegend(subjectLabel(r, path.ID), &plotter.Line{LineStyle: style})
		}
		p.line(path.Times, inFileUnits(r, path.Values), style)
	}
	drawTogether([]*valuePanel{p})
	notePaths(f, len(r.Preview), len(r.Subjects.ID), r.Noun())
}

// simulatedPaths shows the first paths, and stops the simulation after the batch that holds them.
// Those of several coordinates are shown in the plane.
func simulatedPaths(f *figure, s *wire.Simulated) error {
	var thinned [2][]wire.Preview // of the first two coordinates
	keepFirstBatch := func(first int, batch []model.Subject) []byte {
		if first != 0 {
			return nil
		}
		for _, subject := range batch[:min(len(batch), maxSimulatedPaths)] {
			for c, values := range subject.Coordinates()[:min(1+len(subject.Others), len(thinned))] {
				path := model.Path{Times: subject.Times, Values: values}
				thinned[c] = append(thinned[c], wire.Previews([]model.Path{path}, 1, maxSimulatedSteps)...)
			}
		}
		return nil
	}
	enough := errors.New("enough")
	err := s.Draw(keepFirstBatch, func([]byte) error { return enough })
	if err != nil && !errors.Is(err, enough) {
		return err
	}
	x, y := thinned[0], thinned[1]
	if y == nil {
		p := f.singlePanel("time", "value X")
		for i, path := range x {
			p.addLine(path.Times, path.Values, pathLine(i))
		}
		notePaths(f, len(x), s.Subjects, "subject")
		return nil
	}
	p := f.singlePanel("x", "y")
	f.panelHeight = planePanelHeight
	for i := range x {
		p.addTrack(x[i].Values, y[i].Values, pathLine(i))
	}
	p.useEqualScales(nil)
	notePaths(f, len(x), s.Subjects, "track")
	return nil
}

func pathLine(i int) draw.LineStyle { return draw.LineStyle{Color: seriesColour(i), Width: 0.9} }

func notePaths(f *figure, shown, all int, noun string) {
	f.addNote(fmt.Sprintf("%d of %d %ss, a line each.", shown, all, noun))
}
