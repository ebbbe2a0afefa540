package layout

// This file holds the conventions of Movebank, and of other tables of animals that carry a tag.

import (
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
)

var animalTags = field{
	uniqueIDs:    "individuallocalidentifier",
	subjectNouns: "taglocalidentifier",
	notSubjects:  "eventid sensortype sensortypeid individualtaxoncanonicalname studyname visible",
	coordinates:  "utmeasting/utmnorthing easting/northing " + inDegrees,
	surroundings: "tagvoltage batteryvoltage externaltemperature",
	quantities:   "groundspeed heading altitude elevation heightabovemsl heightaboveellipsoid",
	filters:      outlierFilter,
	check:        noteDegrees,
}

const inDegrees = "locationlong|longitude|long|lon|lng/locationlat|latitude|lat"

// outlierFilter drops the fixes that Movebank hides.
func outlierFilter(d *detector) (filters []Filter) {
	if d.columnsKeyed("locationlong") == nil {
		return nil
	}
	for _, j := range d.columnsKeyed("visible") {
		isVisible := func(text string) bool { return !strings.EqualFold(text, "false") }
		if !d.IsAskedOf(j) {
			filters = append(filters, Filter{Column: j, Keep: isVisible, Reason: "visible is false"})
		}
	}
	return filters
}

func noteDegrees(d *detector) error {
	names := strings.FieldsFunc(inDegrees, func(r rune) bool { return r == '|' || r == '/' })
	isUnscaledTrack := d.Shape == Long && len(d.Values) > 1 && len(d.options.Scale) < 2
	if isUnscaledTrack && slices.Contains(names, key(d.title(d.Values[0]))) {
		d.note("coordinates_in_degrees", "Column %s is in degrees, and one of longitude is shorter than one of "+
			"latitude. For kilometres, give scale 111.3 times the cosine of the latitude for the one, and 111.1 "+
			"for the other.", fault.Quote(d.title(d.Values[0])))
	}
	return nil
}
