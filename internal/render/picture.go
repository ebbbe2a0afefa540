// This file takes the options that only a plot has: its width, and the subjects that stand out in it.

package render

import (
	"slices"
	"strconv"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/plots"
	"github.com/fracdens/fracdens/internal/wire"
)

// WithWidth lays a plot out for so many pixels. An empty text leaves that to the view.
func (o Output) WithWidth(pixels string) (Output, error) {
	if pixels == "" {
		return o, nil
	}
	if !o.IsPlot() {
		return o, fault.Invalid("", "width is for svg and png; leave it out")
	}
	width, err := strconv.Atoi(pixels)
	if err != nil || width < plots.MinWidth || width > plots.MaxWidth {
		return o, fault.Invalid("", "width is %s; give a whole number of pixels from %d to %d",
			fault.Quote(pixels), plots.MinWidth, plots.MaxWidth)
	}
	o.width = width
	return o, nil
}

// WithHighlight makes subjects of a stored estimate stand out, in the place of those that its request named.
func (o Output) WithHighlight(ids []string) (Output, error) {
	o.highlight = ids
	switch {
	case ids == nil:
	case !o.IsPlot() || o.View != "paths" && o.View != "forecast":
		return o, fault.Invalid("",
			"highlight is for the plots paths and forecast; set view and format, or leave it out")
	case len(ids) > wire.MaxHighlighted:
		return o, fault.Invalid("", "highlight names %d subjects; a plot can tell up to %d apart",
			len(ids), wire.MaxHighlighted)
	}
	return o, nil
}

// highlighted returns the result with the subjects marked, if it has kept their paths.
func (o Output) highlighted(result wire.Result) (wire.Result, error) {
	r, isEstimate := result.(*wire.Estimate)
	if !isEstimate || o.highlight == nil {
		return result, nil
	}
	own := *r
	own.Marked = nil
	for _, id := range o.highlight {
		if r.PreviewOf(id) < 0 {
			return nil, refuseHighlight(r, id)
		}
		own.Marked = append(own.Marked, wire.Mark{ID: id})
	}
	wasAskedFor := func(m wire.Mark) bool { return m.Warning == "" }
	own.Marked = append(own.Marked, slices.DeleteFunc(slices.Clone(r.Marked), wasAskedFor)...)
	return &own, nil
}

func refuseHighlight(r *wire.Estimate, id string) error {
	refusal := fault.Invalid("", "no subject has the id %s; set highlight to one of the candidates", fault.Quote(id))
	if slices.Contains(r.Subjects.ID, id) {
		refusal = fault.Invalid("", "this result has kept %d paths, and not that of %s; send the data again with "+
			"that highlight, or set highlight to one of the candidates", len(r.Preview), fault.Quote(id))
	}
	for _, path := range r.Preview {
		refusal.Candidates = append(refusal.Candidates, path.ID)
	}
	return refusal
}
