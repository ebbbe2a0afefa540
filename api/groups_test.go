package api

import (
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/service"
)

const drawnTrial = `{"simulation": {"subjects": 24, "horizon": 5, "steps": 10, "seed": 1,
	"model": {"hurst": 0.5, "sigma": "1"}, "effects": {"law": "normal", "mean": 1, "sd": 1},
	"groups": [{"name": "low"}, {"name": "high"}],
	"covariates": {"dose": {"law": {"law": "normal", "mean": 1, "sd": 1}}}}}`

func TestSimulatedGroupsAreReadBack(t *testing.T) {
	s := plainSite(t)
	const query = "?hurst=0.5&group=group&covariates=dose"
	answer := s.post("/v1/simulate", drawnTrial).text
	fromTable := s.estimate(query, s.post("/v1/simulate?format=csv", drawnTrial).text)
	if len(fromTable.Groups) != 2 || len(fromTable.Contrasts) != 2 {
		t.Fatalf("the table gives %d groups and the contrasts %v", len(fromTable.Groups), fromTable.Contrasts)
	}
	body, headers := form("trial.json", answer)
	fromFile := s.estimate(query, body, headers...)
	trajectories, _, _ := strings.Cut(answer, `,"effects"`)
	const options = `,"input":{"group":"GROUP"},"model":{"hurst":0.5,"covariates":["Dose"]}}`
	fromRequest := s.estimate("", trajectories+options)
	if !reflect.DeepEqual(fromFile.Contrasts, fromTable.Contrasts) ||
		!reflect.DeepEqual(fromRequest.Contrasts, fromTable.Contrasts) {
		t.Errorf("the contrasts differ: %v, %v and %v", fromTable.Contrasts, fromFile.Contrasts, fromRequest.Contrasts)
	}
	unused := s.estimate("?hurst=0.5", trajectories+"}").Input.Unused
	if !slices.Equal(unused, []string{"group", "dose"}) {
		t.Errorf("unused are %v", unused)
	}
}

func TestPartsAreGroupedByTheFoldersInTheirNames(t *testing.T) {
	var parts []string
	for i := range 6 {
		name := fmt.Sprintf("study/%c/cell%d.csv", "xy"[i/3], i)
		parts = append(parts, name, fmt.Sprintf("time,value\n0,0\n1,%d\n2,%d\n3,%d\n", i%2, i*i%5, i+3))
	}
	body, headers := form(append(parts, "options", `{"input": {"group": "folder"}, "model": {"hurst": 0.5}}`)...)
	subjects := plainSite(t).estimate("", body, headers...).Subjects
	if !slices.Equal(subjects.Group, []string{"x", "x", "x", "y", "y", "y"}) || subjects.ID[0] != "cell0" {
		t.Errorf("%v are in %v", subjects.ID, subjects.Group)
	}
}

func TestGroupsAndCovariatesAreLimited(t *testing.T) {
	s := start(t, service.Config{Limits: service.Limits{Groups: 1, Covariates: 1}}, Config{})
	const table = "id,g,u,v,0,1\na,x,1,2,0,1\nb,y,2,1,0,2\n"
	for _, c := range []struct{ path, body, field, setting string }{
		{"/v1/estimate?group=g", table, "/input/group", "FRACDENS_MAX_GROUPS"},
		{"/v1/estimate?covariates=u,v", table, "/model/covariates", "FRACDENS_MAX_COVARIATES"},
		{"/v1/simulate", drawnTrial, "/simulation/groups", "FRACDENS_MAX_GROUPS"},
	} {
		r := s.post(c.path, c.body)
		p := r.problem()
		if p.Status != http.StatusRequestEntityTooLarge || p.Field != c.field || !strings.Contains(p.Detail, c.setting) {
			t.Errorf("%s: %+v", c.path, p)
		}
	}
}

func TestAJobWithGroupsAnswersAsTheDirectRequestDoes(t *testing.T) {
	s := start(t, withJobs(t), Config{})
	table := s.post("/v1/simulate?format=csv", drawnTrial).text
	for _, query := range []string{"?hurst=0.5", "?hurst=0.5&group=group", "?group=group&covariates=dose"} {
		id := decoded[wire.Job](t, s.post("/v1/estimate"+query, table, "Prefer", "respond-async")).ID
		s.await(id, wire.Succeeded)
		for _, view := range []string{"format=json", "format=csv&view=subjects"} {
			if s.get("/v1/jobs/"+id+"/result?"+view).text != s.post("/v1/estimate"+query+"&"+view, table).text {
				t.Errorf("%s differs with %s", query, view)
			}
		}
	}
}
