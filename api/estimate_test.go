package api

import (
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"encoding/xml"
	"fmt"
	"image/png"
	"io"
	"math"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/fracdens/fracdens/internal/fault"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/service"
)

func gzipped(content string) string {
	var buffer bytes.Buffer
	w := gzip.NewWriter(&buffer)
	Must(io.WriteString(w, content))
	Check(w.Close())
	return buffer.String()
}

func warned(warnings []fault.Warning, code string) bool {
	return slices.ContainsFunc(warnings, func(w fault.Warning) bool { return w.Code == code })
}

func TestEveryWayToSendDataGivesTheSameEffects(t *testing.T) {
	s := plainSite(t)
	const options = `{"model":{"a":"-x"},"methods":"f2"}`
	first, firstHeaders := form("options", options, "data.csv", smallFile)
	last, lastHeaders := form("a.txt", "t v\n0 0\n1 1", "b.txt", "t v\n0 0\n2 6", "options", options)
	const (
		matrix = `{"model":{"a":"9"},
			"trajectories":{"ids":["a","b"],"values":[[0,1,null],[0,NaN,6]],"times":[0,1,2]}}`
		subjects = `{"trajectories":{"subjects":[
			{"id":"a","times":[0,1],"values":[0,1]},{"id":"b","times":[2,0],"values":[6,0]}]},"model":{"a":"-x"}}`
		records = `[{"id":"a","t":0,"v":0},{"id":"a","t":1,"v":1},{"id":"b","t":0,"v":0},{"id":"b","t":2,"v":6}]`
		asForm  = "application/x-www-form-urlencoded"
	)
	encoded := gzipped(strings.ReplaceAll(smallFile, ",", ";"))
	for name, r := range map[string]wire.Estimate{
		"as curl sends it": s.estimate("?a=-x&methods=f2", smallFile, "Content-Type", asForm),
		"encoded":          s.estimate("?a=-x&delimiter=;", encoded, "Content-Encoding", "gzip"),
		"options first":    s.estimate("", first, firstHeaders...),
		"options last":     s.estimate("", last, lastHeaders...),
		"matrix":           s.estimate("?a=-x", matrix),
		"subjects":         s.estimate("", subjects),
		"records":          s.estimate("?a=-x", records, "Content-Type", "application/json"),
	} {
		got := fmt.Sprint(r.Subjects.ID, r.Subjects.Plain, r.Subjects.Corrected)
		if got != "[a b] [1 3] [1.5 6]" || !warned(r.Warnings, "fit_failed") {
			t.Errorf("%s: %s, %v", name, got, r.Warnings)
		}
	}
}

func TestSimulatedPathsReadBackToTheBit(t *testing.T) {
	s := plainSite(t)
	want := s.estimate("?hurst=0.7&sigma=1", "{"+smallSim+"}").Subjects
	for _, format := range []string{"json", "csv", "rows"} {
		got := s.estimate("?hurst=0.7&sigma=1", s.post("/v1/simulate?format="+format, "{"+smallSim+"}").text).Subjects
		got.True = want.True
		if !reflect.DeepEqual(got, want) {
			t.Errorf("as %s the subjects differ", format)
		}
	}
	unseeded := strings.Replace("{"+smallSim+"}", `"seed":1,`, "", 1)
	drawn := s.estimate("", unseeded)
	seed := fmt.Sprintf(`"seed":%d,"steps"`, *drawn.Seed)
	again := s.estimate("", strings.Replace(unseeded, `"steps"`, seed, 1))
	if !slices.Equal(drawn.Subjects.GLS, again.Subjects.GLS) {
		t.Error("the returned seed does not repeat the simulation")
	}
}

// The simulation is too large to keep, so its paths are reduced as they are drawn.
func TestThePapersSettingIsRecovered(t *testing.T) {
	r := plainSite(t).estimate("?methods=f1,f2,f3,f4,deconvolution,normal",
		`{"simulation":{"subjects":3000,"horizon":100,"steps":1000,"seed":1,
			"model":{"a":"-0.003*x","hurst":0.75},"effects":{"law":"normal","mean":1,"sd":0.9}}}`)
	for i, d := range r.Densities {
		mean := 1.0
		if d.Effects == "plain" {
			mean = -math.Expm1(-0.3) / 0.3
		}
		Near(t, d.Name+" mean", float64(d.Mean), mean, 0.05)
		Near(t, d.Name+" ISE", float64(*d.ISE), 0, []float64{0.01, 0.004, 0.015, 0.008, 0.002, 0.001}[i])
	}
	Near(t, "se", r.Subjects.SE[0], math.Pow(100, -0.25), 0.005)
	Near(t, "sd of the effects", float64(*r.Fit.EffectSD), 0.9, 0.04)
}

