package service

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/queue"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

// drawnPaths is a request's body.
func drawnPaths(subjects, steps int) string {
	return fmt.Sprintf(`{"simulation":{"subjects":%d,"horizon":5,"steps":%d,"seed":1,`+
		`"model":{"a":"-0.3*x","hurst":0.7},"effects":{"law":"gamma","shape":2}}}`, subjects, steps)
}

// One request for each way of spreading a job.
var (
	autoRequest = request{wire.KindEstimate,
		"auto=true&noise=0&grid_points=8&forecast_times=6,7", drawnPaths(8, 10)}
	simulateRequest = request{wire.KindSimulate, "", drawnPaths(300, 10)}
	reduceRequest   = request{wire.KindEstimate, "methods=f1&grid_points=8", drawnPaths(650, 4000)}

	spreadRequests = map[string]request{"auto": autoRequest, "simulate": simulateRequest, "reduce": reduceRequest}
)

// longTable has rising paths in two arms, with a dose, a second coordinate and errors. The first path never moves.
func longTable(subjects, steps int) string {
	var file strings.Builder
	file.WriteString("id,arm,dose,time,size,y,e\n")
	for i := range subjects {
		x, y := 5.0, 0.0
		for k := range steps + 1 {
			fmt.Fprintf(&file, "%d,arm%d,%d,%d,%.3f,%.3f,0.0%d\n", i, i%2, i%5, k, x, y, 1+k%3)
			angle := float64((1 + k + steps*i) * (1 + k + steps*i))
			if i > 0 {
				x, y = x+1+float64(i%7)/7+math.Sin(angle), y+math.Cos(angle)
			}
		}
	}
	return file.String()
}

func TestASpreadJobHasTheDigitsOfTheDirectRequest(t *testing.T) {
	const population = `{"simulation":{"subjects":203,"horizon":5,"steps":8,"seed":2,"dimensions":2,"missed":0.2,
		"model":{"hurst":0.4,"noise":0.1},"effects":{"law":"normal","mean":1,"sd":1},
		"random":{"sigma":{"law":"gamma","shape":9}},"groups":[{"name":"a"},{"name":"b"},{"name":"c"}],
		"covariates":{"dose":{"law":{"law":"normal","mean":0,"sd":1},"slopes":{"phi":2}}}}}`
	for name, r := range map[string]request{
		"auto on a simulation, with a forecast": autoRequest,
		"auto with groups and covariates": {wire.KindEstimate,
			"auto=true&value=size&group=arm&covariates=dose&noise=0&hurst=0.5", longTable(14, 8)},
		"auto on two parts, with a forecast": {wire.KindEstimate,
			"auto=true&value=size&noise=0&hurst=0.5&random=phi&sigma=s&forecast_times=130&methods=f1",
			longTable(150, 110)},
		"auto on tracks":       {wire.KindEstimate, "auto=true&value=size,y&error=e", longTable(14, 8)},
		"paths":                simulateRequest,
		"paths of a nonlinear": {wire.KindSimulate, "", strings.Replace(drawnPaths(250, 9), "*x", "*x^3", 1)},
		"paths of populations": {wire.KindSimulate, "", population},
		"effects":              reduceRequest,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := watch(t, Config{Workers: 3}, Jobs{})
			w.work(3)
			if w.result(Must(w.submit(r, "")).ID) != Must(r.direct(t)) {
				t.Error("the result differs from the direct request's")
			}
			w.service.Drain()
			if w.widest < 2 {
				t.Errorf("no stage had more than %d shards", w.widest)
			}
			if strings.HasPrefix(name, "auto") && len(w.readInput) != 2 {
				t.Errorf("of %d shards, %v read the input", len(w.ended), w.readInput)
			}
			if used := w.service.memory.Used(); used > 0 {
				t.Errorf("%d bytes are still reserved", used)
			}
		})
	}
}

