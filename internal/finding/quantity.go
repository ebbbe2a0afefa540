package finding

// This file finds the words for a random quantity, from the meaning and the unit that the answer gives it.

import (
	"math"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/quote"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

// quantity is something that may differ between subjects.
type quantity struct {
	*wire.Effect
	wire.Notation
	name string
	// title says what it is, and defines its symbol. short names it from then on.
	title, short string
	// unit follows a number, and so begins with a space or a percent sign. factor brings a number to that unit.
	unit   string
	factor float64
}

func (t *teller) quantity(name string, e *wire.Effect) quantity {
	q := quantity{Effect: e, Notation: t.r.Notation(name), name: name, unit: unitAfterNumber(e.Unit), factor: 1}
	switch {
	case q.IsDiffusion:
		q.title, q.short = "the diffusion coefficient (D, how fast a track spreads)", "D"
	case q.IsExponent:
		q.title, q.short = "the anomalous exponent (α: 1 is free diffusion, less is hindered, more is directed)", "α"
	case name == model.Sigma:
		q.title, q.short = "the size of the random fluctuations (sigma)", "the size of the fluctuations"
	case t.r.Tracks != nil && strings.Contains(e.Meaning, "rate of change"):
		_, coordinate, _ := strings.Cut(e.Meaning, ", in ")
		if slices.Contains(t.r.Input.Coordinates, coordinate) {
			coordinate = quote.Text(coordinate)
		}
		q.short = "the velocity along " + coordinate
		q.title = q.short + " (" + name + ")"
	default:
		t.nameCoefficient(&q)
	}
	return q
}

// unitAfterNumber puts one in brackets if it could be read as more of the number, or of the sentence.
func unitAfterNumber(unit string) string {
	switch {
	case unit == "" || unit == "none":
		return ""
	case strings.ContainsAny(unit, "^ ") || strings.HasPrefix(unit, "1/"):
		return " (unit: " + strings.Replace(unit, "that term", "the term that it multiplies", 1) + ")"
	}
	return " " + unit
}

// nameCoefficient knows the meanings that the service's glossary gives to a coefficient of the drift.
func (t *teller) nameCoefficient(q *quantity) {
	means := func(words string) bool { return strings.Contains(q.Meaning, words) }
	isLog := t.r.Input.Transform == "log"
	of := " of " + t.measured
	if isLog {
		of = " of the logarithm" + of
	}
	var gloss string
	switch {
	case means("relative rate of growth"):
		q.title, q.short = "the relative rate of growth of "+t.measured, "the rate of growth"
		q.unit = " " + t.perTime
		if q.readsAsPercent() {
			q.unit, q.factor = "%"+q.unit, 100
		}
	case means("rate of change"):
		q.title, q.short = "the rate of change"+of, "the rate of change"
		q.unit = t.valueUnit + " " + t.perTime
	case means("rate of return"):
		q.title, q.short = "the rate of return to a steady level", "the rate of return"
		q.unit = " " + t.perTime
		gloss = ": the higher it is, the sooner a path levels off"
		if q.spread().value < 0 {
			gloss = ": below 0, a path speeds away from that level"
		}
	case means("in proportion to the value"):
		q.title, q.short = "the relative rate of growth"+of, "the relative rate of growth"
		q.unit = " " + t.perTime
	case means("acceleration"):
		q.title, q.short = "the acceleration"+of, "the acceleration"
	case q.name == model.Phi:
		q.title, q.short = "the factor on the rate of change"+of, "the factor on the rate"
	default:
		q.short = "the coefficient " + q.name
		q.title = q.short + " in the rate of change" + of
		return
	}
	if means("beside the rest") {
		q.title, q.short = "the constant part of "+q.title, "the constant part of the rate"
	}
	q.title += " (" + q.name + gloss + ")"
}

// readsAsPercent holds for a rate r that is small enough for the growth in a unit of time, eʳ − 1, to be near it.
func (q quantity) readsAsPercent() bool {
	const least, most = 1e-4, 0.2
	all := q.spread()
	size := max(math.Abs(all.lower), math.Abs(all.upper))
	return size > least && size < most
}

// spread is the median, and the range that holds 90% of the subjects.
func (q quantity) spread() estimate {
	at := func(share string) float64 {
		if value, found := q.Quantiles[share]; found {
			return float64(value)
		}
		return math.NaN()
	}
	return estimate{at("0.5"), at("0.05"), at("0.95")}
}

// quantities lists those that a reader is shown.
func (t *teller) quantities() (list []quantity) {
	if t.r.Random == nil {
		return []quantity{t.unnamedEffect()}
	}
	for _, name := range t.r.LeadingNames() {
		list = append(list, t.quantity(name, t.r.Random[name]))
	}
	return list
}

// unnamedEffect is φ after a failed fit, or in an answer of the first release. Neither says what φ multiplies.
func (t *teller) unnamedEffect() quantity {
	q := quantity{Effect: new(wire.Effect), name: model.Phi, factor: 1}
	q.title, q.short = "the effect (phi, the rate that each subject has of its own)", "the effect"
	fit := t.r.Fit
	if fit.EffectMean == nil || fit.EffectSD == nil || fit.HeterogeneityP == nil {
		i := slices.IndexFunc(t.r.Densities, func(d wire.Density) bool { return d.Effects != "plain" })
		if len(t.r.Densities) > 0 {
			q.Quantiles = t.r.Densities[max(i, 0)].Quantiles
		}
		return q
	}
	const z = 1.6449 // the normal law's 95% quantile
	mean, sd := *fit.EffectMean, *fit.EffectSD
	q.VariesP = *fit.HeterogeneityP
	q.Quantiles = map[string]wire.Number{"0.05": mean - z*sd, "0.5": mean, "0.95": mean + z*sd}
	for _, d := range t.r.Densities {
		if d.Density == "deconvolution" {
			q.Quantiles = d.Quantiles
		}
	}
	return q
}
