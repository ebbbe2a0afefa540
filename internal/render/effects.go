// This file picks the random quantities that a view shows.

package render

import (
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/text"
	"github.com/fracdens/fracdens/internal/wire"
)

// viewsOfNoEffect show what the subjects share, or their data.
var viewsOfNoEffect = []string{
	"parameters", "smooth", "paths", "diagnostics", "msd",
	"forecast", "passage", "passage_times", "predictive", "candidates", text.Finding,
}

// WithEffects narrows the view to the random quantities in the lists, which have commas between their names.
// Whether the result has them is known only once it is there.
func (o Output) WithEffects(lists []string) (Output, error) {
	o.effects = splitNames(lists)
	showsOne := slices.Contains([]string{"densities", "subjects", "tracks"}, o.View) || o.View == "risks" && o.IsPlot()
	switch {
	case o.effects == nil:
	case o.Format == "json":
		return o, fault.Invalid("", "json holds every random quantity; effect is for rows, csv, text, svg and png")
	case slices.Contains(viewsOfNoEffect, o.View):
		return o, fault.Invalid("", "the view %s shows no random quantity; leave effect out", o.View)
	case showsOne && len(o.effects) > 1:
		return o, fault.Invalid("", "the view %s shows one random quantity; give effect one name", o.View)
	}
	return o, nil
}

// splitNames returns the names in lists that have commas between them.
func splitNames(lists []string) (names []string) {
	for name := range strings.SplitSeq(strings.Join(lists, ","), ",") {
		if name = strings.TrimSpace(name); name != "" {
			names = append(names, name)
		}
	}
	return names
}

// Effects returns the random quantities that were asked for, in the result's order, or all if none was.
func Effects(result wire.Result, asked []string) ([]string, error) {
	named, hasNames := result.(interface{ Names() []string })
	if !hasNames {
		return nil, nil
	}
	names := named.Names()
	if r, isEstimate := result.(*wire.Estimate); isEstimate && asked != nil {
		names = r.AllNames()
	}
	for _, name := range asked {
		if !slices.Contains(names, name) {
			refusal := fault.Invalid("", "%s is not a random quantity of this result; set effect to %s",
				fault.Quote(name), strings.Join(names, " or "))
			refusal.Candidates = names
			return nil, refusal
		}
	}
	isLeftOut := func(name string) bool { return asked != nil && !slices.Contains(asked, name) }
	return slices.DeleteFunc(slices.Clone(names), isLeftOut), nil
}

// settle fills in what was left to the result. Plots and text speak of D and α, while tables follow the JSON.
func (o Output) settle(result wire.Result) (_ Output, err error) {
	r, isEstimate := result.(*wire.Estimate)
	if isTable := !o.IsPlot() && o.Format != "text"; !isEstimate || isTable || o.effects != nil {
		o.effects, err = Effects(result, o.effects)
		return o, err
	}
	o.effects = r.LeadingNames()
	if o.isDefault && (r.Tracks != nil || r.Forecast != nil) && r.Random != nil {
		o.View = "overview"
	}
	return o, nil
}
