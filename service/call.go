// This file takes a request in: its options and its files, in whatever order they come.

package service

import (
	"bufio"
	"bytes"
	"context"
	"io"
	"net/url"
	"slices"
	"sync"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest"
	"github.com/fracdens/fracdens/internal/ingest/format"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

// Call is one request, from its first byte to its answer. It holds a place in the queue and the memory it
// has claimed, but a worker only while it computes.
type Call struct {
	service    *Service
	ctx        context.Context
	release    func()
	kind       wire.Kind
	parameters url.Values

	// request is set once the options are final. Files that come before that wait in memory.
	request *wire.Request
	waiting []waitingFile
	reader  *ingest.Reader
}

type waitingFile struct {
	folder, name string
	content      io.Reader
}

// Begin admits a request, whose options so far are the parameters. The caller must End it.
func (s *Service) Begin(ctx context.Context, kind wire.Kind, parameters url.Values) (*Call, error) {
	if s.open.Add(1) > int64(s.limits.Requests) {
		s.open.Add(-1)
		return nil, fault.New(fault.Busy, "the queue is at its limit of %d requests; "+
			"try again shortly, or raise FRACDENS_MAX_REQUESTS", s.limits.Requests)
	}
	c := &Call{service: s, kind: kind, parameters: parameters}
	c.ctx, c.release = s.enter(ctx)
	return c, nil
}

// End gives back what the call holds. Its result must have been written.
func (c *Call) End() {
	c.release()
	c.service.open.Add(-1)
}

// Limits are those that an upload is read under.
func (c *Call) Limits() ingest.Limits { return c.service.uploadLimits(c.ctx) }

func (c *Call) formatLimits() format.Limits { return format.Limits(c.Limits()) }

func (s *Service) uploadLimits(ctx context.Context) ingest.Limits {
	return ingest.Limits{
		Bytes:    s.limits.UploadBytes,
		Subjects: s.limits.Subjects,
		Steps:    s.limits.Steps,
		Groups:   s.limits.Groups,
		Memory:   s.limits.MemoryBytes,
		Settings: format.SettingNames{
			Bytes:    "FRACDENS_MAX_UPLOAD_BYTES",
			Subjects: "FRACDENS_MAX_SUBJECTS",
			Steps:    "FRACDENS_MAX_STEPS",
			Groups:   "FRACDENS_MAX_GROUPS",
		},
		Reserve: func(bytes int64) error { return memory.Reserve(ctx, bytes) },
	}
}

// Gunzip returns the content of a compressed body. Decompressing takes a worker, and waiting for body does not.
func (c *Call) Gunzip(body io.Reader) (io.Reader, error) {
	return format.Gunzip(c.ctx, body, c.formatLimits())
}

var sniffers = sync.Pool{New: func() any { return bufio.NewReaderSize(nil, format.SniffSize) }}

// ReadBody takes the only input, which by its content is a JSON request or a file.
func (c *Call) ReadBody(name string, body io.Reader) error {
	in := sniffers.Get().(*bufio.Reader)
	in.Reset(body)
	defer func() {
		in.Reset(nil)
		sniffers.Put(in)
	}()
	head, err := format.Peek(in, format.SniffSize)
	isBlank := len(bytes.TrimSpace(head)) == 0 && len(head) < format.SniffSize
	if err != nil || isBlank {
		return err
	}
	if c.kind != wire.KindEstimate || format.IsRequest(head) {
		return c.ReadOptions(in)
	}
	if err := c.Settle(); err != nil {
		return err
	}
	return c.ReadFile(name, in)
}

// ReadOptions takes a JSON request.
func (c *Call) ReadOptions(document io.Reader) error {
	if c.request != nil {
		return fault.New(fault.Malformed, "the options are given twice; send them once")
	}
	defer c.service.metrics.stage("read")()
	reader, err := ingest.NewReader(wire.InputOptions{}, c.Limits())
	if err != nil {
		return err
	}
	rest, hasTrajectories, err := reader.AddRequest(c.ctx, document)
	if err != nil {
		return err
	}
	if err := c.onWorker(func() error { return c.parse(rest) }); err != nil {
		return err
	}
	if err := c.readWaiting(); err != nil || !hasTrajectories {
		return err
	}
	if c.reader != nil {
		return fault.Invalid("/trajectories", "there are both trajectories and a file; send one of them")
	}
	c.use(reader)
	return reader.Configure(c.ctx, c.request.Input)
}

// use makes a reader the call's, once the request is known.
func (c *Call) use(reader *ingest.Reader) {
	c.reader = reader
	if c.request.Auto {
		reader.PreferCoordinates()
	}
	m := c.request.Model
	if m == nil {
		return
	}
	reader.SetCovariates(m.Covariates)
	if m.Exposure != nil || slices.Contains(m.Random, model.Hurst) {
		reader.ExpectTracks()
	}
}

func (c *Call) onWorker(step func() error) error {
	return parallel.Do(c.ctx, func(context.Context) error { return step() })
}

// Settle declares that no more options will come, so that files can be read as they arrive.
func (c *Call) Settle() error {
	if c.request != nil {
		return nil
	}
	if err := c.parse(nil); err != nil {
		return err
	}
	return c.readWaiting()
}

// parse makes the request from the parameters and a document, which may be nil.
func (c *Call) parse(document []byte) error {
	request, err := wire.ParseRequest(c.kind, document, c.parameters)
	if err != nil {
		return err
	}
	c.request = &request
	if c.kind == wire.KindEstimate { // A bad option should not wait for a long upload.
		if _, err := c.service.newAnalysis(request, false); err != nil {
			return err
		}
	}
	return nil
}

// readWaiting reads the files that came before the options.
func (c *Call) readWaiting() error {
	for _, file := range c.waiting {
		if err := c.ReadFileFrom(file.folder, file.name, file.content); err != nil {
			return err
		}
	}
	c.waiting = nil
	return nil
}

// ReadFile takes one file of data.
func (c *Call) ReadFile(name string, content io.Reader) error {
	return c.ReadFileFrom("", name, content)
}

// ReadFileFrom is ReadFile for a name that has lost its folder, by which the subjects may be grouped.
func (c *Call) ReadFileFrom(folder, name string, content io.Reader) (err error) {
	if c.kind != wire.KindEstimate {
		return fault.New(fault.Malformed, "only an estimate takes files; send a JSON request")
	}
	if c.request == nil {
		content, err = format.Spool(content, c.formatLimits())
		c.waiting = append(c.waiting, waitingFile{folder, name, content})
		return err
	}
	defer c.service.metrics.stage("read")()
	if c.reader == nil {
		reader, err := ingest.NewReader(c.request.Input, c.Limits())
		if err != nil {
			return err
		}
		c.use(reader)
	}
	return c.reader.AddFrom(c.ctx, folder, name, content)
}

// work is a request that has been read whole.
type work struct {
	Kind    wire.Kind    `json:"kind"`
	Request wire.Request `json:"request"`
	data    *ingest.Data
}

func (c *Call) finishReading() (w work, err error) {
	if err := c.Settle(); err != nil {
		return w, err
	}
	w = work{Kind: c.kind, Request: *c.request}
	if c.reader != nil {
		w.data, err = c.reader.Finish(c.ctx)
		if err != nil {
			return w, err
		}
		c.service.metrics.read.Add(float64(w.data.Report.Points))
	}
	return w, nil
}

// Run answers the request. It reports to progress, which may be nil, from one goroutine at a time.
func (c *Call) Run(progress func(wire.Progress)) (wire.Result, error) {
	w, err := c.finishReading()
	if err != nil {
		return nil, err
	}
	t, err := c.service.prepare(w.seeded(), false)
	if err != nil {
		return nil, err
	}
	result, err := t.run(c.ctx, progress)
	if study, isStudy := result.(*wire.Study); isStudy && err == nil {
		for _, name := range w.Request.OverriddenOptions(c.parameters) {
			study.Warnings = append(study.Warnings, fault.Warn("option_overridden", "The option %s changed nothing, "+
				"since every scenario gives its own. To replace the scenarios, set scenarios=NAME=VALUE,VALUE.", name))
		}
	}
	return result, err
}
