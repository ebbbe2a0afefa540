package api

import (
	"net/http"
	"strings"
	"testing"
	"unicode"

	"github.com/fracdens/fracdens/internal/render"
	"github.com/fracdens/fracdens/internal/wire"
)

func TestEveryViewHasTheSameTextDirectlyAndFromAJob(t *testing.T) {
	const (
		drawn  = `"subjects":24,"horizon":4,"steps":8,"seed":1,`
		groups = `"groups":[{"name":"a"},{"name":"b\u001b[2J\n\u202e"}]`
		paths  = `{"simulation":{` + drawn + groups + `,"model":{"hurst":0.5,"sigma":0.2},` +
			`"effects":{"law":"normal","mean":1,"sd":0.3}}`
		tracks = `{"simulation":{` + drawn + groups + `,"dimensions":2,"model":{},"random":{` +
			`"hurst":{"law":"uniform","min":0.3,"max":0.6},"sigma":{"law":"lognormal","sdlog":0.5}}}`
	)
	s := start(t, withJobs(t), Config{})
	shown := map[string]bool{}
	for _, c := range []struct {
		kind wire.Kind
		body string
	}{
		{wire.KindEstimate, paths + `,"auto":true,"model":{"a":"smooth(t)","b":1,"sigma":0.2,"hurst":0.5,"noise":0},` +
			`"forecast":{"threshold":5,"times":[5,6]}}`},
		{wire.KindEstimate, tracks + "}"},
		{wire.KindEstimate, smallFile}, // Its fit fails.
		{wire.KindStudy, paths + `,"replicates":2,"grid":{"points":5}}`},
		{wire.KindSimulate, tracks + "}"},
	} {
		route := "/v1/" + string(c.kind)
		id := s.submit(route, c.body)
		s.await(id, wire.Succeeded)
		result := "/v1/jobs/" + id + "/result"
		direct, stored := s.post(route, c.body, "Accept", "text/plain"), s.get(result+"?format=text")
		if direct.text != stored.text {
			t.Errorf("directly\n%s\nand as a job\n%s", direct.text, stored.text)
		}
		for _, view := range render.Views(c.kind, "text") {
			r := s.get(result + "?format=text&view=" + view)
			if strings.Contains(r.problem().Detail, "nothing for view="+view) {
				continue
			}
			shown[string(c.kind)+view] = true
			isHidden := func(r rune) bool { return r != '\n' && !unicode.IsGraphic(r) }
			isWhole := r.Header.Get("Content-Type") == "text/plain; charset=utf-8" && strings.HasSuffix(r.text, "\n")
			isGarbled := strings.Contains(r.text, "NaN") || strings.Contains(r.text, "%!")
			if !isWhole || isGarbled || strings.ContainsFunc(r.text, isHidden) {
				t.Errorf("%s as %s: %.2000q", c.kind, view, r.text)
			}
		}
	}
	for _, kind := range []wire.Kind{wire.KindEstimate, wire.KindStudy, wire.KindSimulate} {
		for _, view := range render.Views(kind, "text") {
			if !shown[string(kind)+view] {
				t.Errorf("no %s had the view %s", kind, view)
			}
		}
	}
}

func TestTheViewFindingIsTheJSONsSentences(t *testing.T) {
	s := plainSite(t)
	var want []string
	for _, sentence := range decoded[wire.Estimate](t, s.post("/v1/estimate", datedPaths())).Finding.Sentences {
		want = append(want, sentence.Text)
	}
	got := s.post("/v1/estimate?view=finding", datedPaths()).text
	if strings.Join(strings.Fields(got), " ") != strings.Join(want, " ") {
		t.Errorf("got %s, want %s", got, want)
	}
	if r := s.post("/v1/estimate?view=finding&format=json", smallFile); r.StatusCode != http.StatusUnprocessableEntity {
		t.Error(r.Status)
	}
}

func TestAProblemNamesParametersToOneWhoAskedForText(t *testing.T) {
	s := plainSite(t)
	for query, want := range map[string]string{"&format=text": "grid_points: a grid", "": "/grid/points: a grid"} {
		p := s.post("/v1/estimate?grid_points=1"+query, smallFile).problem()
		if !strings.HasPrefix(p.Detail, want) || p.Field != "/grid/points" {
			t.Errorf("%+v", p)
		}
	}
}
