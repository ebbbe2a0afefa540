package api

import (
	"encoding/csv"
	"encoding/xml"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

// hostileGroup would be run by a spreadsheet, and be markup in an SVG.
const hostileGroup = "=1+<b>"

const richSimulation = `"simulation":{"subjects":60,"horizon":6,"steps":30,"seed":1,
	"model":{"a":"-k*x","sigma":0.3,"hurst":0.6},"effects":{"law":"normal","mean":2,"sd":0.5},
	"random":{"k":{"law":"gamma","shape":12,"scale":0.1},"sigma":{"law":"lognormal","sdlog":0.4}},
	"groups":[{"name":"` + hostileGroup + `"},{"name":"b","effects":{"law":"normal","mean":4,"sd":0.5}},{"name":"c"}],
	"covariates":{"se":{"law":{"law":"normal","sd":1},"slopes":{"k":0.1}}}}`

// storedResult is a job's, which is computed once for all its views.
type storedResult struct {
	*site
	path string
}

func (s *site) store(route, body string) storedResult {
	s.Helper()
	id := decoded[wire.Job](s.T, s.post(route, body, async...)).ID
	s.await(id, wire.Succeeded)
	return storedResult{s, "/v1/jobs/" + id + "/result"}
}

// column returns the cells of the rows in which each of the further columns has the value that follows its name.
func (r storedResult) column(query, name string, where ...any) (cells []any) {
	r.Helper()
	for _, row := range decoded[[]map[string]any](r.T, r.get(r.path+"?format=rows&"+query)) {
		matches := true
		for pair := range slices.Chunk(where, 2) {
			matches = matches && row[pair[0].(string)] == pair[1]
		}
		if matches {
			cells = append(cells, row[name])
		}
	}
	return cells
}

// lettering returns all the text of a plot, which must be well formed.
func (r storedResult) lettering(query string) string {
	r.Helper()
	answer := r.get(r.path + "?format=svg&" + query)
	if answer.StatusCode != http.StatusOK || strings.Contains(answer.text, "NaN") {
		r.Fatalf("%s: %.300s", query, answer.text)
	}
	var text strings.Builder
	for in := xml.NewDecoder(strings.NewReader(answer.text)); ; {
		token, err := in.Token()
		if err == io.EOF {
			return strings.Join(strings.Fields(text.String()), " ") // Lines wrap.
		}
		Check(err)
		if characters, ok := token.(xml.CharData); ok {
			text.Write(characters)
		}
	}
}

func (r storedResult) plotsSay(texts map[string][]string) {
	r.Helper()
	for query, wanted := range texts {
		got := r.lettering(query)
		for _, want := range wanted {
			if !strings.Contains(got, want) {
				r.Errorf("%s lacks %q in %q", query, want, strings.Fields(got))
			}
		}
	}
}

func same[T any](t *testing.T, what string, got []any, want ...T) {
	t.Helper()
	if len(want) == 0 || fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("%s is %.200s, want %.200s", what, fmt.Sprint(got), fmt.Sprint(want))
	}
}

func TestViewsShowWhatTheJSONHolds(t *testing.T) {
	job := start(t, withJobs(t), Config{}).store("/v1/estimate", "{"+richSimulation+"}")
	r := decoded[wire.Estimate](t, job.get(job.path))
	k, sigmaInB := r.Random["k"], r.Groups[1].Random["sigma"]

	same(t, "k's density", job.column("effect=k", "density"), k.Values...)
	same(t, "phi's f2", job.column("effect=phi", "density", "method", "f2"), r.Densities[1].Values...)
	same(t, "k's cdf", job.column("view=random", "cdf", "effect", "k", "group", nil), k.CDF...)
	same(t, "a group's band", job.column("view=groups&effect=sigma", "upper", "group", "b"), sigmaInB.Upper...)
	same(t, "its median", job.column("view=summary&effect=sigma", "q0.5", "group", "b"), sigmaInB.Quantiles["0.5"])
	same(t, "the units", job.column("view=summary&effect=k,phi", "unit", "group", nil), "value/time", "1/time")
	same(t, "the groups", job.column("view=subjects", "group"), r.Subjects.Group...)
	same(t, "the true k", job.column("view=subjects", "true_k"), k.True...)
	same(t, "k's posteriors", job.column("view=subjects&effect=k", "posterior_mean"), k.PosteriorMean...)
	same(t, "our se", job.column("view=subjects", "se"), r.Subjects.SE...)
	same(t, "the user's se", job.column("view=subjects", "column_se"), r.Subjects.Columns[0].Values...)
	same(t, "the terms", job.column("view=contrasts&effect=k", "term"), "group=b", "group=c", "se")
	same(t, "their tests", job.column("view=contrasts&effect=k", "test_p"), r.Tests[2].P, r.Tests[2].P, r.Tests[3].P)
	pair := r.Joint[1]
	same(t, "a joint row", job.column("view=joint&effect=phi,sigma", "density", "x", pair.X[20]), pair.Values[20]...)

	for _, view := range []string{"subjects", "summary", "groups"} {
		records := Must(csv.NewReader(strings.NewReader(job.get(job.path + "?format=csv&view=" + view).text)).ReadAll())
		cells := slices.Concat(records...)
		if slices.Contains(cells, hostileGroup) || !slices.Contains(cells, "'"+hostileGroup) {
			t.Errorf("in %s, a group's name is not kept as text", view)
		}
	}
	job.plotsSay(map[string][]string{
		"effect=k":                   {"k (1/time)", "truth", "95% band"},
		"effect=sigma":               {"density of log10 σ"},
		"view=random":                {"effect φ (value/time)", "k (1/time)", "noise scale σ"},
		"view=groups&effect=k":       {hostileGroup + " (20)", "c (20)"},
		"view=subjects&effect=sigma": {"noise scale σ", "group b"},
		"view=joint&effect=k,sigma":  {"k (1/time)", "noise scale σ", "95% of the density"},
		"view=contrasts":             {"φ by group: p < 0.0001", "log σ by se", "from group " + hostileGroup},
	})
}

