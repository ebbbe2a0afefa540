// This file writes --help, for the program and for each command.

package main

import (
	"cmp"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/render"
	"github.com/fracdens/fracdens/internal/text"
	"github.com/fracdens/fracdens/internal/wire"
)

// helpPage is what a command's help says before its flags or settings.
type helpPage struct {
	purpose, usage string
	examples       []example
}

// example has a command line that the tests run.
type example struct{ purpose, command string }

const simulationFlags = "--horizon 10 --steps 100 --hurst 0.7 --effects normal:mean=1,sd=0.5"

var (
	plainExample  = example{"Find what varies, with the model chosen for you", "fracdens estimate data.csv --auto"}
	tracksExample = example{
		"Compare tracks in two conditions, each a folder of files",
		"fracdens estimate control/ treated/ --auto --group folder",
	}
	wearExample = example{"Forecast when each subject reaches 10", "fracdens estimate data.csv --auto --threshold 10"}
)

// helpPages has the program's own under the empty name.
var helpPages = map[string]helpPage{
	"": {
		purpose: "fracdens finds how a rate differs between subjects that were each measured over time, " +
			"and tells those differences from noise.",
		usage:    "fracdens COMMAND [FILE...] [flags]",
		examples: []example{plainExample, tracksExample, wearExample},
	},
	"estimate": {
		purpose: "Estimate what differs between subjects, from their measurements over time. A folder is read with " +
			"its sub-folders, and - is the standard input. A single file may also be a request as JSON.",
		usage: "fracdens estimate FILE|FOLDER... [flags]",
		examples: []example{
			plainExample, tracksExample, wearExample,
			{"Fit your own model, and draw it", "fracdens estimate data.csv --a '-k*x' --plot density.png"},
			{"Save each subject's estimate", "fracdens estimate data.csv --format csv --view subjects > subjects.csv"},
		},
	},
	"simulate": {
		purpose: "Draw paths from a model whose truth you know. The file, if any, is a request as JSON.",
		usage:   "fracdens simulate [FILE] [flags]",
		examples: []example{{
			"Save 50 paths whose rates are normal",
			"fracdens simulate --subjects 50 " + simulationFlags + " --format csv > paths.csv",
		}},
	},
	"study": {
		purpose: "Measure how near each method comes to the true density, over many simulations. " +
			"The file, if any, is a request as JSON.",
		usage: "fracdens study [FILE] [flags]",
		examples: []example{{
			"Compare the methods on 20 samples of 100 subjects",
			"fracdens study --replicates 20 --subjects 100 " + simulationFlags,
		}, {
			"Compare them at two sizes of sample",
			"fracdens study --replicates 10 --scenarios subjects=50,200 " + simulationFlags,
		}},
	},
	"serve": {
		purpose: "Run the HTTP service, with its page at / and its reference at /reference.",
		usage:   "fracdens serve",
		examples: []example{
			{"Serve this computer alone, at http://127.0.0.1:8080", "fracdens serve"},
			{"Serve others too, behind a token", "FRACDENS_ADDR=:8080 FRACDENS_TOKEN=\"$token\" fracdens serve"},
		},
	},
	"worker": {
		purpose:  "Share the jobs of the services that use one NATS.",
		usage:    "fracdens worker",
		examples: []example{{"Join those of the host nats", "FRACDENS_NATS_URL=nats://nats:4222 fracdens worker"}},
	},
	"healthcheck": {
		purpose:  "Exit with 0 if the service on FRACDENS_ADDR is ready, and else with 1.",
		usage:    "fracdens healthcheck",
		examples: []example{{"Ask the service on port 9000", "FRACDENS_ADDR=127.0.0.1:9000 fracdens healthcheck"}},
	},
}

var commandLists = []text.List{
	{Heading: "On this computer", Entries: []text.Entry{
		{Name: "fracdens estimate", Text: "estimate from files or folders"},
		{Name: "fracdens simulate", Text: "draw paths from a model"},
		{Name: "fracdens study", Text: "measure the methods' errors by simulation"},
	}},
	{Heading: "As a service", Entries: []text.Entry{
		{Name: "fracdens serve", Text: "run the HTTP service, with its page at /"},
		{Name: "fracdens worker", Text: "share the jobs of other services"},
		{Name: "fracdens healthcheck", Text: "exit with 0 if the service is ready"},
	}},
	{Heading: "About", Entries: []text.Entry{
		{Name: "fracdens version", Text: "print the version"},
		{Name: "fracdens help COMMAND", Text: "list a command's flags or settings, as --help after it does"},
	}},
}

