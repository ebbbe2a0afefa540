package service

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/render"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

const simulatedTrial = `{"simulation":{"subjects":4,"horizon":1,"steps":2,"seed":1,
	"model":{"a":"-K*x","hurst":0.7},
	"effects":{"law":"normal","sd":1},
	"random":{"K":{"law":"gamma","shape":2},"sigma":{"law":"lognormal","sdlog":0.3}},
	"correlations":[{"names":["phi","K"],"value":0.5}],
	"groups":[{"name":"control"},{"name":"treated","effects":{"law":"normal","mean":9,"sd":1}}],
	"covariates":{"dose":{"law":{"law":"uniform","max":2},"slopes":{"phi":0.3}}}}}`

// editedTrial replaces texts, given in pairs.
func editedTrial(pairs ...string) string {
	return strings.NewReplacer(pairs...).Replace(simulatedTrial)
}

func simulateCall(t *testing.T, parameters url.Values) *Call {
	call := Must(small.Begin(t.Context(), wire.KindSimulate, parameters))
	t.Cleanup(call.End)
	return call
}

func simulateAs(t *testing.T, format, view, body string, parameters url.Values) string {
	call := simulateCall(t, parameters)
	Check(call.ReadBody("", strings.NewReader(body)))
	return writtenAs(t, format, view, Must(call.Run(nil)))
}

func writtenAs(t *testing.T, format, view string, result wire.Result) string {
	var out bytes.Buffer
	Check(Must(Must(render.Choose(wire.KindSimulate, format, view)).Prepare(t.Context(), result))(&out))
	return out.String()
}

func TestEveryFormatOfASimulationTellsTheSame(t *testing.T) {
	body := editedTrial(`"treated"`, `"=a,\"b"`)
	var answer struct {
		Trajectories struct {
			Group   []string             `json:"group"`
			Columns map[string][]float64 `json:"columns"`
			Values  [][]float64          `json:"values"`
		} `json:"trajectories"`
		Effects []float64            `json:"effects"`
		Random  map[string][]float64 `json:"random"`
	}
	Check(json.Unmarshal([]byte(simulateAs(t, "json", "", body, nil)), &answer))
	paths, random := answer.Trajectories, answer.Random
	if fmt.Sprint(paths.Group) != `[control =a,"b control =a,"b]` || !slices.Equal(answer.Effects, random["phi"]) {
		t.Errorf("got %+v", answer)
	}
	dose, value := paths.Columns["dose"][3], paths.Values[3][2]
	for view, want := range map[string][2][]any{
		"paths": {{"id", "time", "value", "group", "dose"}, {4, 1, value, `'=a,"b`, dose}},
		"subjects": {
			{"id", "true", "true_K", "true_sigma", "dose", "group"},
			{4, random["phi"][3], random["K"][3], random["sigma"][3], dose, `'=a,"b`},
		},
	} {
		table := Must(csv.NewReader(strings.NewReader(simulateAs(t, "csv", view, body, nil))).ReadAll())
		var rows []map[string]any
		Check(json.Unmarshal([]byte(simulateAs(t, "rows", view, body, nil)), &rows))
		for j, column := range want[0] {
			text, cell := table[len(table)-1][j], fmt.Sprint(want[1][j])
			if number, err := strconv.ParseFloat(text, 64); err == nil {
				text = fmt.Sprint(number)
			}
			inRows := fmt.Sprint(rows[len(rows)-1][table[0][j]])
			if table[0][j] != column || text != cell || inRows != strings.TrimPrefix(cell, "'") {
				t.Errorf("%s: %s is %s and %s, want %s as %s", view, table[0][j], text, inRows, column, cell)
			}
		}
	}
}

func TestAStoredSimulationComesBackInEveryFormat(t *testing.T) {
	const start = `{"simulation":{"subjects":300,"horizon":1,"steps":20,"seed":1,"model":{"hurst":0.5},`
	for _, body := range []string{
		editedTrial(`"hurst"`, `"random":["sigma","K","phi"],"hurst"`, `"subjects":4`, `"subjects":3`),
		start + `"effects":{"law":"uniform"}}}`,
		start + `"random":{"sigma":{"law":"uniform"}}}}`,
	} {
		stored := simulateAs(t, "json", "", body, nil)
		loaded := Must(simulateCall(t, nil).Load(strings.NewReader(stored)))
		for _, output := range [][2]string{{"json", ""}, {"csv", ""}, {"rows", ""}, {"csv", "subjects"}} {
			if writtenAs(t, output[0], output[1], loaded) != simulateAs(t, output[0], output[1], body, nil) {
				t.Errorf("%s\ndiffers as %v", body, output)
			}
		}
	}
}

func TestParametersSayWhatTheDocumentDoes(t *testing.T) {
	got := simulateAs(t, "json", "", "", url.Values{
		"subjects": {"4"}, "horizon": {"1"}, "steps": {"2"}, "seed": {"1"}, "a": {"-K*x"}, "hurst": {"0.7"},
		"effects":     {"normal:sd=1"},
		"law":         {"K=gamma:shape=2", "sigma=lognormal:sdlog=0.3"},
		"correlation": {"phi,K=0.5"},
		"groups":      {"control", "treated=normal:mean=9,sd=1"},
		"covariate":   {"dose=uniform:max=2,slope.phi=0.3"},
	})
	if want := simulateAs(t, "json", "", simulatedTrial, nil); got != want {
		t.Errorf("got %s\nwant %s", got, want)
	}
}

