package release

import (
	"fmt"
	"maps"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	. "github.com/fracdens/fracdens/internal/testkit"
)

const surfaceFile = "testdata/surface.txt"

// surface is the set of names that a program may rely on, each as a line such as "flag estimate --hurst".
type surface map[string]bool

func (s surface) add(words ...any) { s[strings.TrimSpace(fmt.Sprintln(words...))] = true }

func recordedSurface() []string {
	return strings.FieldsFunc(string(Must(os.ReadFile(surfaceFile))), func(r rune) bool { return r == '\n' || r == '\r' })
}

func TestNothingReleasedIsLost(t *testing.T) {
	present, site := surface{}, serve(t)
	present.addSpecification(site)
	present.addMetrics(site)
	present.addCommandLine(t)
	for _, line := range recordedSurface() {
		if !present[line] {
			t.Errorf("lost: %s", line)
		}
	}
	if *record && !t.Failed() {
		lines := slices.Sorted(maps.Keys(present))
		Check(os.WriteFile(surfaceFile, []byte(strings.Join(lines, "\n")+"\n"), 0o644))
	}
}

// The specification could go on naming a field that the service has dropped, so each is also sent.
func TestEveryReleasedFieldIsStillKnown(t *testing.T) {
	site, sent := serve(t), 0
	for _, line := range recordedSurface() {
		words := strings.Fields(line)
		if words[0] != "request" || len(words) != 5 || words[3] != "application/json" || strings.Contains(line, "*") {
			continue
		}
		body := "null"
		for _, name := range slices.Backward(strings.Split(words[4], "/")[1:]) {
			body = fmt.Sprintf("{%q:%s}", name, body)
		}
		if _, answer := site.send(words[1], words[2], body); strings.Contains(string(answer), "is unknown") {
			t.Errorf("%s gave %s", body, answer)
		}
		sent++
	}
	if sent < 100 {
		t.Errorf("only %d fields were sent", sent)
	}
}

// addSpecification reads what the service says of itself. The tests of package api hold it to that.
func (s surface) addSpecification(site server) {
	_, text := site.send(http.MethodGet, "/openapi.yaml", "")
	for path, item := range Must(openapi3.NewLoader().LoadFromData(text)).Paths.Map() {
		for method, operation := range item.Operations() {
			s.addOperation(method+" "+path, operation, item.Parameters)
		}
	}
}

func (s surface) addOperation(route string, operation *openapi3.Operation, shared openapi3.Parameters) {
	s.add("route", route)
	for _, p := range slices.Concat(shared, operation.Parameters) {
		s.addSchema(fmt.Sprint("parameter ", route, " ", p.Value.In, " ", p.Value.Name), p.Value.Schema, nil)
	}
	if body := operation.RequestBody; body != nil {
		for mediaType, content := range body.Value.Content {
			s.addSchema(fmt.Sprint("request ", route, " ", mediaType, " "), content.Schema, nil)
		}
	}
	for status, response := range operation.Responses.Map() {
		answer := fmt.Sprint("answer ", route, " ", status)
		for name := range response.Value.Headers {
			s.add(answer, "header", name)
		}
		for mediaType, content := range response.Value.Content {
			if mediaType == "application/problem+json" { // It is the same on every route.
				s.addSchema("problem ", content.Schema, nil)
			} else {
				s.addSchema(fmt.Sprint(answer, " ", mediaType, " "), content.Schema, nil)
			}
		}
	}
}

// addSchema lists a value's fields as JSON Pointers, with * for any element, and the words that each may hold.
// enclosing holds the schemas on the way here, since a mixture is made of laws.
func (s surface) addSchema(place string, ref *openapi3.SchemaRef, enclosing []*openapi3.Schema) {
	s.add(place)
	if ref == nil || slices.Contains(enclosing, ref.Value) {
		return
	}
	schema := ref.Value
	enclosing = append(slices.Clip(enclosing), schema)
	for _, word := range schema.Enum {
		s.add(strings.TrimSpace(place), "=", word)
	}
	for name, property := range schema.Properties {
		s.addSchema(place+"/"+name, property, enclosing)
	}
	for _, element := range []*openapi3.SchemaRef{schema.Items, schema.AdditionalProperties.Schema} {
		if element != nil {
			s.addSchema(place+"/*", element, enclosing)
		}
	}
	for _, form := range slices.Concat(schema.OneOf, schema.AnyOf, schema.AllOf) {
		s.addSchema(place, form, enclosing)
	}
}

// addMatches adds a line for the first group of each match.
func (s surface) addMatches(kind, pattern string, text []byte) {
	for _, match := range regexp.MustCompile(pattern).FindAllSubmatch(text, -1) {
		s.add(kind, string(match[1]))
	}
}

func (s surface) addMetrics(site server) {
	site.send(http.MethodPost, "/v1/estimate", "id,time,value\na,0,0\na,1,1\n") // Some appear with the first request.
	_, text := site.send(http.MethodGet, "/metrics", "")
	s.addMatches("metric", `(?m)^# TYPE (fracdens_\w+ \w+)`, text)
}

func (s surface) addCommandLine(t *testing.T) {
	help := Must(program(t, "--help").Output())
	s.addMatches("command", `(?m)^ +fracdens (\w+)`, help)
	s.addMatches("setting", `(?m)^ +(FRACDENS_\w+)`, Must(program(t, "serve", "--help").Output()))
	for _, command := range []string{"estimate", "simulate", "study"} {
		s.addMatches("flag "+command, `(?m)^ +(--\w+)`, Must(program(t, command, "--help").Output()))
	}
}
