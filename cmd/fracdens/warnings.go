// This file writes warnings for a person at a terminal, each with the flags that mend it.

package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

func warningsOf(result wire.Result) []fault.Warning {
	switch r := result.(type) {
	case *wire.Estimate:
		return r.Warnings
	case *wire.Study:
		return r.Warnings
	}
	return nil
}

func printWarnings(w io.Writer, result wire.Result) {
	for _, warning := range warningsOf(result) {
		_, _ = fmt.Fprintf(w, "Warning (%s), %s: %s\n", warning.Code, warning.Severity, show(warning.Message))
		if mend := mendAsFlags(warning.Mend); mend != "" {
			_, _ = fmt.Fprintf(w, "  To mend it, %s\n", show(mend))
		}
	}
	if r, isEstimate := result.(*wire.Estimate); isEstimate && len(r.HeldBack) > 0 {
		var codes []string
		for _, warning := range r.HeldBack {
			codes = append(codes, warning.Code)
		}
		_, _ = fmt.Fprintf(w, "Held back until those are mended: %s (see --format json)\n", strings.Join(codes, ", "))
	}
}

// mendAsFlags is empty if no flag has a part in the mend.
func mendAsFlags(mend fault.Patch) string {
	set, removed := flagsOf(wire.Raw(mend))
	var steps []string
	if removed != nil {
		steps = append(steps, "leave out "+strings.Join(removed, " and "))
	}
	if set != nil {
		steps = append(steps, "use: "+commandLine(set))
	}
	return strings.Join(steps, ", and ")
}
