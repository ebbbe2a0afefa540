package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/fracdens/fracdens/internal/render"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/service"
)

// invocation is a parsed command line of estimate, simulate or study.
type invocation struct {
	kind                        wire.Kind
	files                       []string
	parameters                  url.Values
	options, format, view, plot string
}

func parseInvocation(kind wire.Kind, args []string, c console) (invocation, error) {
	v := invocation{kind: kind, parameters: url.Values{}}
	flags := flag.NewFlagSet(string(kind), flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.StringVar(&v.format, "format", "", "text (the default on a terminal), json (the default elsewhere), rows, csv, svg or png")
	flags.StringVar(&v.view, "view", "", "which table or plot, such as densities, subjects, paths, diagnostics or risks")
	flags.StringVar(&v.plot, "plot", "", "also draw the result into this .svg or .png file")
	flags.StringVar(&v.options, "options", "", "a file with the request as JSON, which the flags override")
	for _, option := range wire.Options(kind) {
		flags.Func(option.Name, option.Help, func(value string) error {
			v.parameters.Add(option.Name, value)
			return nil
		})
	}
	for { // Flags may follow the files.
		if err := flags.Parse(args); errors.Is(err, flag.ErrHelp) {
			_, _ = fmt.Fprintf(c.out, "Usage: fracdens %s [FILE...] [flags]\n\nThe file - is the standard input. The flags are the API's query parameters:\n", kind)
			flags.VisitAll(func(f *flag.Flag) { _, _ = fmt.Fprintf(c.out, "  --%-12s %s\n", f.Name, f.Usage) })
			return v, err
		} else if err != nil {
			return v, usageError{fmt.Errorf("%w; see fracdens %s --help", err, kind)}
		}
		if flags.NArg() == 0 {
			break
		}
		v.files, args = append(v.files, flags.Arg(0)), flags.Args()[1:]
	}
	if v.format == "" && isTerminal(c.out) {
		v.format = "text"
	}
	if kind == wire.KindEstimate && v.files == nil && v.options == "" {
		return v, usageError{errors.New("name the file to estimate from; see fracdens estimate --help")}
	}
	return v, nil
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// outputs checks the formats before any work is done.
func (v invocation) outputs() (printed, plotted render.Output, err error) {
	printedView := v.view
	if v.plot != "" {
		ending := strings.ToLower(strings.TrimPrefix(filepath.Ext(v.plot), "."))
		if ending != "svg" && ending != "png" {
			return printed, plotted, errors.New("--plot needs a file that ends in .svg or .png")
		}
		if plotted, err = render.Choose(v.kind, ending, v.view); err != nil {
			return printed, plotted, err
		}
		if v.format != "csv" && v.format != "rows" {
			printedView = ""
		}
	}
	if v.format != "text" {
		printed, err = render.Choose(v.kind, v.format, printedView)
	}
	return printed, plotted, err
}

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
	result, err := call.Run(progressBar(c.err))
	if err != nil {
		return err
	}
	if v.plot != "" {
		if err := savePlot(v.plot, plotted, result, call); err != nil {
			return err
		}
	}
	out := bufio.NewWriter(c.out)
	if v.format == "text" {
		return cmp.Or(summarize(out, result), out.Flush())
	}
	if printed.Format != "json" { // A table or a picture has no place for them.
		printWarnings(c.err, warningsOf(result))
	}
	write, err := printed.Prepare(result, call.Compute)
	if err != nil {
		return err
	}
	return cmp.Or(write(out), out.Flush())
}

func (v invocation) read(call *service.Call, c console) error {
	with := func(name string, read func(name string, content io.Reader) error) error {
		if name == "-" {
			return read("", c.in)
		}
		file, err := os.Open(name)
		if err != nil {
			return err
		}
		return cmp.Or(read(name, file), file.Close())
	}
	if v.options == "" && len(v.files) == 1 {
		return with(v.files[0], call.ReadBody)
	}
	var err error
	if v.options != "" {
		err = with(v.options, func(_ string, content io.Reader) error { return call.ReadOptions(content) })
	}
	err = cmp.Or(err, call.Settle())
	for i := 0; i < len(v.files) && err == nil; i++ {
		err = with(v.files[i], call.ReadFile)
	}
	return err
}

func savePlot(name string, output render.Output, result wire.Result, call *service.Call) error {
	write, err := output.Prepare(result, call.Compute)
	if err != nil {
		return err
	}
	file, err := os.Create(name)
	if err != nil {
		return err
	}
	return cmp.Or(write(file), file.Close())
}

// progressBar is nil except on a terminal.
func progressBar(w io.Writer) func(wire.Progress) {
	if !isTerminal(w) {
		return nil
	}
	var bar *progressbar.ProgressBar
	return func(p wire.Progress) {
		if bar == nil {
			bar = progressbar.NewOptions(p.Total, progressbar.OptionSetWriter(w), progressbar.OptionSetDescription("replicates"),
				progressbar.OptionShowCount(), progressbar.OptionClearOnFinish(), progressbar.OptionThrottle(100*time.Millisecond))
		}
		_ = bar.Set(p.Done) // A bar that cannot be drawn is no reason to stop.
	}
}