// The figures are those of Dion, Hermann and Samson (2019), and of the telomere data's authors.
func TestPublishedFigures(t *testing.T) {
	s := plainSite(t)
	neuron := string(RealData(t, "neuronal.csv"))
	for rate, mean := range map[float64]float64{25.64: 0.27, 37.22: 0.38, 47: 0.47} {
		for _, d := range s.estimate(fmt.Sprintf("?step=0.00015&a=-%v*x&methods=f2,f4", rate), neuron).Densities {
			Near(t, d.Name+" mean", float64(d.Mean), mean, 0.008)
		}
	}
	fit := s.estimate("?step=0.00015&a=-lambda*x&hurst=0.5", neuron).Fit
	Near(t, "lambda", float64(fit.Parameters["lambda"].Value), 37.22, float64(fit.Parameters["lambda"].SE))
	Near(t, "sigma", float64(fit.Parameters["sigma"].Value), 0.0136, 0.0001)
	Near(t, "mean", float64(*fit.EffectMean), 0.38, 0.005)
	Near(t, "sd", float64(*fit.EffectSD), 0.06, 0.005)

	telomeres := s.estimate("?value=y&noise=estimate", string(RealData(t, "telomeres.csv")))
	Near(t, "hurst", float64(telomeres.Fit.Parameters["hurst"].Value), 0.405, 0.02)
	Near(t, "median of the deconvolution", float64(telomeres.Densities[0].Quantiles["0.5"]), 0, 0.001)
}

