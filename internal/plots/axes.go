// This file names the axes, and says which are logarithmic.

package plots

import (
	"cmp"
	"fmt"
	"math"

	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

// symbol is a random quantity's name, as the equation writes it.
func symbol(name string) string {
	switch name {
	case model.Phi:
		return "φ"
	case model.Sigma:
		return "σ"
	}
	return label(name)
}

func quantityLabel(name, unit string) string {
	kind := map[string]string{model.Phi: "effect ", model.Sigma: "noise scale "}[name]
	return withUnit(kind+symbol(name), unit)
}

func withUnit(text, unit string) string {
	const maxUnitLength = 44
	if unit == "" || unit == "none" {
		return text
	}
	return text + " (" + shortened(unit, maxUnitLength) + ")"
}

func withBand(text string, level float64) string {
	return fmt.Sprintf("%s, with its %.4g%% band", text, 100*level)
}

func timeLabel(in wire.InputReport) string {
	if in.TimeUnit != "" {
		return "time (" + in.TimeUnit + ")"
	}
	return label(cmp.Or(in.Time, "time"))
}

func valueLabel(in wire.InputReport) string { return label(cmp.Or(in.Value, "value X")) }

// hasLogAxis is true of a scale, unless its grid was asked to reach zero.
func hasLogAxis(r *wire.Estimate, name string) bool {
	own := r.Random[name]
	return wire.IsScale(name) && own != nil && own.Grid[0] > 0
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
