package choose

// A season shows as a narrow peak in the periodogram of the subjects' rates, summed over the subjects.

import (
	"maps"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/model"
)

// calendar lists the periods that people mean, in the usual units of time.
var calendar = []float64{1, 4, 7, 12, 24, 52.1775, 168, 365.25, 1440, 86400}

// periodOf returns −1 if there is no peak that chance does not explain.
func periodOf(subjects []model.Subject) float64 {
	const fewestCycles, oversampling, mostFrequencies, neighbours, falseAlarm = 1.8, 4, 3000, 12, 0.02
	times, rates := summedRates(subjects)
	if len(times) == 0 {
		return -1
	}
	span := times[len(times)-1] - times[0]
	highest := min(0.5/typicalStepOf(subjects), mostFrequencies/oversampling/span)
	count := int((highest*span - fewestCycles) * oversampling)
	if !(span > 0) || count < 2*oversampling {
		return -1
	}
	frequencies := numeric.Span(fewestCycles/span, highest, count)
	powers := periodogram(times, rates, frequencies)
	peak, height := -1, math.Log(float64(count)/falseAlarm)
	for k := 1; k < count-1; k++ {
		if powers[k] < powers[k-1] || powers[k] < powers[k+1] {
			continue
		}
		// Memory tilts the spectrum, so a peak is measured against the median of its neighbours.
		near := slices.Sorted(
			slices.Values(powers[max(0, k-neighbours*oversampling):min(count, k+neighbours*oversampling)]),
		)
		if ratio := powers[k] * math.Ln2 / near[len(near)/2]; ratio > height && (peak < 0 || powers[k] > powers[peak]) {
			peak = k
		}
	}
	if peak < 0 {
		return -1
	}
	fine := numeric.Span(frequencies[peak-1], frequencies[peak+1], 101)
	powers = periodogram(times, rates, fine)
	period := 1 / fine[slices.Index(powers, slices.Max(powers))]
	for _, known := range calendar {
		const mostSlip = 0.08 // Of a cycle, over all the data
		if math.Abs(span/known-span/period) < mostSlip {
			return known
		}
	}
	const digits = 1e4
	unit := math.Pow(10, math.Floor(math.Log10(period))) / digits
	return math.Round(period/unit) / (1 / unit)
}

// summedRates takes a line off each subject's, and scales them to one size.
func summedRates(subjects []model.Subject) (times, sums []float64) {
	byTime := map[float64]float64{}
	for _, s := range subjects {
		middles := numeric.Midpoints(s.Times)
		rates := make([]float64, len(middles))
		for k := range rates {
			rates[k] = (s.Values[k+1] - s.Values[k]) / (s.Times[k+1] - s.Times[k])
		}
		intercept, slope := stat.LinearRegression(middles, rates, nil, false)
		for k, time := range middles {
			rates[k] -= intercept + slope*time
		}
		sd := stat.StdDev(rates, nil)
		for k, time := range middles {
			if sd > 0 && len(rates) > 2 {
				byTime[time] += rates[k] / sd
			}
		}
	}
	times = slices.Sorted(maps.Keys(byTime))
	for _, time := range times {
		sums = append(sums, byTime[time])
	}
	return times, sums
}

// periodogram takes evenly spaced frequencies.
func periodogram(times, values, frequencies []float64) []float64 {
	sums := make([]complex128, len(frequencies))
	for k, time := range times {
		angle := 2 * math.Pi * (time - times[0])
		term, turn := cmplx.Rect(values[k], angle*frequencies[0]), cmplx.Rect(1, angle*(frequencies[1]-frequencies[0]))
		for f := range sums {
			sums[f] += term
			term *= turn
		}
	}
	powers := make([]float64, len(sums))
	for f, sum := range sums {
		powers[f] = real(sum)*real(sum) + imag(sum)*imag(sum)
	}
	return powers
}
