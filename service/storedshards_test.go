package service

import (
	"archive/zip"
	"context"
	"flag"
	"os"
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/fracdens/fracdens/internal/queue"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

var writeFixture = flag.Bool("write-fixture", false, "store the half-finished jobs anew, for later releases to open")

const (
	shardsFixture = "cmd/fracdens/testdata/store-2-shards.zip"
	// fixtureShards is how many of each job's are finished. The search is then within a stage.
	fixtureShards = 2
)

// fixtureRequests are by their idempotency keys, and must not change.
var fixtureRequests = map[string]request{
	"auto": {wire.KindEstimate, "auto=true&value=size&noise=0&hurst=0.5&random=phi&grid_points=8&forecast_times=12",
		longTable(8, 8)},
	"simulate": {wire.KindSimulate, "", drawnPaths(48, 2)},
	"reduce":   {wire.KindEstimate, "methods=f1&grid_points=8", drawnPaths(300, 8000)},
}

func writeShardsFixture(t *testing.T) {
	folder := t.TempDir()
	w := watch(t, Config{Workers: 1}, Jobs{DataDir: folder, Window: 1})
	held := make(chan struct{})
	w.before = func(ctx context.Context, shard *queue.Shard) error {
		if shard.Index < fixtureShards || shard.Index == shard.From || shard.Index == shard.To {
			return nil
		}
		held <- struct{}{}
		<-ctx.Done()
		return ctx.Err()
	}
	w.work(len(fixtureRequests))
	for key, r := range fixtureRequests {
		w.service.shardSizes.pieceBytes = map[wire.Kind]float64{wire.KindSimulate: 1, wire.KindEstimate: 1e6}[r.kind]
		Must(w.submit(r, key))
		<-held
	}
	w.service.Close()
	Check(os.Remove(folder + "/reserve")) // The store makes it again.
	archive := zip.NewWriter(Must(os.Create(Root(shardsFixture))))
	Check(archive.AddFS(os.DirFS(folder)))
	Check(archive.Close())
}

// The stored shards may come from another processor and release, so the digits need not be the same.
func TestHalfFinishedJobsOfTheSecondFormatGoOn(t *testing.T) {
	if *writeFixture {
		writeShardsFixture(t)
	}
	folder := t.TempDir()
	archive := Must(zip.OpenReader(Root(shardsFixture)))
	Check(os.CopyFS(folder, archive))
	Check(archive.Close())
	w := watch(t, Config{}, Jobs{DataDir: folder})
	ids := map[string]string{}
	for key, r := range fixtureRequests {
		job := Must(w.submit(r, key))
		if job.State != wire.Running || job.Progress.Done == 0 {
			t.Fatalf("the fixture's %s is %+v", key, job)
		}
		ids[key] = job.ID
	}
	w.work(2)
	for key, r := range fixtureRequests {
		got, want := mainNumbers(w.result(ids[key])), mainNumbers(Must(r.direct(t)))
		if len(got) != len(want) || len(want) == 0 {
			t.Fatalf("%s has %d numbers, and not %d", key, len(got), len(want))
		}
		for k := range want {
			Near(t, key, got[k], want[k], 1e-3)
		}
	}
	for index := range fixtureShards {
		if w.endedShards()[index] > 0 {
			t.Errorf("shard %d ran again", index)
		}
	}
}

// mainNumbers lists the paths, the effects and the chosen model's BIC, as far as an answer has them.
func mainNumbers(text string) (numbers []float64) {
	var answer struct {
		Trajectories struct{ Values [][]float64 }
		Effects      []float64
		Subjects     struct{ GLS, True []float64 }
		Choice       struct{ Candidates []struct{ BIC float64 } }
	}
	Check(json.Unmarshal([]byte(text), &answer, json.MatchCaseInsensitiveNames(true)))
	for _, list := range append(answer.Trajectories.Values, answer.Effects, answer.Subjects.GLS, answer.Subjects.True) {
		numbers = append(numbers, list...)
	}
	if candidates := answer.Choice.Candidates; len(candidates) > 0 {
		numbers = append(numbers, candidates[0].BIC)
	}
	return numbers
}
