package queue

import (
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
	"github.com/nats-io/nats-server/v2/server"
)

// embed starts a server with no listener.
func embed(config Config) (*server.Server, func(), error) {
	if err := os.MkdirAll(config.Dir, 0o700); err != nil {
		return nil, nil, fmt.Errorf("cannot make the data folder; set FRACDENS_DATA_DIR to one that can be written: %w", err)
	}
	// nats-server does not lock its folder, and two on one would corrupt it.
	lock := flock.New(filepath.Join(config.Dir, "lock"))
	if locked, err := lock.TryLock(); err != nil {
		return nil, nil, fmt.Errorf("cannot lock the data folder; set FRACDENS_DATA_DIR to one that can be written: %w", err)
	} else if !locked {
		return nil, nil, fmt.Errorf("the data folder %s is in use by another fracdens; stop that one, or set FRACDENS_DATA_DIR to another folder", config.Dir)
	}
	s, err := server.NewServer(&server.Options{
		ServerName: "fracdens", DontListen: true, NoSigs: true, NoLog: true,
		JetStream: true, StoreDir: config.Dir, SyncAlways: true,
		// New jobs are refused at StoreBytes. The rest is room for those already accepted to finish.
		JetStreamMaxStore: 2*config.StoreBytes + 1<<30, JetStreamMaxMemory: 64 << 20,
	})
	if err != nil {
		return nil, nil, errors.Join(err, lock.Unlock())
	}
	stop := func() {
		s.Shutdown()
		s.WaitForShutdown()
		_ = lock.Unlock() // The system releases it at exit anyway.
	}
	if s.Start(); !s.ReadyForConnections(time.Minute) || !s.JetStreamEnabled() {
		stop()
		return nil, nil, fmt.Errorf("the job store in %s did not start; check that the folder can be written and the disk has room", config.Dir)
	}
	return s, stop, nil
}

// withoutURL keeps a password in an address that does not parse out of the log.
func withoutURL(err error) error {
	if _, quotesURL := errors.AsType[*url.Error](err); quotesURL {
		return errors.New("FRACDENS_NATS_URL does not parse; write it as nats://user:password@host:4222")
	}
	return err
}