func TestASmallJobIsOneShard(t *testing.T) {
	tinySearch := request{wire.KindEstimate, "auto=true&value=size&noise=0&hurst=0.5&random=phi", longTable(4, 5)}
	for _, r := range []request{tinySearch, simulateRequest, reduceRequest} {
		w := watch(t, Config{}, Jobs{})
		w.service.shardSizes = usualShardSizes
		w.work(1)
		if w.result(Must(w.submit(r, "")).ID) != Must(r.direct(t)) {
			t.Errorf("%s: the result differs from the direct request's", r.query)
		}
		if ended := w.endedShards(); len(ended) != 1 {
			t.Errorf("%s: the shards were %v", r.query, ended)
		}
	}
}

// eachSpread runs a test on a new service for each way of spreading.
func eachSpread(t *testing.T, test func(t *testing.T, w *watched, r request)) {
	for name, r := range spreadRequests {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, watch(t, Config{Workers: 1}, Jobs{Window: 1, Lease: 2 * time.Second}), r)
		})
	}
}

func TestAnotherProcessRepeatsNoFinishedShard(t *testing.T) {
	const finished = 3
	for name, r := range spreadRequests {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			jobs := Jobs{DataDir: t.TempDir(), Window: 1, Lease: time.Hour}
			first := watch(t, Config{Workers: 1}, jobs)
			held := first.holdFrom(finished)
			first.work(1)
			id := Must(first.submit(r, "")).ID
			<-held
			if p := Must(first.service.jobs.Job(t.Context(), id)).Progress; p.Done == 0 {
				t.Error("there is no progress")
			}
			first.service.Close()

			second := watch(t, Config{Workers: 2}, jobs)
			second.service.shardSizes = usualShardSizes // As in a later release
			second.work(2)
			if second.result(id) != Must(r.direct(t)) {
				t.Error("the result differs from the direct request's")
			}
			for index := range finished {
				if first.endedShards()[index] != 1 || second.endedShards()[index] > 0 {
					t.Fatalf("the shards were %v, and then %v", first.endedShards(), second.endedShards())
				}
			}
		})
	}
}

func TestCancellingStopsASpreadJob(t *testing.T) {
	eachSpread(t, func(t *testing.T, w *watched, r request) {
		const finished = 2
		held := w.holdFrom(finished)
		hold, stopped := w.before, make(chan struct{}, 1)
		w.before = func(ctx context.Context, shard *queue.Shard) error {
			err := hold(ctx, shard)
			if err != nil {
				stopped <- struct{}{}
			}
			return err
		}
		w.work(1)
		id := Must(w.submit(r, "")).ID
		<-held
		Must(w.service.jobs.Cancel(t.Context(), id))
		<-stopped
		if job := w.await(id); job.State != wire.Cancelled || len(w.endedShards()) != finished {
			t.Error(job, w.endedShards())
		}
	})
}

func TestAShardThatFailsOnceIsTriedAgain(t *testing.T) {
	eachSpread(t, func(t *testing.T, w *watched, r request) {
		var tries atomic.Int64
		w.before = func(_ context.Context, shard *queue.Shard) error {
			if shard.Index == 2 && tries.Add(1) == 1 {
				return errors.New("a passing fault")
			}
			return nil
		}
		w.work(1)
		if w.result(Must(w.submit(r, "")).ID) != Must(r.direct(t)) || tries.Load() < 2 {
			t.Error("the result differs from the direct request's")
		}
	})
}

