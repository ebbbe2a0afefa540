package queue

import (
	"context"
	"fmt"
	"io"
	"maps"
	"strings"
	"sync"
	"testing"
	"time"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

// staged begins a stage of each size in turn. Each shard adds its index to what the shards before it wrote.
type staged struct {
	// sizes are by the index of the merge that begins the stage.
	sizes map[int]int
	// before, if set, runs first.
	before func(ctx context.Context, index int) error

	mu   sync.Mutex
	runs map[int]int
}

// newStaged has stages of 5, 0 and 1 shards. The first is wider than the tests' window.
func newStaged() *staged { return &staged{sizes: map[int]int{0: 5, 6: 0, 7: 1}, runs: map[int]int{}} }

const (
	stagedResult = "[[[[]12345]]8]"
	lastMerge    = 9
)

func (s *staged) begin(ctx context.Context, index int) error {
	s.mu.Lock()
	s.runs[index]++
	s.mu.Unlock()
	if s.before == nil {
		return nil
	}
	return s.before(ctx, index)
}

func (s *staged) counted() map[int]int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return maps.Clone(s.runs)
}

func (s *staged) Shard(ctx context.Context, shard *Shard) (int, error) {
	Must(fmt.Fprint(shard.Interim, shard.Index))
	return 1, s.begin(ctx, shard.Index)
}

func (s *staged) Merge(ctx context.Context, merge *Shard) (*Stage, error) {
	if err := s.begin(ctx, merge.Index); err != nil {
		return nil, err
	}
	var text strings.Builder
	for index := max(0, merge.From-1); index < merge.To; index++ {
		stored, err := merge.OpenInterim(index)
		if err != nil {
			return nil, err
		}
		Must(io.Copy(&text, stored))
	}
	merge.Report(wire.Progress{Done: 10 * merge.Index, Total: 100})
	size, goesOn := s.sizes[merge.Index]
	if !goesOn {
		_, err := fmt.Fprintf(merge.Result, "[%s]", &text)
		return nil, err
	}
	_, err := fmt.Fprintf(merge.Interim, "[%s]", &text)
	return &Stage{Shards: size}, err
}

func submitStaged(t *testing.T, q *Queue) string {
	sub := submission(0, []byte("x"))
	sub.Format, sub.Total = LatestFormat, 100
	return Must(q.Submit(t.Context(), sub)).ID
}

// holdAt makes the first run of a shard wait until it is stopped or let go.
func (s *staged) holdAt(shard int) (reached, letGo chan struct{}) {
	reached, letGo = make(chan struct{}), make(chan struct{})
	s.before = func(ctx context.Context, index int) error {
		if index != shard || s.counted()[shard] > 1 {
			return nil
		}
		close(reached)
		select {
		case <-letGo:
		case <-ctx.Done():
		}
		return ctx.Err()
	}
	return reached, letGo
}

// With a lease of an hour nothing is offered twice, so each stage must offer the next.
func TestStagesGoOnAfterARestartAndRepeatNothingFinished(t *testing.T) {
	q := open(t, time.Hour)
	runner := newStaged()
	const held = 8
	reached, _ := runner.holdAt(held)
	stop := work(t, q, runner)
	id := submitStaged(t, q)
	<-reached
	if done := Must(q.Job(t.Context(), id)).Progress.Done; done != 70 {
		t.Errorf("the progress is %d", done)
	}
	stop()
	q.Close()
	q = openWith(t, q.config)
	work(t, q, runner)
	if job, result := finished(t, q, id); result != stagedResult {
		t.Error(job, result)
	}
	for index := range lastMerge + 1 {
		if runs := runner.counted()[index]; runs != 1 && index != held {
			t.Errorf("shard %d ran %d times", index, runs)
		}
	}
	const recordCopyAndResult = 3
	Eventually(t, "the interim results to go", func() bool { return stored(t, q) == recordCopyAndResult })
}

