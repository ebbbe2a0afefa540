package queue

// This file passes on what the embedded server logs. Its log is also the only place where it tells of a
// failed write as it happens.

import (
	"errors"
	"fmt"
	"log/slog"
	"strings"
)

// serverLog implements the server's Logger.
type serverLog struct {
	log *slog.Logger
	// fail hears of each error after which the server takes no more writes.
	fail func(error)
}

const serverSays = "embedded NATS reports"

func (l serverLog) Tracef(string, ...any) {}
func (l serverLog) Debugf(string, ...any) {}

func (l serverLog) Noticef(format string, args ...any) {
	l.log.Debug(serverSays, "text", logLine(format, args))
}

func (l serverLog) Warnf(format string, args ...any) {
	l.log.Warn(serverSays, "text", logLine(format, args))
	l.failIfFinal(errors.New(logLine(format, args)))
}

func (l serverLog) Errorf(format string, args ...any) {
	l.log.Error(serverSays, "text", logLine(format, args))
	l.failIfFinal(errors.New(logLine(format, args)))
}

func (l serverLog) Fatalf(format string, args ...any) {
	l.log.Error(serverSays, "text", logLine(format, args))
	l.fail(errors.New(logLine(format, args)))
}

func (l serverLog) failIfFinal(err error) {
	if isDiskFull(err) || mentions(err, "critical write error", "will be disabled", "disabling jetstream") {
		l.fail(err)
	}
}

func logLine(format string, args []any) string {
	return strings.TrimSpace(fmt.Sprintf(format, args...))
}
