package estimator

import (
	"cmp"
	"math"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/quote"
	"github.com/fracdens/fracdens/internal/reject"
)

// Histogram is the paper's estimate on the bins Bⱼ = [hj, h(j+1)),
//
//	f̂(x) = #{i: φᵢ in Bⱼ} / (Nh)   for x in Bⱼ.
//
// It is f3 on plain effects, and f4 on corrected ones.
type Histogram struct {
	// BinWidth is h. If it is 0, Rule chooses h: "fd", the default, for 2·IQR/∛N (Freedman and Diaconis 1981),
	// or "scott" for 3.5·sd/∛N (Scott 1979).
	BinWidth float64
	Rule     string
	// MaxBins bounds the number of bins. The default is 100,000.
	MaxBins int
}

// Validate checks the settings.
func (h Histogram) Validate() error {
	if !(h.BinWidth >= 0 && h.BinWidth < largestEffect) {
		return reject.Invalid("Histogram.BinWidth", "bin_width is %g; it must be above 0 and of moderate size", h.BinWidth)
	}
	if h.Rule != "" && h.Rule != "fd" && h.Rule != "scott" {
		return reject.Invalid("Histogram.Rule", "%s is not a rule for bins; use fd, scott or a number", quote.Text(h.Rule))
	}
	return nil
}

// Estimate counts the sample. As in the paper it is set to zero outside the support, and not rescaled.
// A BinWidth that makes more than MaxBins bins is a model.ErrLimit.
func (h Histogram) Estimate(sample Sample, support Support) (*Density, error) {
	if err := cmp.Or(h.Validate(), support.check(sample)); err != nil {
		return nil, err
	}
	o := order(sample.Values)
	low, high := support.ends()
	least, most := numeric.Clamp(o.least(), low, high), numeric.Clamp(o.most(), low, high)
	width, warnings, err := h.chooseWidth(o, least, most)
	if err != nil {
		return nil, err
	}
	b := countBins(o, width, least, most)

	d := &Density{BinWidth: width, Warnings: append(o.warnings, warnings...), detail: width / 8}
	from := numeric.Clamp(b.first*width, low, high)
	d.Edges = []float64{from}
	for j, height := range b.heights {
		to := numeric.Clamp((b.first+float64(j+1))*width, low, high)
		if to > from || len(b.heights) == 1 {
			d.Edges = append(d.Edges, to)
			d.Heights = append(d.Heights, height)
			d.curve.Add(from, height)
			d.curve.Add(to, height)
			from = to
		}
	}
	d.exact = func(g Grid) []float64 {
		values := make([]float64, g.Points)
		for k, x := range g.Values() {
			if j, ok := b.index(x); ok && low <= x && x <= high {
				values[k] = b.heights[j]
			}
		}
		return values
	}
	return d, nil
}

// bins holds the heights of Bⱼ, from j = first on.
type bins struct {
	width, first float64
	heights      []float64
}

// countBins covers least to most.
func countBins(o ordered, width, least, most float64) bins {
	b := bins{width: width, first: math.Floor(least / width)}
	b.heights = make([]float64, int(math.Floor(most/width)-b.first)+1)
	for _, x := range o.values {
		if j, ok := b.index(x); ok {
			b.heights[j]++
		}
	}
	for j := range b.heights {
		b.heights[j] /= o.n() * width
	}
	return b
}

func (b bins) index(x float64) (int, bool) {
	j := math.Floor(x/b.width) - b.first
	return int(j), j >= 0 && j < float64(len(b.heights))
}

func (h Histogram) chooseWidth(o ordered, least, most float64) (width float64, warnings []Warning, err error) {
	limit := cmp.Or(h.MaxBins, 100_000)
	finest := max(1e-14*max(-least, most), 1/largestEffect) // What floating point can still count
	if h.BinWidth > 0 {
		tooMany := math.Floor(most/h.BinWidth)-math.Floor(least/h.BinWidth) >= float64(limit)
		if tooMany || h.BinWidth < finest {
			return 0, nil, reject.Limit("Histogram.BinWidth",
				"at this bin_width the number of bins is over the limit of %d", limit)
		}
		return h.BinWidth, nil, nil
	}
	width = 2 * o.iqr / math.Cbrt(o.n())
	if h.Rule == "scott" || o.iqr == 0 {
		width = 3.5 * o.sd / math.Cbrt(o.n())
	}
	if narrowest := max(finest, (most-least)/float64(max(1, limit-2))); width < narrowest {
		return narrowest, []Warning{fault.Warn("bandwidth_fallback",
			"The bins were widened to keep to the limit of %d. Look for outliers among the subjects.", limit)}, nil
	}
	return width, nil, nil
}
