package wire

// How parameters and flags give a study's scenarios, and how they bear on those of a document.

import (
	"maps"
	"net/url"
	"slices"
	"strings"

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

// OverriddenOptions lists the parameters that change nothing, since every scenario gives the field of its own.
func (r *Request) OverriddenOptions(parameters url.Values) (names []string) {
	for _, option := range []struct {
		name    string
		isGiven func(Scenario) bool
	}{
		{"subjects", func(s Scenario) bool { return s.Subjects != nil }},
		{"horizon", func(s Scenario) bool { return s.Horizon != nil }},
		{"steps", func(s Scenario) bool { return s.Steps != nil }},
		{"hurst", func(s Scenario) bool { return s.Hurst != nil }},
		{"noise", func(s Scenario) bool { return s.Noise != nil }},
		{"exposure", func(s Scenario) bool { return s.Exposure != nil }},
		{"dimensions", func(s Scenario) bool { return s.Dimensions != nil }},
		{"mean_steps", func(s Scenario) bool { return s.MeanSteps != nil }},
		{"missed", func(s Scenario) bool { return s.Missed != nil }},
		{"effects", func(s Scenario) bool { return Given(s.Effects) }},
		{"correlation", func(s Scenario) bool { return s.Correlations != nil }},
		{"groups", func(s Scenario) bool { return s.Groups != nil }},
	} {
		lacksIt := func(s Scenario) bool { return !option.isGiven(s) }
		if parameters.Has(option.name) && len(r.Scenarios) > 0 && !slices.ContainsFunc(r.Scenarios, lacksIt) {
			names = append(names, option.name)
		}
	}
	return names
}
