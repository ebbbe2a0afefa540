package render

import (
	"context"
	"errors"
	"io"
	"testing"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/parallel"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

// longEstimate is several chunks long in each format.
func longEstimate() *wire.Estimate {
	grid := make(wire.Numbers, 50_000)
	for i := range grid {
		grid[i] = float64(i) / 7
	}
	return &wire.Estimate{Grid: grid, Densities: []wire.Density{{Name: "f1", Values: grid}}}
}

// client is a writer that does what a test tells it.
type client func() error

func (c client) Write(p []byte) (int, error) { return len(p), c() }

func writeAs(ctx context.Context, format string, w io.Writer) error {
	write := Must(Must(Choose(wire.KindEstimate, format, "")).Prepare(ctx, longEstimate()))
	return write(w)
}

var textFormats = []string{"json", "rows", "csv"}

func TestTextIsMadeOnAWorkerAndSentWithoutOne(t *testing.T) {
	pool := parallel.NewPool(1)
	writes := 0
	w := client(func() error {
		writes++
		if pool.Busy() != 0 {
			t.Error("a worker waits for the client")
		}
		return nil
	})
	Check(writeInChunks(pool.With(t.Context()), w, func(w io.Writer) error {
		for range 10 {
			Must(w.Write(make([]byte, chunkBytes/3)))
			if pool.Busy() != 1 {
				t.Error("text is made without a worker")
			}
		}
		return nil
	}))
	if writes < 3 || pool.Busy() != 0 {
		t.Errorf("%d writes, and %d workers left busy", writes, pool.Busy())
	}
}

func TestTextStopsOnAHangUp(t *testing.T) {
	for _, format := range textFormats {
		ctx, hangUp := context.WithCancel(t.Context())
		err := writeAs(ctx, format, client(func() error {
			hangUp()
			return nil
		}))
		if !errors.Is(err, context.Canceled) {
			t.Errorf("as %s: %v", format, err)
		}
	}
}

func TestATableStopsAtTheFirstFailedWrite(t *testing.T) {
	const rows = 100_000
	made := 0
	long := table{[]string{"n"}, func(yield func(row) bool) {
		for made = 0; made < rows && yield(row{made}); {
			made++
		}
	}}
	for _, write := range []func(io.Writer) error{long.writeCSV, long.writeJSON} {
		err := write(client(func() error { return io.ErrClosedPipe }))
		if !errors.Is(err, io.ErrClosedPipe) || made == rows {
			t.Errorf("%v, after %d rows", err, made)
		}
	}
}

func TestTextThatHasNoMemoryIsRefusedBeforeAnyIsSent(t *testing.T) {
	for _, format := range textFormats {
		ctx, release := memory.NewBudget(chunkBytes/2, "a setting").Open(t.Context())
		err := writeAs(ctx, format, client(func() error { return errors.New("some was sent") }))
		if !fault.Is(err, fault.LimitExceeded) {
			t.Errorf("as %s: %v", format, err)
		}
		release()
	}
}
