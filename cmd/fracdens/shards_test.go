package main

import (
	"fmt"
	"testing"

	"github.com/nats-io/nats-server/v2/server"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

// Each request is just large enough for a few shards of the usual size.
func TestSpreadJobsShareWorkersAndOutliveAKill(t *testing.T) {
	if raceDetector {
		t.Skip("the service's own tests spread jobs under the race detector, in far smaller shards")
	}
	drawn := func(subjects, steps int) string {
		return fmt.Sprintf(`{"simulation":{"subjects":%d,"horizon":10,"steps":%d,"seed":1,`+
			`"model":{"a":"-0.3*x","hurst":0.7},"effects":{"law":"gamma","shape":2}}}`, subjects, steps)
	}
	for name, request := range map[string]struct{ path, body string }{
		"auto":     {"/v1/estimate?auto=true&noise=0&forecast_times=12", drawn(16, 600)},
		"simulate": {"/v1/simulate", drawn(2400, 1000)},
		"reduce":   {"/v1/estimate?methods=f1", drawn(8000, 1<<16)},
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
				t.Errorf("the processes ran %v and %v shards", front.metric(shards), worker.metric(shards))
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