func TestViewsOfASmoothDriftWithSigmaFirst(t *testing.T) {
	job := start(t, withJobs(t), Config{}).store("/v1/estimate", `{"simulation":{"subjects":40,"horizon":5,"steps":40,
		"seed":1,"model":{"a":"-x^3","hurst":0.5},"random":{"sigma":{"law":"lognormal","sdlog":0.3}}},
		"model":{"a":"smooth(x)","hurst":0.5,"random":"sigma"},"methods":["deconvolution","f2","f4"]}`)
	r := decoded[wire.Estimate](t, job.get(job.path))
	same(t, "the curve's band", job.column("view=smooth", "lower", "variable", "x"), r.Fit.Smooth["x"].Lower...)
	same(t, "a meaning", job.column("view=parameters", "meaning", "name", "effect_mean"), "the mean of sigma")
	job.plotsSay(map[string][]string{
		"view=smooth":    {"smooth(x)", "95% band"},
		"view=densities": {"density of log10 σ", "f4"},
		"view=subjects":  {"noise scale σ"},
	})
}

func TestViewsOfAStudyByQuantity(t *testing.T) {
	const study = `{"simulation":{"subjects":40,"horizon":3,"steps":20,"x0":3,"seed":1,
		"model":{"a":"-k*x","sigma":0.3,"hurst":0.6,"random":["sigma","k"]},"groups":[{"name":"a"},{"name":"b"}],
		"random":{"k":{"law":"lognormal","sdlog":0.3},"sigma":{"law":"lognormal","sdlog":0.3}}},"replicates":2}`
	job := start(t, withJobs(t), Config{}).store("/v1/study", study)
	s := decoded[wire.Study](t, job.get(job.path)).Scenarios[0]
	same(t, "the quantities", job.column("view=risks", "effect"), "sigma", "sigma", "k")
	same(t, "k's risk", job.column("effect=k", "mise"), s.Random["k"].MISE)
	same(t, "its law", job.column("effect=k", "law"), "lognormal(sdlog 0.3)")
	same(t, "its mean curve", job.column("view=densities&effect=k", "mean"), s.Random["k"].Mean...)
	same(t, "the power", job.column("view=tests", "power"), s.Tests[0].Power, s.Tests[1].Power)
	job.plotsSay(map[string][]string{
		"view=densities":      {"noise scale σ", "f2"},
		"view=risks&effect=k": {"density of k"},
	})
}

func TestAViewThatCannotBeShownSaysWhy(t *testing.T) {
	s := plainSite(t)
	const estimate, study = "{" + smallSim + "}", "{" + smallSim + `,"replicates":1}`
	for _, c := range []struct{ path, body, want string }{
		{"/v1/estimate?format=csv&effect=k", estimate, "a random quantity of this result; set effect to phi"},
		{"/v1/study?format=png&effect=sigma", study, "set effect to phi"},
		{"/v1/estimate?effect=phi", estimate, "effect is for rows"},
		{"/v1/estimate?format=svg&view=paths&effect=phi", estimate, "leave effect out"},
		{"/v1/estimate?format=svg&effect=phi&effect=k", estimate, "one name"},
		{"/v1/estimate?format=svg&view=groups", estimate, "input.group"},
		{"/v1/estimate?format=csv&view=contrasts", estimate, "model.covariates"},
		{"/v1/estimate?format=png&view=joint", estimate, "model.random"},
		{"/v1/estimate?format=rows&view=smooth", estimate, "smooth(x)"},
		{"/v1/estimate?format=rows&view=summary", smallFile, "it needs a fit"},
		{"/v1/study?format=rows&view=tests", study, "groups or covariates"},
		{"/v1/simulate?format=csv&effect=phi", estimate, "is unknown"},
	} {
		if r := s.post(c.path, c.body); r.StatusCode/100 != 4 || !strings.Contains(r.problem().Detail, c.want) {
			t.Errorf("%s gave %.300s", c.path, r.text)
		}
	}
}
