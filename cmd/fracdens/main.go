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
	"runtime"
	"runtime/debug"
	"slices"

	"github.com/fracdens/fracdens/internal/cores"
	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/naming"
	"github.com/fracdens/fracdens/internal/wire"
)

// version is set by the release script.
var version string

// usageError is a mistake on the command line.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

func main() {
	cores.Enable()
	runtime.MemProfileRate = 0 // A library links the profiler in, but nothing reads its samples.
	os.Exit(run(untilSignal(), os.Args[1:], console{os.Stdin, os.Stdout, os.Stderr}))
}

// The exit codes. A command that a signal ends has its own.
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
	if stopped, ok := errors.AsType[interrupted](err); ok {
		return stopped.exitCode()
	}
	message := err.Error()
	if e := fault.As(err); e != nil { // Its own text would name a Go field or a JSON Pointer.
		message = naming.Flags.Error(wire.Kind(args[0]), e)
	}
	c.tell(message)
	if _, ok := errors.AsType[usageError](err); ok {
		return exitUsage
	}
	return exitFailed
}

var (
	computingCommands = []string{string(wire.KindEstimate), string(wire.KindSimulate), string(wire.KindStudy)}
	servingCommands   = []string{"serve", "worker", "healthcheck"}
)

func dispatch(ctx context.Context, args []string, c console) error {
	if len(args) == 0 {
		return errors.Join(usagef("name a command"), printHelp(c.err, ""))
	}
	name := args[0]
	switch {
	case slices.Contains(computingCommands, name):
		return compute(ctx, wire.Kind(name), args[1:], c)
	case asksForHelp(name) && len(args) > 1:
		return printHelp(c.out, args[1])
	case slices.ContainsFunc(args, asksForHelp):
		return printHelp(c.out, name)
	case name == "version" || name == "--version":
		return printVersion(c.out)
	case !slices.Contains(servingCommands, name):
		return notACommand(name)
	case len(args) > 1:
		return usagef("%s takes its settings from the environment; see fracdens %[1]s --help", name)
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

func notACommand(name string) error {
	if meant := nearest(name, slices.Concat(computingCommands, servingCommands)); meant != "" {
		return usagef("%q is not a command; did you mean %s? See fracdens --help", name, meant)
	}
	if _, err := os.Stat(name); err == nil {
		return usagef("%q is not a command; to estimate from it, write estimate before it", name)
	}
	return usagef("%q is not a command; see fracdens --help", name)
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
