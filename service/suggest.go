package service

import (
	"math"
	"slices"

	"github.com/fracdens/fracdens/estimator"
	"github.com/fracdens/fracdens/internal/explain"
	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

// suggestColumns names the unused columns that explain something random. The chance of naming any that does not is
// one in a hundred.
func suggestColumns(columns []wire.Column, unused []string, p *estimator.Population) (warnings []fault.Warning) {
	const level, mostNamed = 0.01, 3
	threshold := level / float64(len(unused)*len(p.Quantities))
	for _, column := range columns {
		if !slices.Contains(unused, column.Name) || len(warnings) == mostNamed {
			continue
		}
		best, name := explain.Finding{PValue: 1}, ""
		for _, q := range p.Quantities {
			values, weights := unexplained(q)
			if found := explain.By(column.Values, values, weights); found.PValue < best.PValue {
				best, name = found, q.Name
			}
		}
		if best.PValue >= threshold {
			continue
		}
		finding := fault.Finding{Quantity: name, Name: column.Name}
		if best.AsSlope {
			finding.Cause = fault.AsSlope
		}
		warnings = append(warnings, fault.Found(fault.Warn("column_explains_effects",
			"The column %s explains about %.0f%% of how the subjects' estimates of %s differ (p = %.2g). "+
				"Left out, it can pass for long memory and hide their differences.",
			fault.Quote(column.Name), 100*best.Share, name, best.PValue), finding))
	}
	return warnings
}

// unexplained returns the estimates less what groups and covariates expect, with their precisions.
func unexplained(q estimator.Quantity) (values, weights []float64) {
	sd := q.Spread.SD
	if wire.IsScale(q.Name) {
		sd = math.Sqrt(math.Log1p(sd * sd / (q.Spread.Mean * q.Spread.Mean)))
	}
	for i, value := range q.Sample.Values {
		se := q.Sample.SE[i]
		if wire.IsScale(q.Name) {
			value, se = math.Log(value), se/value
		}
		if q.Expected != nil {
			value -= q.Expected[i]
		}
		values, weights = append(values, value), append(weights, 1/(sd*sd+se*se))
	}
	return values, weights
}
