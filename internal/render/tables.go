package render

import (
	"bufio"
	"encoding/csv"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/fracdens/fracdens/internal/wire"
)

// A table is written by calling row, first with the names of the columns. A cell is a string, an int, a
// float64 or nil.
type rowFunc func(cells ...any)

func writeTable(w io.Writer, result wire.Result, o Output) error {
	if simulated, ok := result.(*wire.Simulated); ok && o.View == "paths" {
		return pathsAsTable(w, simulated, o.Format)
	}
	out := bufio.NewWriter(w) // It keeps the first error for Flush.
	row, end := jsonRows(out)
	if o.Format == "csv" {
		row, end = csvRows(out)
	}
	switch r := result.(type) {
	case *wire.Estimate:
		map[string]func(*wire.Estimate, rowFunc){"densities": densityRows, "subjects": subjectRows, "parameters": parameterRows}[o.View](r, row)
	case *wire.Study:
		map[string]func(*wire.Study, rowFunc){"risks": riskRows, "densities": curveRows}[o.View](r, row)
	case *wire.Simulated:
		row("id", "true")
		for i, effect := range r.Effects {
			row(strconv.Itoa(i+1), effect)
		}
	}
	end()
	return out.Flush()
}

func csvRows(out *bufio.Writer) (rowFunc, func()) {
	w := csv.NewWriter(out)
	var record []string
	return func(cells ...any) {
		record = record[:0]
		for _, cell := range cells {
			if text, ok := cell.(string); ok {
				record = append(record, asText(text))
			} else {
				record = append(record, string(appendCell(nil, cell, "")))
			}
		}
		_ = w.Write(record)
	}, w.Flush
}

// asText puts an apostrophe before what a spreadsheet would run as a formula.
func asText(text string) string {
	if trimmed := strings.TrimLeft(text, " \t\r\n"); text != "" && (strings.ContainsAny(text[:1], "\t\r") || trimmed != "" && strings.ContainsAny(trimmed[:1], "=+-@")) {
		return "'" + text
	}
	return text
}

func jsonRows(out *bufio.Writer) (rowFunc, func()) {
	var names []any
	separator := "["
	return func(cells ...any) {
			if names == nil {
				names = slices.Clone(cells)
				return
			}
			line := append(out.AvailableBuffer(), separator...)
			for i, cell := range cells {
				line = appendCell(append(appendCell(append(line, "{,"[min(i, 1)]), names[i], ""), ':'), cell, "null")
			}
			separator = ",\n"
			_, _ = out.Write(append(line, '}'))
		}, func() {
			_, _ = out.WriteString(strings.Trim(separator, ",\n") + "]\n")
		}
}

func appendCell(dst []byte, cell any, missing string) []byte {
	switch value := cell.(type) {
	case string:
		dst, _ = jsontext.AppendQuote(dst, value) // What is not UTF-8 is replaced.
		return dst
	case int:
		return strconv.AppendInt(dst, int64(value), 10)
	case wire.Number:
		return appendCell(dst, float64(value), missing)
	case float64:
		if value-value == 0 {
			return appendShortest(dst, value)
		}
	}
	return append(dst, missing...)
}

// at is nil for a column that does not exist.
func at(column wire.Numbers, i int) any {
	if i >= len(column) {
		return nil
	}
	return column[i]
}

func densityRows(r *wire.Estimate, row rowFunc) {
	row("method", "x", "density", "lower", "upper", "truth")
	for _, d := range r.Densities {
		for j, x := range r.Grid {
			row(d.Name, x, d.Values[j], at(d.Lower, j), at(d.Upper, j), at(r.Truth, j))
		}
	}
}

func subjectRows(r *wire.Estimate, row rowFunc) {
	s := r.Subjects
	row("id", "points", "plain", "corrected", "gls", "se", "posterior_mean", "posterior_lower", "posterior_upper", "misfit", "true")
	for i, id := range s.ID {
		row(id, s.Points[i], s.Plain[i], s.Corrected[i], at(s.GLS, i), at(s.SE, i),
			at(s.PosteriorMean, i), at(s.PosteriorLower, i), at(s.PosteriorUpper, i), at(s.Misfit, i), at(s.True, i))
	}
}

func parameterRows(r *wire.Estimate, row rowFunc) {
	row("name", "value", "se")
	for _, name := range slices.Sorted(maps.Keys(r.Fit.Parameters)) {
		row(name, r.Fit.Parameters[name].Value, r.Fit.Parameters[name].SE)
	}
	if r.Fit.EffectMean != nil && r.Fit.EffectMeanSE != nil && r.Fit.EffectSD != nil {
		row("effect_mean", *r.Fit.EffectMean, *r.Fit.EffectMeanSE)
		row("effect_sd", *r.Fit.EffectSD, nil)
	}
}

func riskRows(r *wire.Study, row rowFunc) {
	row("scenario", "law", "subjects", "horizon", "steps", "hurst", "method", "mise", "mise_se", "l1", "l1_se")
	for i, scenario := range r.Scenarios {
		s := scenario.Setting()
		for _, m := range scenario.Methods {
			row(i+1, s.Law, s.Subjects, s.Horizon, s.Steps, s.Hurst, m.Name, m.MISE, m.MISESE, m.L1, m.L1SE)
		}
	}
}

func curveRows(r *wire.Study, row rowFunc) {
	row("scenario", "method", "x", "mean", "lower", "upper", "truth")
	for i, scenario := range r.Scenarios {
		for _, m := range scenario.Methods {
			for j, x := range scenario.Grid {
				row(i+1, m.Name, x, m.Mean[j], m.Lower[j], m.Upper[j], scenario.Truth[j])
			}
		}
	}
}

// appendShortest writes a number as JSON and JavaScript do.
func appendShortest(dst []byte, value float64) []byte {
	if size := max(value, -value); size != 0 && (size < 1e-6 || size >= 1e21) {
		return fmt.Append(dst, value)
	}
	return strconv.AppendFloat(dst, value, 'f', -1, 64)
}
