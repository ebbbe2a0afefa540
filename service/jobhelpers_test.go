package service

import (
	"context"
	"io"
	"log/slog"
	"maps"
	"net/url"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/fracdens/fracdens/internal/queue"
	"github.com/fracdens/fracdens/internal/render"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

// tinyShards spread even the small requests of a test.
var tinyShards = shardSizes{fitWork: 1, stepWork: 1, drawnPoints: 5e5, pieceBytes: 20e3}

// request is one that a test sends both directly and as a job.
type request struct {
	kind        wire.Kind
	query, body string
}

// watched is a service whose shards a test sees, and may hold up. It runs none until it is told to work.
type watched struct {
	*testing.T
	service *Service
	// before, if set, runs ahead of each shard.
	before func(ctx context.Context, shard *queue.Shard) error

	mu sync.Mutex
	// ended counts the runs that ended well, by the shard's index. readInput holds the shards that opened the input.
	ended     map[int]int
	readInput map[int]bool
	// widest is the most shards in a stage.
	widest int
}

func watch(t *testing.T, config Config, jobs Jobs) *watched {
	s := Must(New(config))
	if jobs.DataDir == "" {
		jobs.DataDir = t.TempDir()
	}
	jobs.Retention = 1e6 * time.Hour
	s.shardSizes = tinyShards
	s.jobs = Must(queue.Open(s.queueConfig(jobs.WithDefaults(), slog.New(slog.DiscardHandler))))
	t.Cleanup(s.Close)
	return &watched{T: t, service: s, ended: map[int]int{}, readInput: map[int]bool{}}
}

// work goes on until the service is drained.
func (w *watched) work(workers int) {
	ctx, cancel := context.WithCancel(context.Background())
	var working sync.WaitGroup
	working.Go(func() { w.service.jobs.Work(ctx, w, workers) })
	w.service.stopWorking = func() {
		cancel()
		working.Wait()
	}
}

func (w *watched) observe(ctx context.Context, shard *queue.Shard, run func() error) error {
	if w.before != nil {
		if err := w.before(ctx, shard); err != nil {
			return err
		}
	}
	open, opened := shard.OpenInput, false
	shard.OpenInput = func() (io.Reader, error) {
		opened = true
		return open()
	}
	err := run()
	w.mu.Lock()
	defer w.mu.Unlock()
	if err == nil {
		w.ended[shard.Index]++
		if opened {
			w.readInput[shard.Index] = true
		}
		w.widest = max(w.widest, shard.To-shard.From)
	}
	return err
}

func (w *watched) Shard(ctx context.Context, shard *queue.Shard) (progress int, err error) {
	err = w.observe(ctx, shard, func() error {
		progress, err = runner{w.service}.Shard(ctx, shard)
		return err
	})
	return progress, err
}

func (w *watched) Merge(ctx context.Context, merge *queue.Shard) (next *queue.Stage, err error) {
	err = w.observe(ctx, merge, func() error {
		next, err = runner{w.service}.Merge(ctx, merge)
		return err
	})
	return next, err
}

// holdFrom makes the shards from an index on wait until they are stopped, and signals when one does.
func (w *watched) holdFrom(index int) <-chan struct{} {
	held := make(chan struct{}, 1)
	w.before = func(ctx context.Context, shard *queue.Shard) error {
		if shard.Index < index {
			return nil
		}
		select {
		case held <- struct{}{}:
		default:
		}
		<-ctx.Done()
		return ctx.Err()
	}
	return held
}

func (w *watched) endedShards() map[int]int {
	w.mu.Lock()
	defer w.mu.Unlock()
	return maps.Clone(w.ended)
}

func (r request) begin(t *testing.T, s *Service) *Call {
	call := Must(s.Begin(t.Context(), r.kind, Must(url.ParseQuery(r.query))))
	Check(call.ReadBody("", strings.NewReader(r.body)))
	return call
}

// direct answers on a service of its own.
func (r request) direct(t *testing.T) (string, error) {
	call := r.begin(t, Must(New(Config{Workers: 2})))
	defer call.End()
	result, err := call.Run(nil)
	var text strings.Builder
	if err == nil {
		err = render.JSON(&text, result)
	}
	return text.String(), err
}

func (w *watched) submit(r request, key string) (wire.Job, error) {
	call := r.begin(w.T, w.service)
	defer call.End()
	return call.Submit(key)
}

// await fails the test if the job's progress falls, or reaches its total too soon.
func (w *watched) await(id string) (job wire.Job) {
	w.Helper()
	Eventually(w.T, "the job to finish", func() bool {
		before := job.Progress
		job = Must(w.service.jobs.Job(w.Context(), id))
		now := job.Progress
		if now.Done < before.Done || now.Total != percent || (now.Done == percent) != (job.State == wire.Succeeded) {
			w.Fatalf("the progress went from %v to %v, and the job is %s", before, now, job.State)
		}
		return job.Finished()
	})
	return job
}

func (w *watched) result(id string) string {
	w.Helper()
	if job := w.await(id); job.State != wire.Succeeded {
		w.Fatal(job.State, job.Error)
	}
	_, stored, err := w.service.jobs.Result(w.Context(), id)
	Check(err)
	return string(Must(io.ReadAll(stored)))
}
