package main

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"net/http"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

var mixSeed = flag.Uint64("mix-seed", 1, "the seed of the test that mixes all operations on jobs")

// mixRequest is a request with its direct answer.
type mixRequest struct{ path, body, answer string }

// mixJob is a job that was accepted, and what has been asked of it since.
type mixJob struct {
	mixRequest
	id, key            string
	cancelled, deleted bool
}

// mix is a service that is used, killed and restarted at random.
// Every start sweeps the store while the next requests come.
type mix struct {
	*process
	rng      *rand.Rand
	folder   string
	requests []mixRequest
	jobs     []*mixJob
	// logs are those of all its processes.
	logs []func() string
}

func (m *mix) start(t *testing.T) {
	m.process = launch(t, "serve",
		"FRACDENS_DATA_DIR="+m.folder, "FRACDENS_JOB_LEASE=400ms", "FRACDENS_LOG_LEVEL=debug")
	m.logs = append(m.logs, m.logged)
}

// restart stops the service as an operator would, so that it hands its shards back and writes its indexes.
func (m *mix) restart() {
	if m.cmd.Process.Signal(syscall.SIGTERM) != nil { // Windows has no such signal.
		m.kill()
	}
	<-m.exited
	m.start(m.T)
}

// awaitSweep lets the sweep of this start run to its end, which a kill may otherwise cut off.
func (m *mix) awaitSweep() {
	Eventually(m.T, "the sweep", func() bool { return strings.Contains(m.logged(), "the job store is checked") })
}

// do sends a request, and kills the service during some. It then asks again, as a client would.
func (m *mix) do(method, path, body string, headers ...string) (status int, text string) {
	const killOneIn, latestKill = 5, 8 * time.Millisecond
	if m.rng.IntN(killOneIn) == 0 {
		time.AfterFunc(time.Duration(m.rng.Int64N(int64(latestKill))), m.kill)
		status, text = m.send(method, path, strings.NewReader(body), headers...)
		<-m.exited
		m.start(m.T)
	}
	if status == 0 {
		status, text = m.send(method, path, strings.NewReader(body), headers...)
	}
	return status, text
}

func (m *mix) submitOne() {
	job := &mixJob{mixRequest: m.requests[m.rng.IntN(len(m.requests))], key: fmt.Sprint(len(m.jobs))}
	status, text := m.do(http.MethodPost, job.path, job.body, "Prefer", "respond-async", "Idempotency-Key", job.key)
	if status != http.StatusAccepted {
		m.Fatal(status, text)
	}
	job.id = decode[wire.Job](text).ID
	m.jobs = append(m.jobs, job)
}

// recent picks one of the last jobs, which may still be running.
func (m *mix) recent() *mixJob { return m.jobs[max(0, len(m.jobs)-1-m.rng.IntN(4))] }

func (m *mix) cancelOne(job *mixJob) {
	status, text := m.do(http.MethodPost, "/v1/jobs/"+job.id+"/cancel", "")
	want := http.StatusOK
	if job.deleted {
		want = http.StatusNotFound
	}
	if status != want {
		m.Fatal(status, text)
	}
	job.cancelled = true
}

func (m *mix) deleteOne(job *mixJob) {
	status, text := m.do(http.MethodDelete, "/v1/jobs/"+job.id, "")
	if status != http.StatusNoContent && status != http.StatusNotFound { // The first try may have done it.
		m.Fatal(status, text)
	}
	job.deleted = true
}

// checkList wants every job that was not deleted, and no other.
func (m *mix) checkList() {
	listed := map[string]bool{}
	for _, job := range decode[wire.JobPage](m.get("/v1/jobs?limit=1000")).Jobs {
		listed[job.ID] = true
	}
	for _, job := range m.jobs {
		if listed[job.id] == job.deleted {
			m.Fatalf("job %s is listed: %v, deleted: %v", job.key, listed[job.id], job.deleted)
		}
		delete(listed, job.id)
	}
	if len(listed) > 0 {
		m.Fatalf("%v were never accepted", listed)
	}
}

func (m *mix) checkResults() (compared int) {
	for _, job := range m.jobs {
		if job.deleted {
			continue
		}
		if m.await(job.id, wire.Job.Finished).State == wire.Cancelled && job.cancelled {
			continue
		}
		compared++
		if m.result(job.id) != job.answer {
			m.Errorf("the result of job %s differs from the direct answer", job.key)
		}
	}
	return compared
}

// messagesIn opens the folder of a stopped service, and counts what its streams hold.
func messagesIn(t *testing.T, folder string) (messages uint64) {
	nats := startNATS(t, server.Options{Port: server.RANDOM_PORT, StoreDir: folder})
	defer nats.WaitForShutdown()
	defer nats.Shutdown()
	state := Must(nats.Jsz(nil))
	if state.Streams != 4 {
		t.Fatalf("the folder has %d streams", state.Streams)
	}
	return state.Messages
}

func TestAMixOfAllOperationsAndKillsLosesNothingAndLeavesNothing(t *testing.T) {
	const steps = 90
	const simulation = "/v1/simulate?horizon=9&hurst=0.5&seed=1&effects=gamma:shape=2&steps=1000&subjects="
	m := &mix{rng: rand.New(rand.NewPCG(*mixSeed, 0)), folder: t.TempDir()}
	m.start(t)
	m.requests = []mixRequest{
		{path: "/v1/estimate", body: smallFile},
		{path: "/v1/study?replicates=2", body: study}, // Many shards
		{path: simulation + "60"},                     // A result in parts
		{path: "/v1/estimate?hurst=0.5&sigma=1&noise=0&a=0&methods=f1", body: m.post(simulation+"80", "")},
	}
	for i, request := range m.requests {
		m.requests[i].answer = m.post(request.path, request.body)
	}
	m.submitOne()
	for range steps {
		switch draw := m.rng.IntN(20); {
		case draw < 10:
			m.submitOne()
		case draw < 12:
			m.cancelOne(m.recent())
		case draw < 16:
			m.deleteOne(m.recent())
		case draw < 17:
			m.restart()
		case draw < 18:
			m.awaitSweep()
		default:
			m.checkList()
		}
	}
	m.checkList()
	if compared := m.checkResults(); compared < steps/10 {
		t.Errorf("only %d results were compared", compared)
	}
	for _, job := range m.jobs {
		m.deleteOne(job)
	}
	m.checkList()

	// Maintenance purges the last traces a few leases later. Only a stopped store can be looked into.
	Eventually(t, "the store to be empty", func() bool {
		m.kill()
		m.start(t)
		Eventually(t, "maintenance", func() bool {
			return strings.Contains(m.logged(), `"records":0`)
		})
		m.kill()
		return messagesIn(t, m.folder) == 0
	})
	for _, log := range m.logs {
		if strings.Contains(log(), "was damaged") || strings.Contains(log(), "is damaged") {
			t.Errorf("a kill was taken for damage:\n%s", log())
		}
	}
}
