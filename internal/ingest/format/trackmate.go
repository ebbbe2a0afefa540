package format

// This file reads the model that TrackMate saves: all spots, the edges that link them into tracks, and the list of
// the tracks that passed its filters. The table has the columns of TrackMate's own export of spots.

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/wire"
)

const (
	// mostFeatures is how many of the spots' features are kept, beginning with placeFeatures.
	mostFeatures = 100
	// The memory of a spot without its features, and of an edge, with what is needed to follow it.
	spotBytes = 160
	edgeBytes = 64
)

// placeFeatures are the first columns after the track's id.
var placeFeatures = []string{"FRAME", "POSITION_T", "POSITION_X", "POSITION_Y", "POSITION_Z"}

// The indexes of two of the placeFeatures.
const frameFeature, timeFeature = 0, 1

type spot struct {
	// features may end before the model's list does.
	features []float64
	// next is the last spot that an edge leads to from this one. before and after count the edges on each side.
	next          *spot
	before, after int
	isWritten     bool
}

type modelTrack struct {
	id string
	// edges are the ids of two spots each.
	edges [][2]string
}

type trackModel struct {
	file                 *heldFile
	lengthUnit, timeUnit string
	features             []string
	featureIndex         map[string]int
	spots                map[string]*spot
	tracks               []modelTrack
	// passed holds the ids of the tracks that passed the filters. It is nil if the file has no such list.
	passed map[string]bool

	// These are for the report: the tracks that did not pass, those that were cut, and the spots that were written.
	filtered, branched []string
	written            int
}

func newTrackModel(file *heldFile) *trackModel {
	m := &trackModel{file: file, featureIndex: map[string]int{}, spots: map[string]*spot{}}
	for _, name := range placeFeatures {
		m.featureIndex[name] = len(m.features)
		m.features = append(m.features, name)
	}
	return m
}

func (m *trackModel) read(x *xmlReader, model element) {
	m.lengthUnit, m.timeUnit = model.attribute("spatialunits"), model.attribute("timeunits")
	for section := range x.children() {
		switch section.name {
		case "AllSpots":
			for frame := range x.find("SpotsInFrame") {
				for e := range x.find("Spot") {
					x.stop(m.addSpot(e, xmlNumber(frame.attribute("frame"))))
				}
			}
		case "AllTracks":
			for e := range x.find("Track") {
				m.readTrack(x, e.attribute("TRACK_ID"))
			}
		case "FilteredTracks":
			m.passed = map[string]bool{}
			for e := range x.find("TrackID") {
				m.passed[e.attribute("TRACK_ID")] = true
				x.stop(m.file.keep(labelBytes + len(e.attribute("TRACK_ID"))))
			}
		}
	}
}

func (m *trackModel) addSpot(e element, frame float64) error {
	id := e.attribute("ID")
	if m.spots[id] != nil {
		return fmt.Errorf("two spots have the ID %s", fault.Quote(id))
	}
	s := &spot{features: slices.Repeat([]float64{math.NaN()}, len(m.features))}
	s.features[frameFeature] = frame
	for _, attribute := range e.attributes {
		name := attribute.Name.Local
		j, isKnown := m.featureIndex[name]
		isLabel := name == "ID" || name == "name" || name == "VISIBILITY" || name == "ROI_N_POINTS"
		if !isKnown && (isLabel || len(m.features) == mostFeatures || len(name) > longestTag) {
			continue
		}
		if !isKnown {
			j = len(m.features)
			m.featureIndex[name] = j
			m.features = append(m.features, name)
			s.features = append(s.features, 0)
		}
		s.features[j] = xmlNumber(attribute.Value)
	}
	m.spots[id] = s
	return m.file.keep(spotBytes + len(id) + floatBytes*cap(s.features))
}

func (m *trackModel) readTrack(x *xmlReader, id string) {
	track := modelTrack{id: cmp.Or(id, strconv.Itoa(len(m.tracks)))}
	for e := range x.find("Edge") {
		edge := [2]string{e.attribute("SPOT_SOURCE_ID"), e.attribute("SPOT_TARGET_ID")}
		track.edges = append(track.edges, edge)
		x.stop(m.file.keep(listGrowth*edgeBytes + len(edge[0]) + len(edge[1])))
	}
	m.tracks = append(m.tracks, track)
	x.stop(m.file.keep(listGrowth*entryBytes + len(id)))
}

