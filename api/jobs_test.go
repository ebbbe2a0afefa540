package api

import (
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/fracdens/fracdens/internal/fault"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

func (s *site) submit(path, body string, headers ...string) string {
	s.Helper()
	return decoded[wire.Job](s.T, s.post(path, body, append(headers, async...)...)).ID
}

func TestAShardedStudyHasTheDigitsOfTheDirectRequest(t *testing.T) {
	config := withJobs(t)
	config.Jobs.Window = 3
	s := start(t, config, Config{})
	study := "{" + smallSim + `,"replicates":70,"curves":65,"methods":["deconvolution","f3"],` +
		`"scenarios":[{"subjects":15},{"hurst":0.2}]}`
	id := s.submit("/v1/study", study)
	events := strings.Split(strings.TrimSpace(s.get("/v1/jobs/"+id+"/events").text), "\n\n")
	const finished = `"succeeded","progress":{"done":140,"total":140}`
	if last := events[len(events)-1]; !strings.HasPrefix(last, "data: {") || !strings.Contains(last, finished) {
		t.Error(events)
	}
	if s.get("/v1/jobs/"+id+"/result").text != s.post("/v1/study", study).text {
		t.Error("the results differ")
	}
	s.awaitMetric("fracdens_shards_total 4")
	s.awaitMetric(`fracdens_jobs_total{kind="study",state="succeeded"} 1`)
}

func TestALongJobLetsAShortOnePassAndCanBeCancelled(t *testing.T) {
	config := withJobs(t)
	config.Workers = 1
	s := start(t, config, Config{})
	long := s.submit("/v1/study", endlessStudy)
	s.await(long, wire.Running)
	s.await(s.submit("/v1/estimate", smallFile), wire.Succeeded)
	if p := s.get("/v1/jobs/" + long + "/result").problem(); p.Code != fault.NotFinished {
		t.Error(p)
	}
	stream, err := s.Client().Get(s.URL + "/v1/jobs/" + long + "/events")
	Check(err)
	job := decoded[wire.Job](t, s.post("/v1/jobs/"+long+"/cancel", ""))
	if job.State != wire.Cancelled || job.ExpiresAt.IsZero() {
		t.Error(job)
	}
	events := strings.Split(strings.TrimSpace(string(Must(io.ReadAll(stream.Body)))), "\n\n")
	Check(stream.Body.Close())
	if !strings.Contains(events[0], `"running"`) || !strings.Contains(events[len(events)-1], `"cancelled"`) {
		t.Error(events)
	}
	s.awaitMetric("fracdens_memory_reserved_bytes 0")
	if s.do(http.MethodDelete, "/v1/jobs/"+long, "").StatusCode != http.StatusNoContent {
		t.Error("the job was not deleted")
	}
	for _, id := range []string{long, "nonsense", "*", "%3E"} {
		if r := s.get("/v1/jobs/" + id); r.StatusCode != http.StatusNotFound {
			t.Error(id, r.text)
		}
	}
}

func TestAJobIsValidatedFirstAndFailsWithAProblem(t *testing.T) {
	s := start(t, withJobs(t), Config{})
	for _, r := range []reply{
		s.post("/v1/estimate", smallFile+"c,1,oops\n", async...),
		s.post("/v1/estimate?a=log(x)", smallFile, async...),
		s.post("/v1/study?replicates=2&sigma=5-t", "{"+smallSim+"}", async...),
	} {
		if r.StatusCode != http.StatusUnprocessableEntity {
			t.Error(r.text)
		}
	}
	job := s.await(s.submit("/v1/simulate?a=x^2", "{"+smallSim+"}"), wire.Failed)
	if job.Error.Code != fault.Diverged || s.get("/v1/jobs/"+job.ID+"/result").problem().Code != fault.JobFailed {
		t.Error(job)
	}
	if jobs := decoded[wire.JobPage](t, s.get("/v1/jobs")).Jobs; len(jobs) != 1 {
		t.Error(jobs)
	}
}

func TestAKeyMakesARepeatHarmless(t *testing.T) {
	s := start(t, withJobs(t), Config{})
	unseeded := "{" + strings.Replace(smallSim, `"seed":1,`, "", 1) + "}"
	replies := make([]reply, 4)
	var clients sync.WaitGroup
	for i := range replies {
		clients.Go(func() { replies[i] = s.post("/v1/estimate", unseeded, append(async, "Idempotency-Key", "k 1")...) })
	}
	clients.Wait()
	var got []string
	for _, r := range replies {
		got = append(got, decoded[wire.Job](t, r).ID)
	}
	got = slices.Compact(got)
	s.await(got[0], wire.Succeeded)
	if len(got) != 1 || s.submit("/v1/estimate", unseeded, "Idempotency-Key", "k 1") != got[0] {
		t.Error(got)
	}
	p := s.post("/v1/estimate", smallFile, append(async, "Idempotency-Key", "k 1")...).problem()
	if p.Code != fault.KeyReused {
		t.Error(p)
	}
	s.do(http.MethodDelete, "/v1/jobs/"+got[0], "")
	s.submit("/v1/estimate", smallFile, "Idempotency-Key", "k 1")
}

func TestAKeyIsTheSameInQuotes(t *testing.T) {
	s := start(t, withJobs(t), Config{})
	submit := func(key string) string { return s.submit("/v1/estimate", smallFile, "Idempotency-Key", key) }
	for _, c := range []struct {
		first, second string
		isSame        bool
	}{
		{`k1`, `"k1"`, true},
		{`"k 2"`, `k 2`, true},
		{`k"3\`, `"k\"3\\"`, true},
		{`""`, `""`, true},
		{`"k4`, `k4`, false},
		{`"k5"x"`, `k5"x`, false},
		{`"k\6"`, `k6`, false},
	} {
		if isSame := submit(c.first) == submit(c.second); isSame != c.isSame {
			t.Errorf("the keys %s and %s gave the same job: %v", c.first, c.second, isSame)
		}
	}
}

func TestTheListComesInPages(t *testing.T) {
	s := start(t, withJobs(t), Config{})
	var want, got []string
	for range 5 {
		want = slices.Insert(want, 0, s.submit("/v1/estimate", smallFile))
	}
	for page, pages := (wire.JobPage{}), 0; pages == 0 || page.Next != ""; pages++ {
		page = decoded[wire.JobPage](t, s.get("/v1/jobs?limit=2&after="+page.Next))
		for _, job := range page.Jobs {
			got = append(got, job.ID)
		}
	}
	if !slices.Equal(got, want) || len(decoded[wire.JobPage](t, s.get("/v1/jobs?state=failed")).Jobs) != 0 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAFullStoreRefusesNewJobsAndKeepsOldOnes(t *testing.T) {
	config := withJobs(t)
	config.Jobs.StoreBytes = 3 << 20
	s := start(t, config, Config{})
	const large = "/v1/simulate?subjects=100&steps=1000&horizon=1&hurst=0.5&seed=1&effects=normal:sd=1"
	old := s.await(s.submit(large, ""), wire.Succeeded).ID
	p := s.post(large, "", async...).problem()
	if p.Status != http.StatusInsufficientStorage || !strings.Contains(p.Detail, "FRACDENS_MAX_STORE_BYTES") {
		t.Error(p)
	}
	if s.get("/v1/jobs/"+old+"/result").text != s.post(large, "").text {
		t.Error("the old result changed")
	}
	s.do(http.MethodDelete, "/v1/jobs/"+old, "")
	s.submit(large, "")
}

func TestResultsExpire(t *testing.T) {
	config := withJobs(t)
	config.Jobs.Retention = time.Millisecond
	s := start(t, config, Config{})
	path := fmt.Sprint("/v1/jobs/", s.submit("/v1/estimate", smallFile))
	Eventually(t, "the job to expire", func() bool { return s.get(path).StatusCode == http.StatusNotFound })
}
