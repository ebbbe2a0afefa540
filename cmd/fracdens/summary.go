package main

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"
	"unicode"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

// summarize writes a result for a person at a terminal.
func summarize(w io.Writer, result wire.Result) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	line := func(cells ...any) {
		texts := make([]string, len(cells))
		for i, cell := range cells {
			texts[i] = show(cell)
		}
		_, _ = fmt.Fprintln(table, strings.Join(texts, "\t")) // Flush reports a failure.
	}
	switch r := result.(type) {
	case *wire.Estimate:
		summarizeEstimate(line, r)
	case *wire.Study:
		line(fmt.Sprintf("%d replicates of each scenario, seed %d", r.Replicates, r.Seed))
		for _, scenario := range r.Scenarios {
			s := scenario.Setting()
			line()
			line(fmt.Sprintf("%s, N = %d, T = %.4g, %d steps, H = %.4g", s.Law, s.Subjects, s.Horizon, s.Steps, s.Hurst))
			line("  method", "MISE", "±", "L1", "±")
			for _, m := range scenario.Methods {
				line("  "+m.Name, m.MISE, m.MISESE, m.L1, m.L1SE)
			}
		}
	case *wire.Simulated:
		mean, sd := stat.PopMeanStdDev(r.Effects, nil)
		line(fmt.Sprintf("Drew %d paths of %d points, with seed %d. Their effects have mean %.4g and sd %.4g.", len(r.Effects), len(r.Times), r.Seed, mean, sd))
		line("For the paths, add --format csv or --format json.")
	}
	if warningsOf(result) != nil {
		line()
	}
	err := table.Flush()
	printWarnings(w, warningsOf(result))
	return err
}

func summarizeEstimate(line func(...any), r *wire.Estimate) {
	in := r.Input
	read := fmt.Sprintf("%d subjects, %d points", in.Subjects, in.Points)
	for _, part := range [][2]string{{"layout", in.Layout}, {"subject", in.Subject}, {"time", in.Time}, {"value", in.Value}, {"time unit", in.TimeUnit}} {
		if part[1] != "" {
			read += "; " + part[0] + ": " + part[1]
		}
	}
	if r.Seed != nil {
		read += fmt.Sprint("; seed: ", *r.Seed)
	}
	line(read)
	for _, l := range in.LeftOut {
		line(fmt.Sprintf("Left out: %d %s (%s)", l.Count, l.What, l.Reason))
	}
	if r.Fit.EffectMean != nil {
		line()
		line("parameter", "estimate", "standard error")
		for _, name := range slices.Sorted(maps.Keys(r.Fit.Parameters)) {
			line(name, r.Fit.Parameters[name].Value, r.Fit.Parameters[name].SE)
		}
		line("effect mean", *r.Fit.EffectMean, *r.Fit.EffectMeanSE)
		line("effect sd", *r.Fit.EffectSD, "")
	}
	line()
	line("density", "mean", "sd", "5%", "median", "95%", fmt.Sprintf("from %.3g to %.3g", r.Grid[0], r.Grid[len(r.Grid)-1]))
	for _, d := range r.Densities {
		line(d.Name, d.Mean, d.SD, d.Quantiles["0.05"], d.Quantiles["0.5"], d.Quantiles["0.95"], sparkline(d.Values))
	}
}

// show keeps a user's text from steering the terminal.
func show(cell any) string {
	if n, ok := cell.(wire.Number); ok {
		if n-n != 0 {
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

func sparkline(values []float64) string {
	const width = 32
	bars, top := []rune(" ▁▂▃▄▅▆▇█"), floats.Max(values)
	var line []rune
	for part := range slices.Chunk(values, (len(values)+width-1)/width) {
		if top > 0 {
			line = append(line, bars[int(max(0, floats.Max(part)/top)*8+0.5)])
		}
	}
	return string(line)
}

func warningsOf(result wire.Result) (warnings []fault.Warning) {
	switch r := result.(type) {
	case *wire.Estimate:
		warnings = append(warnings, r.Warnings...)
	case *wire.Study:
		warnings = append(warnings, r.Warnings...)
	}
	return warnings
}

func printWarnings(w io.Writer, warnings []fault.Warning) {
	for _, warning := range warnings {
		_, _ = fmt.Fprintf(w, "Warning (%s): %s\n", warning.Code, show(warning.Message))
	}
}