// Only the last subject is at fault.
func TestAFaultInALaterShardIsThatOfTheDirectRequest(t *testing.T) {
	simulation := func(subjects, steps int, a, last string) string {
		return fmt.Sprintf(`{"simulation":{"horizon":5,"steps":%d,"seed":1,"model":{"hurst":0.7,"a":%q},`+
			`"effects":{"law":"values","values":[%s%s]}}}`, steps, a, strings.Repeat("1,", subjects-1), last)
	}
	for name, r := range map[string]request{
		"a path that blows up":        {wire.KindSimulate, "", simulation(300, 10, "max(x-50,0)^2", "99")},
		"an effect that is too large": {wire.KindEstimate, "", simulation(650, 4000, "0", "1e80")},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := r.direct(t)
			w := watch(t, Config{Workers: 1}, Jobs{Window: 1})
			w.work(1)
			job := w.await(Must(w.submit(r, "")).ID)
			if err == nil || job.State != wire.Failed || len(w.endedShards()) == 0 {
				t.Fatal(err, job, w.endedShards())
			}
			if want := wire.NewProblem(err); job.Error.Code != want.Code || job.Error.Detail != want.Detail {
				t.Errorf("%v, and directly %v", job.Error, want)
			}
		})
	}
}

func TestAShardWaitsForMemoryThatOthersHold(t *testing.T) {
	eachSpread(t, func(t *testing.T, w *watched, r request) {
		others, release := w.service.memory.Open(t.Context())
		var tries atomic.Int64
		w.before = func(_ context.Context, shard *queue.Shard) error {
			if shard.Index == 2 && tries.Add(1) == 1 {
				return memory.Reserve(others, w.service.limits.MemoryBytes-w.service.memory.Used())
			}
			release()
			return nil
		}
		id := Must(w.submit(r, "")).ID
		w.work(1)
		if w.result(id) != Must(r.direct(t)) || tries.Load() < 2 {
			t.Errorf("after %d tries the result differs from the direct request's", tries.Load())
		}
	})
}

func TestAShardThatCouldNeverFitFailsItsJob(t *testing.T) {
	eachSpread(t, func(t *testing.T, w *watched, r request) {
		w.before = func(_ context.Context, shard *queue.Shard) error {
			if shard.Index == 2 { // As on a worker with a lower limit
				w.service.memory = memory.NewBudget(1000, "FRACDENS_MAX_MEMORY_BYTES")
			}
			return nil
		}
		id := Must(w.submit(r, "")).ID
		w.work(1)
		job := w.await(id)
		if job.State != wire.Failed || !strings.Contains(job.Error.Detail, "FRACDENS_MAX_MEMORY_BYTES") {
			t.Error(job)
		}
	})
}

func TestTheRoomForInterimResultsCountsAtSubmission(t *testing.T) {
	for name, r := range spreadRequests {
		call := r.begin(t, small)
		task := Must(Must(New(Config{})).prepare(Must(call.finishReading()), true))
		call.End()
		_, resultBytes := task.size()
		const forRecord = 2000
		w := watch(t, Config{}, Jobs{StoreBytes: resultBytes + firstLineBytes + forRecord})
		if _, err := w.submit(r, ""); !fault.Is(err, fault.StoreFull) {
			t.Errorf("%s: %v", name, err)
		}
		if !strings.Contains(r.query, "auto") {
			w.service.shardSizes = usualShardSizes
			Must(w.submit(r, ""))
		}
	}
}

// A release of the first format must leave a split job alone, and know its repeat if it accepted the job itself.
func TestASplitJobHasTheSecondFormatAndTheSameFingerprint(t *testing.T) {
	for _, r := range []request{simulateRequest, reduceRequest} {
		w := watch(t, Config{}, Jobs{})
		var ids []string
		formats := map[shardSizes]int{usualShardSizes: queue.FirstFormat, tinyShards: queue.LatestFormat}
		for sizes, want := range formats {
			w.service.shardSizes = sizes
			input := toStore(t, r.kind, r.query, r.body)
			w.service.spread(Must(w.service.prepare(input.work, true)), &input, new(queue.Submission))
			if input.Format != want {
				t.Errorf("%s has format %d with the split %v", r.kind, input.Format, input.Split)
			}
			ids = append(ids, Must(w.submit(r, "key")).ID)
		}
		if ids[0] != ids[1] {
			t.Errorf("%s: the repeat is another job", r.kind)
		}
	}
}
