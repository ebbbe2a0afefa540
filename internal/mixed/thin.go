package mixed

import (
	"context"
	"slices"

	"github.com/fracdens/fracdens/model"
)

// shortening is a way to keep one part in k of a path's times or values.
type shortening func(series []float64, k int) []float64

// keepStart keeps the short steps, which show H and measurement error.
func keepStart(series []float64, k int) []float64 { return series[:len(series)/k] }

// keepEveryKth keeps the long span, which shows a drift.
func keepEveryKth(series []float64, k int) (kept []float64) {
	for i := 0; i < len(series); i += k {
		kept = append(kept, series[i])
	}
	return kept
}

// cost is that of one evaluation of the likelihood, in units of one increment's share.
func (p *Panel) cost() int {
	const perCohortStep, perBundledStep = 20, 3 // For the filters
	return p.Increments + perCohortStep*p.schedule.cohortSteps + perBundledStep*p.schedule.bundledSteps
}

// thin returns a part of the panel that costs about budget, or the panel itself if it costs less than
// twice that. It drops subjects first, and then shortens their paths.
func (p *Panel) thin(ctx context.Context, budget int, shorten shortening) (*Panel, error) {
	const fewestSubjects, fewestPoints = 32, 200
	excess := p.cost() / budget
	if excess < 2 {
		return p, nil
	}
	stride := max(1, min(excess, len(p.Paths)/fewestSubjects))
	var paths []model.Path
	var kept []int
	for i := stride / 2; i < len(p.Paths); i += stride {
		path := p.Paths[i]
		if k := min(excess/stride, len(path.Times)/fewestPoints); k > 1 {
			path.Times, path.Values = shorten(path.Times, k), shorten(path.Values, k)
		}
		paths, kept = append(paths, path), append(kept, i)
	}
	part, err := NewPanel(ctx, paths, p.equation)
	if err != nil {
		return nil, err
	}
	if part.hasPathWithoutB() {
		return p, nil
	}
	part.between = p.between.subset(kept)
	return part, nil
}

// hasPathWithoutB reports whether b is zero on all of some path.
func (p *Panel) hasPathWithoutB() bool {
	return slices.ContainsFunc(p.Cohorts, func(c Cohort) bool {
		shortest := p.Paths[c.Members[len(c.Members)-1]]
		return !slices.ContainsFunc(c.Design[:len(shortest.Times)-1], func(d float64) bool { return d != 0 })
	})
}
