package layout

// This file reads the units of length and time that a header gives: "x (µm)", "x [nm]", "time_s", or in a row below
// the names, as TrackMate's "(micron)".

import (
	"cmp"
	"regexp"
	"strings"
)

// Units are those that a file states. Each is empty if it states none that is known.
type Units struct {
	// Values has a unit of length for each coordinate, and Error is that of the errors.
	Values []string
	Error  string
	// Time is a plural, such as "seconds". It is empty if the option step has changed the times.
	Time string
}

// Metres holds the size of each unit of length that has one.
var Metres = map[string]float64{"Å": 1e-10, "nm": 1e-9, "µm": 1e-6, "mm": 1e-3, "cm": 1e-2, "m": 1, "km": 1e3}

// lengthUnits and timeUnits map a spelling in lower case to its unit.
var (
	lengthUnits = bySpelling(map[string]string{
		"Å":  "å angstrom angstroms",
		"nm": "nm nanometer nanometers nanometre nanometres",
		"µm": "\u00b5m \u03bcm um micron microns micrometer micrometers micrometre micrometres",
		"mm": "mm millimeter millimeters millimetre millimetres",
		"cm": "cm centimeter centimeters centimetre centimetres",
		"m":  "m meter meters metre metres",
		"km": "km kilometer kilometers kilometre kilometres",
		"px": "px pix pixel pixels",
	})
	timeUnits = bySpelling(map[string]string{
		"microseconds": "\u00b5s \u03bcs us usec microsecond microseconds",
		"milliseconds": "ms msec millisecond milliseconds",
		"seconds":      "s sec secs second seconds",
		"minutes":      "min mins minute minutes",
		"hours":        "h hr hrs hour hours",
		"days":         "d day days",
		"frames":       "frame frames",
	})
)

func bySpelling(spellings map[string]string) map[string]string {
	units := map[string]string{}
	for unit, list := range spellings {
		for spelling := range strings.FieldsSeq(list) {
			units[spelling] = unit
		}
	}
	return units
}

// lastWord matches a title's last word, if that is in brackets or follows a separator.
var lastWord = regexp.MustCompile(`[(\[ _./]\s*(\pL+)\s*[)\]]?$`)

// unitOf looks in a column's title, and then in the further rows of the header.
func (h *heading) unitOf(j int, units map[string]string) string {
	if j == None {
		return ""
	}
	texts := []string{h.title(j)}
	for _, r := range h.further {
		texts = append(texts, " "+r.cell(j)) // There a unit may stand alone.
	}
	for _, text := range texts {
		match := lastWord.FindStringSubmatch(text)
		if match == nil {
			continue
		}
		isMolar := strings.HasSuffix(match[1], "M") && !h.namedAsCoordinate(j) // As in "Ca (nM)"
		if unit := units[strings.ToLower(match[1])]; unit != "" && !isMolar {
			return unit
		}
	}
	return ""
}

// unitsOf needs the layout's times to be settled.
func (h *heading) unitsOf(l *Layout, options Options) (units Units) {
	if l.Shape == Long {
		for _, j := range l.Values {
			units.Values = append(units.Values, cmp.Or(h.unitOf(j, lengthUnits), h.unitInColumn(j)))
		}
		units.Error = h.unitOf(l.Error, lengthUnits)
	}
	if isStepped := options.Step != nil && l.TimeScale == *options.Step; isStepped {
		return units
	}
	units.Time = h.unitOf(l.Time, timeUnits)
	return units
}

// unitInColumn is that of a coordinate in Imaris, which repeats it in every row.
func (h *heading) unitInColumn(j int) string {
	for _, column := range h.columnsKeyed("unit") {
		if h.namedAsCoordinate(j) && !h.varies(column) {
			return lengthUnits[strings.ToLower(h.rows[0].cell(column))]
		}
	}
	return ""
}
