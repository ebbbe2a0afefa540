// This file times out a client that stalls, or only trickles, while it sends or receives.

package api

import (
	"errors"
	"io"
	"net/http"
	"os"
	"time"

	"github.com/fracdens/fracdens/internal/fault"
)

// slowestRate, in bytes a second, is what a client must keep up once its allowance of time is spent.
const slowestRate = 4 << 10

// pace counts the time spent waiting for the client alone, in one direction.
type pace struct {
	timeout time.Duration
	// allowance is how long the next transfer may wait. Waiting spends it, and bytes earn it back, up to timeout.
	allowance time.Duration
}

func newPace(timeout time.Duration) pace { return pace{timeout: timeout, allowance: timeout} }

// transfer runs one read or write under a deadline.
func (p *pace) transfer(setDeadline func(time.Time) error, move func() (int, error)) (int, error) {
	began := time.Now()
	_ = setDeadline(began.Add(p.allowance)) // Not every ResponseWriter has deadlines.
	n, err := move()
	earned := time.Duration(n) * time.Second / slowestRate
	p.allowance = min(p.timeout, p.allowance-time.Since(began)+earned)
	return n, err
}

// pacedBody is a request's body, read at a pace. Its failures are the client's.
type pacedBody struct {
	io.ReadCloser
	control *http.ResponseController
	pace    pace
	begun   bool  // whether any read was tried
	err     error // that of the last read: nil, io.EOF or a fault
}

func (b *pacedBody) Read(p []byte) (int, error) {
	// At its end the server starts to watch for a hang-up, and a deadline would then look like one.
	if b.err != nil {
		return 0, b.err
	}
	b.begun = true
	n, err := b.pace.transfer(b.control.SetReadDeadline, func() (int, error) { return b.ReadCloser.Read(p) })
	switch {
	case err == nil || err == io.EOF:
		b.err = err
	case errors.Is(err, os.ErrDeadlineExceeded):
		b.err = fault.New(fault.Timeout, "the request came too slowly; send it again, or raise FRACDENS_CLIENT_TIMEOUT")
	default:
		b.err = fault.New(fault.Malformed, "the request's body was cut short; send it again")
	}
	return n, b.err
}
