package ingest

// This file answers questions about data that has been read, from its report alone.

import (
	"slices"

	"github.com/fracdens/fracdens/internal/ingest/layout"
	"github.com/fracdens/fracdens/internal/wire"
)

// SecondsIn returns those in a report's unit of time, or 0 if it is not one that dates are counted in.
func SecondsIn(unit string) float64 { return timeUnitNamed(unit).seconds }

// IsOfTracker reports whether the value is one of several coordinates that the file has.
func IsOfTracker(report wire.InputReport) bool {
	header := layout.Header(report.Columns)
	return header.HasOtherAxis(slices.Index(report.Columns, report.Value))
}
