// Package text writes a result for a person to read, at a terminal or over HTTP.
package text

import (
	"bufio"
	"io"

	"github.com/fracdens/fracdens/internal/naming"
	"github.com/fracdens/fracdens/internal/wire"
)

// Style suits the text to its reader. Its zero value is for HTTP.
type Style struct {
	// Width is the number of columns, or 0 for DefaultWidth.
	Width int
	Names naming.Style
}

// DefaultWidth is for a reader whose terminal is not known.
const DefaultWidth = 80

// The views that only text has.
const (
	Overview = "overview" // the finding, the chief tables and the warnings
	Finding  = "finding"  // its sentences alone
)

// estimateViews writes the views that read better in a form of their own than as their tables do.
var estimateViews = map[string]func(estimatePage){
	Overview:      estimatePage.overview,
	Finding:       estimatePage.finding,
	"densities":   estimatePage.densities,
	"parameters":  estimatePage.parameters,
	"random":      estimatePage.quantities,
	"groups":      estimatePage.quantities,
	"joint":       estimatePage.correlations,
	"contrasts":   estimatePage.comparisons,
	"candidates":  estimatePage.candidates,
	"paths":       estimatePage.paths,
	"tracks":      estimatePage.tracks,
	"diagnostics": estimatePage.diagnostics,
}

// Has reports whether Write has the view. Any other is a table, for WriteTable.
func Has(result wire.Result, view string) bool {
	switch result.Kind() {
	case wire.KindEstimate:
		return estimateViews[view] != nil
	case wire.KindStudy:
		return view == Overview || view == Finding || view == "risks"
	}
	return view == Overview || view == Finding || view == "paths"
}

// Write writes a view that the result has content for. effects names the random quantities to show.
func (s Style) Write(w io.Writer, result wire.Result, view string, effects []string) error {
	p := s.newPage(w)
	switch r := result.(type) {
	case *wire.Estimate:
		estimateViews[view](estimatePage{p, r, effects})
	case *wire.Study:
		p.study(r, view, effects)
	case *wire.Simulated:
		if err := p.simulation(r, view); err != nil {
			return err
		}
	}
	if view != Finding {
		p.warnings(result)
	}
	return p.out.Flush()
}

// WriteWarnings writes them alone, to go beside a table or a picture.
func (s Style) WriteWarnings(w io.Writer, result wire.Result) error {
	p := s.newPage(w)
	p.warnings(result)
	return p.out.Flush()
}

// WriteParagraph wraps a text, with its later lines indented.
func (s Style) WriteParagraph(w io.Writer, text string) error {
	p := s.newPage(w)
	p.paragraph(text)
	return p.out.Flush()
}

func (s Style) newPage(w io.Writer) *page {
	const narrowest = 30
	if s.Width == 0 {
		s.Width = DefaultWidth
	}
	s.Width = max(s.Width, narrowest)
	return &page{Style: s, out: bufio.NewWriter(w)}
}
