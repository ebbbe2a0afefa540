package queue

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

// echo answers each shard with its index and the input, and merges by joining them.
type echo struct {
	// before, if set, runs first.
	before func(ctx context.Context, index int) error
}

func (e echo) Shard(ctx context.Context, shard *Shard) (int, error) {
	input, err := shard.OpenInput()
	if err == nil && e.before != nil {
		err = e.before(ctx, shard.Index)
	}
	if err != nil {
		return 0, err
	}
	_, err = io.Copy(outputOf(shard), io.MultiReader(strings.NewReader(fmt.Sprint(shard.Index)), input))
	return 1, err
}

// outputOf is the result for a job's only shard, and otherwise the interim result.
func outputOf(shard *Shard) io.Writer {
	if shard.To == 1 {
		return shard.Result
	}
	return shard.Interim
}

func (e echo) Merge(_ context.Context, merge *Shard) (*Stage, error) {
	for i := range merge.To {
		stored, err := merge.OpenInterim(i)
		if err == nil {
			_, err = io.Copy(merge.Result, stored)
		}
		if err != nil {
			return nil, err
		}
	}
	return nil, nil
}

// echoed is the result that echo gives.
func echoed(shards int, input []byte) (result string) {
	for i := range shards {
		result += fmt.Sprint(i) + string(input)
	}
	return result
}

func randomBytes(n int) []byte {
	content := make([]byte, n)
	Must(rand.NewChaCha8([32]byte{}).Read(content))
	return content
}

// logBuffer collects a log.
type logBuffer struct {
	mu   sync.Mutex
	text strings.Builder
}

func (b *logBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *logBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}

// newConfig is for an embedded store, whose log is shown if the test fails.
func newConfig(t *testing.T) (Config, *logBuffer) {
	log := new(logBuffer)
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("the log:\n%.5000s", log)
		}
	})
	return Config{
		Dir:        t.TempDir(),
		Window:     2,
		Retention:  time.Hour,
		StoreBytes: 1 << 30,
		Lease:      time.Second,
		ShortTime:  time.Hour,
		Names:      Names{StoreBytes: "STORE_BYTES", Replicas: "REPLICAS"},
		Log:        slog.New(slog.NewTextHandler(log, nil)),
	}, log
}

func openWith(t *testing.T, config Config) *Queue {
	q := Must(Open(config))
	t.Cleanup(q.Close)
	return q
}

func open(t *testing.T, lease time.Duration) *Queue {
	config, _ := newConfig(t)
	config.Lease = lease
	return openWith(t, config)
}

func bound(t *testing.T, q *Queue) *store { return Must(q.store(t.Context())) }

// startNATS runs an outside server on loopback. settings is text for its configuration file.
func startNATS(t *testing.T, dir, settings string) *server.Server {
	file := filepath.Join(t.TempDir(), "nats.conf")
	Check(os.WriteFile(file, []byte("listen: \"127.0.0.1:-1\"\n"+settings), 0o600))
	options := Must(server.ProcessConfigFile(file))
	options.JetStream = true
	options.StoreDir = dir
	options.NoSigs = true
	s := Must(server.NewServer(options))
	s.Start()
	t.Cleanup(func() { stopNATS(s) })
	Eventually(t, "NATS to start", func() bool { return s.ReadyForConnections(time.Second) })
	return s
}

func stopNATS(s *server.Server) {
	s.Shutdown()
	s.WaitForShutdown()
}

// outsideConfig is for a store on a new outside server.
func outsideConfig(t *testing.T, settings string) Config {
	config, _ := newConfig(t)
	config.URL = startNATS(t, config.Dir, settings).ClientURL()
	return config
}

func work(t *testing.T, q *Queue, runner Runner) (stop func()) { return workWith(t, q, runner, 2) }

func workWith(t *testing.T, q *Queue, runner Runner, workers int) (stop func()) {
	ctx, cancel := context.WithCancel(t.Context())
	var working sync.WaitGroup
	working.Go(func() { q.Work(ctx, runner, workers) })
	stop = func() {
		cancel()
		working.Wait()
	}
	t.Cleanup(stop)
	return stop
}

func submission(shards int, input []byte) Submission {
	return Submission{
		Kind:        wire.KindStudy,
		Shards:      shards,
		Total:       shards,
		InputBytes:  int64(len(input)),
		ResultBytes: int64(shards * len(input)),
		WriteInput: func(w io.Writer) error {
			_, err := w.Write(input)
			return err
		},
	}
}

func submit(t *testing.T, q *Queue, shards int, input []byte) string {
	return Must(q.Submit(t.Context(), submission(shards, input))).ID
}

func finished(t *testing.T, q *Queue, id string) (job wire.Job, result string) {
	t.Helper()
	Eventually(t, "the job to finish", func() bool {
		var err error
		job, err = q.Job(t.Context(), id)
		if err != nil {
			t.Fatal(err)
		}
		return job.Finished()
	})
	if _, stored, err := q.Result(t.Context(), id); err == nil {
		result = string(Must(io.ReadAll(stored)))
	}
	return job, result
}

// awaitFinished waits for so many jobs to be listed, all finished. The store may be away meanwhile.
func awaitFinished(t *testing.T, q *Queue, jobs int) {
	t.Helper()
	Eventually(t, "every job to be listed as finished", func() bool {
		page, err := q.List(t.Context(), "", "", jobs)
		for _, job := range page.Jobs {
			if !job.Finished() {
				return false
			}
		}
		return err == nil && len(page.Jobs) == jobs
	})
}

func streamState(t *testing.T, q *Queue, name string) jetstream.StreamState {
	return Must(q.js.Stream(t.Context(), name)).CachedInfo().State
}

// leftBehind counts what is stored besides the marks of deleted jobs.
func leftBehind(t *testing.T, q *Queue) uint64 {
	messages := stored(t, q)
	for _, r := range Must(bound(t, q).allRecords(t.Context())) {
		if r.Deleting {
			messages--
		}
	}
	return messages
}

// stored counts the messages in the buckets and the object store.
func stored(t *testing.T, q *Queue) (messages uint64) {
	for _, name := range []string{recordStream, blobStream, partStream} {
		messages += streamState(t, q, name).Msgs
	}
	return messages
}