func TestBadRequestsNameTheirField(t *testing.T) {
	s := plainSite(t)
	const data = `"trajectories":{"times":[0,1,2],"values":[[0,-1,2],[1,3,2]]}`
	sim := func(old, changed string) string { return strings.Replace(smallSim, old, changed, 1) }
	tooDeep := strings.Repeat("(", 70) + "x" + strings.Repeat(")", 70)
	for _, c := range []struct {
		route, body string
		code        fault.Code
		field       string
	}{
		{"estimate", data + `,"model":{"hurst":1.2}`, fault.InvalidValue, "/model/hurst"},
		{"estimate", data + `,"model":{"hurst":0}`, fault.InvalidValue, "/model/hurst"},
		{"estimate", data + `,"model":{"hurst":"high"}`, fault.InvalidValue, "/model/hurst"},
		{"estimate", data + `,"model":{"hurts":0.7}`, fault.UnknownField, "/model/hurts"},
		{"estimate", data + `,"models":{}`, fault.UnknownField, "/models"},
		{"estimate", data + `,"replicates":3`, fault.UnknownField, "/replicates"},
		{"estimate", data + `,"model":{"sigma":"1 - t"}`, fault.InvalidValue, "/model/sigma"},
		{"estimate", data + `,"model":{"sigma":{"times":[0,1],"values":[1,1]}}`, fault.InvalidValue, "/model/sigma"},
		{"estimate", data + `,"model":{"b":"t > 5"}`, fault.InvalidValue, "/model/b"},
		{"estimate", data + `,"model":{"random":["phi","k"]}`, fault.InvalidValue, "/model/random/1"},
		{"estimate", data + `,"model":{"a":"x +* 2"}`, fault.InvalidValue, "/model/a"},
		{"estimate", data + `,"model":{"a":"log(x)"}`, fault.InvalidValue, "/model/a"},
		{"estimate", data + `,"model":{"calculus":"ito","hurst":0.7}`, fault.InvalidValue, "/model/calculus"},
		{"estimate", data + `,"model":{"noise":-1}`, fault.InvalidValue, "/model/noise"},
		{"estimate", data + `,"model":{"a":"` + tooDeep + `"}`, fault.LimitExceeded, "/model/a"},
		{"estimate", data + `,"model":{"a":"` + strings.Repeat("x+", 1001) + `x"}`, fault.LimitExceeded, "/model/a"},
		{"estimate", data + `,"model":{"a":"a+b+c+d+e+f+g+h+i"}`, fault.LimitExceeded, "/model"},
		{"estimate", data + `,"methods":["f1","f9"]`, fault.InvalidValue, "/methods/1"},
		{"estimate", data + `,"methods":[` + strings.Repeat(`"f1",`, 32) + `"f1"]`, fault.LimitExceeded, "/methods"},
		{"estimate", data + `,"methods":[{"density":"kernel","bandwidth":0}]`,
			fault.InvalidValue, "/methods/0/bandwidth"},
		{"estimate", data + `,"methods":[{"density":"kernel","effects":"true"}]`,
			fault.InvalidValue, "/methods/0/effects"},
		{"estimate", data + `,"methods":[{"density":"histogram","bin_width":1e-9}]`,
			fault.LimitExceeded, "/methods/0/bin_width"},
		{"estimate", data + `,"grid":{"points":1e10}`, fault.LimitExceeded, "/grid/points"},
		{"estimate", data + `,"grid":{"min":1,"max":1}`, fault.InvalidValue, "/grid/max"},
		{"estimate", data + `,"support":[100,null]`, fault.InvalidValue, "/support"},
		{"estimate", data + `,"level":95`, fault.InvalidValue, "/level"},
		{"estimate", data + "," + smallSim, fault.InvalidValue, "/simulation"},
		{"estimate", `"methods":["f1"]`, fault.InvalidValue, "/trajectories"},
		{"estimate", `"trajectories":{"times":[0,1,1],"values":[[0,1,2]]}`, fault.Ambiguous, "/trajectories/times"},
		{"estimate", `"trajectories":{"times":[0,1,2],"values":[[0,1,2],[0,1]]}`,
			fault.InvalidValue, "/trajectories/values/1"},
		{"estimate", `"trajectories":{"times":[0,1],"values":[[0,"x"]]}`,
			fault.InvalidValue, "/trajectories/values/0/1"},
		{"estimate", `"trajectories":{"times":[0,1],"values":[[0,1e300]]}`, fault.InvalidValue, "/trajectories"},
		{"estimate", `"trajectories":{"time":[0,1]}`, fault.UnknownField, "/trajectories/time"},
		{"estimate", data + `,`, fault.Malformed, ""},
		{"estimate", sim(`"hurst":0.7`, `"a":"x"`), fault.InvalidValue, "/simulation/model/hurst"},
		{"estimate", sim(`60,"horizon":10,"steps":20`, `1e7,"horizon":10,"steps":1000`),
			fault.LimitExceeded, "/simulation"},
		{"simulate", sim(`60,`, `1e9,`), fault.LimitExceeded, "/simulation/subjects"},
		{"simulate", sim(`60,`, `3e6,`), fault.LimitExceeded, "/simulation"},
		{"simulate", sim(`"steps":20`, `"steps":1e7`), fault.LimitExceeded, "/simulation/steps"},
		{"simulate", sim(`"hurst"`, `"a":"-k*x","hurst"`), fault.InvalidValue, "/simulation/model/a"},
		{"simulate", sim(`"hurst"`, `"a":"x^2","hurst"`), fault.Diverged, "/simulation/model/a"},
		{"simulate", sim(`"shape":2`, `"shape":-2`), fault.InvalidValue, "/simulation/effects/shape"},
		{"simulate", sim(`"shape":2`, `"rate":2`), fault.UnknownField, "/simulation/effects/rate"},
		{"study", smallSim, fault.InvalidValue, "/replicates"},
		{"study", smallSim + `,"replicates":2,"scenarios":[{},{"hurst":2}]`, fault.InvalidValue, "/scenarios/1/hurst"},
		{"study", smallSim + `,"replicates":1e15`, fault.LimitExceeded, "/simulation"},
	} {
		r := s.post("/v1/"+c.route, "{"+c.body+"}")
		p := r.problem()
		isClientError := p.Status == r.StatusCode && r.StatusCode/100 == 4
		lacksSetting := c.code == fault.LimitExceeded && !strings.Contains(p.Detail, "FRACDENS_MAX_")
		if p.Code != c.code || p.Field != c.field || !isClientError || lacksSetting {
			t.Errorf("%.150s\n gave %.300s", c.body, r.text)
		}
	}
	p := s.post("/v1/estimate?hurts=1", smallFile).problem()
	if p.Code != fault.UnknownField || !strings.Contains(p.Detail, "hurst") {
		t.Error(p)
	}
}

func TestARefusalReachesAClientThatIsStillSending(t *testing.T) {
	s := start(t, service.Config{Limits: service.Limits{UploadBytes: 20 << 20}}, Config{})
	long := strings.Repeat("a,1,2\n", 2<<20)
	if p := s.post("/v1/estimate?hurst=7", smallFile+long).problem(); p.Field != "/model/hurst" {
		t.Error(p)
	}
	for _, r := range []reply{
		s.post("/v1/estimate", long+long),
		s.post("/v1/estimate", gzipped(long+long), "Content-Encoding", "gzip"),
	} {
		namesLimit := strings.Contains(r.text, "20971520; FRACDENS_MAX_UPLOAD_BYTES")
		if r.StatusCode != http.StatusRequestEntityTooLarge || !namesLimit {
			t.Error(r.text)
		}
	}
}

