// This file names the axes, and says which are logarithmic.

package plots

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/wire"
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

func logDensityLabel(n wire.Notation) string { return "density of log10 " + symbol(n) }

// isKnown is false of the words that stand in where there is no unit, or the file names none.
func isKnown(unit string) bool { return !slices.Contains([]string{"", "none", "length", "time"}, unit) }

func withUnit(text, unit string) string {
	const maxUnitLength = 44
	if !isKnown(unit) {
		return text
	}
	return text + " (" + shortened(unit, maxUnitLength) + ")"
}

func withBand(text string, level float64) string {
	return fmt.Sprintf("%s, with its %.4g%% band", text, 100*level)
}

func timeLabel(in wire.InputReport) string {
	if in.TimeUnit != "" {
		return "time (" + label(in.TimeUnit) + ")"
	}
	return label(cmp.Or(in.Time, "time"))
}

// valueLabel is that of the first coordinate.
func valueLabel(in wire.InputReport) string {
	if len(in.Coordinates) > 0 {
		return withUnit(label(in.Coordinates[0]), in.ValueUnit)
	}
	return withUnit(label(cmp.Or(in.Value, "value X")), in.ValueUnit)
}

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
