package api

import (
	"slices"
	"testing"

	"github.com/fracdens/fracdens/internal/wire"
)

func TestAProblemShowsTheRowsThatItAsksAbout(t *testing.T) {
	p := plainSite(t).post("/v1/estimate?value=mass", smallFile).problem()
	if p.Preview == nil || !slices.Equal(p.Preview.Rows[3], []string{"b", "2", "6"}) {
		t.Errorf("%+v", p)
	}
}

func TestASubjectIsLeftOutOfTrajectoriesAndOfAJob(t *testing.T) {
	s := start(t, withJobs(t), Config{})
	const body = `{"trajectories":{"times":[0,1],"values":[[0,1],[0,2],[0,4]],"ids":["a","b,c","d"]}}`
	accepted := s.post("/v1/estimate?leave_out=b,c", body, async...)
	s.await(decoded[wire.Job](t, accepted).ID, wire.Succeeded)
	r := decoded[wire.Estimate](t, s.get(accepted.Header.Get("Location")+"/result"))
	if !slices.Equal(r.Subjects.ID, []string{"a", "d"}) || r.Input.LeftOut[0].IDs[0] != "b,c" {
		t.Error(r.Subjects.ID, r.Input.LeftOut)
	}
}
