package service

// What varies between a simulation's subjects: the laws, the groups and the covariates.

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/estimator"
	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
	"github.com/fracdens/fracdens/simulator"
)

// longestLabel bounds the names of groups and covariates, which a long table repeats in each row.
const longestLabel = 100

// parsePopulation fills in the spec's laws. The number of subjects becomes that of the values listed, if any are.
func (sim *simulation) parsePopulation() (err error) {
	given, spec := sim.given, &sim.spec
	if spec.Effects, spec.Random, sim.subjects, err = parseLaws(given.Effects, given.Random); err != nil {
		return err
	}
	hasLaw := spec.Effects != nil || len(spec.Random) > 0
	for i, g := range given.Groups {
		group := simulator.Group{Name: strings.TrimSpace(string(g.Name))}
		if len(group.Name) > longestLabel {
			return fault.Invalid(fmt.Sprint("/groups/", i, "/name"),
				"a name may have %d bytes; shorten it", longestLabel)
		}
		if group.Effects, group.Random, _, err = parseLaws(g.Effects, g.Random); err != nil {
			return fault.Under(fmt.Sprint("/groups/", i), err)
		}
		hasLaw = hasLaw || group.Effects != nil || len(group.Random) > 0
		spec.Groups = append(spec.Groups, group)
	}
	if !hasLaw {
		return fault.Invalid("/effects", `a simulation needs effects, such as {"law": "normal", "mean": 1, "sd": 0.5}`)
	}
	for i, c := range given.Correlations {
		if len(c.Names) != 2 {
			return fault.Invalid(fmt.Sprint("/correlations/", i, "/names"),
				`a correlation needs two names, such as ["phi", "lambda"]`)
		}
		correlation := simulator.Correlation{Names: [2]string(c.Names), Value: valueOr(c.Value, math.NaN())}
		spec.Correlations = append(spec.Correlations, correlation)
	}
	spec.Covariates = map[string]simulator.Covariate{}
	for _, name := range slices.Sorted(maps.Keys(given.Covariates)) {
		if spec.Covariates[name], err = sim.parseCovariate(name, given.Covariates[name]); err != nil {
			return fault.Under("/covariates"+fault.Member(name), err)
		}
	}
	return nil
}

// parseLaws also returns the length of the longest list of values.
func parseLaws(effects wire.Raw, random map[string]wire.Raw) (
	phi *simulator.Law, others map[string]*simulator.Law, listed int, err error,
) {
	if wire.Given(effects) {
		if phi, listed, err = parseLaw(effects); err != nil {
			return nil, nil, 0, fault.Under("/effects", err)
		}
	}
	others = map[string]*simulator.Law{}
	for _, name := range slices.Sorted(maps.Keys(random)) {
		law, n, err := parseLaw(random[name])
		if err != nil {
			return nil, nil, 0, fault.Under("/random"+fault.Member(name), err)
		}
		others[name], listed = law, max(listed, n)
	}
	return phi, others, listed, nil
}

// ownColumns are those that the tables of simulate's answer have beside the covariates.
var ownColumns = []string{"id", "time", "value", "group", "true"}

func (sim *simulation) parseCovariate(name string, given wire.Covariate) (c simulator.Covariate, err error) {
	isTaken := slices.Contains(ownColumns, strings.ToLower(name)) || strings.HasPrefix(name, "true_")
	isTaken = isTaken || slices.Contains(wire.ValueColumns(sim.dimensions), strings.ToLower(name))
	isTaken = isTaken || strings.IndexAny(name, "=+-@") == 0 // A spreadsheet would run it as a formula.
	if isTaken || name == "" || len(name) > longestLabel || name != strings.TrimSpace(name) {
		return c, fault.Invalid("",
			"%s cannot name a covariate's column in the answer; choose a short name such as dose", fault.Quote(name))
	}
	c.Slopes = map[string]float64{}
	for shifted, slope := range given.Slopes {
		c.Slopes[shifted] = float64(slope)
	}
	if wire.Given(given.Law) {
		c.Law, _, err = parseLaw(given.Law)
	}
	return c, fault.Under("/law", err)
}

// setEquation checks the spec, and holds the lists in the request's model against it.
func (sim *simulation) setEquation() error {
	e, err := sim.spec.Equation()
	if err != nil {
		return err
	}
	agrees := func(listed, drawn []string) bool {
		return listed == nil || slices.Equal(slices.Sorted(slices.Values(listed)), slices.Sorted(slices.Values(drawn)))
	}
	order := names(sim.given.Model.Random)
	if !agrees(order, e.Random) {
		return fault.Invalid("/model/random", "in a simulation, this only orders what has a law, which is %s; "+
			"list just those, or give the others laws in the simulation's random", strings.Join(e.Random, ", "))
	}
	if !agrees(names(sim.given.Model.Covariates), e.Covariates) {
		return fault.Invalid("/model/covariates", "these are not the simulation's covariates; leave this list out")
	}
	sim.drawnOrder = e.Random
	if order != nil {
		e.Random = order
	}
	sim.model = e.WithDefaults()
	sim.equation, err = newEquation(e)
	sim.equation.noiseGiven = true
	return err
}

// truth is the law of a random quantity in a group, or over all subjects if group is empty. It is nil if there is
// no such quantity or group, or if the law has no density.
func (sim *simulation) truth(name, group string) estimator.Law {
	spec := sim.spec
	spec.Times = []float64{0, sim.frame} // Only their step matters.
	if law := spec.Marginal(name, group); law != nil && law.HasDensity() {
		return law
	}
	return nil
}

// overridePopulation lays a scenario's laws, groups and covariates over a study's.
func overridePopulation(base wire.Simulation, s wire.Scenario) wire.Simulation {
	switch { // A shared H and a law of H take each other's place.
	case s.Hurst != nil:
		base.Random = maps.Clone(base.Random)
		delete(base.Random, model.Hurst)
	case wire.Given(s.Random[model.Hurst]):
		base.Model.Hurst = nil
	}
	base.Random, base.Covariates = overlaid(base.Random, s.Random), overlaid(base.Covariates, s.Covariates)
	if s.Correlations != nil {
		base.Correlations = s.Correlations
	}
	if s.Groups != nil {
		base.Groups = s.Groups
	}
	return base
}

func overlaid[V any](base, over map[string]V) map[string]V {
	if len(over) == 0 {
		return base
	}
	both := map[string]V{}
	maps.Copy(both, base)
	maps.Copy(both, over)
	return both
}

// inScenarioPopulation reports whether a field of the simulation came from overridePopulation, and its place there.
func inScenarioPopulation(s wire.Scenario, field string) (string, bool) {
	var given []string
	for name := range s.Random {
		given = append(given, "/random"+fault.Member(name))
	}
	for name := range s.Covariates {
		given = append(given, "/covariates"+fault.Member(name))
	}
	if s.Correlations != nil {
		given = append(given, "/correlations")
	}
	if s.Groups != nil {
		given = append(given, "/groups")
	}
	field, inSimulation := strings.CutPrefix(field, "/simulation")
	holdsField := func(parent string) bool { return strings.HasPrefix(field+"/", parent+"/") }
	return field, inSimulation && slices.ContainsFunc(given, holdsField)
}
