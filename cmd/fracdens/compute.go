// This file runs the commands estimate, simulate and study.

package main

import (
	"bufio"
	"cmp"
	"context"
	"io"
	"os"

	"golang.org/x/term"

	"github.com/fracdens/fracdens/internal/render"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/service"
)

// compute answers a request with the service's own code, and no server.
func compute(ctx context.Context, kind wire.Kind, args []string, c console) error {
	v, err := parseInvocation(kind, args, c)
	if err != nil {
		return err
	}
	printed, plotted, err := v.outputs()
	if err != nil {
		return usageError{err}
	}
	s, err := loadSettings()
	if err != nil {
		return err
	}
	s.MaxDirectPoints = s.MaxJobPoints // Nobody else is waiting.
	svc, err := service.New(s.service())
	if err != nil {
		return err
	}
	defer svc.Close()
	call, err := svc.Begin(ctx, kind, v.parameters)
	if err != nil {
		return err
	}
	defer call.End()
	if err := v.read(call, c); err != nil {
		return err
	}
	result, err := runWithBar(call, kind, c.err)
	if err != nil {
		return err
	}
	var plotFailure error // The result is printed all the same, since it may have taken long.
	if v.plotFile != "" {
		plotFailure = savePlot(v.plotFile, plotted, result, call)
	}
	return cmp.Or(v.print(printed, result, call, c), plotFailure)
}

func (v *invocation) print(printed render.Output, result wire.Result, call *service.Call, c console) error {
	out := bufio.NewWriter(c.out)
	if v.format == "text" { // It tells of every quantity, but a wrong name should not pass unseen.
		_, unknown := render.Effects(result, render.SplitNames(v.effects))
		return cmp.Or(summarize(out, result), out.Flush(), unknown)
	}
	if printed.Format != "json" { // A table or a picture has no place for them.
		printWarnings(c.err, result)
	}
	write, err := call.Render(printed, result)
	if err != nil {
		return err
	}
	return cmp.Or(write(out), out.Flush())
}

// read passes the options and the files to the call.
func (v *invocation) read(call *service.Call, c console) error {
	if v.optionsFile == "" && len(v.files) == 1 {
		return c.withFile(v.files[0], call.ReadBody)
	}
	if v.optionsFile != "" {
		readOptions := func(_ string, content io.Reader) error { return call.ReadOptions(content) }
		if err := c.withFile(v.optionsFile, readOptions); err != nil {
			return err
		}
	}
	if err := call.Settle(); err != nil {
		return err
	}
	for _, name := range v.files {
		if err := c.withFile(name, call.ReadFile); err != nil {
			return err
		}
	}
	return nil
}

// withFile opens a file for read. The name "-" is the standard input.
func (c console) withFile(name string, read func(name string, content io.Reader) error) error {
	if name == "-" {
		return read("", c.in)
	}
	file, err := os.Open(name)
	if err != nil {
		return err
	}
	return cmp.Or(read(name, file), file.Close())
}

func savePlot(name string, output render.Output, result wire.Result, call *service.Call) error {
	write, err := call.Render(output, result)
	if err != nil {
		return err
	}
	file, err := os.Create(name)
	if err != nil {
		return err
	}
	return cmp.Or(write(file), file.Close())
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}
