package layout

// This file knows a tracker's coordinates by their names.

import (
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/wire"
)

// Axes are the plain names of the coordinates.
var Axes = []string{"x", "y", "z"}

// axisMark stands for x, y and z in a field's names of coordinates.
const axisMark = "%"

// coordinate is what a column's name says of it.
type coordinate struct {
	// axis is an index in Axes.
	axis int
	// system is the same for the coordinates that belong together, and lower for those to be preferred.
	system int
}

// coordinatesNamed reads systems such as pos%, or as lon|long/lat where the names do not hold their axes.
func coordinatesNamed(systems []string) map[string]coordinate {
	coordinates := map[string]coordinate{}
	for system, spelling := range systems {
		names := strings.Split(spelling, "/")
		if strings.Contains(spelling, axisMark) {
			names = nil
			for _, axis := range Axes {
				names = append(names, strings.Replace(spelling, axisMark, axis, 1))
			}
		}
		for axis, alternatives := range names {
			for name := range strings.SplitSeq(alternatives, "|") {
				coordinates[name] = coordinate{axis: axis, system: system}
			}
		}
	}
	return coordinates
}

func (h Header) coordinate(j int) (c coordinate, ok bool) {
	c, ok = known.coordinates[key(h.Title(j))]
	return c, ok
}

func (t *table) namedAsCoordinate(j int) bool {
	_, ok := t.header.coordinate(j)
	return ok
}

// axesAmong returns the columns of x, y and perhaps z, of the first system that has one column for each. It is nil
// if none has.
func (h Header) axesAmong(columns []int) []int {
	bySystem := map[int][][]int{}
	for _, j := range columns {
		if c, ok := h.coordinate(j); ok {
			if bySystem[c.system] == nil {
				bySystem[c.system] = make([][]int, len(Axes))
			}
			bySystem[c.system][c.axis] = append(bySystem[c.system][c.axis], j)
		}
	}
	for system := range len(known.coordinates) {
		axes := bySystem[system]
		if axes != nil && len(axes[0]) == 1 && len(axes[1]) == 1 && len(axes[2]) <= 1 {
			return slices.Concat(axes...)
		}
	}
	return nil
}

// trackAxes is axesAmong the columns of numbers.
func (t *table) trackAxes() []int {
	return t.header.axesAmong(t.firstColumnsWhere(func(j int) bool { return t.isNumber(j) && !t.isIndex(j) }))
}

// withCoordinates gives the roles that the table has with its coordinates for the option value. It returns nil
// unless they are plainly a track's: no role is theirs, and x and y both change within a subject. plain is
// what asked for that option.
func withCoordinates(t table, options Options, plain *detector) (*detector, error) {
	axes := those(t.trackAxes(), plain.isFree)
	if len(axes) < 2 || !plain.variesInSomeSubject(axes[0]) || !plain.variesInSomeSubject(axes[1]) {
		return nil, nil
	}
	for _, name := range t.header.Names(axes) {
		options.Value = append(options.Value, wire.Text(name))
	}
	return detectParted(t, options)
}
