// This file parses the command lines of estimate, simulate and study.

package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"net/url"
	"path/filepath"
	"strings"

	"github.com/fracdens/fracdens/internal/render"
	"github.com/fracdens/fracdens/internal/wire"
)

// autoFlag needs no value.
const autoFlag = "auto"

// invocation is a parsed command line.
type invocation struct {
	kind         wire.Kind
	files        []string   // of data, or a JSON request
	parameters   url.Values // the flags that are the API's query parameters
	optionsFile  string
	format, view string
	effects      []string // the values of --effect
	plotFile     string
}

func parseInvocation(kind wire.Kind, args []string, c console) (*invocation, error) {
	v := &invocation{kind: kind, parameters: url.Values{}}
	flags := v.flagSet()
	args = joinAutoValue(args)
	for { // Flags may follow the files, but Parse stops at each of those.
		err := flags.Parse(args)
		if errors.Is(err, flag.ErrHelp) {
			printFlags(c.out, flags)
			return nil, err
		}
		if err != nil {
			return nil, usageError{fmt.Errorf("%w; see fracdens %s --help", err, kind)}
		}
		if flags.NArg() == 0 {
			break
		}
		v.files = append(v.files, flags.Arg(0))
		args = flags.Args()[1:]
	}
	if v.format == "" && isTerminal(c.out) {
		v.format = "text"
	}
	if kind == wire.KindEstimate && v.files == nil && v.optionsFile == "" {
		return nil, usageError{errors.New("name the file to estimate from; see fracdens estimate --help")}
	}
	return v, nil
}

// joinAutoValue lets "--auto true" be written as "--header true" is. Package flag would take the value for a file.
func joinAutoValue(args []string) (joined []string) {
	for _, arg := range args {
		last := len(joined) - 1
		followsAuto := last >= 0 && (joined[last] == "--"+autoFlag || joined[last] == "-"+autoFlag)
		if followsAuto && (strings.EqualFold(arg, "true") || strings.EqualFold(arg, "false")) {
			joined[last] += "=" + arg
		} else {
			joined = append(joined, arg)
		}
	}
	return joined
}

// flagSet returns flags that fill the invocation in.
func (v *invocation) flagSet() *flag.FlagSet {
	flags := flag.NewFlagSet(string(v.kind), flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.StringVar(&v.format, "format", "",
		"text (the default on a terminal), json (the default elsewhere), rows, csv, svg or png")
	flags.StringVar(&v.view, "view", "",
		"which table or plot, such as densities, subjects, groups, contrasts, forecast, passage, msd or risks")
	if v.kind != wire.KindSimulate {
		flags.Func("effect", "the random quantity of a table or plot, such as diffusion", func(names string) error {
			v.effects = append(v.effects, names)
			return nil
		})
	}
	flags.StringVar(&v.plotFile, "plot", "", "also draw the result into this .svg or .png file")
	flags.StringVar(&v.optionsFile, "options", "", "a file with the request as JSON, which the flags override")
	for _, option := range wire.Options(v.kind) {
		define := flags.Func
		if option.Name == autoFlag {
			define = flags.BoolFunc
		}
		define(option.Name, option.Help, func(value string) error {
			v.parameters.Add(option.Name, value)
			return nil
		})
	}
	return flags
}

func printFlags(w io.Writer, flags *flag.FlagSet) {
	_, _ = fmt.Fprintf(w, "Usage: fracdens %s [FILE...] [flags]\n\n", flags.Name())
	_, _ = fmt.Fprintln(w, "The file - is the standard input. The flags are the API's query parameters:")
	flags.VisitAll(func(f *flag.Flag) { _, _ = fmt.Fprintf(w, "  --%-18s %s\n", f.Name, f.Usage) })
}

// outputs checks the formats before any work is done.
func (v *invocation) outputs() (printed, plotted render.Output, err error) {
	printedView, printedEffects := v.view, v.effects
	if v.plotFile != "" {
		ending := strings.ToLower(strings.TrimPrefix(filepath.Ext(v.plotFile), "."))
		if ending != "svg" && ending != "png" {
			return printed, plotted, errors.New("--plot needs a file that ends in .svg or .png")
		}
		if plotted, err = v.choose(ending, v.view, v.effects); err != nil {
			return printed, plotted, err
		}
		if v.format != "csv" && v.format != "rows" { // The view is then the plot's alone.
			printedView, printedEffects = "", nil
		}
	}
	if v.format != "text" {
		printed, err = v.choose(v.format, printedView, printedEffects)
	}
	return printed, plotted, err
}

func (v *invocation) choose(format, view string, effects []string) (render.Output, error) {
	output, err := render.Choose(v.kind, format, view)
	if err != nil {
		return output, err
	}
	return output.WithEffects(effects)
}
