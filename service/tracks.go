package service

// What an estimate of particle tracks adds to the others.

import (
	"slices"

	"github.com/fracdens/fracdens/estimator"
	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest"
	"github.com/fracdens/fracdens/internal/track"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

// What densities and shares may count.
const (
	byTracks = "tracks"
	bySteps  = "steps"
)

func parseWeights(given string) (countSteps bool, err error) {
	if given != "" && given != byTracks && given != bySteps {
		return false, fault.Invalid("/weights", "weights must be %q or %q", byTracks, bySteps)
	}
	return given == bySteps, nil
}

// dimensions is the number of coordinates.
func (t *estimateTask) dimensions() int {
	switch {
	case t.data == nil:
		return t.simulation.dimensions
	case t.data.Others == nil:
		return 1
	}
	return 1 + len(t.data.Others[0])
}

func (t *estimateTask) isOfTracks() bool {
	mayBeChosen := t.request.Auto && t.isOfOneCoordinate()
	return mayBeChosen || t.equationFor(t.simulation).terms.IsOfTracks(t.dimensions()) ||
		t.data != nil && t.data.Errors != nil
}

// checkTracks refuses what only tracks can use, and leaves out the tracks that never move.
func (t *estimateTask) checkTracks(request wire.Request) error {
	const mend = "it is for tracks, which have several coordinates, an exposure, or hurst or sigma alone in random"
	switch isOfTracks := t.isOfTracks(); {
	case !isOfTracks && t.bySteps:
		return fault.Invalid("/weights", "leave weights out: %s", mend)
	case !isOfTracks && request.Input.Cluster != "":
		return fault.Invalid("/input/cluster", "leave cluster out: %s", mend)
	case !isOfTracks || t.data == nil:
		return nil
	}
	moving := withoutStill(t.data)
	if len(moving.Paths) == 0 {
		return fault.Invalid("/input/value", "no track ever moves; check that value names the positions")
	}
	t.data = moving
	return nil
}

func withoutStill(data *ingest.Data) *ingest.Data {
	isStill := func(i int) bool {
		moves := track.Moves([][]float64{data.Paths[i].Values})
		return !moves && (data.Others == nil || !track.Moves(data.Others[i]))
	}
	still := 0
	for i := range data.Paths {
		if isStill(i) {
			still++
		}
	}
	if still == 0 {
		return data
	}
	moving := data.Without("never moves", isStill)
	moving.Warnings = append(slices.Clip(moving.Warnings), fault.Warn("still_tracks", "%d of %d tracks never move, not "+
		"even by localisation error, so they have no step size and were left out. If positions are rounded to whole "+
		"pixels, the share of slow tracks is too low.", still, len(data.Paths)))
	return moving
}

func (t *estimateTask) addTracks(r *wire.Estimate, o *observed) {
	if o.Tracks == nil {
		return
	}
	words := t.glossary(r, o)
	r.Tracks = &wire.Tracks{
		Frame: wire.Number(o.Tracks.Frame), Dimensions: t.dimensions(), Weights: byTracks,
		LengthUnit: words.value, TimeUnit: words.time, Clusters: o.Tracks.Clusters, Plane: inThePlane(o.subjects),
	}
	if t.bySteps {
		r.Tracks.Weights = bySteps
	}
	for g, m := range o.Tracks.MSD {
		own := wire.MSD{Lags: m.Lags, Observed: m.Observed, Expected: m.Expected, SE: m.SE}
		if g > 0 {
			own.Group = r.Groups[g-1].Name
		}
		r.Diagnostics.MSD = append(r.Diagnostics.MSD, own)
	}
}

// inThePlane takes tracks from all over the list, and thins the long ones.
func inThePlane(subjects []model.Subject) (plane []wire.PlaneTrack) {
	const mostTracks, mostPoints, fewestEach = 1000, 12_000, 40
	if len(subjects[0].Others) == 0 {
		return nil
	}
	points := 0
	for _, s := range subjects {
		points += min(len(s.Times), fewestEach)
	}
	chosen := track.Spread(len(subjects), min(mostTracks, len(subjects)*mostPoints/points))
	for _, i := range chosen {
		s, own := subjects[i], wire.PlaneTrack{Subject: i}
		last := len(s.Times) - 1
		kept := min(last, max(fewestEach, mostPoints/len(chosen)))
		for k := range kept + 1 {
			own.X, own.Y = append(own.X, s.Values[k*last/kept]), append(own.Y, s.Others[0][k*last/kept])
		}
		plane = append(plane, own)
	}
	return plane
}

func describeModes(q estimator.Quantity) (modes []wire.Mode) {
	found := q.Density.Modes()
	for k, m := range found {
		own := wire.Mode{At: wire.Number(m.At), Share: wire.Number(m.Share)}
		if q.Posterior != nil && len(q.Posterior.Modes) == len(found) {
			own.Posterior = q.Posterior.Modes[k]
		}
		modes = append(modes, own)
	}
	return modes
}
