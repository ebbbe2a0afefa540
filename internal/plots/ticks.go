// This file places and labels the ticks of an axis.

package plots

import (
	"cmp"
	"math"
	"strconv"

	"gonum.org/v1/plot"
)

// roundTicks puts ticks on multiples of 1, 2 or 5 times a power of ten.
type roundTicks struct {
	// intervals is the most that the axis is cut into, and 0 stands for maxTickIntervals.
	intervals int
}

const (
	maxTickIntervals = 7
	// maxTicks ends the loop on a range so narrow that a step is lost to rounding.
	maxTicks = 20
	// roundingSlack keeps a tick, or a power of ten, that rounding has moved a little.
	roundingSlack = 1e-9
	// An axis whose values are outside these sizes is labelled with exponents.
	minPlainSize, maxPlainSize = 1e-4, 1e7
)

func (t roundTicks) Ticks(low, high float64) (ticks []plot.Tick) {
	intervals := float64(cmp.Or(t.intervals, maxTickIntervals))
	step := math.Pow(10, math.Floor(math.Log10((high-low)/intervals)))
	for _, factor := range []float64{2, 2.5, 2} { // To 2, 5 and 10 times the power
		if (high-low)/step > intervals {
			step *= factor
		}
	}
	size := max(-low, high)
	for k := math.Ceil(low / step); k*step <= high+roundingSlack*step && len(ticks) < maxTicks; k++ {
		ticks = append(ticks, plot.Tick{Value: k * step, Label: tickLabel(k*step, step, size)})
	}
	return ticks
}

// tickLabel writes enough digits to tell ticks a step apart, on an axis that reaches to ±size.
func tickLabel(value, step, size float64) string {
	if value == 0 { // It may be −0.
		value = 0
	}
	if size >= maxPlainSize || size < minPlainSize {
		digits := 2 + int(math.Log10(size/step))
		return withMinusSign(strconv.FormatFloat(value, 'g', digits, 64))
	}
	decimals := max(0, int(-math.Floor(math.Log10(step)+roundingSlack)))
	return withMinusSign(strconv.FormatFloat(value, 'f', decimals, 64))
}

// logTicks puts a tick on each digit times a power of ten. The shorter the axis, the more of them it labels.
type logTicks struct{}

// Below these ratios of an axis's ends, it labels 2 and 5 as well as 1, and then every digit.
const (
	maxRatioForRoundDigits = 100
	maxRatioForAllDigits   = 4
)

func (logTicks) Ticks(low, high float64) (ticks []plot.Tick) {
	labelsRoundDigits := high/low < maxRatioForRoundDigits
	labelsAllDigits := high/low < maxRatioForAllDigits
	for power := math.Floor(math.Log10(low)); power <= math.Log10(high); power++ {
		for digit := 1.0; digit < 10; digit++ {
			tick := plot.Tick{Value: digit * math.Pow(10, power)}
			isRound := digit == 2 || digit == 5
			if digit == 1 || isRound && labelsRoundDigits || labelsAllDigits {
				tick.Label = strconv.FormatFloat(tick.Value, 'g', 6, 64)
			}
			if tick.Value >= low && tick.Value <= high {
				ticks = append(ticks, tick)
			}
		}
	}
	return ticks
}

// exponentTicks labels an axis that holds decimal logarithms with the values that they are of.
type exponentTicks struct{}

// minRatioForDigits is the ratio of an axis's ends from which logTicks labels two ticks at least.
const minRatioForDigits = 5

func (exponentTicks) Ticks(low, high float64) []plot.Tick {
	if high-low > maxTickIntervals { // Only some powers of ten have room.
		ticks := roundTicks{}.Ticks(low, high)
		for i := range ticks {
			ticks[i].Label = strconv.FormatFloat(math.Pow(10, ticks[i].Value), 'g', 6, 64)
		}
		return ticks
	}
	low, high = math.Pow(10, low), math.Pow(10, high)
	var marker plot.Ticker = logTicks{}
	if high/low < minRatioForDigits {
		marker = roundTicks{}
	}
	ticks := marker.Ticks(low, high)
	for i := range ticks {
		ticks[i].Value = math.Log10(ticks[i].Value)
	}
	return ticks
}
