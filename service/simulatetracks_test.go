package service

import (
	"encoding/csv"
	"fmt"
	"math"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/fracdens/fracdens/estimator"
	"github.com/fracdens/fracdens/internal/fault"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

const simulatedTracks = `{"simulation":{"subjects":40,"horizon":0.1,"steps":10,"seed":1,
	"dimensions":2,"mean_steps":6,"missed":0.2,
	"model":{"sigma":2,"exposure":0.01,"noise":0.01},
	"effects":{"law":"normal","sd":1},
	"random":{"sigma":{"law":"lognormal","sdlog":0.3},"hurst":{"law":"normal","mean":0.5,"sd":0.03}},
	"groups":[{"name":"free"},{"name":"slow","random":{"hurst":{"law":"normal","mean":0.25,"sd":0.03}}}]}}`

func editedTracks(pairs ...string) string {
	return strings.NewReplacer(pairs...).Replace(simulatedTracks)
}

func TestEveryFormatOfSimulatedTracksTellsTheSame(t *testing.T) {
	var answer struct {
		Trajectories struct {
			Times  []float64     `json:"times"`
			Values [][][]float64 `json:"values"`
		} `json:"trajectories"`
		Random map[string][]float64 `json:"random"`
	}
	Check(json.Unmarshal([]byte(simulateAs(t, "json", "", simulatedTracks, nil)), &answer))
	var want, inCSV, inRows []string
	for i, row := range answer.Trajectories.Values {
		for k, time := range answer.Trajectories.Times {
			if point := row[k]; len(point) > 0 {
				want = append(want, fmt.Sprint(i+1, time, point[0], point[1]))
			}
		}
	}
	table := Must(csv.NewReader(strings.NewReader(simulateAs(t, "csv", "", simulatedTracks, nil))).ReadAll())
	for _, row := range table[1:] {
		number := func(j int) float64 { return Must(strconv.ParseFloat(row[j], 64)) }
		inCSV = append(inCSV, fmt.Sprint(number(0), number(1), number(2), number(3)))
	}
	var rows []map[string]any
	Check(json.Unmarshal([]byte(simulateAs(t, "rows", "", simulatedTracks, nil)), &rows))
	for _, row := range rows {
		inRows = append(inRows, fmt.Sprintf("%v %v %v %v", row["id"], row["time"], row["x"], row["y"]))
	}
	if len(want) < 80 || len(want) > 300 || !slices.Equal(inCSV, want) || !slices.Equal(inRows, want) {
		t.Errorf("JSON has %v,\nCSV %v,\nand rows %v", want, inCSV, inRows)
	}
	subjects, _, _ := strings.Cut(simulateAs(t, "csv", "subjects", simulatedTracks, nil), "\n")
	if fmt.Sprint(table[0]) != "[id time x y group]" || subjects != "id,true,true_phi_y,true_sigma,true_hurst,group" {
		t.Errorf("the columns are %v and %s", table[0], subjects)
	}
	if y := answer.Random["phi_y"]; len(y) != 40 || y[39] == 0 || y[39] == answer.Random["phi"][39] {
		t.Errorf("phi_y is %v", y)
	}
}

func TestStoredTracksComeBackInEveryFormat(t *testing.T) {
	for _, dimensions := range []string{"1", "2", "3"} {
		parameters := url.Values{"dimensions": {dimensions}}
		stored := simulateAs(t, "json", "", simulatedTracks, parameters)
		loaded := Must(simulateCall(t, nil).Load(strings.NewReader(stored)))
		for _, output := range [][2]string{{"json", ""}, {"csv", ""}, {"rows", ""}, {"csv", "subjects"}, {"svg", ""}} {
			if writtenAs(
				t,
				output[0],
				output[1],
				loaded,
			) != simulateAs(
				t,
				output[0],
				output[1],
				simulatedTracks,
				parameters,
			) {
				t.Errorf("in %s dimensions it differs as %v", dimensions, output)
			}
		}
		for _, damaged := range []string{stored[:len(stored)/2], strings.Replace(stored, `"values":[`, `"values":[[],`, 1)} {
			if _, err := simulateCall(t, nil).Load(strings.NewReader(damaged)); err == nil {
				t.Error("a damaged answer was loaded")
			}
		}
	}
}

func TestSimulatedTracksKnowTheirTruth(t *testing.T) {
	sim := Must(parsedSimulation(simulatedTracks))
	e := Must(newEquation(model.Equation{Random: []string{"phi", "sigma", "hurst"}}))
	median := func(name, group string) float64 { return sim.truthFor(e, name, group).Quantile(0.5) }
	Near(t, "σ", median("sigma", ""), 2, 1e-9)
	Near(t, "φ of y", median("phi_y", ""), 0, 1e-9)
	Near(t, "α when slow", median("alpha", "slow"), 0.5, 1e-9)
	Near(t, "D when free", median("diffusion", "free"), 2, 1e-3)
	Near(t, "D when slow", median("diffusion", "slow"), 20, 1e-2)
	if sim.truthFor(e, "phi_z", "") != nil || sim.truthFor(e, "diffusion", "other") != nil {
		t.Error("there is a truth for what is not simulated")
	}

	drawer, _, err := sim.plan(t.Context())
	Check(err)
	_, drawn, err := drawer.Subjects(t.Context(), 1, sim.subjects)
	Check(err)
	values := sim.trueValues(e, drawn)
	for _, name := range e.terms.Reported(2) {
		if len(values[name]) != 40 {
			t.Fatalf("%s has the true values %v", name, values[name])
		}
	}
	sigma, alpha := values["sigma"][7], values["alpha"][7]
	Near(t, "a subject's α", alpha, 2*values["hurst"][7], 0)
	Near(t, "its D", values["diffusion"][7], sigma*sigma*math.Pow(0.01, alpha)/0.02, 1e-10)
}

func studyOfTracks(fields string) (task, error) {
	body := editedTracks(`{"simulation"`, `{"replicates":1,`+fields+`,"simulation"`)
	return small.newStudy(Must(wire.ParseRequest(wire.KindStudy, []byte(body), nil)), false)
}

func TestAScenarioOverridesHowTracksAreRecorded(t *testing.T) {
	study := Must(studyOfTracks(`"model":{"random":["phi","sigma","hurst"],"exposure":0.01},"scenarios":[
		{"dimensions":3,"exposure":0.002,"noise":0.5,"mean_steps":9,"missed":0},{"hurst":0.4,"groups":[]}]`)).(*studyTask)
	first, second := study.scenarios[0], study.scenarios[1]
	setting := wire.ScenarioResult{Simulation: first.given}.Setting("alpha")
	const want = "{twice hurst 40 10 0.1 random dimensions 3, mean steps 9, missed 0, exposure 0.002, noise 0.5}"
	if fmt.Sprint(setting) != want || first.points() != 1200 {
		t.Errorf("got %v, of %g points", setting, first.points())
	}
	if study.equations[first].terms.Exposure != 0.002 || study.equations[second].terms.Exposure != 0.01 {
		t.Error("the model's exposure does not follow the scenario's")
	}
	if got := fmt.Sprint(study.followed(first), study.followed(second)); got != "[0 1 2 3 4 5 6] [0 1 2 4]" {
		t.Errorf("of %v and %v it follows %s", study.names(first), study.names(second), got)
	}
	targets := study.targets(second)
	grid := targets[len(targets)-1].points()
	Near(t, "the ratios of the grid of D", grid[1]/grid[0], grid[101]/grid[100], 1e-12)
	Near(t, "its middle", math.Sqrt(grid[0]*grid[len(grid)-1]), 2*math.Pow(0.01, -0.2), 1e-6)
}

func TestBadTracksNameTheirField(t *testing.T) {
	for _, c := range [][3]string{
		{`"dimensions":2`, `"dimensions":0`, "/dimensions"},
		{`"dimensions":2`, `"dimensions":4`, "/dimensions"},
		{`"mean_steps":6`, `"mean_steps":0`, "/mean_steps"},
		{`"mean_steps":6`, `"mean_steps":0.5`, "/mean_steps"},
		{`"missed":0.2`, `"missed":1`, "/missed"},
		{`"exposure":0.01`, `"exposure":-1`, "/model/exposure"},
		{`"sigma":2`, `"a":"-x"`, "/model/exposure"},
		{`"sigma":2`, `"hurst":0.5`, "/model/hurst"},
		{`"mean":0.25`, `"mean":1.25`, "/groups/1/random/hurst"},
		{`"seed":1`, `"covariates":{"Y":{"law":{"law":"uniform"}}}`, "/covariates/Y"},
	} {
		_, err := parsedSimulation(editedTracks(c[0], c[1]))
		if e := fault.As(err); e == nil || e.Field != "/simulation"+c[2] {
			t.Errorf("%s gave %v, want a problem at %s", c[1], err, c[2])
		}
	}
	for field, value := range map[string]string{"exposure": "1", "noise": "-1", "dimensions": "9", "missed": "2"} {
		study, err := studyOfTracks(`"scenarios":[{},{"` + field + `":` + value + `}]`)
		if err == nil {
			err = study.precheck(t.Context())
		}
		if e := fault.As(err); e == nil || e.Field != "/scenarios/1/"+field {
			t.Errorf("%s of %s gave %v", field, value, err)
		}
	}
}

func TestAnEstimateIsLaidOnAGeometricGrid(t *testing.T) {
	sample := estimator.Sample{Values: []float64{1, 2, 4, 5}}
	d := Must(estimator.Kernel{Bandwidth: 1}.Estimate(sample, estimator.Support{}))
	got := target{grid: estimator.Grid{Max: math.Log(4), Points: 3}, geometric: true}.curveOf(d)
	even := d.On(estimator.Grid{Min: 1, Max: 4, Points: 4})
	for j, want := range []float64{even[0], even[1], even[3]} {
		Near(t, "the density", got[j], want, 1e-9)
	}
}
