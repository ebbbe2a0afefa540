package estimator

import (
	"cmp"
	"math"

	"github.com/fracdens/fracdens/internal/fault"
)

// Histogram is the paper's estimate on the bins [hj, h(j+1)): f3 on plain effects, and f4 on corrected ones.
type Histogram struct {
	// BinWidth is h. If it is 0, Rule chooses h: "fd" (Freedman and Diaconis, the default) or "scott".
	BinWidth float64
	Rule     string
	// MaxBins bounds the number of bins. The default is 100,000.
	MaxBins int
}

// Validate checks the settings.
func (h Histogram) Validate() error {
	if !(h.BinWidth >= 0 && h.BinWidth < largestEffect) {
		return fault.Invalid("/bin_width", "bin_width is %g; it must be above 0 and of moderate size", h.BinWidth)
	}
	if h.Rule != "" && h.Rule != "fd" && h.Rule != "scott" {
		return fault.Invalid("/bin_width", "%s is not a rule for bins; use fd, scott or a number", fault.Quote(h.Rule))
	}
	return nil
}

// Estimate counts the sample. As in the paper it is set to zero outside the support, and not rescaled.
func (h Histogram) Estimate(sample Sample, support Support) (*Density, error) {
	if err := cmp.Or(h.Validate(), support.check(sample)); err != nil {
		return nil, err
	}
	o := order(sample.Values)
	low, high := support.ends()
	clamp := func(x float64) float64 { return min(high, max(low, x)) }
	least, most := clamp(o.values[0]), clamp(o.values[len(o.values)-1])
	d := &Density{BinWidth: h.BinWidth, Warnings: o.warnings}
	if err := h.chooseWidth(d, o, least, most); err != nil {
		return nil, err
	}
	width := d.BinWidth
	first := math.Floor(least / width)
	heights := make([]float64, int(math.Floor(most/width)-first)+1)
	bin := func(x float64) (int, bool) {
		j := math.Floor(x/width) - first
		return int(j), j >= 0 && j < float64(len(heights))
	}
	for _, x := range o.values {
		if j, ok := bin(x); ok {
			heights[j]++
		}
	}
	d.Edges = []float64{clamp(first * width)}
	for j := range heights {
		heights[j] /= o.n() * width
		if from, to := d.Edges[len(d.Edges)-1], clamp((first+float64(j+1))*width); to > from || len(heights) == 1 {
			d.Edges, d.Heights = append(d.Edges, to), append(d.Heights, heights[j])
			d.curve.add(from, heights[j])
			d.curve.add(to, heights[j])
		}
	}
	d.detail = width / 8
	d.exact = func(g Grid) []float64 {
		values := make([]float64, g.Points)
		for k := range values {
			if j, ok := bin(g.at(k)); ok && clamp(g.at(k)) == g.at(k) {
				values[k] = heights[j]
			}
		}
		return values
	}
	return d, nil
}

func (h Histogram) chooseWidth(d *Density, o ordered, least, most float64) error {
	limit := cmp.Or(h.MaxBins, 100_000)
	finest := max(1e-14*max(-least, most), 1/largestEffect)
	if h.BinWidth > 0 {
		if h.BinWidth < finest || math.Floor(most/h.BinWidth)-math.Floor(least/h.BinWidth) >= float64(limit) {
			return fault.Limit("/bin_width", "at this bin_width the number of bins", int64(limit), "FRACDENS_MAX_BINS")
		}
		return nil
	}
	if d.BinWidth = 2 * o.iqr / math.Cbrt(o.n()); h.Rule == "scott" || o.iqr == 0 {
		d.BinWidth = 3.5 * o.sd / math.Cbrt(o.n())
	}
	if narrowest := max(finest, (most-least)/float64(max(1, limit-2))); d.BinWidth < narrowest {
		d.BinWidth = narrowest
		d.Warnings = append(d.Warnings, fault.Warn("bandwidth_fallback", "The bins were widened to keep to the limit of %d. Look for outliers among the subjects.", limit))
	}
	return nil
}