func (m *trackModel) write(w *rowWriter) error {
	hasTimes := false
	for _, s := range m.spots {
		hasTimes = hasTimes || s.features[timeFeature] != 0 && !math.IsNaN(s.features[timeFeature])
	}
	titles := []string{"TRACK_ID"}
	var columns []int
	for j, name := range m.features {
		switch {
		case j == timeFeature && !hasTimes: // The film had no frame interval.
			continue
		case j == timeFeature:
			name = withUnit(name, m.timeUnit)
		case j > timeFeature && j < len(placeFeatures):
			name = withUnit(name, m.lengthUnit)
		}
		titles = append(titles, name)
		columns = append(columns, j)
	}
	w.header(titles)
	for _, track := range m.tracks {
		if m.passed != nil && !m.passed[track.id] {
			m.filtered = append(m.filtered, track.id)
			continue
		}
		starts, err := m.link(track)
		if err != nil || w.stopped {
			return cmp.Or(err, errEnough)
		}
		m.writeBranches(w, track.id, starts, columns)
	}
	if m.written == 0 {
		return refuse.Unreadable("TrackMate's file has %d tracks, and none that passed its filters; "+
			"finish the tracking, and save it again", len(m.tracks))
	}
	return nil
}

// link follows a track's edges, and returns the first spot of each branch, in the order of their frames. A branch
// ends wherever the track splits or merges.
func (m *trackModel) link(track modelTrack) (starts []*spot, err error) {
	var ends []*spot // Of each edge in turn, the earlier first
	for _, edge := range track.edges {
		from, to := m.spots[edge[0]], m.spots[edge[1]]
		if from == nil || to == nil || from.isWritten || to.isWritten {
			return nil, fmt.Errorf("track %s links a spot that is not there, or is another's", fault.Quote(track.id))
		}
		if from.features[frameFeature] > to.features[frameFeature] { // An edge made by hand may point back.
			from, to = to, from
		}
		from.next = to
		from.after++
		to.before++
		ends = append(ends, from, to)
	}
	isListed := map[*spot]bool{}
	for edge := range slices.Chunk(ends, 2) {
		from, to := edge[0], edge[1]
		if from.before == 0 && !isListed[from] {
			starts, isListed[from] = append(starts, from), true
		}
		if (from.after > 1 || to.before > 1) && !isListed[to] {
			starts, isListed[to] = append(starts, to), true
		}
	}
	slices.SortStableFunc(starts, func(a, b *spot) int {
		return cmp.Compare(a.features[frameFeature], b.features[frameFeature])
	})
	return starts, parallel.Yield(m.file.ctx)
}

func (m *trackModel) writeBranches(w *rowWriter, trackID string, starts []*spot, columns []int) {
	if len(starts) > 1 {
		m.branched = append(m.branched, trackID)
	}
	for i, s := range starts {
		id := trackID
		if len(starts) > 1 {
			id += "/" + strconv.Itoa(i+1)
		}
		for !s.isWritten && !w.stopped {
			w.text(id)
			for _, j := range columns {
				if j < len(s.features) {
					w.float64(s.features[j])
				} else {
					w.missing()
				}
			}
			w.endRow()
			s.isWritten = true
			m.written++
			if s.after == 1 && s.next.before == 1 {
				s = s.next
			}
		}
	}
}

func (m *trackModel) report(h Handlers) {
	h.LeaveOut(wire.LeftOut{
		What: "subjects", Reason: "did not pass TrackMate's filters", Count: len(m.filtered), IDs: m.filtered,
	})
	h.LeaveOut(wire.LeftOut{What: "rows", Reason: "a spot in no track that passed", Count: len(m.spots) - m.written})
	if len(m.branched) > 0 {
		h.Warn("tracks_cut", "%d track(s) split or merge, such as %s. Each was cut there, and its branches were "+
			"taken for separate subjects.", len(m.branched), fault.Quote(m.branched[0]))
	}
}