func TestAJobThatLosesAnInterimResultGoesBackToItsFirstStage(t *testing.T) {
	q := open(t, time.Minute)
	runner := newStaged()
	reached, letGo := runner.holdAt(7)
	work(t, q, runner)
	id := submitStaged(t, q)
	<-reached
	Check(bound(t, q).blobs.purge(t.Context(), blobKey(id, shardBlob(6))))
	close(letGo)
	if job, result := finished(t, q, id); result != stagedResult || q.Damaged() != 1 || runner.counted()[0] != 2 {
		t.Error(job, result, runner.counted())
	}
}

func TestATwinOfAnEarlierStageChangesNothing(t *testing.T) {
	r := &record{Job: wire.Job{Progress: wire.Progress{Total: 100}}}
	r.beginStage(7, 2, 2)
	for shard, computed := range map[int]outcome{
		3: {progress: 1},
		6: {next: &Stage{Shards: 4}, reached: 50},
		8: {next: new(Stage)}, // It was a merge before the job started over.
	} {
		if (&attempt{shard: shard}).apply(r, computed) {
			t.Errorf("shard %d made the record %+v", shard, r)
		}
	}
}

// pieced has each shard write its piece, and joins those with commas.
type pieced struct {
	pieces [][]byte
	// merged is called once the merge has all the pieces.
	merged func() error
}

func (p pieced) Shard(_ context.Context, shard *Shard) (int, error) {
	_, err := shard.Result.Write(p.pieces[shard.Index])
	return 1, err
}

func (p pieced) Merge(_ context.Context, merge *Shard) (*Stage, error) {
	for index := range merge.To {
		if err := merge.AppendPiece(index); err != nil {
			return nil, err
		}
		Must(io.WriteString(merge.Result, ","))
	}
	return nil, p.merged()
}

func TestPiecesAreJoinedWithoutACopyAndOutliveAFailedMerge(t *testing.T) {
	q := open(t, time.Second)
	const large = 2 * largestChunk
	content := randomBytes(partSize + 9)
	runner := pieced{pieces: [][]byte{content[:3], content[:large], content, content[:5], content[1:large]}}
	var want strings.Builder
	for _, piece := range runner.pieces {
		want.WriteString(string(piece) + ",")
	}
	var failOnce sync.Once
	runner.merged = func() (err error) {
		if bytes := streamState(t, q, partStream).Bytes; bytes > uint64(want.Len()+large/2) {
			t.Errorf("a result of %d bytes takes %d", want.Len(), bytes)
		}
		failOnce.Do(func() { err = io.ErrNoProgress })
		return err
	}
	work(t, q, runner)
	id := submit(t, q, len(runner.pieces), nil)
	if job, result := finished(t, q, id); result != want.String() || q.Damaged() > 0 {
		t.Errorf("%v has a result of %d bytes, and not %d", job, len(result), want.Len())
	}
	Check(bound(t, q).sweep(t.Context(), time.Now()))
	if _, result := finished(t, q, id); result != want.String() {
		t.Error("the sweep took a part of the result")
	}
	Check(q.Delete(t.Context(), id))
	Eventually(t, "the store to be empty", func() bool { return leftBehind(t, q) == 0 })
}

func TestAPieceThatFindsNoRoomWaitsAndLosesNothing(t *testing.T) {
	config, log := newConfig(t)
	config.Window, config.Lease = 1, 500*time.Millisecond
	q := openWith(t, config)
	piece := randomBytes(2 * largestChunk)
	setLimit := func(bytes int) {
		settings := Must(q.js.Stream(t.Context(), partStream)).CachedInfo().Config
		settings.MaxBytes = int64(bytes)
		Must(q.js.UpdateStream(t.Context(), settings))
	}
	id := submit(t, q, 2, nil)
	setLimit(len(piece) + largestChunk/2)
	work(t, q, pieced{pieces: [][]byte{piece, piece}, merged: func() error { return nil }})
	Eventually(t, "the second piece to be refused", func() bool {
		return strings.Contains(log.String(), "a shard will be tried again")
	})
	if job := Must(q.Job(t.Context(), id)); job.State != wire.Running || job.Progress.Done != 1 {
		t.Error(job)
	}
	setLimit(-1)
	if job, result := finished(t, q, id); result != strings.Repeat(string(piece)+",", 2) || q.Damaged() > 0 {
		t.Error(job)
	}
}
