package numeric

import "slices"

// Sort is slices.Sort, and several times as fast for hundreds of values or more that are spread smoothly. It deals
// them into as many equal bins as there are values, and then has only each bin to sort.
func Sort(values []float64) {
	const fewest, smallBin = 128, 16
	if len(values) < fewest {
		slices.Sort(values)
		return
	}
	low := slices.Min(values)
	scale := float64(len(values)-1) / (slices.Max(values) - low)
	if !(scale > 0 && Finite(scale)) { // Some are not finite, or all are equal.
		slices.Sort(values)
		return
	}
	ends := make([]int, len(values)+1)
	for _, x := range values {
		ends[int((x-low)*scale)+1]++
	}
	for bin := range values {
		ends[bin+1] += ends[bin]
	}
	for _, x := range slices.Clone(values) { // Each entry moves from its bin's start to its end.
		end := &ends[int((x-low)*scale)]
		values[*end] = x
		*end++
	}
	start := 0
	for _, end := range ends {
		if end-start > smallBin {
			slices.Sort(values[start:end])
		}
		start = end
	}
	for i, x := range values { // An insertion sort, in which no value leaves its small bin
		for ; i > 0 && values[i-1] > x; i-- {
			values[i] = values[i-1]
		}
		values[i] = x
	}
}
