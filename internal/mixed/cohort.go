package mixed

import (
	"cmp"
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/fbm"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/whiten"
	"github.com/fracdens/fracdens/model"
)

// Cohort is the subjects whose times are the same, but for stopping early. They share one filter.
type Cohort struct {
	whiten.Grid
	// Design holds dₖ = b(mₖ)Δₖ, or Δₖ if the panel has no rough effects.
	Design []float64
	// Members are indices of paths, the longest first.
	Members []int
}

// groupByTimes returns cohorts that have only their times and their members.
func groupByTimes(paths []model.Path, e Equation) (cohorts []Cohort) {
	// With coefficients that ignore the time, and even times, only the step matters, not the start.
	timeless := !e.usesTime()
	byStep := map[uint64]int{}
	cohortFor := func(times []float64) int {
		c := newCohort(times)
		index := len(cohorts)
		if c.Even && timeless {
			if known, ok := byStep[c.stepKey()]; ok {
				index = known
			}
			byStep[c.stepKey()] = index
		}
		if index == len(cohorts) {
			cohorts = append(cohorts, c)
		} else if c.Steps() > cohorts[index].Steps() {
			cohorts[index].Times = c.Times
		}
		return index
	}

	var longest []float64
	current := 0
	for _, i := range inDictionaryOrder(paths) {
		times := paths[i].Times
		isPrefix := len(times) <= len(longest) && numeric.Same(times, longest[:len(times)])
		if !isPrefix {
			longest = times
			current = cohortFor(times)
		}
		cohorts[current].Members = append(cohorts[current].Members, i)
	}
	return cohorts
}

// inDictionaryOrder sorts indices of paths by their times, falling. A list of times then comes just after those
// that extend it.
func inDictionaryOrder(paths []model.Path) []int {
	order := make([]int, len(paths))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int {
		a, b := paths[i].Times, paths[j].Times
		if &a[0] == &b[0] {
			return len(b) - len(a)
		}
		return slices.Compare(b, a)
	})
	return order
}

// newCohort restores an even grid that was saved with few digits.
func newCohort(times []float64) Cohort {
	g := whiten.Grid{Times: times, Even: fbm.Even(times)}
	if !g.Even && fbm.EvenButRounded(times) {
		g.Times = fbm.EvenTimes(times[0], times[g.Steps()], g.Steps())
		g.Even = true
	}
	return Cohort{Grid: g}
}

// stepKey is the leading 32 bits of the step. The factor π moves round numbers away from where those bits change.
func (c *Cohort) stepKey() uint64 {
	return math.Float64bits(c.Span()/float64(c.Steps())*math.Pi) >> 20
}

// complete fills in what follows from the times and the members.
func (c *Cohort) complete(paths []model.Path, b *model.Coefficient) (err error) {
	slices.SortFunc(c.Members, func(i, j int) int { return cmp.Or(len(paths[j].Times)-len(paths[i].Times), i-j) })
	c.Grid = whiten.NewGrid(c.Times, c.Even)
	c.Design, _, err = model.Model{B: b}.At(c.Midpoints)
	for k := range c.Design {
		c.Design[k] *= c.Step(k)
	}
	return err
}

func (c *Cohort) sumOfLogSteps() (sum float64) {
	var step, logStep float64
	for k := range c.Steps() {
		if c.Step(k) != step {
			step, logStep = c.Step(k), math.Log(c.Step(k))
		}
		sum += logStep
	}
	return sum
}
