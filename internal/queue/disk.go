package queue

// This file watches the room on the embedded server's disk.
//
// Removing a job takes a few small writes, which a full disk would refuse. So a reserve file holds some
// room, and is given up when the disk fills. New work waits until there is room to write it again.

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
)

const (
	reserveBytes = 1 << 20
	// The disk counts as full below lowBytes, and stops being so at resumeBytes, which includes the reserve.
	lowBytes    = reserveBytes / 2
	resumeBytes = 3 * reserveBytes
	// startBytes is enough for the small files that a server writes as it starts.
	startBytes = 128 << 10
)

func (e *embedded) reservePath() string { return filepath.Join(e.config.Dir, "reserve") }

// freeBytes is the room on the disk. Where the system does not tell, a failed write will.
func (e *embedded) freeBytes() int64 {
	free, err := diskFreeBytes(e.config.Dir)
	if err != nil {
		return math.MaxInt64
	}
	return free
}

// checkDisk gives up the reserve or takes it back, and sets full to match.
func (e *embedded) checkDisk() {
	if e.failure() != nil {
		return
	}
	info, err := os.Stat(e.reservePath())
	reserved := err == nil && info.Size() == reserveBytes
	var hasRoom bool
	if reserved {
		hasRoom = e.freeBytes() >= lowBytes
	} else {
		hasRoom = e.freeBytes() >= resumeBytes && !isDiskFull(fillFile(e.reservePath(), reserveBytes))
	}
	if !hasRoom {
		_ = os.Remove(e.reservePath()) // It may be gone already.
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.full = !hasRoom || isDiskFull(e.failedWith)
}

// makeRoomToStart gives up the reserve if need be. It fails if a server could not write even then.
func (e *embedded) makeRoomToStart() error {
	trial := filepath.Join(e.config.Dir, "trial")
	defer func() { _ = os.Remove(trial) }() // The next trial writes over it.
	if !isDiskFull(e.failure()) && fillFile(trial, startBytes) == nil {
		return nil
	}
	_ = os.Remove(e.reservePath()) // It may be gone already.
	if err := fillFile(trial, startBytes); err != nil {
		return fmt.Errorf("cannot write in the data folder, which %s names: %w", e.config.Names.Dir, err)
	}
	return nil
}

// fillFile writes random bytes, since a file system that compresses would store zeros in no room at all.
func fillFile(path string, size int64) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	_, err = io.CopyN(file, rand.Reader, size)
	return cmp.Or(err, file.Sync(), file.Close())
}
