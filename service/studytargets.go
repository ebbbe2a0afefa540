package service

import (
	"math"
	"slices"

	"github.com/fracdens/fracdens/estimator"
	"github.com/fracdens/fracdens/model"
)

// target is what an estimate in a study is held against.
type target struct {
	// quantity indexes those that are reported.
	quantity int
	law      estimator.Law
	truth    *estimator.Truth
	grid     estimator.Grid
	// geometric is set if the grid is that of the logarithm.
	geometric bool
}

// points lists those of the grid.
func (t target) points() []float64 {
	points := t.grid.Values()
	for j := 0; j < len(points) && t.geometric; j++ {
		points[j] = math.Exp(points[j])
	}
	return points
}

// curveOf evaluates an estimate at the points.
func (t target) curveOf(d *estimator.Density) []float64 {
	if !t.geometric {
		return d.On(t.grid)
	}
	values := t.points()
	for j, x := range values {
		values[j] = d.On(estimator.Grid{Min: x, Max: 2 * x, Points: 2})[0]
	}
	return values
}

// followed lists the quantities whose deconvolutions a study measures beside its methods.
func (t *studyTask) followed(sim *simulation) (quantities []int) {
	for j, name := range t.names(sim) {
		if !t.isPapers(sim) && sim.truthFor(t.equations[sim], name, "") != nil {
			quantities = append(quantities, j)
		}
	}
	return quantities
}

// targets has one for each method, and then for each quantity that is followed.
func (t *studyTask) targets(sim *simulation) (all []target) {
	e := t.equations[sim]
	of := func(quantity int) target {
		name := t.names(sim)[quantity]
		law, grid := sim.truthFor(e, name, ""), t.grid
		if quantity > 0 {
			grid.Min, grid.Max = math.NaN(), math.NaN()
		}
		own := target{quantity: quantity, law: law, truth: estimator.NewTruth(law)}
		own.geometric = name == model.Diffusion && !slices.Contains(e.terms.Quantities, name)
		quantile, blur := law.Quantile, 0.0
		if own.geometric {
			quantile = func(p float64) float64 { return math.Log(law.Quantile(p)) }
		}
		if name == model.Phi && sim.equation.terms.HasPapersForm() {
			blur = sim.blur()
		}
		own.grid = completeFor(grid, quantile, blur)
		return own
	}
	all = slices.Repeat([]target{of(0)}, len(t.methods))
	for _, quantity := range t.followed(sim) {
		all = append(all, of(quantity))
	}
	return all
}

// blur is about the standard error of φ: (σ/b)·T^(H−1).
func (sim *simulation) blur() float64 {
	first, last := 0.0, 0.0
	if times := sim.given.Times; times != nil {
		first, last = times[0], times[sim.steps]
	} else {
		last = *sim.given.Horizon
	}
	span := last - first
	b, sigma, err := sim.model.At([]float64{first + 0.3*span, first + 0.7*span})
	if err != nil || b[0] == 0 {
		return 0
	}
	return math.Hypot(sigma[0], sigma[1]) / math.Hypot(b[0], b[1]) * math.Pow(span, sim.model.Hurst-1)
}

// completeFor fills in a grid's open ends. They must be the same in every shard, so they come from the law and the
// size of the noise, not from draws.
func completeFor(grid estimator.Grid, quantile func(p float64) float64, blur float64) estimator.Grid {
	iqr := quantile(0.75) - quantile(0.25)
	margin := 2*min(blur, 5*iqr) + iqr/4
	low := max(quantile(0.001), quantile(0.02)-3*iqr) - margin
	high := min(quantile(0.999), quantile(0.98)+3*iqr) + margin
	if math.IsNaN(grid.Min) {
		grid.Min = low
		if low >= grid.Max {
			grid.Min = grid.Max - (high - low)
		}
	}
	if math.IsNaN(grid.Max) {
		grid.Max = max(high, grid.Min+(high-low)/10)
	}
	return grid
}
