package text

// This file stands in for the views that are otherwise only plots.

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/quote"
)

func (p estimatePage) paths() {
	t := table{{p.r.Noun(), "from", "to", "first", "last", "course"}}
	for _, path := range p.r.Preview {
		const floor = 0.1 // of the range, so that the lowest point has a bar too
		last, low, high := len(path.Times)-1, floats.Min(path.Values), floats.Max(path.Values)
		heights := slices.Clone(path.Values)
		floats.AddConst(floor*(high-low)-low, heights)
		t.add(path.ID, path.Times[0], path.Times[last], path.Values[0], path.Values[last], sparkline(heights))
	}
	p.paragraphf("%d of the %d paths, each on its own scale:", len(p.r.Preview), len(p.r.Subjects.ID))
	p.table(t)
	if p.r.Input.Transform == "log" {
		p.paragraph("The values are logarithms.")
	}
}

func (p estimatePage) tracks() {
	t := table{{"track", "points", "first x", "first y", "last x", "last y", "distance"}}
	for _, track := range p.r.Tracks.Plane {
		x, y, last := track.X, track.Y, len(track.X)-1
		t.add(p.r.Subjects.ID[track.Subject], p.r.Subjects.Points[track.Subject], x[0], y[0], x[last], y[last],
			math.Hypot(x[last]-x[0], y[last]-y[0]))
	}
	p.paragraphf("%d of the %d tracks, with the distance from start to end (unit: %s):",
		len(p.r.Tracks.Plane), len(p.r.Subjects.ID), p.r.Tracks.LengthUnit)
	p.lines(t)
}

func (p estimatePage) diagnostics() {
	d := p.r.Diagnostics
	if d.QQ == nil {
		p.paragraph("The fit was not checked against the paths.")
		return
	}
	compare := func(title string, lags, observed, expected []float64) {
		t := table{{indent + "lag", "observed", "expected", "ratio"}}
		for k, lag := range lags {
			t.add(indent+show(lag), observed[k], expected[k], observed[k]/expected[k])
		}
		p.paragraph(title + " If the model fits, the ratio stays near 1.")
		p.table(t)
	}
	if v := d.Variogram; v != nil {
		compare("How far the paths stray from the fit over each lag of time, squared (the variogram).",
			v.Lags, v.Observed, v.Expected)
	} else if len(d.MSD) > 0 {
		compare("The mean squared displacement at each lag.", d.MSD[0].Lags, d.MSD[0].Observed, d.MSD[0].Expected)
	}
	p.gap()
	p.paragraphf("The residuals have skewness %s and excess kurtosis %s. For normal noise both are 0.",
		show(d.QQ.Skewness), show(d.QQ.ExcessKurtosis))
	var outliers []string
	for _, id := range d.Outliers {
		outliers = append(outliers, quote.Text(id))
	}
	if outliers != nil {
		p.paragraphf("Far noisier or quieter than the model allows: %s.", strings.Join(outliers, ", "))
	}
}
