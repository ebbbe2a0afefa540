package text

// This file writes numbers, curves and users' text.

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/wire"
)

// missing stands for a number that there is none of.
const missing = "–"

// The significant digits of an estimate, and of a time or a point of a grid.
const estimateDigits, placeDigits = 4, 7

func show(cell any) string {
	switch value := cell.(type) {
	case nil:
		return missing
	case wire.Number:
		return number(float64(value), estimateDigits)
	case float64:
		return number(value, estimateDigits)
	}
	return printable(fmt.Sprint(cell))
}

// number keeps whole numbers of ordinary size free of exponents, since hours and cycles run to six digits.
func number(x float64, digits int) string {
	switch size := math.Abs(x); {
	case math.IsNaN(x) || math.IsInf(x, 0):
		return missing
	case size >= math.Pow10(digits-1) && size < 1e9:
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'g', digits, 64)
}

// printable keeps a user's text from steering the terminal, and from starting a line that looks like ours.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return '?'
		}
		return r
	}, text)
}

// percent does not round a chance to a certainty.
func percent(share float64) string {
	switch {
	case math.IsNaN(share):
		return missing
	case share < 0.005:
		return "<1%"
	case share >= 0.995:
		return ">99%"
	}
	return fmt.Sprintf("%.0f%%", 100*share)
}

// chance writes a p-value.
func chance(p wire.Number) string {
	const least = 0.0001
	switch {
	case p < least:
		return fmt.Sprint("<", least)
	case p <= 1:
		return fmt.Sprintf("%.2g", p)
	}
	return show(p)
}

func span(grid []float64) string {
	const digits = 3
	return "from " + number(grid[0], digits) + " to " + number(grid[len(grid)-1], digits)
}

// sparkline draws a curve in one line of text: each bar is the highest of a run of values.
func sparkline(values []float64) string {
	const width = 32
	bars := []rune(" ▁▂▃▄▅▆▇█")
	if len(values) == 0 {
		return ""
	}
	peak := floats.Max(values)
	var line []rune
	for run := range slices.Chunk(values, (len(values)+width-1)/width) {
		share := floats.Max(run) / peak
		if !(peak > 0 && share > 0 && share <= 1) {
			share = 0
		}
		line = append(line, bars[int(share*float64(len(bars)-1)+0.5)])
	}
	return string(line)
}
