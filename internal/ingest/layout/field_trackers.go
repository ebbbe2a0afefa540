package layout

// This file holds the conventions of the programs that follow particles, cells or limbs in a film: TrackMate, trackpy,
// MOSAIC, CellProfiler, Imaris, ImageJ's Manual Tracking and Multi Measure, and DeepLabCut.

import (
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
)

// A track's id outranks any other, because TrackMate's column ID numbers the spots. Manual Tracking writes "Track n°",
// whose sign some encodings make a letter.
var trackers = field{
	trackIDs: "trackid track tracknumber trackindex trackno particle particleid trajectory trajectoryid traj trajid " +
		"trackobjectslabel trackn tracknº tracknâ tracknr",

	times: "positiont",
	frames: "frame frames framenumber frameno frameidx frameindex slice imagenumber timeindex " +
		"slicen slicenº slicenâ",

	coordinates: "% position% %position pos% %pos locationcenter% areashapecenter% center% centre% %center " +
		"centroid% %centroid coord% %coord %coordinate",
	quantities: "area intden rawintden perim likelihood intensity velocity speed distance radius quality signal ecc",
	movies: "movie movieid video videoid film file filename fov cell cellid well condition experiment replicate " +
		"groupnumber metadatawell metadatasite metadataseries",
	timePrefixes: "frame",

	// CellProfiler puts the objects' name before a measurement's, and a setting after it.
	withinNames: "trackobjectslabel locationcenterx locationcentery locationcenterz",

	otherLevels:   "scorer",
	subjectLevels: "individuals bodyparts",
	measureLevels: "coords",

	check: checkTracks,
}

// untracked is the track of a spot that belongs to none.
const untracked = "-1"

// imageJMeasures are the words that Multi Measure puts before the number or the name of each region.
var imageJMeasures = strings.Fields("Area Mean StdDev Mode Min Max Median IntDen RawIntDen X Y XM YM Perim")

// isMultiMeasure is false of X1, X2 and X3 alone, which R also writes.
func isMultiMeasure(c *crossing) bool {
	named := those(allBelow(len(c.measures)), func(k int) bool {
		return slices.Contains(imageJMeasures, strings.TrimSuffix(c.measures[k], "."))
	})
	isTelling := len(named) > 1 || len(named) == 1 && len(c.measures[named[0]]) > 1
	return isTelling && 2*len(named) >= len(c.measures) && len(c.subjects) > 1
}

// isFromImaris knows its statistics, whose column Time counts frames.
func (t *table) isFromImaris() bool {
	return t.columnsKeyed("category") != nil && t.columnsKeyed("collection", "unit") != nil
}

func checkTracks(d *detector) error {
	if d.Shape != Long {
		return nil
	}
	d.timeCountsFrames = d.Time != None && d.title(d.Time) == "Time" && d.isFromImaris()
	if len(d.Subject) == 0 {
		return nil
	}
	track := d.Subject[len(d.Subject)-1]
	isOtherNegative := func(text string) bool { return strings.HasPrefix(text, "-") && cell.ID(text) != untracked }
	isInFrames := d.Time != None && d.timeRank(d.Time) == rankFrame && d.namedAsCoordinate(d.Values[0])
	isTrack := d.subjectRank(track) == rankTrackID || isInFrames
	d.HasUntracked = isTrack && !slices.ContainsFunc(d.cells(track), isOtherNegative)
	if d.HasUntracked {
		hasNoTrack := func(r *record) bool { return IsUntracked(r.cell(track)) }
		d.kept.rows = slices.DeleteFunc(slices.Clone(d.kept.rows), hasNoTrack)
	}
	if key(d.title(track)) == "objectnumber" && d.options.Subject == "" {
		d.note("ids_may_repeat", "Column %s was taken for the subject, but CellProfiler numbers the objects afresh in "+
			"each image. Export the label of its module TrackObjects.", fault.Quote(d.title(track)))
	}
	return nil
}

// IsUntracked reports whether an id, or the last part of one, says that a spot belongs to no track.
func IsUntracked(id string) bool { return cell.Same(id[strings.LastIndexByte(id, '/')+1:], untracked) }
