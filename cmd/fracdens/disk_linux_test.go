package main

// These tests give the embedded store a disk that really fills.

import (
	"errors"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

// smallDisk is a file system of 32 MB in memory.
type smallDisk string

func mountSmallDisk(t *testing.T) smallDisk {
	folder := t.TempDir()
	if unix.Mount("tmpfs", folder, "tmpfs", 0, "size=32m") != nil {
		Missing(t, "the right to mount a tmpfs")
	}
	t.Cleanup(func() { Check(unix.Unmount(folder, unix.MNT_DETACH)) })
	return smallDisk(folder)
}

func (d smallDisk) setting() string { return "FRACDENS_DATA_DIR=" + filepath.Join(string(d), "data") }

// fill takes all the room there is.
func (d smallDisk) fill() {
	file := Must(os.OpenFile(filepath.Join(string(d), "filler"), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600))
	var err error
	for block := make([]byte, 1<<20); err == nil; {
		_, err = file.Write(block)
	}
	Check(file.Close())
	if !errors.Is(err, unix.ENOSPC) {
		panic(err)
	}
}

func (d smallDisk) free() { Check(os.Remove(filepath.Join(string(d), "filler"))) }

// checkFull checks all that a user and an operator should see while the disk is full.
func (p *process) checkFull() {
	p.Helper()
	p.awaitStore(false)
	status, text := p.trySubmit("/v1/estimate", smallFile)
	if status != http.StatusInsufficientStorage || !strings.Contains(text, "disk") {
		p.Error(status, text)
	}
	p.get("/healthz")
	p.get("/readyz")
	p.post("/v1/estimate", smallFile)
}

func (p *process) checkRecovered() {
	p.Helper()
	p.awaitStore(true)
	if p.result(p.submit("/v1/estimate?grid_points=7", smallFile)) != p.post("/v1/estimate?grid_points=7", smallFile) {
		p.Error("a new job's result differs from the direct request's")
	}
}

func TestAMomentOfFullDiskLosesNothing(t *testing.T) {
	disk := mountSmallDisk(t)
	p := launch(t, "serve", disk.setting())
	want := p.post("/v1/study", study)
	earlier := p.submit("/v1/estimate", smallFile)
	wantEarlier := p.result(earlier)
	running := p.submit("/v1/study", study)
	p.await(running, func(job wire.Job) bool { return job.Progress.Done > 0 })
	disk.fill()
	p.checkFull()
	if p.result(earlier) != wantEarlier {
		t.Error("a finished job cannot be read while the disk is full")
	}
	disk.free()
	p.checkRecovered()
	if p.result(running) != want || p.metric("fracdens_jobs_damaged_total") > 0 {
		t.Error("the running job's result differs, or a job was damaged")
	}
}

func TestDeletingJobsMakesRoomOnAFullDisk(t *testing.T) {
	disk := mountSmallDisk(t)
	p := launch(t, "serve", disk.setting())
	large := p.submit("/v1/simulate?subjects=900&steps=1000&horizon=1&hurst=0.5&seed=1&effects=normal:sd=1", "")
	p.result(large)
	p.kill()
	disk.fill()
	p = launch(t, "serve", disk.setting())
	p.checkFull()
	p.insist(http.MethodDelete, "/v1/jobs/"+large, "")
	p.checkRecovered()
}

func TestAFullDiskAtTheFirstStartLeavesDirectRequestsWorking(t *testing.T) {
	disk := mountSmallDisk(t)
	disk.fill()
	p := launch(t, "serve", disk.setting())
	if p.url == "" {
		t.Fatal("the service did not start")
	}
	p.checkFull()
	disk.free()
	p.checkRecovered()
}

func TestAJobThatTheDiskCannotHoldIsRefused(t *testing.T) {
	p := launch(t, "serve", mountSmallDisk(t).setting())
	status, text := p.trySubmit("/v1/simulate?subjects=3000&steps=1000&horizon=1&hurst=0.5&effects=normal:sd=1", "")
	if status != http.StatusInsufficientStorage || p.metric("fracdens_job_store_up") != 1 {
		t.Error(status, text)
	}
}

// A limit on the size of files cannot be foreseen from the free room, so here NATS's own write fails.
func TestTheStoreRecoversFromAFailedWrite(t *testing.T) {
	p := launch(t, "serve", "FRACDENS_DATA_DIR="+t.TempDir())
	earlier := p.submit("/v1/estimate", smallFile)
	want := p.result(earlier)
	var usual unix.Rlimit
	Check(unix.Prlimit(p.cmd.Process.Pid, unix.RLIMIT_FSIZE, nil, &usual))
	Check(unix.Prlimit(p.cmd.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: 1, Max: usual.Max}, nil))
	if status, text := p.trySubmit("/v1/estimate", smallFile); status != http.StatusInsufficientStorage {
		t.Error(status, text)
	}
	p.checkFull()
	Eventually(t, "the log to give the cause", func() bool { return strings.Contains(p.logged(), "file too large") })
	Check(unix.Prlimit(p.cmd.Process.Pid, unix.RLIMIT_FSIZE, &usual, nil))
	p.checkRecovered()
	if p.result(earlier) != want {
		t.Error("an earlier result differs")
	}
}
