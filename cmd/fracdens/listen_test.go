package main

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"testing"
	"time"

	. "github.com/fracdens/fracdens/internal/testkit"
)

// connect returns the two ends of a connection on loopback.
func connect(t *testing.T) (client *net.TCPConn, server net.Conn) {
	listener := withQuickReads(Must(net.Listen("tcp", "127.0.0.1:0")))
	defer func() { Check(listener.Close()) }()
	client = Must(net.Dial("tcp", listener.Addr().String())).(*net.TCPConn)
	server = Must(listener.Accept())
	t.Cleanup(func() {
		_, _ = client.Close(), server.Close() // A test may have closed either.
	})
	return client, server
}

func TestQuickReadsGiveEveryByteAndThenTheEnd(t *testing.T) {
	client, server := connect(t)
	sent := make([]byte, 5<<20)
	Must(rand.NewChaCha8([32]byte{}).Read(sent))
	go func() {
		Must(client.Write(sent))
		Check(client.CloseWrite())
	}()
	if n, err := server.Read(nil); n != 0 || err != nil {
		t.Errorf("an empty read gave %d, %v", n, err)
	}
	if got, err := io.ReadAll(server); err != nil || !bytes.Equal(got, sent) {
		t.Errorf("%d bytes of %d came, and the error is %v", len(got), len(sent), err)
	}
}

// Package http tells a client that has gone by an OpError whose Op is "read", and a slow one by Timeout.
func TestQuickReadsFailAsPlainOnesDo(t *testing.T) {
	for want, cause := range map[error]func(client *net.TCPConn, server net.Conn) error{
		os.ErrDeadlineExceeded: func(_ *net.TCPConn, s net.Conn) error {
			return s.SetReadDeadline(time.Now().Add(time.Millisecond))
		},
		net.ErrClosed: func(_ *net.TCPConn, s net.Conn) error { return s.Close() },
		nil:           func(c *net.TCPConn, _ net.Conn) error { return errors.Join(c.SetLinger(0), c.Close()) },
	} {
		client, server := connect(t)
		Check(cause(client, server))
		_, err := server.Read(make([]byte, 10))
		failure, ok := errors.AsType[*net.OpError](err)
		isOfItsKind := want == nil || errors.Is(err, want) // Each system has its own error for a reset.
		if !ok || failure.Op != "read" || !isOfItsKind || failure.Timeout() != errors.Is(want, os.ErrDeadlineExceeded) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}
