package service

import (
	"context"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/fracdens/fracdens/internal/parallel"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

// occupyWorker takes the service's only worker until the test ends.
func occupyWorker(t *testing.T, s *Service) {
	taken := make(chan struct{})
	go func() {
		Check(parallel.Do(s.pool.With(context.Background()), func(context.Context) error {
			close(taken)
			<-t.Context().Done()
			return nil
		}))
	}()
	<-taken
}

func TestDecodingWaitsForAWorkerUntilAHangUp(t *testing.T) {
	load := func(c *Call) error {
		_, err := c.Load(strings.NewReader(`{"seed": "is no number`))
		return err
	}
	gunzip := func(c *Call) error {
		_, err := c.Gunzip(strings.NewReader("no gzip"))
		return err
	}
	for _, c := range []struct {
		name   string
		kind   wire.Kind
		decode func(c *Call) error
	}{
		{"a request", wire.KindSimulate, func(c *Call) error { return c.ReadBody("", strings.NewReader("{}")) }},
		{"a compressed body", wire.KindEstimate, gunzip},
		{"a stored estimate", wire.KindEstimate, load},
		{"a stored study", wire.KindStudy, load},
		{"stored paths", wire.KindSimulate, load},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := Must(New(Config{Workers: 1}))
			occupyWorker(t, s)
			ctx, hangUp := context.WithCancel(t.Context())
			defer hangUp()
			call := Must(s.Begin(ctx, c.kind, nil))
			defer call.End()
			ended := make(chan error, 1)
			go func() { ended <- c.decode(call) }()
			Eventually(t, "the call to wait or end", func() bool { return s.pool.Waiting() > 0 || len(ended) > 0 })
			hangUp()
			if err := <-ended; !errors.Is(err, context.Canceled) {
				t.Errorf("it did not wait: %v", err)
			}
		})
	}
}

// watchedStore gives a few bytes at a time, and notes whether a worker was held meanwhile.
type watchedStore struct {
	io.Reader
	pool       *parallel.Pool
	heldWorker bool
}

func (w *watchedStore) Read(p []byte) (int, error) {
	w.heldWorker = w.heldWorker || w.pool.Busy() > 0
	return w.Reader.Read(p[:min(len(p), 1000)])
}

func TestWaitingForAStoredResultHoldsNoWorker(t *testing.T) {
	s := Must(New(Config{Workers: 1}))
	numbers := "[" + strings.Repeat("0.5,", 99_999) + "1]"
	for kind, document := range map[wire.Kind]string{
		wire.KindEstimate: `{"grid":` + numbers + `}`,
		wire.KindSimulate: `{"trajectories":{"times":[0,1],"values":[[1,2]]},"effects":` + numbers + `}`,
	} {
		call := Must(s.Begin(t.Context(), kind, nil))
		store := &watchedStore{Reader: strings.NewReader(document), pool: s.pool}
		if _, err := call.Load(store); err != nil || store.heldWorker {
			t.Errorf("%s: %v, and a worker was held: %v", kind, err, store.heldWorker)
		}
		call.End()
	}
}
