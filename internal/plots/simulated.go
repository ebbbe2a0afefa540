// This file builds the view of a simulation's paths.

package plots

import (
	"cmp"
	"errors"
	"slices"
	"strconv"

	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

// How much of a simulation is shown.
const (
	maxSimulatedPaths = 24
	maxSimulatedSteps = 500
)

// simulatedPaths shows the first paths, and stops the simulation after the batch that holds them.
// Those of several coordinates are shown in the plane.
func simulatedPaths(f *figure, s *wire.Simulated) error {
	var thinned [2][]wire.Preview // of the first two coordinates
	keepFirstBatch := func(first int, batch []model.Subject) []byte {
		if first != 0 {
			return nil
		}
		for i, subject := range batch[:min(len(batch), maxSimulatedPaths)] {
			for c, values := range subject.Coordinates()[:min(1+len(subject.Others), len(thinned))] {
				path := model.Path{ID: strconv.Itoa(i + 1), Times: subject.Times, Values: values}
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
	r := asEstimate(s, x)
	if y == nil {
		addPaths(f, r, s.Subjects)
		return nil
	}
	p := f.singlePanel("x", "y")
	f.panelHeight = planePanelHeight
	groups := newGroupDots(r)
	var tracks []planeTrack
	for i := range x {
		tracks = append(tracks, planeTrack{"track " + x[i].ID, x[i].Values, y[i].Values, groups.lineOf(i, i)})
	}
	groups.addLinesToLegend(f)
	notePaths(f, len(x), s.Subjects, "track")
	p.addPlane(tracks, nil)
	return nil
}

// asEstimate has some simulated paths, with the groups in the order that an estimate of them would have.
func asEstimate(s *wire.Simulated, paths []wire.Preview) *wire.Estimate {
	r := &wire.Estimate{Preview: paths, Subjects: wire.Subjects{Group: s.Group}}
	for _, path := range paths {
		r.Subjects.ID = append(r.Subjects.ID, path.ID)
	}
	numbers, areNumbers := map[string]float64{}, true
	for _, name := range s.Group {
		if _, isKnown := numbers[name]; !isKnown {
			number, err := strconv.ParseFloat(name, 64)
			numbers[name], areNumbers = number, areNumbers && err == nil
			r.Groups = append(r.Groups, wire.Group{Name: name})
		}
	}
	if !areNumbers {
		clear(numbers)
	}
	slices.SortFunc(r.Groups, func(a, b wire.Group) int {
		return cmp.Or(cmp.Compare(numbers[a.Name], numbers[b.Name]), cmp.Compare(a.Name, b.Name))
	})
	return r
}
