package text

// This file writes an estimate's overview: what it found, what was read, and what was fitted.

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/finding"
	"github.com/fracdens/fracdens/internal/quote"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

// estimatePage writes one estimate.
type estimatePage struct {
	*page
	r *wire.Estimate
	// effects names the random quantities to show.
	effects []string
}

func (p estimatePage) overview() {
	p.finding()
	for _, name := range p.effects {
		if p.r.Random[name] != nil {
			p.quantity(name, true)
		}
	}
	if p.needsMethods() {
		p.densities()
	}
	if len(p.effects) > 1 {
		p.correlations()
	}
	p.comparisons()
	p.forecast()
	p.parameters()
	p.input()
	p.choice()
	if p.r.Tracks != nil && p.r.Random[model.Diffusion] == nil {
		p.command("To see how D and α vary between tracks, use:", p.Names.Set("random", "sigma,hurst"))
	}
}

func (p estimatePage) finding() {
	found := p.r.Finding
	if found == nil { // An earlier release stored the result.
		found = finding.Of(p.r)
	}
	for _, sentence := range found.Sentences {
		p.paragraph(sentence.Text)
	}
}

// needsMethods reports whether the methods' densities say more than the table of quantities does: if there is no such
// table, or if other methods than the usual were asked for.
func (p estimatePage) needsMethods() bool {
	var names []string
	for _, d := range p.r.Densities {
		names = append(names, d.Name)
	}
	isUsual := slices.Equal(names, []string{"deconvolution", "f2"})
	return p.r.Random == nil || !isUsual && p.effects[0] == p.r.Names()[0]
}

func (p estimatePage) input() {
	in := p.r.Input
	var parts []string
	for _, part := range []struct{ name, value string }{
		{"layout", in.Layout},
		{"subject", in.Subject},
		{"time", in.Time},
		{"value", in.Value},
		{"value unit", in.ValueUnit},
		{"error", in.Error},
		{"time unit", in.TimeUnit},
		{"transform", in.Transform},
		{"group", in.Group},
		{"cluster", in.Cluster},
		{"covariates", strings.Join(in.Covariates, ", ")},
	} {
		if part.value != "" {
			parts = append(parts, part.name+": "+part.value)
		}
	}
	p.gap()
	switch {
	case p.r.Seed != nil:
		p.paragraphf("Simulated with seed %d.", *p.r.Seed)
	case in.Files > 1:
		p.paragraphf("Read from %d files, with %s.", in.Files, strings.Join(parts, "; "))
	case parts != nil:
		p.paragraphf("Read with %s.", strings.Join(parts, "; "))
	}
	if t := p.r.Tracks; t != nil {
		p.paragraphf("Frame: %s (%s). Densities and shares count %s.", show(t.Frame), t.TimeUnit, t.Weights)
	}
	for _, left := range in.LeftOut {
		p.paragraph(DescribeLeftOut(left))
	}
	if in.Unused != nil {
		p.paragraphf("Not used, but constant within each subject: %s (see %s and %s)",
			strings.Join(in.Unused, ", "), p.Names.Name("group"), p.Names.Name("covariates"))
	}
}

// DescribeLeftOut counts what was not used, and names it if it is files.
func DescribeLeftOut(left wire.LeftOut) string {
	const mostNamed = 10
	what := left.What
	if left.Count == 1 {
		what = strings.TrimSuffix(what, "s")
	}
	text := fmt.Sprintf("Left out: %d %s (%s)", left.Count, what, left.Reason)
	if left.What != "files" || len(left.IDs) == 0 {
		return text
	}
	var names []string
	for _, name := range left.IDs[:min(len(left.IDs), mostNamed)] {
		names = append(names, quote.Text(name))
	}
	if len(names) < left.Count {
		names = append(names, "…")
	}
	return text + ": " + strings.Join(names, ", ")
}

func (p estimatePage) choice() {
	if p.r.Choice == nil {
		return
	}
	request, _ := json.Marshal(p.r.Choice.Request) // Without it, there are no options to show.
	if options, _ := p.Names.Request(request); options != "" {
		p.command("To repeat this fit without "+p.Names.Name("auto")+", use:", options)
	}
}

func (p estimatePage) candidates() {
	c := p.r.Choice
	p.paragraph(c.Summary)
	p.choice()
	weight := "weight"
	if p.r.Forecast != nil {
		weight = "share of forecast"
	}
	t := table{{"", "BIC", weight, "model"}}
	place := "chosen"
	for _, candidate := range c.Candidates {
		t.add(place, fmt.Sprintf("%.1f", candidate.BIC), percent(float64(candidate.Weight)), candidate.Description)
		place = "runner-up"
	}
	p.gap()
	p.rowsWithProse(t)
}

func (p estimatePage) parameters() {
	fit := p.r.Fit
	t := table{{"parameter", "estimate", "std. error", "meaning"}}
	add := func(name string, value, se any, meaning, unit string) {
		if unit != "" && unit != "none" {
			meaning += " (unit: " + unit + ")"
		}
		t.add(name, value, se, meaning)
	}
	for _, name := range slices.Sorted(maps.Keys(fit.Parameters)) {
		own := fit.Parameters[name]
		add(name, own.Value, own.SE, own.Meaning, own.Unit)
	}
	first := p.r.Quantity(p.r.Names()[0])
	if fit.EffectMean != nil && fit.EffectMeanSE != nil && slices.Contains(p.r.LeadingNames(), first.Name) {
		add("effect mean", *fit.EffectMean, *fit.EffectMeanSE, "the mean of "+first.Name, first.Unit)
	}
	p.gap()
	if len(t) > 1 {
		p.rowsWithProse(t)
	}
	for _, variable := range slices.Sorted(maps.Keys(fit.Smooth)) {
		curve := fit.Smooth[variable]
		p.paragraphf("smooth(%s) lies between %s and %s, for %[1]s %[4]s (see %s).", variable,
			show(floats.Min(curve.Values)), show(floats.Max(curve.Values)), span(curve.Grid), p.see("smooth"))
	}
	if fit.AIC != nil && fit.BIC != nil {
		p.paragraphf("AIC %.1f, BIC %.1f (for the same data, lower is better).", *fit.AIC, *fit.BIC)
	} else if len(t) == 1 {
		p.paragraph("No parameter was fitted.")
	}
}

// densities compares the methods.
func (p estimatePage) densities() {
	q := p.r.Quantity(p.effects[0])
	t := table{{"density of " + show(q.Name), "mean", "sd", "5%", "median", "95%", span(q.Grid)}}
	var noisy []string
	for _, d := range q.Densities {
		t.add(d.Name, d.Mean, d.SD, d.Quantiles["0.05"], d.Quantiles["0.5"], d.Quantiles["0.95"], sparkline(d.Values))
		isOfTruth := d.Density == "deconvolution" || d.Density == "normal" || d.Effects == "true"
		if !isOfTruth {
			noisy = append(noisy, d.Name)
		}
	}
	p.gap()
	p.table(t)
	if noisy != nil {
		p.paragraphf("The width of %s is that of the subjects' estimates, and includes their noise.",
			strings.Join(noisy, ", "))
	}
}
