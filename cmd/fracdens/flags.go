// This file parses the command lines of estimate, simulate and study.

package main

import (
	"cmp"
	"errors"
	"flag"
	"io"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/render"
	"github.com/fracdens/fracdens/internal/text"
	"github.com/fracdens/fracdens/internal/wire"
)

// autoFlag needs no value.
const autoFlag = "auto"

// invocation is a parsed command line.
type invocation struct {
	kind         wire.Kind
	files        []string   // files and folders of data, or a JSON request
	parameters   url.Values // the flags that are the API's query parameters
	optionsFile  string
	format, view string
	effects      []string // the values of --effect
	plotFile     string
	plotWidth    string
}

func parseInvocation(kind wire.Kind, args []string, c console) (*invocation, error) {
	v := &invocation{kind: kind, parameters: url.Values{}}
	flags := v.flagSet()
	args = joinAutoValue(args)
	for len(args) > 0 { // Flags may follow the files, but Parse stops at each of those.
		err := flags.Parse(args)
		if errors.Is(err, flag.ErrHelp) {
			return nil, cmp.Or(printHelp(c.out, string(kind)), err)
		}
		if err != nil {
			return nil, flagError(flags, err)
		}
		files := min(1, flags.NArg())
		v.files, args = append(v.files, flags.Args()[:files]...), flags.Args()[files:]
	}
	printsView := v.view == text.Finding || v.view != "" && v.plotFile == "" // JSON has no views.
	if v.format == "" && (isTerminal(c.out) || printsView) {
		v.format = "text"
	}
	if kind == wire.KindEstimate && v.files == nil && v.optionsFile == "" {
		return nil, usagef("name the file or the folder to estimate from; see fracdens estimate --help")
	}
	return v, nil
}

// flagError restates one of package flag, which writes a flag with one dash.
func flagError(flags *flag.FlagSet, err error) error {
	see := "fracdens " + flags.Name() + " --help"
	if name, lacksValue := strings.CutPrefix(err.Error(), "flag needs an argument: -"); lacksValue {
		return usagef("--%s needs a value; see %s", name, see)
	}
	name, isUnknown := strings.CutPrefix(err.Error(), "flag provided but not defined: -")
	if !isUnknown {
		return usagef("%w; see %s", err, see)
	}
	var known []string
	flags.VisitAll(func(f *flag.Flag) {
		if !strings.Contains(f.Name, "-") {
			known = append(known, f.Name)
		}
	})
	if meant := meantFlag(strings.ReplaceAll(name, "-", "_"), known); meant != "" {
		return usagef("--%s is not a flag of %s; did you mean --%s? See %s", name, flags.Name(), meant, see)
	}
	return usagef("--%s is not a flag of %s; see %s", name, flags.Name(), see)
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

// flagSet returns flags that fill the invocation in. help.go describes them.
func (v *invocation) flagSet() *flag.FlagSet {
	flags := flag.NewFlagSet(string(v.kind), flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.StringVar(&v.format, "format", "", "")
	flags.StringVar(&v.view, "view", "", "")
	flags.StringVar(&v.plotFile, "plot", "", "")
	flags.StringVar(&v.plotWidth, "width", "", "")
	flags.StringVar(&v.optionsFile, "options", "", "")
	if v.kind != wire.KindSimulate {
		flags.Func("effect", "", func(names string) error {
			v.effects = append(v.effects, names)
			return nil
		})
	}
	for _, option := range wire.Options(v.kind) {
		define := flags.Func
		if option.Name == autoFlag {
			define = flags.BoolFunc
		}
		for _, spelling := range slices.Compact([]string{option.Name, strings.ReplaceAll(option.Name, "_", "-")}) {
			define(spelling, "", func(value string) error {
				v.parameters.Add(option.Name, value)
				return nil
			})
		}
	}
	return flags
}

// outputs checks the formats before any work is done.
func (v *invocation) outputs() (printed, plotted render.Output, err error) {
	printedView, printedEffects := v.view, v.effects
	if v.plotFile != "" {
		ending := strings.ToLower(strings.TrimPrefix(filepath.Ext(v.plotFile), "."))
		if ending != "svg" && ending != "png" {
			return printed, plotted, errors.New("--plot needs a file that ends in .svg or .png")
		}
		if v.view == text.Finding { // Only text has that view.
			if plotted, err = v.choose(ending, "", v.effects); err == nil {
				printed, err = v.choose(v.format, v.view, nil)
			}
			return printed, plotted, err
		}
		if plotted, err = v.choose(ending, v.view, v.effects); err != nil {
			return printed, plotted, err
		}
		if v.format != "csv" && v.format != "rows" { // The view is then the plot's alone.
			printedView, printedEffects = "", nil
		}
	}
	printed, err = v.choose(v.format, printedView, printedEffects)
	return printed, plotted, err
}

func (v *invocation) choose(format, view string, effects []string) (render.Output, error) {
	output, err := render.Choose(v.kind, format, strings.ReplaceAll(view, "-", "_"))
	if err != nil {
		return output, err
	}
	if output.IsPlot() || v.plotFile == "" { // With no plot at all, a width is refused.
		if output, err = output.WithWidth(v.plotWidth); err != nil {
			return output, err
		}
	}
	return output.WithEffects(effects)
}
