package layout

// This file finds the columns of a track's point: its two or three coordinates, and its error.

import (
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
	"github.com/fracdens/fracdens/model"
)

// The JSON Pointers of the options value and error.
const (
	ValueField = "/input/value"
	ErrorField = "/input/error"
)

// valueName is the option value, if that is one text.
func (o Options) valueName() string {
	if len(o.Value) != 1 {
		return ""
	}
	return string(o.Value[0])
}

// splitNames cuts at the commas that stand outside brackets.
func splitNames(text string) (names []string) {
	depth, start := 0, 0
	for i, r := range text {
		switch {
		case r == '(' || r == '[':
			depth++
		case r == ')' || r == ']':
			depth--
		case r == ',' && depth <= 0:
			names = append(names, strings.TrimSpace(text[start:i]))
			start = i + 1
		}
	}
	return append(names, strings.TrimSpace(text[start:]))
}

// coordinateNames takes the option value apart. It is nil if that names one column, which may be called "x,y".
func (d *detector) coordinateNames() (names []string) {
	if len(d.options.Value) > 1 {
		for _, name := range d.options.Value {
			names = append(names, string(name))
		}
		return names
	}
	whole := d.options.valueName()
	names = splitNames(whole)
	if len(names) == 1 {
		return nil
	}
	j, err := d.columnFor("value", whole)
	if err != nil {
		return names
	}
	// Names are matched without their punctuation and units, so "x,y" also finds xy, and "x (px),y (px)" finds x.
	isUnknown := func(name string) bool {
		_, err := d.columnFor("value", name)
		return err != nil
	}
	hasUnits := strings.ContainsAny(names[0], "([")
	if strings.Contains(d.title(j), ",") || !hasUnits && slices.ContainsFunc(names, isUnknown) {
		return nil
	}
	return names
}

// applyCoordinates sets Values if the option value names several columns.
func (d *detector) applyCoordinates() error {
	names := d.coordinateNames()
	if len(names) > model.MostCoordinates {
		return fault.Invalid(ValueField, "value names %d columns, but a track has at most %d coordinates; "+
			"if each column is a subject, leave value out", len(names), model.MostCoordinates)
	}
	for _, name := range names {
		j, err := d.coordinateFor(name)
		if err != nil && slices.Contains(d.findNumbered().rivals, strings.ToLower(name)) { // x1, y1, x2, y2
			return needsLong(ValueField, "several coordinates", Rows)
		}
		if err != nil {
			return err
		}
		if slices.Contains(d.Values, j) {
			return fault.Invalid(ValueField, "value names the column %s twice; name each coordinate once",
				fault.Quote(d.header.Name(j)))
		}
		d.Values = append(d.Values, j)
	}
	return nil
}

// coordinateFor also takes x for the one column with a name such as POSITION_X.
func (d *detector) coordinateFor(name string) (int, error) {
	j, err := d.columnFor("value", name)
	axis := slices.Index(Axes, strings.ToLower(name))
	if err == nil || axis < 0 {
		return j, err
	}
	if axes := d.trackAxes(); axis < len(axes) {
		return axes[axis], nil
	}
	found := d.firstColumnsWhere(func(j int) bool {
		c, ok := d.header.coordinate(j)
		return ok && c.axis == axis
	})
	if len(found) == 1 {
		return found[0], nil
	}
	return j, err
}

func (d *detector) applyErrorOption() (err error) {
	if d.options.Error == "" {
		return nil
	}
	d.Error, err = d.columnFor("error", string(d.options.Error))
	return err
}

// checkPointsFitShape needs Shape to be chosen, and Values to hold only what applyCoordinates put there.
func (d *detector) checkPointsFitShape() error {
	switch {
	case d.Shape == Long:
		return nil
	case len(d.Values) > 1:
		return needsLong(ValueField, "several coordinates", d.Shape)
	case d.Error != None:
		return needsLong(ErrorField, "errors by point", d.Shape)
	}
	return nil
}

func needsLong(field, what, shape string) error {
	return fault.Invalid(field, "%s need a row for each point, but this table has a %s for each subject; "+
		"send one with the columns track, frame, x and y, or set layout to long if it is such a table",
		what, strings.TrimSuffix(shape, "s"))
}

// checkError refuses a column of errors that has another role.
func (d *detector) checkError() error {
	taken := slices.Concat(d.Values, d.Subject, d.asked(), []int{d.Time})
	if d.Error == None || !slices.Contains(taken, d.Error) {
		return nil
	}
	return fault.Invalid(ErrorField, "the column %s is already in use; name the one that holds each point's error",
		fault.Quote(d.header.Name(d.Error)))
}

// SeveralValues refuses to choose the value among columns. Its candidates are the single columns, and its text also
// offers those together that seem a track's coordinates.
func (h Header) SeveralValues(columns []int, message string) error {
	e := refuse.Ambiguous("value", h.Names(columns), "%s", message)
	axes := h.axesAmong(those(columns, func(j int) bool { return len(splitNames(h.Title(j))) == 1 }))
	if h == nil && len(columns) <= model.MostCoordinates {
		axes = columns
	}
	var together []string
	for n := 2; n <= len(axes); n++ {
		together = append(together, fault.Quote(strings.Join(h.Names(axes[:n]), ",")))
	}
	if together != nil {
		e.Detail += "; or, for the coordinates of tracks, to " + strings.Join(together, " or ")
	}
	return e
}
