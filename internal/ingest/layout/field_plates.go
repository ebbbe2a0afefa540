package layout

// This file holds the conventions of plate readers: BioTek's Gen5, Tecan's i-control and SparkControl, and Molecular
// Devices' SoftMax Pro.

import (
	"regexp"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
)

var plateReaders = field{
	counters:     "cycle cycles cyclenr cycleno cyclenumber kineticread read reading scan",
	surroundings: "temperature temp temperatur tempc temperaturec",
	quantities:   "od od600 absorbance fluorescence luminescence",
	gases:        "o2 co2 n2 oxygen carbondioxide",
	filters:      accessoryRows,
}

var (
	// well matches A1 to P24, and the largest plate's AF48.
	well = regexp.MustCompile(`^([A-Z]|A[A-F])(0?[1-9]|[1-3]\d|4[0-8])$`)
	// degrees matches Gen5's "T° 600", whatever an encoding or R has made of the sign.
	degrees = regexp.MustCompile(`^[Tt]( ?Â?[°º˚∞¡?\x{fffd}]|\.\.\d)`)
)

func isWell(name string) bool { return len(name) <= len("AF48") && well.MatchString(name) }
func isTemperature(name string) bool {
	return strings.IndexAny(name, "Tt") == 0 && degrees.MatchString(name)
}

// areWells reports whether half or more of the columns are named after wells.
func (t *table) areWells(columns []int) bool {
	wells := those(columns, func(j int) bool { return isWell(t.title(j)) })
	return wells != nil && 2*len(wells) >= len(columns)
}

// isGas knows "O2 %" and "CO2 conc.", but not the well O2.
func isGas(name string) bool {
	words := wordsOf(name)
	return !isWell(strings.ToUpper(name)) && (known.gases[key(name)] || words != nil && known.gases[words[0]])
}

// withoutGases drops an incubator's gases from among wells. Beside one, O2 is a well only if O1 or O3 is there too.
func (t *table) withoutGases(columns []int) []int {
	others := those(columns, func(j int) bool { return !isGas(t.title(j)) })
	if len(others) == len(columns) {
		return columns
	}
	name := func(j int) string { return strings.ToUpper(t.title(j)) }
	if !slices.ContainsFunc(others, func(j int) bool { return name(j) == "O1" || name(j) == "O3" }) {
		others = those(others, func(j int) bool { return name(j) != "O2" })
	}
	wells := those(others, func(j int) bool { return isWell(name(j)) })
	if len(wells) < 2 || 2*len(wells) < len(others) {
		return columns
	}
	return others
}

// noteStrayColumns warns of subjects that are no wells, where most are. Rats from R1 to R60 are all alike.
func (d *detector) noteStrayColumns() {
	const mostNamed = 10
	strays := those(d.Values, func(j int) bool {
		title := d.title(j)
		return !isWell(title) && len(strings.TrimRight(title, cell.Digits)) != 1
	})
	if strays == nil || 2*len(strays) >= len(d.Values) || !d.areWells(d.Values) {
		return
	}
	names := d.header.Names(strays[:min(len(strays), mostNamed)])
	d.note("mixed_columns", "Most columns are named like wells, but %s is not, and was also taken for a subject. "+
		"If it is none, set ignore=%s.", fault.Quote(names[0]), strings.Join(names, ","))
}

// isPlateHeader is given the columns after the time. They are wells, or samples after a reader's own columns.
func (t *table) isPlateHeader(time int, columns []int) bool {
	countsCycles := time > 0 && known.counters[key(t.title(time-1))]
	isFromReader := isTemperature(t.title(columns[0])) || countsCycles && t.holdsSurroundings(columns[0])
	return len(columns) > 1 && (isFromReader || t.areWells(columns))
}

// isPlateGrid knows SoftMax's plate format: the temperature, and then the plate's columns by number. Each reading
// has a line for each of the plate's rows, and its time on the first.
func (t *table) isPlateGrid(columns []int) bool {
	if len(columns) < 3 || !t.holdsSurroundings(columns[0]) {
		return false
	}
	numbers := cell.SeriesOf(t.header.Names(columns[1:]))
	return len(numbers) == len(columns)-1 && numbers.Counts()
}

// WellName names the well in a row and a column of the plate. The row counts from 0.
func WellName(row int, column string) string {
	const letters = 26
	name := string(rune('A'+row%letters)) + column
	if row >= letters {
		name = string(rune('A'+(row/letters-1)%letters)) + name
	}
	return name
}

// isUnread knows the rows that Gen5 writes for the readings that a run stopped short of: the time 0, and no values.
func isUnread(r *record, time int) bool {
	isZero := func(text string) bool { return cell.IsMissing(text) || strings.Trim(text, "0:.,") == "" }
	return strings.Contains(r.cell(time), ":") && every(r.cellsFrom(time), isZero)
}

// titleIn is the text of a record that has a single cell, or the name in SoftMax's line "Plate:". It is empty for
// any other record, and for the marks that end SoftMax's blocks.
func titleIn(r *record) string {
	switch {
	case r.cell(0) == "Plate:":
		return r.cell(1)
	case r.filled() != 1 || r.Commented || strings.HasPrefix(r.cell(0), "~"):
		return ""
	}
	return strings.Join(r.Cells, "")
}

// accessoryRows drops the temperature and the summaries from a table that has a row for each well.
func accessoryRows(d *detector) []Filter {
	label := slices.IndexFunc(d.header, func(title string) bool { return title != "" })
	if d.Shape != Rows || label < 0 || rankIn(known.times, d.header[label]) == unranked {
		return nil
	}
	isReading := func(text string) bool {
		isAccessory := known.surroundings[measureOf(text)] || known.counters[key(text)] || isSummary(text, true)
		return !isAccessory
	}
	if every(d.cells(label), isReading) {
		return nil
	}
	return []Filter{{Column: label, Keep: isReading, Reason: Accessory, NamesNoSubject: true}}
}

// Accessory is the reason for which such a row is left out.
const Accessory = "the temperature or a summary"
