package wire

// The short forms in which parameters and flags give a simulation's laws. Each also takes its field's JSON.
// What does not fit a form is passed on as it is, for the field's own checks to refuse.

import (
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
)

func isJSON(texts []string) bool { return strings.IndexAny(texts[0], "{[") == 0 }

// lawOf reads gamma:shape=2,scale=1.
func lawOf(text string) map[string]any {
	name, settings, _ := strings.Cut(text, ":")
	law := map[string]any{"law": name}
	for _, setting := range strings.FieldsFunc(settings, func(r rune) bool { return r == ',' }) {
		field, value, _ := strings.Cut(setting, "=")
		law[strings.TrimSpace(field)] = asValue([]string{value})
	}
	return law
}

func asLaw(texts []string) any {
	if strings.HasPrefix(texts[0], "{") {
		return asValue(texts)
	}
	return lawOf(texts[len(texts)-1])
}

// asNamedLaws reads NAME=LAW.
func asNamedLaws(texts []string) any {
	if isJSON(texts) {
		return asValue(texts)
	}
	laws := map[string]any{}
	for _, text := range texts {
		name, law, hasName := strings.Cut(text, "=")
		if !hasName || strings.Contains(name, ":") {
			return fault.Invalid("/simulation/random", `%s does not begin with a name, as "k=gamma:shape=2" does; `+
				"for phi, set effects=LAW", fault.Quote(text))
		}
		laws[strings.TrimSpace(name)] = asLaw([]string{law})
	}
	return laws
}

// asCorrelations reads NAME,NAME=VALUE.
func asCorrelations(texts []string) any {
	if isJSON(texts) {
		return asValue(texts)
	}
	var list []any
	for _, text := range texts {
		names, value, _ := strings.Cut(text, "=")
		list = append(list, map[string]any{"names": asNames([]string{names}), "value": asValue([]string{value})})
	}
	return list
}

// asGroups reads NAME=LAW, where the law is φ's, or names alone with commas between them.
func asGroups(texts []string) any {
	if isJSON(texts) {
		return asValue(texts)
	}
	var list []any
	for _, text := range texts {
		names, law, hasLaw := strings.Cut(text, "=")
		for name := range strings.SplitSeq(names, ",") {
			group := map[string]any{"name": name}
			if hasLaw {
				group["effects"] = asLaw([]string{law})
			}
			list = append(list, group)
		}
	}
	return list
}

// asCovariates reads NAME=LAW, where the law's settings may include slope.NAME=VALUE.
func asCovariates(texts []string) any {
	if isJSON(texts) {
		return asValue(texts)
	}
	covariates := map[string]any{}
	for _, text := range texts {
		name, rest, _ := strings.Cut(text, "=")
		law, slopes := lawOf(rest), map[string]any{}
		for field, value := range law {
			if shifted, isSlope := strings.CutPrefix(field, "slope."); isSlope {
				slopes[shifted] = value
				delete(law, field)
			}
		}
		covariates[strings.TrimSpace(name)] = map[string]any{"law": law, "slopes": slopes}
	}
	return covariates
}
