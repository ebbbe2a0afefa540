// Command fracdens estimates how a rate varies between subjects whose noise has memory: as a service, as a
// worker for one, or on the command line.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"slices"
	"syscall"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/wire"
)

const usage = `fracdens estimates the density of φ in dX = (a(X) + φ b(t)) dt + σ(t) dW^H.

Usage:
  fracdens serve                       run the HTTP service, with its page at /
  fracdens worker                      share the jobs of the services on FRACDENS_NATS_URL
  fracdens estimate FILE... [flags]    estimate from files, or from a JSON request
  fracdens simulate [SPEC] [flags]     draw paths
  fracdens study [SPEC] [flags]        measure the methods' risks by Monte Carlo
  fracdens healthcheck                 exit with 0 if the service on FRACDENS_ADDR is ready
  fracdens version

Add --help to estimate, simulate or study for its flags.

Settings, from the environment:
`

// version is set by the release script.
var version string

// console is where a command reads and writes.
type console struct {
	in       io.Reader
	out, err io.Writer
}

// usageError is a mistake on the command line.
type usageError struct{ error }

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // A second signal ends the process at once.
	os.Exit(run(ctx, os.Args[1:], console{os.Stdin, os.Stdout, os.Stderr}))
}

// The exit codes
const (
	exitOK = iota
	exitFailed
	exitUsage
)

func run(ctx context.Context, args []string, c console) (exitCode int) {
	err := dispatch(ctx, args, c)
	if err == nil || errors.Is(err, flag.ErrHelp) {
		return exitOK
	}
	shown := err
	if restated := fault.As(err); restated != nil { // A library's error would name a Go field.
		shown = restated
	}
	_, _ = fmt.Fprintln(c.err, "fracdens:", shown)
	if _, ok := errors.AsType[usageError](err); ok {
		return exitUsage
	}
	return exitFailed
}

func dispatch(ctx context.Context, args []string, c console) error {
	if len(args) == 0 {
		return errors.Join(usageError{errors.New("name a command")}, printUsage(c.err))
	}
	name := args[0]
	switch kind := wire.Kind(name); {
	case kind == wire.KindEstimate || kind == wire.KindSimulate || kind == wire.KindStudy:
		return compute(ctx, kind, args[1:], c)
	case slices.ContainsFunc(args, asksForHelp):
		return printUsage(c.out)
	case name == "version" || name == "--version":
		return printVersion(c.out)
	case !slices.Contains([]string{"serve", "worker", "healthcheck"}, name):
		return usageError{fmt.Errorf("%q is not a command; see fracdens --help", name)}
	case len(args) > 1:
		return usageError{fmt.Errorf("%s takes its settings from the environment; see fracdens --help", name)}
	}
	s, err := loadSettings()
	if err != nil {
		return err
	}
	if name == "healthcheck" {
		return healthcheck(ctx, s.Addr)
	}
	return serve(ctx, s, name == "worker", c)
}

func asksForHelp(arg string) bool {
	return slices.Contains([]string{"help", "-h", "-help", "--help"}, arg)
}

func printVersion(w io.Writer) error {
	_, err := fmt.Fprintf(w, "fracdens %s (%s, %s/%s, %s)\n",
		buildVersion(), runtime.Version(), runtime.GOOS, runtime.GOARCH, lanes.Instructions())
	return err
}

func buildVersion() string {
	if version != "" {
		return version
	}
	info, ok := debug.ReadBuildInfo()
	if ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
