package queue

// This file says what the queue asks of whoever does the work.
//
// A job runs in stages. A stage is some shards that may run at once, and then their merge, which is one more shard.
// Most jobs have one stage, whose merge writes the result. A job that is submitted with no shards starts with a merge,
// and each of its merges may begin another stage. Indices run on through the stages.

import (
	"context"
	"io"

	"github.com/fracdens/fracdens/internal/wire"
)

// Runner does the work of jobs. An error that is a fault.Error fails the job at once; any other is retried.
type Runner interface {
	// Shard computes one shard, and returns how much progress that makes.
	Shard(ctx context.Context, shard *Shard) (progress int, err error)
	// Merge writes the job's result and returns nil, or writes an interim result and returns the next stage.
	Merge(ctx context.Context, merge *Shard) (next *Stage, err error)
}

// Stage is what a merge leaves to be done.
type Stage struct {
	// Shards is 0 if the next merge is to follow at once.
	Shards int
}

// Shard is a runner's access to its job. A shard may run twice, and then what was stored first is kept.
type Shard struct {
	// Index is To for a merge. The stage's other shards have From ≤ Index < To.
	Index, From, To int

	OpenInput func() (io.Reader, error)
	// Interim takes what later shards need of this one, and OpenInterim gives that of a finished shard.
	Interim     io.Writer
	OpenInterim func(index int) (io.Reader, error)

	// Result takes the job's result from a merge, or from a job's only shard, which has no merge.
	// From any other shard it takes a piece of the result, if there is one.
	Result io.Writer
	// AppendPiece adds a finished shard's piece to Result, without copying it.
	AppendPiece func(index int) error

	// Report takes the share of the whole job that is done. Only a merge or a job's only shard is heard.
	Report func(wire.Progress)
}
