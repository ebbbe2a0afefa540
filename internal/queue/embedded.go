package queue

// This file runs the embedded NATS server, which has no listener, and replaces it after a failure.

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/gofrs/flock"
	"github.com/nats-io/nats-server/v2/server"
)

const (
	// The server's own limit is twice the store's and this, so that accepted jobs can outgrow their estimates.
	serverSpareBytes  = 1 << 30
	serverMemoryBytes = 64 << 20
	startTimeout      = time.Minute

	// A server that keeps failing is restarted ever more slowly, up to this pause.
	longestRestartPause = 8 * time.Second
)

// embedded is the server. Only Open, Close and the monitor start and stop it, and never at the same time.
type embedded struct {
	config Config
	// lock keeps other processes out of the folder. nats-server takes none, and two would corrupt it.
	lock *flock.Flock
	// failed signals that failedWith was set.
	failed chan struct{}
	// No restart comes sooner than restartPause after startedAt.
	startedAt    time.Time
	restartPause time.Duration

	mu sync.Mutex
	// server is nil while none runs.
	server *server.Server
	// failedWith is why the server needs a restart. Until then it may still answer reads.
	failedWith error
	// full says that the disk lacks room, and that the reserve file has been given up.
	full bool
}

func newEmbedded(config Config) *embedded {
	return &embedded{
		config: config,
		lock:   flock.New(filepath.Join(config.Dir, "lock")),
		failed: make(chan struct{}, 1),
	}
}

// InProcessConn connects the client to whichever server runs now.
func (e *embedded) InProcessConn() (net.Conn, error) {
	e.mu.Lock()
	running := e.server
	e.mu.Unlock()
	if running == nil {
		return nil, errAway
	}
	return running.InProcessConn()
}

// fail keeps the first cause. The server's logger calls it while holding the server's locks.
func (e *embedded) fail(cause error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.failedWith == nil {
		e.failedWith = cause
		e.full = e.full || isDiskFull(cause)
		notify(e.failed)
	}
}

func (e *embedded) failure() error {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.failedWith
}

// problem is why no new work should be stored.
func (e *embedded) problem() error {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.full && !isDiskFull(e.failedWith) {
		return errDiskFull
	}
	return e.failedWith
}

// start leaves its error as the failure, for a later restart to mend.
func (e *embedded) start() error {
	e.startedAt = time.Now()
	err := e.lockFolder()
	if err == nil {
		err = e.makeRoomToStart()
	}
	if err == nil {
		e.dropDamagedLanes()
		err = e.startServer()
	}
	if err != nil {
		e.fail(err)
	}
	return err
}

func (e *embedded) lockFolder() error {
	dir, setting := e.config.Dir, e.config.Names.Dir
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return fmt.Errorf("cannot make the data folder; set %s to one that can be written: %w", setting, err)
	}
	locked, err := e.lock.TryLock()
	if err != nil {
		return fmt.Errorf("cannot lock the data folder; set %s to one that can be written: %w", setting, err)
	}
	if !locked {
		return fmt.Errorf("the data folder %s is in use by another fracdens; stop that one, or set %s to another "+
			"folder", dir, setting)
	}
	return nil
}

func (e *embedded) startServer() error {
	s, err := server.NewServer(&server.Options{
		ServerName:         "fracdens",
		DontListen:         true,
		NoSigs:             true,
		JetStream:          true,
		StoreDir:           e.config.Dir,
		SyncAlways:         true,
		SyncInterval:       e.config.compactionPeriod(),
		JetStreamMaxStore:  2*e.config.StoreBytes + serverSpareBytes,
		JetStreamMaxMemory: serverMemoryBytes,
	})
	if err != nil {
		return err
	}
	s.SetLogger(serverLog{log: e.config.Log, fail: e.fail}, false, false)
	s.Start()
	if !s.JetStreamEnabled() || !s.ReadyForConnections(startTimeout) {
		s.Shutdown()
		s.WaitForShutdown()
		return fmt.Errorf("the job store in %s did not start; check that the folder can be written: %w",
			e.config.Dir, cmp.Or(e.failure(), errAway))
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.server = s
	return nil
}

// restart replaces a failed server, unless it is too soon or a new one would have no room to start.
func (e *embedded) restart() (restarted bool) {
	ranFor := time.Since(e.startedAt)
	if ranFor < e.restartPause || e.lock.Locked() && e.makeRoomToStart() != nil {
		return false
	}
	e.restartPause = min(max(2*e.restartPause, shortestCheckPeriod), longestRestartPause)
	if ranFor > 2*longestRestartPause {
		e.restartPause = 0
	}
	cause := e.failure()
	e.config.Log.Warn("the job store is started anew", "cause", cause)
	e.stopServer()
	if errors.Is(cause, errShardQueue) && !isFull(cause) {
		e.dropShardQueue()
	}
	e.mu.Lock()
	e.failedWith = nil
	e.mu.Unlock()
	return e.start() == nil
}

func (e *embedded) stopServer() {
	e.mu.Lock()
	running := e.server
	e.server = nil
	e.mu.Unlock()
	if running == nil {
		return
	}
	running.Shutdown()
	running.WaitForShutdown()
	if e.failure() == nil {
		return
	}
	// An index is written from memory, which after a failed write may differ from the blocks. Without one,
	// the next server reads the blocks, as it does after a crash.
	for _, name := range streamNames {
		e.dropIndex(name)
	}
}

func (e *embedded) dropIndex(stream string) {
	_ = os.Remove(filepath.Join(e.streamFolder(stream), "msgs", "index.db")) // There may be none.
}

// dropShardQueue removes a damaged queue of shards with its consumers. The records say what belongs in it.
func (e *embedded) dropShardQueue() {
	e.config.Log.Error(shardQueueRebuilt)
	if err := os.RemoveAll(e.streamFolder(shardStream)); err != nil {
		e.config.Log.Error("the queue of shards cannot be removed", "error", err)
	}
}

func (e *embedded) streamFolder(name string) string {
	return filepath.Join(e.config.Dir, server.JetStreamStoreDir, server.DEFAULT_GLOBAL_ACCOUNT, "streams", name)
}

func (e *embedded) close() {
	e.stopServer()
	_ = e.lock.Unlock() // The system releases it at exit anyway.
}
