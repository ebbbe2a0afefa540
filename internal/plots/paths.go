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
	paths(f, r.Preview, len(r.Subjects.ID), timeLabel(r.Input), valueLabel(r.Input))
}

// simulatedPaths shows the first paths, and stops the simulation after the batch that holds them.
func simulatedPaths(f *figure, s *wire.Simulated) error {
	var previews []wire.Preview
	keepFirstBatch := func(first int, batch []model.Path) []byte {
		if first == 0 {
			shown := batch[:min(len(batch), maxSimulatedPaths)]
			previews = wire.Previews(shown, maxSimulatedPaths, maxSimulatedSteps)
		}
		return nil
	}
	enough := errors.New("enough")
	err := s.Batches(keepFirstBatch, func([]byte) error { return enough })
	if err != nil && !errors.Is(err, enough) {
		return err
	}
	paths(f, previews, s.Subjects, "time", "value X")
	return nil
}

func paths(f *figure, previews []wire.Preview, subjects int, xLabel, yLabel string) {
	p := f.singlePanel(xLabel, yLabel)
	for i, path := range previews {
		p.addLine(path.Times, path.Values, draw.LineStyle{Color: seriesColour(i), Width: 0.9})
	}
	f.note = fmt.Sprintf("%d of %d subjects, a line each.", len(previews), subjects)
}
