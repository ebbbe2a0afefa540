package api

import (
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
)

// fewestOwnWords is how many words a description needs, beside the names that it quotes.
const fewestOwnWords = 4

var (
	quotedName = regexp.MustCompile("`[^`]*`")
	word       = regexp.MustCompile(`\pL[\pL']*`)
	// pointer matches the openings that send the reader elsewhere, such as "As `passage.new`."
	pointer = regexp.MustCompile("(?i)^(see|as in|the same as|likewise|(as|the model's|an entry of) `)")
)

// shapes are the schemas that say how a value is written, and not what it means. A field must add that itself.
var shapes = []string{"Cell", "Cells", "Law", "Names", "Numbers", "QuantilesByTime", "Text", "TimeFunction", "Values"}

func standsAlone(description string) bool {
	ownWords := word.FindAllString(quotedName.ReplaceAllString(description, ""), -1)
	return len(ownWords) >= fewestOwnWords && !pointer.MatchString(description)
}

func TestADescriptionThatOnlyPointsElsewhereIsNoticed(t *testing.T) {
	for _, description := range []string{
		"", "`input.layout`.", "The model's `hurst`.", "Ignored likewise.", "See the field of that name in the body.",
		"An entry of `simulation.random`, which may be repeated.",
	} {
		if standsAlone(description) {
			t.Errorf("%q passes", description)
		}
	}
}

func TestEveryRouteAndParameterIsDescribedInItsOwnWords(t *testing.T) {
	spec, _ := contract()
	for route, item := range spec.Paths.Map() {
		for method, operation := range item.Operations() {
			if operation.Summary == "" || len(operation.Tags) != 1 || spec.Tags.Get(operation.Tags[0]) == nil {
				t.Errorf("%s %s needs a summary, and one of the listed tags", method, route)
			}
			for _, parameter := range operation.Parameters {
				p := parameter.Value
				if !standsAlone(p.Description) {
					t.Errorf("%s %s: say what %s is, not only %q", method, route, p.Name, p.Description)
				}
				if p.In == "query" && (p.Example != nil || p.Schema.Value.Example != nil) {
					t.Errorf("put the example of %s in its description, or the viewer sends it with each call", p.Name)
				}
			}
		}
	}
}

func TestEveryFieldIsDescribedInItsOwnWords(t *testing.T) {
	spec, _ := contract()
	for name, schema := range spec.Components.Schemas {
		checkDescribed(t, name, schema)
	}
}

// checkDescribed checks a schema or a field, and the fields that are declared within it.
func checkDescribed(t *testing.T, place string, schema *openapi3.SchemaRef) {
	switch {
	case slices.Contains(shapes, path.Base(schema.Ref)):
		t.Errorf("%s needs a description beside its reference, by allOf", place)
	case !standsAlone(schema.Value.Description):
		t.Errorf("say what %s is, not only %q", place, strings.TrimSpace(schema.Value.Description))
	}
	checkFieldsWithin(t, place, schema)
}

func checkFieldsWithin(t *testing.T, place string, schema *openapi3.SchemaRef) {
	if schema == nil || schema.Ref != "" {
		return
	}
	for name, field := range schema.Value.Properties {
		checkDescribed(t, place+"."+name, field)
	}
	elements := openapi3.SchemaRefs{schema.Value.Items, schema.Value.AdditionalProperties.Schema}
	for _, inner := range slices.Concat(elements, schema.Value.OneOf, schema.Value.AllOf) {
		checkFieldsWithin(t, place, inner)
	}
}
