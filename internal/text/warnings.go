package text

// This file writes warnings, each with the options that mend it.

import (
	"cmp"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

func (p *page) warnings(result wire.Result) {
	var shown, held []fault.Warning
	switch r := result.(type) {
	case *wire.Estimate:
		shown, held = r.Warnings, r.HeldBack
	case *wire.Study:
		shown = r.Warnings
	}
	p.gap()
	for _, w := range shown {
		severity := cmp.Or(w.Severity, fault.SeverityOf(w.Code)) // The first release gave none.
		p.paragraphf("Warning (%s), %s: %s", w.Code, severity, p.Names.Message(w.Message))
		p.mend(w.Mend)
	}
	var codes []string
	for _, w := range held {
		codes = append(codes, w.Code)
	}
	if codes != nil {
		p.paragraphf("Held back until those are mended: %s (see %s)",
			strings.Join(codes, ", "), p.Names.Set("format", "json"))
	}
}

// mend writes nothing if no option has a part in it.
func (p *page) mend(patch fault.Patch) {
	const opening = indent + "To mend it, "
	set, removed := p.Names.Request(wire.Raw(patch))
	leaveOut := "leave out " + strings.Join(removed, " and ")
	switch {
	case set != "" && removed != nil:
		p.command(opening+leaveOut+", and add or replace:", set)
	case set != "":
		p.command(opening+"add or replace:", set)
	case removed != nil:
		p.paragraph(opening + leaveOut)
	}
}
