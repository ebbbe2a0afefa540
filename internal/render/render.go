// Package render writes results in each format, for the API and the command line alike.
package render

import (
	"cmp"
	"context"
	"io"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/plots"
	"github.com/fracdens/fracdens/internal/text"
	"github.com/fracdens/fracdens/internal/wire"
)

// ContentTypes gives each format's media type.
var ContentTypes = map[string]string{
	"json": "application/json",
	"rows": "application/json",
	"csv":  "text/csv; charset=utf-8",
	"text": "text/plain; charset=utf-8",
	"svg":  "image/svg+xml",
	"png":  "image/png",
}

// The views of each kind of result, the default first. The default plot of tracks, and of a forecast, is overview.
var (
	tableViews = map[wire.Kind][]string{
		wire.KindEstimate: {
			"densities", "subjects", "parameters", "summary", "random", "groups", "joint", "contrasts", "smooth",
			"msd", "forecast", "passage", "passage_times", "predictive", "candidates",
		},
		wire.KindStudy:    {"risks", "densities", "tests"},
		wire.KindSimulate: {"paths", "subjects"},
	}
	plotViews = map[wire.Kind][]string{
		wire.KindEstimate: {
			"densities", "subjects", "paths", "diagnostics", "random", "groups", "joint", "contrasts", "smooth",
			"overview", "msd", "tracks", "forecast", "passage",
		},
		wire.KindStudy:    {"densities", "risks"},
		wire.KindSimulate: {"paths"},
	}
)

// Views lists those of a kind of result in a format, the default first. Text has all.
func Views(kind wire.Kind, format string) []string {
	switch format {
	case "svg", "png":
		return plotViews[kind]
	case "text":
		views := []string{text.Overview, text.Finding}
		for _, view := range slices.Concat(tableViews[kind], plotViews[kind]) {
			if !slices.Contains(views, view) {
				views = append(views, view)
			}
		}
		return views
	}
	return tableViews[kind]
}

// Output is a format, and which view of the result it shows.
type Output struct {
	Format, View string
	// Style is for the format text.
	Style text.Style
	// effects names the random quantities to show. If it is empty, a view shows all that it can.
	effects []string
	// isDefault is set if no view was named.
	isDefault bool
	// width is a plot's, in pixels, or 0. highlight has ids of subjects that stand out in it.
	width     int
	highlight []string
}

// Choose checks a format and a view before any work is done. Either may be empty.
func Choose(kind wire.Kind, format, view string) (Output, error) {
	o := Output{Format: cmp.Or(format, "json"), View: view, isDefault: view == ""}
	views := Views(kind, o.Format)
	switch {
	case ContentTypes[o.Format] == "":
		return o, fault.Invalid("", "%s is not a format; use json, text, rows, csv, svg or png", fault.Quote(format))
	case o.Format == "json" && view != "":
		return o, fault.Invalid("", "json holds every view; view is for text, rows, csv, svg and png")
	}
	o.View = cmp.Or(view, views[0])
	if !slices.Contains(views, o.View) {
		return o, fault.Invalid("", "%s is not a view of this result as %s; use %s",
			fault.Quote(view), o.Format, strings.Join(views, ", "))
	}
	return o, nil
}

// IsPlot reports whether the output is a picture.
func (o Output) IsPlot() bool { return o.Format == "svg" || o.Format == "png" }

// Prepare returns the function that writes the result. A plot has by then been drawn, and text is made as it is
// written. Both are work for the context's pool and memory account, and stop when the context ends.
func (o Output) Prepare(ctx context.Context, result wire.Result) (write func(io.Writer) error, err error) {
	if o, err = o.settle(result); err != nil {
		return nil, err
	}
	if err := o.checkContent(result); err != nil {
		return nil, err
	}
	if o.IsPlot() {
		return o.preparePlot(ctx, result)
	}
	return func(w io.Writer) error {
		return writeInChunks(ctx, w, func(w io.Writer) error { return o.writeText(ctx, w, result) })
	}, nil
}

func (o Output) preparePlot(ctx context.Context, result wire.Result) (write func(io.Writer) error, err error) {
	if result, err = o.highlighted(result); err != nil {
		return nil, err
	}
	var picture []byte
	err = parallel.Do(ctx, func(ctx context.Context) (err error) {
		picture, err = plots.Picture{View: o.View, Format: o.Format, Names: o.effects, Width: o.width}.Draw(ctx, result)
		return err
	})
	if err != nil {
		return nil, err
	}
	if err := memory.Reserve(ctx, int64(cap(picture))); err != nil { // A slow client may keep it here for long.
		return nil, err
	}
	return func(w io.Writer) error {
		_, err := w.Write(picture)
		return err
	}, nil
}

func (o Output) writeText(ctx context.Context, w io.Writer, result wire.Result) error {
	if o.Format == "json" {
		return JSON(w, result)
	}
	if o.Format == "text" {
		return o.writeForReading(w, result)
	}
	if simulated, ok := result.(*wire.Simulated); ok && o.View == "paths" {
		return writePathsAsTable(ctx, w, simulated, o.Format)
	}
	if o.Format == "csv" {
		return tableOf(result, o.View, o.effects).writeCSV(w)
	}
	return tableOf(result, o.View, o.effects).writeJSON(w)
}

func (o Output) writeForReading(w io.Writer, result wire.Result) error {
	if text.Has(result, o.View) {
		return o.Style.Write(w, result, o.View, o.effects)
	}
	t := tableOf(result, o.View, o.effects)
	return o.Style.WriteTable(w, result, t.columns, func(yield func([]any) bool) {
		t.rows(func(cells row) bool { return yield(cells) })
	})
}

// JSON writes the whole result.
func JSON(w io.Writer, result wire.Result) error {
	if simulated, ok := result.(*wire.Simulated); ok {
		return writePathsAsJSON(w, simulated)
	}
	return wire.Encode(w, result)
}
