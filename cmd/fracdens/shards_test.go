package main

import (
	"flag"
	"fmt"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

var timeSpread = flag.Bool("time-spread", false, "time jobs on one and two processes, and the work that a kill loses")

// drawn is the body of a request for simulated paths.
func drawn(subjects, steps int) string {
	return fmt.Sprintf(`{"simulation":{"subjects":%d,"horizon":10,"steps":%d,"seed":1,`+
		`"model":{"a":"-0.3*x","hurst":0.7},"effects":{"law":"gamma","shape":2}}}`, subjects, steps)
}

// Each request is just large enough for a few shards of the usual size.
func TestSpreadJobsShareWorkersAndOutliveAKill(t *testing.T) {
	if underRaceDetector {
		t.Skip("the service's own tests spread jobs under the race detector, in far smaller shards")
	}
	for name, request := range map[string]struct{ path, body string }{
		"auto":     {"/v1/estimate?auto=true&methods=f1", drawn(120, 1000)},
		"simulate": {"/v1/simulate", drawn(2400, 1000)},
		"reduce":   {"/v1/estimate?methods=f1", drawn(27_000, 10_000)},
	} {
		t.Run(name, func(t *testing.T) {
			const shards = "fracdens_shards_total"
			nats := startNATS(t, server.Options{Port: server.RANDOM_PORT, StoreDir: t.TempDir()})
			settings := []string{"FRACDENS_NATS_URL=" + nats.ClientURL(), "FRACDENS_WORKERS=1"}
			front, worker := launch(t, "serve", settings...), launch(t, "worker", settings...)
			want := front.post(request.path, request.body)
			front.awaitStore(true)
			worker.awaitStore(true)
			if front.result(front.submit(request.path, request.body)) != want {
				t.Error("the result of two processes differs from the direct request's")
			}
			if front.metric(shards) == 0 || worker.metric(shards) == 0 {
				t.Fatalf("the processes ran %v and %v shards", front.metric(shards), worker.metric(shards))
			}
			all := front.metric(shards) + worker.metric(shards)
			worker.kill()

			// A process of one worker stores a shard before it starts the next.
			before := front.metric(shards)
			id := front.submit(request.path, request.body+" ")
			Eventually(t, "the second shard", func() bool { return front.metric(shards) >= before+2 })
			done := front.await(id, func(job wire.Job) bool { return job.Progress.Done > 0 }).Progress.Done
			front.kill()
			heir := launch(t, "serve", settings...)
			heir.await(id, func(job wire.Job) bool {
				if job.Progress.Done < done {
					t.Fatalf("progress fell from %d to %d", done, job.Progress.Done)
				}
				done = job.Progress.Done
				return job.Finished()
			})
			if heir.result(id) != want {
				t.Error("after a kill the result differs from the direct request's")
			}
			if ran := heir.metric(shards); ran >= all {
				t.Errorf("after a kill %v of %v shards were run", ran, all)
			}
		})
	}
}

// It gives the figures of docs/jobs.md.
func TestTimeOfSpreadJobs(t *testing.T) {
	if !*timeSpread {
		t.Skip("pass -time-spread")
	}
	for name, request := range map[string]struct{ path, body string }{
		"auto":     {"/v1/estimate?auto=true&step=0.00015", string(RealData(t, "neuronal.csv"))},
		"simulate": {"/v1/simulate", drawn(10_000, 1000)},
		"reduce":   {"/v1/estimate?methods=f1", drawn(76_800, 10_000)},
	} {
		t.Run(name, func(t *testing.T) {
			nats := startNATS(t, server.Options{Port: server.RANDOM_PORT, StoreDir: t.TempDir(), SyncAlways: true})
			start := func() *process {
				p := launch(t, "serve", "FRACDENS_NATS_URL="+nats.ClientURL(), "FRACDENS_WORKERS=1")
				p.awaitStore(true)
				return p
			}
			const cpu = "process_cpu_seconds_total"
			submit := func(p *process) string {
				_, job := p.trySubmit(request.path, request.body)
				return decode[wire.Job](job).ID
			}
			finish := func(p *process, id string) (took time.Duration, cpuSeconds float64) {
				before := p.metric(cpu)
				p.get("/v1/jobs/" + id + "/events") // It waits at less cost than polling.
				job := p.await(id, wire.Job.Finished)
				return job.FinishedAt.Sub(job.CreatedAt), p.metric(cpu) - before
			}

			first, began := start(), time.Now()
			before := first.metric(cpu)
			first.post(request.path, request.body)
			t.Logf("directly: %.2f s, with %.2f s of CPU", time.Since(began).Seconds(), first.metric(cpu)-before)
			alone, wholeWork := finish(first, submit(first))
			t.Logf("one process: %.2f s, with %.2f s of CPU in %v shards",
				alone.Seconds(), wholeWork, first.metric("fracdens_shards_total"))

			second := start()
			before = second.metric(cpu)
			together, firstsWork := finish(first, submit(first))
			t.Logf("two processes: %.2f s, with %.2f and %.2f s of CPU",
				together.Seconds(), firstsWork, second.metric(cpu)-before)
			second.kill()

			id := submit(first)
			before = first.metric(cpu)
			time.Sleep(alone / 2)
			untilKill := first.metric(cpu) - before
			first.kill()
			_, afterKill := finish(start(), id)
			t.Logf("a kill after %.2f s of CPU lost %.2f s", untilKill, untilKill+afterKill-wholeWork)
		})
	}
}
