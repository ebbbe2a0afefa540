package ingest

// This file checks that decoding runs on the pool, leaves it while it waits, and stops on a hang-up.

import (
	"compress/gzip"
	"context"
	"errors"
	"io"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/fracdens/fracdens/internal/parallel"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

// undecodable returns files that turn out to be no table only once they have been decoded to their end.
func undecodable() map[string]string {
	words := strings.Repeat(`<row><c t="inlineStr"><is><t>a</t></is></c></row>`, 20000)
	spaces := strings.Repeat(" ", 4<<20)
	return map[string]string{
		"gzip":         gzipped(strings.Repeat(" ", 20<<20)),
		"zip":          zipped("a.json", `{"subjects":[`+spaces),
		"a workbook":   handmade{rows: words + "<"}.file(),
		"many sheets":  handmade{shared: strings.Repeat("<si/>", 2e5), sheets: 2000}.file(),
		"JSON columns": `{"a":[1],"b":[` + spaces,
		"trajectories": `{"subjects":[` + spaces,
	}
}

func add(ctx context.Context, src io.Reader) error {
	return Must(NewReader(wire.InputOptions{}, limitsOf(16<<20, 1e5, 1e6))).Add(ctx, "file", src)
}

// watchedContext counts how often it is asked for its error while a worker is held. After so many times it has
// one, as after a hang-up.
type watchedContext struct {
	context.Context
	pool            *parallel.Pool
	asked, patience int
}

func (w *watchedContext) Err() error {
	if w.pool.Busy() > 0 {
		w.asked++
	}
	if w.asked > w.patience {
		return context.Canceled
	}
	return nil
}

func TestDecodingIsOnAWorkerAndStopsOnAHangUp(t *testing.T) {
	for name, file := range undecodable() {
		pool := parallel.NewPool(1)
		ctx := &watchedContext{Context: pool.With(t.Context()), pool: pool, patience: 12}
		err := add(ctx, strings.NewReader(file))
		if !errors.Is(err, context.Canceled) || pool.Busy() > 0 {
			t.Errorf("%s: got %v, with %d workers left busy", name, err, pool.Busy())
		}
	}
}

// stalling gives its content in small pieces. Before each it needs the pool's only worker for itself, so it
// would wait for ever if its caller held that.
type stalling struct {
	ctx  context.Context
	pool *parallel.Pool
	io.Reader
}

func (s stalling) Read(p []byte) (int, error) {
	if err := parallel.Do(s.pool.With(s.ctx), func(context.Context) error { return nil }); err != nil {
		return 0, err
	}
	return s.Reader.Read(p[:min(len(p), 32<<10)])
}

// pastTheTrial is gzip that is longer than what is held back for a trial, because it is padded and not compressed.
func pastTheTrial(text string) string {
	var packed strings.Builder
	w := Must(gzip.NewWriterLevel(&packed, gzip.NoCompression))
	Must(io.WriteString(w, text+strings.Repeat("#"+strings.Repeat(" ", 1<<10)+"\n", 17<<10)))
	Check(w.Close())
	return packed.String()
}

func TestWaitingForAClientHoldsNoWorker(t *testing.T) {
	const rows = 30000
	text := "id,time,value\n" + repeated(rows, "a,%d,0.5\n")
	lines := repeated(rows, `{"id":"a","time":%d,"value":0.5}`+"\n")
	numbers := "[" + strings.TrimPrefix(repeated(rows, ",%d"), ",") + "]"
	wide := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder()
	for name, file := range map[string]string{
		"text":         text,
		"UTF-16":       Must(wide.String(text)),
		"gzip":         pastTheTrial(text),
		"zip":          zipped("a.gz", gzipped(lines)),
		"a workbook":   handmade{rows: repeated(rows, "<row><c><v>%d</v></c><c><v>0.5</v></c></row>")}.file(),
		"JSON Lines":   lines,
		"trajectories": `{"subjects":[{"times":` + numbers + `,"values":` + numbers + `}]}`,
	} {
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute) // Only to end a test that would hang
		pool := parallel.NewPool(1)
		r := Must(NewReader(wire.InputOptions{}, testLimits))
		err := r.Add(pool.With(ctx), "file", stalling{ctx, pool, strings.NewReader(file)})
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if points := Must(r.Finish(ctx)).Report.Points; points != rows {
			t.Errorf("%s: %d points", name, points)
		}
		cancel()
	}
}
