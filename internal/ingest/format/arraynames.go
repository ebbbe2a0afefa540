package format

// This file holds what people call their arrays, and gives the columns that are made of them their titles.

import (
	"slices"
	"strconv"
	"strings"

	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/wire"
)

// The names are in lower case, and without underscores.
var (
	// ownTimeNames are also known as the titles of columns, and otherTimeNames only here.
	ownTimeNames = strings.Fields("t time times timestamp frame frames date datetime " +
		"second seconds minute minutes hour hours day days week weeks month months year years")
	otherTimeNames = strings.Fields("ts tt tspan tout tvec tgrid teval timegrid timevec timevector timeaxis " +
		"timepoints timestamps dates tsec tmin timesec timemin timeh timems")
	frameNames = []string{"frame", "frames"}
	idNames    = strings.Fields("id ids subject subjects subjectid subjectids name names " +
		"track trackid trackids particle")
	pointNames = strings.Fields("xy xyz pos position positions coord coords coordinates")
	axisTitles = []string{"x", "y", "z"}
)

// The titles of the columns that a file's arrays only imply.
const (
	subjectTitle = "trajectory"
	frameTitle   = "frame"
)

func (a *array) isCalled(names []string) bool {
	return slices.Contains(names, strings.ToLower(strings.ReplaceAll(a.name, "_", "")))
}

func (a *array) isNamedBy(option wire.Text) bool {
	return option != "" && strings.EqualFold(a.name, strings.TrimSpace(string(option)))
}

// family is an array's name without its number, as in arr_0 and cell12. It is empty if the name has none.
func (a *array) family() string {
	if stem := strings.TrimRight(a.name, cell.Digits); stem != a.name {
		return stem + "#"
	}
	return ""
}

// naming reads the options that name arrays.
type naming struct{ wire.InputOptions }

// isTime goes by the usual names, unless the option time names another array.
func (n naming) isTime(a *array) bool {
	return a.isNamedBy(n.Time) || !n.isValue(a) && (a.isCalled(ownTimeNames) || a.isCalled(otherTimeNames))
}

func (n naming) isValue(a *array) bool {
	for _, names := range n.Value {
		for name := range strings.SplitSeq(string(names), ",") {
			if a.isNamedBy(wire.Text(name)) {
				return true
			}
		}
	}
	return false
}

func (n naming) isID(a *array) bool {
	if n.Subject != "" {
		return a.isNamedBy(n.Subject)
	}
	return a.isCalled(idNames)
}

// title is the array's name, unless only this package knows that for a time's.
func (n naming) title(a *array) string {
	if n.isTime(a) && !a.isCalled(ownTimeNames) && !a.isNamedBy(n.Time) {
		return "time"
	}
	return a.name
}

// valueTitle is for the only array of values, whose own name might be taken for a subject's, as "paths" would.
func (n naming) valueTitle(a *array) string {
	switch {
	case n.isValue(a):
		return a.name
	case n.isValue(&array{name: axisTitles[0]}):
		return axisTitles[0]
	}
	return "value"
}

// partTitles names the columns of a matrix: x, y and z if they are a point's coordinates, and else by their numbers.
func partTitles(name string, width int, arePoints bool) (titles []string) {
	if arePoints && width <= len(axisTitles) {
		return axisTitles[:width]
	}
	for j := range width {
		titles = append(titles, name+"_"+strconv.Itoa(j+1))
	}
	return titles
}

// Spot-On keeps its tracks in a struct array of this name, in micrometres and seconds.
const spotOnName = "trackedPar"

var spotOnTitles = map[string]string{"x": "x (µm)", "y": "y (µm)", "TimeStamp": "TimeStamp (s)"}
