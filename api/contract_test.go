package api

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/go-chi/chi/v5"
	"github.com/go-json-experiment/json"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

func TestRoutesAndParametersAreThoseOfTheSpecification(t *testing.T) {
	spec, _ := contract()
	var served, described []string
	note := func(method, route string, _ http.Handler, _ ...func(http.Handler) http.Handler) error {
		served = append(served, method+" "+route)
		return nil
	}
	Check(chi.Walk(plainSite(t).handler.router, note))
	for path, item := range spec.Paths.Map() {
		for method := range item.Operations() {
			described = append(described, method+" "+path)
		}
	}
	for _, kind := range []wire.Kind{wire.KindEstimate, wire.KindSimulate, wire.KindStudy} {
		options := append(wire.Options(kind), wire.Option{Name: "format"}, wire.Option{Name: "view"})
		options = append(options, wire.Option{Name: "width"})
		if kind != wire.KindSimulate {
			options = append(options, wire.Option{Name: "effect"})
		}
		for _, option := range options {
			served = append(served, string(kind)+"?"+option.Name)
		}
		for _, parameter := range spec.Paths.Value("/v1/" + string(kind)).Post.Parameters {
			if parameter.Value.In == "query" {
				described = append(described, string(kind)+"?"+parameter.Value.Name)
			}
		}
	}
	slices.Sort(served)
	slices.Sort(described)
	if !slices.Equal(served, described) {
		t.Errorf("served:\n%v\ndescribed:\n%v", served, described)
	}
}

func TestEveryExampleWorksDirectlyAndAsAJob(t *testing.T) {
	s := start(t, withJobs(t), Config{})
	spec, router := contract()
	for _, path := range []string{"/v1/estimate", "/v1/simulate", "/v1/study"} {
		for name, example := range spec.Paths.Value(path).Post.RequestBody.Value.Content["application/json"].Examples {
			body := string(Must(json.Marshal(example.Value.Value, json.Deterministic(true))))
			if name == "uneven" {
				body = strings.Replace(body, `"subjects"`, `"seed":1,"subjects"`, 1)
			}
			request := s.request(t.Context(), http.MethodPost, path+"?format=csv", strings.NewReader(body))
			request.Header.Set("Content-Type", "application/json")
			route, parameters, err := router.FindRoute(request)
			Check(err)
			Check(openapi3filter.ValidateRequest(t.Context(), &openapi3filter.RequestValidationInput{
				Request: request, PathParams: parameters, Route: route,
				Options: &openapi3filter.Options{AuthenticationFunc: openapi3filter.NoopAuthenticationFunc},
			}))

			accepted := s.post(path, body, async...)
			s.await(decoded[wire.Job](t, accepted).ID, wire.Succeeded)
			for _, format := range []string{"json", "rows", "csv", "svg"} {
				direct := s.post(path+"?format="+format, body)
				stored := s.get(accepted.Header.Get("Location") + "/result?format=" + format)
				if direct.StatusCode != http.StatusOK || direct.text != stored.text {
					t.Errorf("%s as %s: directly %.200s\nas a job %.200s", name, format, direct.text, stored.text)
				}
			}
		}
	}
}

func TestTheExampleOfAFileWorks(t *testing.T) {
	spec, _ := contract()
	file := spec.Paths.Value("/v1/estimate").Post.RequestBody.Value.Content["text/csv"].Example.(string)
	if estimate := decoded[wire.Estimate](t, plainSite(t).post("/v1/estimate", file)); len(estimate.Random) == 0 {
		t.Errorf("it has no fit: %v", estimate.Warnings)
	}
}

func TestFilesOfThePage(t *testing.T) {
	s := plainSite(t)
	for path, want := range map[string]string{
		"/":                     "<title>fracdens",
		"/assets/app.js":        "import",
		"/reference":            "API reference",
		"/openapi.yaml":         "openapi:",
		"/examples/example.csv": "id,time,value",
		"/healthz":              "ok",
		"/readyz":               "ok",
		"/assets/..%2fapi.go":   "not_found",
		"/nowhere":              "not_found",
		"/v1/nowhere":           "not_found",
	} {
		r := s.get(path)
		policy := r.Header.Get("Content-Security-Policy")
		if !strings.Contains(r.text, want) || !strings.HasPrefix(policy, "default-src 'none'") {
			t.Errorf("%s gave %.100s", path, r.text)
		}
	}
	if r := s.get("/v1/estimate"); r.StatusCode != http.StatusMethodNotAllowed || r.Header.Get("Allow") != "POST" {
		t.Errorf("got %s, Allow %q", r.Status, r.Header.Get("Allow"))
	}
}
