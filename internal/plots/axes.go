// This file names the axes, and says which are logarithmic.

package plots

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/fracdens/fracdens/internal/wire"
	"gonum.org/v1/plot"
)

func symbol(n wire.Notation) string { return label(n.Symbol) }

func quantityLabel(n wire.Notation, unit string) string {
	if n.Kind == "" {
		return withUnit(symbol(n), unit)
	}
	return withUnit(n.Kind+" "+symbol(n), unit)
}

// axisLabel is that of one of an estimate's random quantities.
func axisLabel(r *wire.Estimate, name string) string {
	return quantityLabel(r.Notation(name), r.Quantity(name).Unit)
}

// useLogTicks is for an axis that holds decimal logarithms. Its label must be set.
func useLogTicks(axis *plot.Axis) {
	axis.Tick.Marker = exponentTicks{}
	axis.Label.Text += ", log scale"
}

// noteMeaning explains a quantity whose axis has only a symbol, and the scale on which it was estimated.
func noteMeaning(f *figure, r *wire.Estimate, name string) {
	if n, e := r.Notation(name), r.Random[name]; e != nil && e.Meaning != "" && (n.Kind == "" || n.Kind == "effect") {
		f.addNote(symbol(n) + " is " + shortened(e.Meaning, maxSentenceLength) + ".")
	}
	noteTransform(f, r)
}

const maxSentenceLength = 160

func noteTransform(f *figure, r *wire.Estimate) {
	if r.Input.Transform == "log" {
		f.addNote("The model is of the natural logarithm of " + valueLabel(r.Input) + ".")
	}
}

func logDensityLabel(n wire.Notation) string { return "density of log10 " + symbol(n) }

// isKnown is false of the words that stand in where there is no unit, or the file names none.
func isKnown(unit string) bool { return !slices.Contains([]string{"", "none", "length", "time"}, unit) }

func withUnit(text, unit string) string {
	const maxUnitLength = 80
	if !isKnown(unit) {
		return text
	}
	return text + " (" + shortened(unit, maxUnitLength) + ")"
}

func withBand(text string, level float64) string {
	return fmt.Sprintf("%s, with its %.4g%% band", text, 100*level)
}

// timeUnit is empty if the file has no word for it.
func timeUnit(in wire.InputReport) string {
	title := wire.ColumnTitle(in.Time)
	if strings.EqualFold(title, "time") || title == "t" {
		title = ""
	}
	switch {
	case in.TimeUnit != "":
		return label(in.TimeUnit)
	case in.Step != nil: // Frames times a step are no longer frames.
		return label(cmp.Or(title, "steps")) + " × " + plain(*in.Step)
	}
	return label(title)
}

func timeLabel(in wire.InputReport) string {
	since := ""
	if in.Origin != "" {
		since = " since the subject's start"
	}
	if in.TimeUnit != "" || in.Step != nil {
		return withUnit("time"+since, timeUnit(in))
	}
	return label(cmp.Or(wire.ColumnTitle(in.Time), "time")) + since
}

// valueLabel is that of the first coordinate.
func valueLabel(in wire.InputReport) string {
	if len(in.Coordinates) > 1 {
		return coordinateLabel(in, 0)
	}
	return columnLabel(in, in.Value, "value", 0)
}

func coordinateLabel(in wire.InputReport, c int) string {
	column := ""
	if c < len(in.Coordinates) {
		column = in.Coordinates[c]
	}
	return columnLabel(in, column, wire.ValueColumns(2)[c], c)
}

// columnLabel has a word for a column with no title. After a scale, the numbers are no longer the column's.
func columnLabel(in wire.InputReport, column, word string, coordinate int) string {
	text := label(cmp.Or(column, word))
	if column != "" && wire.ColumnTitle(column) == "" {
		text = word + " in column " + text
	}
	if scale := in.ScaleOf(coordinate); scale != 1 && in.ValueUnit == "" {
		return text + " × " + plain(scale)
	}
	return withUnit(text, in.ValueUnit)
}

// termLabel is that of a column of groups or of a covariate.
func termLabel(column string) string {
	if column != "" && wire.ColumnTitle(column) == "" {
		return "column " + label(column)
	}
	return label(column)
}

// subjectLabel says what a bare number is.
func subjectLabel(r *wire.Estimate, id string) string {
	const maxNameLength, maxTitleLength = 22, 10
	if _, err := strconv.ParseFloat(id, 64); err == nil {
		return shortened(cmp.Or(wire.ColumnTitle(r.Input.Subject), r.Noun()), maxTitleLength) + " " + label(id)
	}
	if runes := []rune(id); len(runes) > maxNameLength { // Files' names differ at their ends.
		id = string(runes[:maxNameLength/3]) + "…" + string(runes[len(runes)-2*maxNameLength/3:])
	}
	return label(id)
}

// plain writes a number as the user gave it.
func plain(x float64) string { return withMinusSignFirst(fmt.Sprintf("%.10g", x)) }

// hasLogAxis is true of a scale, unless its grid was asked to reach zero.
func hasLogAxis(r *wire.Estimate, name string) bool {
	own := r.Random[name]
	return r.Notation(name).IsScale && own != nil && own.Grid[0] > 0
}

// onAxis returns where values lie on a quantity's axis, or NaN, which is not drawn, for those off it.
// A log axis holds logarithms, since plot.LogScale takes a long label to be off centre, and squeezes the panel.
func onAxis(values []float64, isLog bool) []float64 {
	if !isLog {
		return values
	}
	places := onlyPositive(values)
	for i, value := range places {
		places[i] = math.Log10(value)
	}
	return places
}

// densityOnAxis returns a density's heights. On a log axis they are ln 10·x·f(x), the density of log10 x, so that
// areas are still shares.
func densityOnAxis(x, density []float64, isLog bool) []float64 {
	if !isLog {
		return density
	}
	heights := make([]float64, min(len(x), len(density)))
	for j := range heights {
		heights[j] = math.Ln10 * x[j] * density[j]
	}
	return heights
}

// onlyPositive replaces what a log scale cannot show by NaN, which is not drawn.
func onlyPositive(values []float64) []float64 {
	positive := slices.Clone(values)
	for i, value := range positive {
		if value <= 0 {
			positive[i] = math.NaN()
		}
	}
	return positive
}
