// This file ends a command on Ctrl-C, quietly and with no file half written.

package main

import (
	"context"
	"errors"
	"io"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"
)

// interrupted is why a context ended, if a signal ended it.
type interrupted struct{ signal syscall.Signal }

func (i interrupted) Error() string { return i.signal.String() }

// Is keeps it a cancellation for those who ask for the context's cause.
func (interrupted) Is(target error) bool { return target == context.Canceled }

// exitCode is the one that a shell gives to a program that the signal killed.
func (i interrupted) exitCode() int { return 128 + int(i.signal) }

// untilSignal ends with the first SIGINT or SIGTERM. A second one ends the process at once.
func untilSignal() context.Context {
	ctx, cancel := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		received := <-signals
		signal.Stop(signals)
		cancel(interrupted{received.(syscall.Signal)})
	}()
	return ctx
}

// stoppingTime is how long the work has to clear its progress bar. Work that waits on a pipe never stops by itself.
const stoppingTime = 300 * time.Millisecond

// interruptibly returns the work's error, or interrupted if the context ends before the work is done.
func interruptibly(ctx context.Context, files *outputFiles, work func() error) error {
	done := make(chan error, 1)
	go func() { done <- work() }()
	var err error
	select {
	case err = <-done:
	case <-ctx.Done():
		select {
		case err = <-done:
		case <-time.After(stoppingTime):
			err = ctx.Err()
		}
	}
	if err == nil || ctx.Err() == nil {
		return err
	}
	files.abandon()
	if cause, ok := errors.AsType[interrupted](context.Cause(ctx)); ok {
		return cause
	}
	return interrupted{syscall.SIGINT}
}

// outputFiles are those that a command writes. Each is whole when the command ends, or holds nothing of it.
type outputFiles struct {
	// mu is held during each write.
	mu          sync.Mutex
	isAbandoned bool
	// stdout is nil unless that is a file, and was empty. written counts the bytes that it has been given.
	stdout  *os.File
	written int64
}

// watch returns the writer to use in the place of the standard output.
func (f *outputFiles) watch(out io.Writer) io.Writer {
	file, ok := out.(*os.File)
	if !ok {
		return out
	}
	if info, err := file.Stat(); err != nil || !info.Mode().IsRegular() || info.Size() > 0 {
		return out
	}
	f.stdout = file
	return f
}

// Write writes to the standard output.
func (f *outputFiles) Write(text []byte) (int, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.isAbandoned {
		return 0, context.Canceled
	}
	n, err := f.stdout.Write(text)
	f.written += int64(n)
	return n, err
}

// save writes a file in one go.
func (f *outputFiles) save(name string, content []byte) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.isAbandoned {
		return context.Canceled
	}
	return os.WriteFile(name, content, 0o666)
}

// abandon waits for a write that has begun, and refuses later ones. It empties a file that holds only the start of our
// output, since half a table looks whole. One that another program has written to is left alone.
func (f *outputFiles) abandon() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.isAbandoned = true
	if f.stdout == nil {
		return
	}
	if info, err := f.stdout.Stat(); err == nil && info.Size() == f.written && f.stdout.Truncate(0) == nil {
		_, _ = f.stdout.Seek(0, io.SeekStart) // The shell may go on to write there.
	}
}