// printHelp writes the program's own for what is no command.
func printHelp(w io.Writer, command string) error {
	if _, isKnown := helpPages[command]; !isKnown {
		command = ""
	}
	page := helpPages[command]
	help := text.Help{Purpose: page.purpose, Usage: page.usage}
	for _, e := range page.examples {
		help.Examples = append(help.Examples, text.Entry{Name: e.command, Text: e.purpose})
	}
	switch {
	case command == "":
		help.Lists = commandLists
	case slices.Contains(computingCommands, command):
		help.Lists = flagLists(wire.Kind(command))
		help.Closing = "The flags are the API's query parameters. A dash may stand for an underscore, as in --grid-max."
	case command != "healthcheck":
		help.Lists = settingLists()
	}
	return styleFor(w).WriteHelp(w, help)
}

// flagGroup takes the options that it names, and those below its pointers that no group names.
type flagGroup struct {
	heading         string
	names, pointers []string
}

// flagGroups is in the order of the help. The first also has the command line's own, and the last whatever is left.
var flagGroups = []flagGroup{
	{"Input and output", []string{"highlight"}, nil},
	{"What to draw", nil, []string{"/simulation/"}},
	{"The study", []string{"replicates", "scenarios", "curves"}, nil},
	{"The model, dX = (a + phi b) dt + sigma dW", []string{"auto"}, []string{"/model/", "/simulation/model/"}},
	{"Groups", []string{"group", "covariates", "cluster"}, nil},
	{"Units", []string{"step", "time_unit", "scale", "value_unit"}, nil},
	{"Tracks", []string{"exposure", "error", "weights", "dimensions", "mean_steps", "missed"}, nil},
	{"Forecasts", nil, []string{"/forecast/"}},
	{"Reading the files, where the guess is wrong", nil, []string{"/input/"}},
	{"The densities", nil, []string{"/"}},
}

// groupOf returns the index of the group that names the option, or else that has the longest pointer above it.
func groupOf(option wire.Option) (index int) {
	longest := 0
	for i, group := range flagGroups {
		if slices.Contains(group.names, option.Name) {
			return i
		}
		for _, pointer := range group.pointers {
			if strings.HasPrefix(option.Pointer, pointer) && len(pointer) > longest {
				index, longest = i, len(pointer)
			}
		}
	}
	return index
}

func flagLists(kind wire.Kind) []text.List {
	lists := make([]text.List, len(flagGroups))
	for i, group := range flagGroups {
		lists[i].Heading = group.heading
	}
	lists[0].Entries = outputFlags(kind)
	for _, option := range wire.Options(kind) {
		i := groupOf(option)
		at := len(lists[i].Entries)
		if option.Name == autoFlag { // It spares the reader the others.
			at = 0
		}
		if option.Name == "methods" && kind == wire.KindStudy {
			option.Help += "; kernel_true and histogram_true use the true effects"
		}
		lists[i].Entries = slices.Insert(lists[i].Entries, at, text.Entry{Name: "--" + option.Name, Text: option.Help})
	}
	return slices.DeleteFunc(lists, func(list text.List) bool { return list.Entries == nil })
}

func outputFlags(kind wire.Kind) []text.Entry {
	entries := []text.Entry{
		{Name: "--format", Text: "text (default on a terminal), json (default elsewhere), rows, csv, svg or png"},
		{Name: "--view", Text: "which part to show: " + strings.Join(render.Views(kind, "text"), ", ")},
	}
	if kind != wire.KindSimulate {
		entries = append(entries, text.Entry{Name: "--effect", Text: "which random quantity to show, such as sigma"})
	}
	return append(entries,
		text.Entry{Name: "--plot", Text: "also draw the result into this .svg or .png file"},
		text.Entry{Name: "--width", Text: "the width of a plot, in pixels"},
		text.Entry{Name: "--options", Text: "a file with the request as JSON, which the flags override"})
}

// settingHeadings has the heading that stands before a field of settings.
var settingHeadings = map[string]string{
	"Addr": "Settings, from the environment (with their defaults)", "Token": "Access", "NATSURL": "Jobs",
	"MaxRequests": "Limits",
}

func settingLists() (lists []text.List) {
	for field, value := range reflect.ValueOf(defaultSettings()).Fields() {
		if heading := settingHeadings[field.Name]; heading != "" || lists == nil {
			lists = append(lists, text.List{Heading: heading})
		}
		byDefault := cmp.Or(field.Tag.Get("zero"), fmt.Sprint(value))
		list := &lists[len(lists)-1]
		list.Entries = append(list.Entries,
			text.Entry{Name: field.Tag.Get("envconfig"), Text: field.Tag.Get("desc") + " (" + byDefault + ")"})
	}
	return lists
}