func TestThinDataStillGetsAnAnswer(t *testing.T) {
	s := plainSite(t)
	for body, code := range map[string]string{
		"id,t,x\na,0,1\na,1,3":                             "no_spread",
		"id,t,x\na,0,1\na,1,3\nb,0,0\nb,1,2\nc,0,1":        "subjects_left_out",
		"id,0,1,2,3,4\na,0,1,2,3,4\nb,0,2,4,6,8":           "method_replaced",
		"id,0,1,2,3,4\na,0,0,0,0,0\nb,0,0,0,0,0":           "fit_failed",
		"id,0,1,2,3,4,5\na,0,1,1.5,4,4.2,6\nb,0,2,3,7,8,9": "few_subjects",
	} {
		r := s.estimate("?methods=deconvolution,normal,f1,f4", body)
		isEmpty := func(d wire.Density) bool { return !(slices.Max(d.Values) > 0) }
		if !warned(r.Warnings, code) || len(r.Densities) != 4 || slices.ContainsFunc(r.Densities, isEmpty) {
			t.Errorf("%q gave %v", body, r.Warnings)
		}
		for _, view := range []string{"densities", "subjects", "paths", "diagnostics"} {
			plot := s.post("/v1/estimate?format=svg&view="+view, body)
			if plot.StatusCode != http.StatusOK || strings.Contains(plot.text, "NaN") {
				t.Errorf("%q as a plot of %s: %.200s", body, view, plot.text)
			}
		}
	}
}

func TestUsersTextStaysText(t *testing.T) {
	s := plainSite(t)
	const body = `{"trajectories":{"times":[0,1],"values":[[0,1],[0,2],[0,4]],
		"ids":["=1+1","<script>\u0001&","@a\n\"b"]},"methods":[{"density":"kernel","name":"-<b>"}]}`
	table := s.post("/v1/estimate?view=subjects", body, "Accept", "text/csv").text
	rows := Must(csv.NewReader(strings.NewReader(table)).ReadAll())
	if got := []string{rows[1][0], rows[3][0]}; !slices.Equal(got, []string{"'=1+1", "'@a\n\"b"}) {
		t.Errorf("ids are %q", got)
	}
	if densities := s.post("/v1/estimate?format=csv", body).text; !strings.Contains(densities, "\n'-<b>,") {
		t.Errorf("the densities begin %.100q", densities)
	}
	flat := decoded[[]map[string]any](t, s.post("/v1/estimate?format=rows&view=subjects", body))
	if flat[0]["id"] != "=1+1" || flat[2]["plain"] != 4.0 || flat[0]["gls"] != nil {
		t.Error(flat)
	}
	for _, view := range []string{"subjects", "densities"} {
		svg := s.post("/v1/estimate?format=svg&view="+view, body).text
		err := xml.Unmarshal([]byte(svg), new(struct{}))
		hasMarkup := strings.Contains(svg, "<script") || strings.Contains(svg, "<b>")
		if err != nil || hasMarkup || !strings.Contains(svg, "&lt;") {
			t.Errorf("the plot of %s does not escape its text: %v", view, err)
		}
	}
	Must(png.Decode(strings.NewReader(s.post("/v1/estimate", body, "Accept", "image/png, */*").text)))
	r := s.post("/v1/estimate", body, "Accept", "application/xml", "X-Request-Id", "a b")
	if r.StatusCode != http.StatusNotAcceptable || r.problem().RequestID == "a b" {
		t.Error(r.text)
	}
}

// The wanted risks are those of the acceptance suite, from 500 draws of the exact law of X(T).
func TestStudyRisks(t *testing.T) {
	study := func(workers int, more string) wire.Study {
		s := start(t, service.Config{Workers: workers}, Config{})
		return decoded[wire.Study](t, s.post("/v1/study", `{"replicates":80,`+more+`
			"simulation":{"subjects":1000,"steps":8,"seed":1,"model":{"a":"-0.003*x"},
				"effects":{"law":"normal","mean":1,"sd":0.894427}},
			"scenarios":[{"horizon":100,"hurst":0.25},{"horizon":100,"hurst":0.75},{"horizon":100,"hurst":0.85},
			{"horizon":10,"hurst":0.25},{"horizon":10,"hurst":0.75},{"horizon":10,"hurst":0.85}],
			"methods":[{"name":"f1","bandwidth":"nrd0"}]}`))
	}
	got, cropped := study(1, `"curves":3,`), study(1, `"grid":{"min":0,"max":0.1,"points":2},`)
	for i, want := range []float64{9.02, 6.23, 4.94, 1.32, 7.81, 14.24} {
		m := got.Scenarios[i].Methods[0]
		Near(t, "1000 × MISE", 1000*float64(m.MISE), want, 3500*float64(m.MISESE))
		isInEnvelope := m.Lower[128] < m.Mean[128] && m.Mean[128] < m.Upper[128]
		if m.MISE != cropped.Scenarios[i].Methods[0].MISE || len(m.Curves) != 3 || !isInEnvelope {
			t.Errorf("scenario %d: the risk depends on the grid, or the curves are wrong", i)
		}
	}
	if !reflect.DeepEqual(got, study(5, `"curves":3,`)) {
		t.Error("the number of workers changed the result")
	}
}
