package wire

// How parameters and flags give a study's scenarios, and how they bear on those of a document.

import (
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"

	"github.com/fracdens/fracdens/internal/fault"
)

// scenarioNumbers are the fields of a scenario that hold one number. Each has an option of the same name.
var scenarioNumbers = []string{
	"subjects", "horizon", "steps", "hurst", "noise", "exposure", "dimensions", "mean_steps", "missed",
}

// mostScenarioBytes bounds the JSON that a short parameter may grow into, since its combinations multiply.
const mostScenarioBytes = 1 << 20

// asScenarios reads NAME=VALUE,VALUE or effects=LAW, and gives every combination. The last name changes fastest.
func asScenarios(texts []string) any {
	if strings.HasPrefix(texts[0], "[") {
		return asValue(texts)
	}
	var names []string
	values, longest := map[string][]any{}, map[string]int{}
	for _, text := range texts {
		name, list, hasValues := strings.Cut(text, "=")
		name = strings.ReplaceAll(strings.TrimSpace(name), "-", "_")
		switch {
		case hasValues && name == "effects":
			values[name] = append(values[name], asLaw([]string{list}))
		case hasValues && slices.Contains(scenarioNumbers, name):
			for number := range strings.SplitSeq(list, ",") {
				values[name] = append(values[name], asValue([]string{number}))
			}
		default:
			return fault.Invalid("/scenarios", `%s is not a name with its values, such as "hurst=0.6,0.8"; `+
				`the names are "%s" and "effects"`, fault.Quote(text), strings.Join(scenarioNumbers, `", "`))
		}
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
		longest[name] = max(longest[name], len(text))
	}

	scenarios, bytesEach := []map[string]any{{}}, 0
	for _, name := range names {
		bytesEach += longest[name]
		if len(scenarios)*len(values[name]) > mostScenarioBytes/bytesEach {
			return fault.Invalid("/scenarios", "these values have too many combinations; give fewer")
		}
		var combined []map[string]any
		for _, scenario := range scenarios {
			for _, value := range values[name] {
				scenario := maps.Clone(scenario)
				scenario[name] = value
				combined = append(combined, scenario)
			}
		}
		scenarios = combined
	}
	return scenarios
}

// checkOneNumber shows the way to whoever gives a study several values, as in hurst=0.6,0.8.
func checkOneNumber(option Option, texts []string) error {
	text := texts[len(texts)-1]
	if !slices.Contains(scenarioNumbers, option.Name) || !strings.Contains(text, ",") {
		return nil
	}
	return fault.Invalid(option.Pointer, "this must be one number; to compare several, set scenarios=%s=VALUE,VALUE",
		option.Name)
}

// yieldScenarios takes out of the scenarios each field that a parameter gives and all of them would replace.
// The parameter would otherwise change nothing. Scenarios that become the same are kept once.
func (r *Request) yieldScenarios(parameters url.Values) {
	if len(r.Scenarios) == 0 || r.Simulation == nil || parameters.Has("scenarios") {
		return
	}
	hasYielded := false
	// yield is given a function that takes a field out of a scenario, and reports whether it was there.
	yield := func(option string, takeOut func(*Scenario) bool) {
		if !parameters.Has(option) {
			return
		}
		without := slices.Clone(r.Scenarios)
		for i := range without {
			if !takeOut(&without[i]) {
				return
			}
		}
		r.Scenarios, hasYielded = without, true
	}
	yield("subjects", func(s *Scenario) bool { return take(&s.Subjects) != nil })
	yield("horizon", func(s *Scenario) bool { return take(&s.Horizon) != nil })
	yield("steps", func(s *Scenario) bool { return take(&s.Steps) != nil })
	yield("hurst", func(s *Scenario) bool { return take(&s.Hurst) != nil })
	yield("noise", func(s *Scenario) bool { return take(&s.Noise) != nil })
	yield("exposure", func(s *Scenario) bool { return take(&s.Exposure) != nil })
	yield("dimensions", func(s *Scenario) bool { return take(&s.Dimensions) != nil })
	yield("mean_steps", func(s *Scenario) bool { return take(&s.MeanSteps) != nil })
	yield("missed", func(s *Scenario) bool { return take(&s.Missed) != nil })
	yield("effects", func(s *Scenario) bool { return Given(take(&s.Effects)) })
	yield("correlation", func(s *Scenario) bool { return take(&s.Correlations) != nil })
	yield("groups", func(s *Scenario) bool { return take(&s.Groups) != nil })
	for name := range r.Simulation.Random {
		yield("law", func(s *Scenario) bool { return takeKey(&s.Random, name) })
	}
	for name := range r.Simulation.Covariates {
		yield("covariate", func(s *Scenario) bool { return takeKey(&s.Covariates, name) })
	}
	if hasYielded {
		r.Scenarios = distinct(r.Scenarios)
	}
}

// take returns a field's value, and leaves it empty.
func take[T any](field *T) (value T) {
	value, *field = *field, value
	return value
}

// takeKey replaces a map by a copy without the key, and reports whether it had that.
func takeKey[V any](field *map[string]V, key string) bool {
	if _, has := (*field)[key]; !has {
		return false
	}
	*field = maps.Clone(*field)
	delete(*field, key)
	return true
}

// distinct keeps the first of equal scenarios.
func distinct(scenarios []Scenario) []Scenario {
	seen := map[string]bool{}
	return slices.DeleteFunc(scenarios, func(s Scenario) bool {
		var key Raw
		key, _ = json.Marshal(s) // It was decoded from JSON.
		_ = key.Canonicalize()
		isRepeat := seen[string(key)]
		seen[string(key)] = true
		return isRepeat
	})
}
