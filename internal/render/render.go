// Package render writes results in each format, for the API and the command line alike.
package render

import (
	"bytes"
	"cmp"
	"io"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/plots"
	"github.com/fracdens/fracdens/internal/wire"
)

// ContentTypes gives each format's media type.
var ContentTypes = map[string]string{
	"json": "application/json", "rows": "application/json", "csv": "text/csv; charset=utf-8", "svg": "image/svg+xml", "png": "image/png",
}

// The views of each kind of result, the default first.
var (
	tableViews = map[wire.Kind][]string{
		wire.KindEstimate: {"densities", "subjects", "parameters"}, wire.KindStudy: {"risks", "densities"}, wire.KindSimulate: {"paths", "subjects"},
	}
	plotViews = map[wire.Kind][]string{
		wire.KindEstimate: {"densities", "subjects", "paths", "diagnostics"}, wire.KindStudy: {"densities", "risks"}, wire.KindSimulate: {"paths"},
	}
)

// Output is a format, and which view of the result it shows.
type Output struct{ Format, View string }

// Choose checks a format and a view before any work is done. Either may be empty.
func Choose(kind wire.Kind, format, view string) (Output, error) {
	o := Output{cmp.Or(format, "json"), view}
	views := tableViews[kind]
	switch {
	case ContentTypes[o.Format] == "":
		return o, fault.Invalid("", "%s is not a format; use json, rows, csv, svg or png", fault.Quote(format))
	case o.Format == "json" && view != "":
		return o, fault.Invalid("", "json holds every view; view is for rows, csv, svg and png")
	case o.IsPlot():
		views = plotViews[kind]
	}
	if o.View = cmp.Or(view, views[0]); !slices.Contains(views, o.View) {
		return o, fault.Invalid("", "%s is not a view of this result as %s; use %s", fault.Quote(view), o.Format, strings.Join(views, ", "))
	}
	return o, nil
}

// IsPlot reports whether the output is a picture.
func (o Output) IsPlot() bool { return o.Format == "svg" || o.Format == "png" }

// Prepare returns the function that writes the result. Whatever could still go wrong but the writing has
// by then happened: a plot is drawn, through compute.
func (o Output) Prepare(result wire.Result, compute func(step func() error) error) (func(io.Writer) error, error) {
	if o.Format == "json" {
		return func(w io.Writer) error { return JSON(w, result) }, nil
	}
	if !o.IsPlot() {
		return func(w io.Writer) error { return writeTable(w, result, o) }, nil
	}
	var picture bytes.Buffer
	err := compute(func() error { return plots.Draw(&picture, result, o.View, o.Format) })
	return func(w io.Writer) error {
		_, err := picture.WriteTo(w)
		return err
	}, err
}

// JSON writes the whole result.
func JSON(w io.Writer, result wire.Result) error {
	if simulated, ok := result.(*wire.Simulated); ok {
		return pathsAsJSON(w, simulated)
	}
	return wire.Encode(w, result)
}
