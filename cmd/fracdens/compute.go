// This file runs the commands estimate, simulate and study.

package main

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/fracdens/fracdens/internal/render"
	"github.com/fracdens/fracdens/internal/text"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/service"
)

// computation is one run of such a command.
type computation struct {
	*invocation
	console
	// printed is for the standard output, and plotted for the file of --plot.
	printed, plotted render.Output
	written          outputFiles
}

// compute answers a request with the service's own code, and no server.
func compute(ctx context.Context, kind wire.Kind, args []string, c console) (err error) {
	m := &computation{console: c}
	if m.invocation, err = parseInvocation(kind, args, c); err != nil {
		return err
	}
	if m.printed, m.plotted, err = m.outputs(); err != nil {
		return usageError{err}
	}
	m.printed.Style = styleFor(c.out)
	return interruptibly(ctx, &m.written, func() error { return m.run(ctx) })
}

func (m *computation) run(ctx context.Context) error {
	s, err := loadSettings()
	if err != nil {
		return err
	}
	inputs, err := findInputs(ctx, m.kind, m.files, m.out)
	if err != nil {
		return err
	}
	if m.printed.Format != "text" || m.printed.View != text.Overview { // That one lists them itself.
		for _, left := range inputs.leftOut {
			m.tell(text.DescribeLeftOut(left))
		}
	}
	s.MaxDirectPoints = s.MaxJobPoints // Nobody else is waiting.
	svc, err := service.New(s.service())
	if err != nil {
		return err
	}
	defer svc.Close()
	call, err := svc.Begin(ctx, m.kind, m.parameters)
	if err != nil {
		return err
	}
	defer call.End()
	if err := m.read(call, inputs); err != nil {
		return err
	}
	result, err := runWithBar(call, m.kind, m.err)
	if err != nil {
		return err
	}
	if r, isEstimate := result.(*wire.Estimate); isEstimate {
		r.Input.LeftOut = append(r.Input.LeftOut, inputs.leftOut...)
	}
	var plotFailure error // The result is printed all the same, since it may have taken long.
	if m.plotFile != "" {
		plotFailure = m.savePlot(call, result)
	}
	return cmp.Or(m.print(call, result), plotFailure)
}

// read passes the options and the files to the call.
func (m *computation) read(call *service.Call, inputs *inputs) error {
	if m.optionsFile == "" && len(inputs.files) == 1 && !inputs.hasFolder {
		return m.withFile(inputs.files[0].name, call.ReadBody)
	}
	if m.optionsFile != "" {
		readOptions := func(_ string, content io.Reader) error { return call.ReadOptions(content) }
		if err := m.withFile(m.optionsFile, readOptions); err != nil {
			return err
		}
	}
	if err := call.Settle(); err != nil {
		return err
	}
	for _, file := range inputs.files {
		readFile := func(name string, content io.Reader) error { return call.ReadFileFrom(file.base, name, content) }
		if err := m.withFile(file.name, readFile); err != nil {
			return err
		}
	}
	return nil
}

func (m *computation) print(call *service.Call, result wire.Result) error {
	if format := m.printed.Format; format != "json" && format != "text" { // A table or a picture has no place for them.
		_ = styleFor(m.err).WriteWarnings(m.err, result) // The result matters more.
	}
	write, err := call.Render(m.printed, result)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(m.written.watch(m.out))
	return cmp.Or(write(out), out.Flush())
}

func (m *computation) savePlot(call *service.Call, result wire.Result) error {
	write, err := call.Render(m.plotted, result)
	if err != nil {
		return err
	}
	var picture bytes.Buffer
	if err := write(&picture); err != nil {
		return err
	}
	if err := m.written.save(m.plotFile, picture.Bytes()); err != nil {
		return fmt.Errorf("--plot: %w", fileError(m.plotFile, "written", err))
	}
	return nil
}
