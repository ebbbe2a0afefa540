package estimator

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/numeric"
)

// ordered is a sample in rising order, with the measures of spread that the rules of thumb use.
type ordered struct {
	values []float64
	// sd is the standard deviation. It is above 0 even if all values agree.
	sd float64
	// iqr is the interquartile range. It is 0 if the middle half is tied.
	iqr float64
	// warnings say if the values are equal or tied.
	warnings []Warning
}

// resolution is the relative difference below which two effects may differ by rounding alone.
const resolution = 1e-11

// normalIQR is the interquartile range of the standard normal law.
const normalIQR = 1.349

func order(values []float64) ordered {
	o := ordered{values: slices.Sorted(slices.Values(values)), sd: stat.StdDev(values, nil)}
	n := len(values)
	size := max(-o.values[0], o.values[n-1])
	if !(o.sd > resolution*size) {
		o.inventSpread(size)
		return o
	}
	lower, upper := numeric.Quantile(o.values, 0.25), numeric.Quantile(o.values, 0.75)
	o.iqr = upper - lower
	if o.iqr <= resolution*max(-lower, upper) || o.iqr < 1e-14*o.sd {
		o.iqr = 0
	}
	distinct := o.distinct()
	fifthAreRepeats := 5*distinct <= 4*n
	if o.iqr == 0 || fifthAreRepeats {
		o.warnings = []Warning{fault.Warn("tied_effects", "The %d effects take only %d different values, "+
			"so narrow peaks may come from rounding. If you see such peaks, give a wider bandwidth or bin_width.",
			n, distinct)}
	}
	return o
}

// inventSpread gives equal values of some size a curve that can be drawn.
func (o *ordered) inventSpread(size float64) {
	o.sd = size / 10
	if !(o.sd > 1/largestEffect) {
		o.sd = 1
	}
	what := fmt.Sprintf("All %d effects equal %.6g", len(o.values), o.values[0])
	if len(o.values) == 1 {
		what = "There is only one subject"
	}
	o.warnings = []Warning{fault.Warn("no_spread",
		"%s, so the curve's width is arbitrary and only its place has meaning.", what)}
}

func (o ordered) distinct() int {
	count := 1
	for i, value := range o.values[1:] {
		// Near 0 the rounding is that of the terms that have cancelled, which are about as large as the other values.
		if value-o.values[i] > 1e-12*max(math.Abs(value), o.iqr) {
			count++
		}
	}
	return count
}

// scale is the lesser of the standard deviation and the interquartile range over divisor, unless that is 0.
func (o ordered) scale(divisor float64) float64 {
	if o.iqr == 0 {
		return o.sd
	}
	return min(o.sd, o.iqr/divisor)
}

func (o ordered) n() float64 { return float64(len(o.values)) }

func (o ordered) least() float64 { return o.values[0] }

func (o ordered) most() float64 { return o.values[len(o.values)-1] }
