// This file builds the view of some subjects' paths, uploaded or simulated.

package plots

import (
	"errors"
	"fmt"

	"gonum.org/v1/plot/vg/draw"

	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

// How much of a simulation is shown.
const (
	maxSimulatedPaths = 24
	maxSimulatedSteps = 500
)

func previewedPaths(f *figure, r *wire.Estimate, _ []string) {
	paths(f, r.Preview, len(r.Subjects.ID), r.Noun()+"s", timeLabel(r.Input), valueLabel(r.Input))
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
		paths(f, x, s.Subjects, "subjects", "time", "value X")
		return nil
	}
	p := f.singlePanel("x", "y")
	f.panelHeight = planePanelHeight
	for i := range x {
		p.addTrack(x[i].Values, y[i].Values, draw.LineStyle{Color: seriesColour(i), Width: 0.9})
	}
	p.useEqualScales(nil)
	f.addNote(fmt.Sprintf("%d of %d tracks, a line each.", len(x), s.Subjects))
	return nil
}

func paths(f *figure, previews []wire.Preview, count int, plural, xLabel, yLabel string) {
	p := f.singlePanel(xLabel, yLabel)
	for i, path := range previews {
		p.addLine(path.Times, path.Values, draw.LineStyle{Color: seriesColour(i), Width: 0.9})
	}
	f.addNote(fmt.Sprintf("%d of %d %s, a line each.", len(previews), count, plural))
}