func parsedSimulation(body string) (*simulation, error) {
	return small.parseSimulation(*Must(wire.ParseRequest(wire.KindSimulate, []byte(body), nil)).Simulation)
}

func TestASimulationKnowsItsEquationAndItsTruth(t *testing.T) {
	sim := Must(parsedSimulation(editedTrial(`"hurst"`, `"random":["K","sigma","phi"],"hurst"`)))
	if e := sim.equation; fmt.Sprint(e.Random, e.Covariates, e.Group) != "[K sigma phi] [dose]group" {
		t.Errorf("got %+v", e)
	}
	Near(t, "the median of φ when treated", sim.truth("phi", "treated").Quantile(0.5), 9.3, 1e-3)
	Near(t, "its lower quartile over all", sim.truth("phi", "").Quantile(0.25), 0.3, 1e-3)
	if sim.truth("c", "") != nil || sim.truth("phi", "other") != nil {
		t.Error("there is a truth for what is not simulated")
	}
}

func TestBadSimulationsNameTheirField(t *testing.T) {
	for _, c := range [][3]string{
		{`"shape":2`, `"shape":-2`, "/random/K/shape"},
		{`-K*x`, `-x/K`, "/random/K"},
		{`-K*x`, `c-K*x`, "/model/a"},
		{`"lognormal","sdlog"`, `"normal","sd"`, "/random/sigma"},
		{`"hurst"`, `"random":["phi","K"],"hurst"`, "/model/random"},
		{`"hurst"`, `"covariates":["age"],"hurst"`, "/model/covariates"},
		{`"hurst"`, `"calculus":"ito","hurst"`, "/model/calculus"},
		{`"subjects":4`, `"subjects":1`, "/subjects"},
		{`["phi","K"]`, `["phi"]`, "/correlations/0/names"},
		{`["phi","K"]`, `["phi","k"]`, "/correlations/0/names/1"},
		{`,"value":0.5`, ``, "/correlations/0/value"},
		{`"treated"`, `"control "`, "/groups/1/name"},
		{`"mean":9,"sd":1`, `"mean":9`, "/groups/1/effects/sd"},
		{`"effects":{"law":"normal","sd":1},`, ``, "/groups/0"},
		{`"dose"`, `"Time"`, "/covariates/Time"},
		{`"law":{"law":"uniform","max":2},`, ``, "/covariates/dose/law"},
		{`{"phi":0.3}`, `{"Phi":0.3}`, "/covariates/dose/slopes/Phi"},
		{`{"phi":0.3}`, `{"phi":null}`, "/covariates/dose/slopes/phi"},
	} {
		_, err := parsedSimulation(editedTrial(c[0], c[1]))
		if e := fault.As(err); e == nil || e.Field != "/simulation"+c[2] {
			t.Errorf("%s gave %v, want a problem at %s", c[1], err, c[2])
		}
	}
}

func TestAScenarioOverridesLawsByName(t *testing.T) {
	study := func(scenario string) (task, error) {
		body := editedTrial(`{"simulation"`, `{"replicates":1,"scenarios":[{},`+scenario+`],"simulation"`)
		return small.newStudy(Must(wire.ParseRequest(wire.KindStudy, []byte(body), nil)), false)
	}
	scenarios := Must(study(`{"random":{"K":{"law":"uniform"}},"groups":[]}`)).(*studyTask).scenarios
	Near(t, "K's median as it stands", scenarios[0].truth("K", "").Quantile(0.5), 1.678347, 1e-6)
	Near(t, "K's median in the scenario", scenarios[1].truth("K", "").Quantile(0.5), 0.5, 1e-9)
	if e := scenarios[1].equation; len(e.Random) != 3 || e.Group != "" {
		t.Errorf("got %+v", e)
	}
	if _, err := study(`{"random":{"K":{"law":"gamma"}}}`); fault.As(err).Field != "/scenarios/1/random/K/shape" {
		t.Error(err)
	}
}

func TestASimulatedTrialReadsBackInEveryFormat(t *testing.T) {
	body := editedTrial(`"subjects":4`, `"subjects":20`, `"steps":2`, `"steps":10`)
	var first wire.Numbers
	for _, format := range []string{"json", "csv", "rows"} {
		parameters := url.Values{"group": {"group"}, "covariates": {"dose"}, "hurst": {"0.7"}}
		call := Must(small.Begin(t.Context(), wire.KindEstimate, parameters))
		t.Cleanup(call.End)
		Check(call.ReadBody("", strings.NewReader(simulateAs(t, format, "", body, nil))))
		effects := Must(call.Run(nil)).(*wire.Estimate).Subjects.GLS
		if first == nil {
			first = effects
		}
		if len(effects) != 20 || !slices.Equal(effects, first) {
			t.Errorf("as %s the effects are %v, and as json %v", format, effects, first)
		}
	}
}
