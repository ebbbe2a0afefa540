package service

import (
	"cmp"
	"slices"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

// advise turns the warnings of a finished answer into advice.
func (t *estimateTask) advise(r *wire.Estimate) {
	rankWarnings(r.Warnings)
	r.HeldBack = []fault.Warning{}
	for i, w := range r.Warnings {
		if w.Code == "noise_suspected" && t.equation != nil {
			r.Warnings[i].Mend = `{"model":{"noise":"estimate"}}`
		}
	}
}

// rankWarnings puts them in the order in which to mend them, and gives each a severity if it has none.
func rankWarnings(warnings []fault.Warning) {
	for i, w := range warnings {
		warnings[i].Severity = cmp.Or(w.Severity, fault.SeverityOf(w.Code))
	}
	slices.SortStableFunc(warnings, func(a, b fault.Warning) int { return fault.Rank(a.Code) - fault.Rank(b.Code) })
}
