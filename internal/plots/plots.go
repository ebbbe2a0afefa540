// Package plots draws results with gonum/plot.
//
// A view of a result is first built as a figure: panels that hold lines, dots and bands, with a legend. The
// figure is then drawn on an SVG or a PNG canvas. Both steps reserve their memory, let waiting tasks run, and stop
// once the context has ended.
package plots

import (
	"context"

	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/wire"
)

// The functions that build each view, by its name. They take the random quantities to show.
var (
	estimateViews = map[string]func(*figure, *wire.Estimate, []string){
		"densities":   densities,
		"subjects":    subjects,
		"diagnostics": diagnostics,
		"paths":       previewedPaths,
		"random":      randomQuantities,
		"groups":      groups,
		"joint":       joints,
		"contrasts":   contrasts,
		"smooth":      smoothCurves,
		"overview":    overview,
		"msd":         displacements,
		"tracks":      tracksInPlane,
		"forecast":    forecasts,
		"passage":     passage,
	}
	studyViews = map[string]func(*figure, *wire.Study, []string){
		"densities": replicates,
		"risks":     risks,
	}
)

// The least and the most that a picture's width may be, in pixels.
const MinWidth, MaxWidth = 200, 4000

// Picture says what to draw of a result, and how.
type Picture struct {
	// Format is "svg" or "png".
	View, Format string
	// Names are those of random quantities. None means the leading ones.
	Names []string
	// Width is in pixels. If it is 0, the view has its own.
	Width int
}

// Draw needs a result that has what the view shows. It gives back its memory when it returns.
func (p Picture) Draw(ctx context.Context, result wire.Result) ([]byte, error) {
	ctx, release := memory.Scope(ctx)
	defer release()
	f, err := p.build(ctx, result)
	if err != nil {
		return nil, err
	}
	return f.encode(p.Format)
}

func (p Picture) build(ctx context.Context, result wire.Result) (*figure, error) {
	f, view, names := &figure{task: &task{ctx: ctx}, pixels: p.Width}, p.View, p.Names
	switch r := result.(type) {
	case *wire.Estimate:
		if names == nil {
			names = r.LeadingNames()
		}
		f.verdict = verdictOfEstimate(r, view)
		estimateViews[view](f, withOutliersMarked(r), names)
	case *wire.Study:
		if names == nil {
			names = r.Names()
		}
		f.verdict = verdictOfStudy(r)
		studyViews[view](f, r, names)
	case *wire.Simulated:
		if err := simulatedPaths(f, r); err != nil {
			return nil, err
		}
	}
	return f, nil
}

// task is the making of one picture. gonum/plot takes no context and returns no errors, so the task keeps the first
// error, and every step that follows is skipped.
type task struct {
	ctx context.Context
	err error
}

// proceed lets waiting tasks run, and reports whether to go on.
func (t *task) proceed() bool {
	if t.err == nil {
		t.err = parallel.Yield(t.ctx)
	}
	return t.err == nil
}

// reserve is proceed for a step that takes memory.
func (t *task) reserve(bytes int) bool {
	if t.proceed() {
		t.err = memory.Reserve(t.ctx, int64(bytes))
	}
	return t.err == nil
}
