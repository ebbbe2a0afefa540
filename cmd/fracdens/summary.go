// This file writes a result for a person at a terminal.

package main

import (
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"
	"text/tabwriter"
	"unicode"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/fracdens/fracdens/internal/wire"
)

// newTable aligns the cells that tabs divide.
func newTable(w io.Writer) *tabwriter.Writer {
	const gap = 2
	return tabwriter.NewWriter(w, 0, 0, gap, ' ', 0)
}

// summary is lines of aligned cells. Its Flush reports any failure to write.
type summary struct{ *tabwriter.Writer }

func (s summary) line(cells ...any) {
	texts := make([]string, len(cells))
	for i, cell := range cells {
		texts[i] = show(cell)
	}
	_, _ = fmt.Fprintln(s, strings.Join(texts, "\t"))
}

// linef writes a line of one cell.
func (s summary) linef(format string, args ...any) { s.line(fmt.Sprintf(format, args...)) }

func summarize(w io.Writer, result wire.Result) error {
	s := summary{newTable(w)}
	switch r := result.(type) {
	case *wire.Estimate:
		s.choice(r)
		s.input(r)
		s.fit(r)
		if slices.Contains(r.LeadingNames(), r.Names()[0]) {
			s.densities(r)
		}
		s.population(r)
		s.forecast(r)
	case *wire.Study:
		s.study(r)
	case *wire.Simulated:
		s.simulation(r)
	}
	if len(warningsOf(result)) > 0 {
		s.line()
	}
	err := s.Flush()
	printWarnings(w, result)
	return err
}

func (s summary) input(r *wire.Estimate) {
	in := r.Input
	read := fmt.Sprintf("%d %ss, %d points", in.Subjects, r.Noun(), in.Points)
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
			read += "; " + part.name + ": " + part.value
		}
	}
	if r.Seed != nil {
		read += fmt.Sprint("; seed: ", *r.Seed)
	}
	s.line(read)
	if t := r.Tracks; t != nil {
		s.linef("Coordinates: %d. Frame: %s (%s). Densities and shares count %s.",
			t.Dimensions, show(t.Frame), t.TimeUnit, t.Weights)
	}
	for _, left := range in.LeftOut {
		s.linef("Left out: %d %s (%s)", left.Count, left.What, left.Reason)
	}
	if in.Unused != nil {
		s.linef("Not used, but constant within each subject: %s (see --group and --covariates)",
			strings.Join(in.Unused, ", "))
	}
}

func (s summary) fit(r *wire.Estimate) {
	fit := r.Fit
	if fit.EffectMean == nil && r.Tracks == nil {
		return
	}
	s.line()
	hasEffectRows := fit.EffectMean != nil && slices.Contains(r.LeadingNames(), r.Names()[0])
	if hasEffectRows || len(fit.Parameters) > 0 {
		s.line("parameter", "estimate", "standard error", "unit", "meaning")
	}
	for _, name := range slices.Sorted(maps.Keys(fit.Parameters)) {
		p := fit.Parameters[name]
		s.line(name, p.Value, p.SE, p.Unit, p.Meaning)
	}
	if hasEffectRows {
		first := r.Quantity(r.Names()[0])
		s.line("effect mean", *fit.EffectMean, *fit.EffectMeanSE, first.Unit, "the mean of "+first.Name)
		s.line("effect sd", *fit.EffectSD, "", first.Unit, "the standard deviation of "+first.Name)
	}
	for _, variable := range slices.Sorted(maps.Keys(fit.Smooth)) {
		curve := fit.Smooth[variable]
		s.linef("smooth(%s) lies between %.4g and %.4g, for %[1]s from %.4[4]g to %.4g (see --view smooth)", variable,
			floats.Min(curve.Values), floats.Max(curve.Values), curve.Grid[0], curve.Grid[len(curve.Grid)-1])
	}
	if fit.AIC != nil && fit.BIC != nil {
		s.linef("AIC %.1f, BIC %.1f. Of two models for the same data, the lower is better.", *fit.AIC, *fit.BIC)
	}
}

// densities compares the methods, which estimate the first quantity.
func (s summary) densities(r *wire.Estimate) {
	s.line()
	s.line("density of "+r.Names()[0], "mean", "sd", "5%", "median", "95%", span(r.Grid))
	for _, d := range r.Densities {
		s.line(d.Name, d.Mean, d.SD, d.Quantiles["0.05"], d.Quantiles["0.5"], d.Quantiles["0.95"], sparkline(d.Values))
	}
}

func span(grid []float64) string { return fmt.Sprintf("from %.3g to %.3g", grid[0], grid[len(grid)-1]) }

func (s summary) study(r *wire.Study) {
	s.linef("%d replicates of each scenario, seed %d", r.Replicates, r.Seed)
	for _, scenario := range r.Scenarios {
		names := scenario.Names()
		setting := scenario.Setting(names[0])
		sizes := fmt.Sprintf("N = %d, T = %.4g, %d steps, H = %.4g",
			setting.Subjects, setting.Horizon, setting.Steps, setting.Hurst)
		if setting.Recording != "" {
			sizes += ", " + setting.Recording
		}
		s.line()
		if scenario.Random == nil {
			s.line(setting.Law + ", " + sizes)
			s.risks("  ", scenario.Methods)
			continue
		}
		s.line(sizes)
		for _, name := range names {
			s.linef("  %s, law %s", name, scenario.Setting(name).Law)
			s.risks("    ", scenario.Quantity(name).Methods)
		}
		if scenario.Tests != nil {
			s.line("  test", "power at p < 0.05")
		}
		for _, test := range scenario.Tests {
			s.line("  "+test.Effect+" by "+test.Term, test.Power)
		}
	}
}

func (s summary) risks(indent string, methods []wire.MethodRisk) {
	s.line(indent+"method", "MISE", "±", "L1", "±")
	for _, m := range methods {
		s.line(indent+m.Name, m.MISE, m.MISESE, m.L1, m.L1SE)
	}
}

func (s summary) simulation(r *wire.Simulated) {
	drew := fmt.Sprintf("Drew %d paths of %d points, with seed %d.", r.Subjects, len(r.Times), r.Seed)
	if r.Random == nil {
		mean, sd := stat.PopMeanStdDev(r.Effects, nil)
		drew += fmt.Sprintf(" Their effects have mean %.4g and sd %.4g.", mean, sd)
	}
	s.line(drew)
	for _, column := range slices.Concat(r.Random, r.Covariates) {
		mean, sd := stat.PopMeanStdDev(column.Values, nil)
		s.linef("Their %s has mean %.4g and sd %.4g.", show(column.Name), mean, sd)
	}
	s.line("For the paths, add --format csv or --format json.")
}

// show rounds a number, and keeps a user's text from steering the terminal.
func show(cell any) string {
	if n, ok := cell.(wire.Number); ok {
		if math.IsNaN(float64(n)) || math.IsInf(float64(n), 0) {
			return "–"
		}
		return fmt.Sprintf("%.4g", n)
	}
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return '?'
		}
		return r
	}, fmt.Sprint(cell))
}

// sparkline draws a curve in one line of text: each bar is the highest of a run of values.
func sparkline(values []float64) string {
	const width = 32
	bars := []rune(" ▁▂▃▄▅▆▇█")
	peak := floats.Max(values)
	if !(peak > 0) {
		return ""
	}
	var line []rune
	for run := range slices.Chunk(values, (len(values)+width-1)/width) {
		height := max(0, floats.Max(run)/peak) * float64(len(bars)-1)
		line = append(line, bars[int(height+0.5)])
	}
	return string(line)
}
