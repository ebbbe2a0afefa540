package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

func TestAutoNeedsNoValue(t *testing.T) {
	for args, want := range map[string]string{
		"--auto a.csv": "true", "a.csv --auto": "true", "--auto true a.csv": "true", "a.csv --auto=false": "false",
	} {
		v := Must(parseInvocation(wire.KindEstimate, strings.Fields(args), console{}))
		if v.parameters.Get("auto") != want || !slices.Equal(v.files, []string{"a.csv"}) {
			t.Errorf("%s gave %v and %v", args, v.parameters, v.files)
		}
	}
}

func TestADashStandsForAnUnderscore(t *testing.T) {
	args := strings.Fields("my-file_1 --grid-points=7 -grid-max 9 --grid_min -1 --value --a-b_c")
	v := Must(parseInvocation(wire.KindEstimate, args, console{}))
	const want = "grid_max=9&grid_min=-1&grid_points=7&value=--a-b_c"
	if got := v.parameters.Encode(); got != want || v.files[0] != args[0] {
		t.Error(got, v.files)
	}
}

func TestAViewIsHonouredInText(t *testing.T) {
	file := Root("examples/example.csv")
	_, whole, _ := command(t, "", "estimate", file, "--format", "text")
	_, found, _ := command(t, "", "estimate", file, "--view", "finding") // Piped, and with no format
	_, table, _ := command(t, "", "estimate", file, "--format", "text", "--view", "subjects")
	if !strings.HasPrefix(found, "The data are") || !strings.HasPrefix(whole, found+"\n") {
		t.Errorf("%s\ndoes not begin with\n%s", whole, found)
	}
	if !regexp.MustCompile(`^id +points +plain`).MatchString(table) {
		t.Error(table)
	}
}

func TestTextAndErrorsFitTheWidth(t *testing.T) {
	t.Setenv("COLUMNS", "56")
	for _, args := range []string{
		"estimate " + Root("examples/example.csv") + " --format text", "estimate - --random k", "--help",
		"estimate --help", "simulate --help", "study --help", "serve --help",
	} {
		_, out, failure := command(t, smallFile, strings.Fields(args)...)
		for line := range strings.SplitSeq(out+failure, "\n") {
			if utf8.RuneCountInString(line) > 56 {
				t.Errorf("%s: %s", args, line)
			}
		}
		if strings.Count(out+failure, "\n") < 2 {
			t.Errorf("%s: %s%s", args, out, failure)
		}
	}
}

func TestErrorsNameFlags(t *testing.T) {
	const simulation = "simulate --subjects 3 --horizon 1 --steps 3 --hurst 0.5 "
	foreign := regexp.MustCompile(`(^| )/[a-z]+|%2B|URL|query|the option|(input|model|forecast)\.[a-z]`)
	for args, want := range map[string]string{
		"estimate - --a x_y":                             "--a: ",
		"estimate - --level 2":                           "--level is 2",
		"estimate - --grid-points 1":                     "--grid_points: ",
		"estimate - --support 3":                         "--support 0,inf",
		"estimate - --forecast-times soon":               "--forecast_times: ",
		"estimate - --time when":                         "--time ",
		"estimate - --group folder":                      "--group file",
		"estimate - --auto=perhaps":                      "--auto: ",
		"estimate - --view candidates":                   "--view candidates; set --auto",
		"estimate - --view passage --hurst .5 --sigma 1": "--threshold",
		simulation:                            "--effects normal:mean=1,sd=0.5",
		simulation + "--effects normal:sd=-1": "--effects (sd): ",
		"simulate":                            "--subjects",
	} {
		words := strings.Fields(args)
		for i := range words {
			words[i] = strings.Replace(words[i], "x_y", "x y", 1)
		}
		exitCode, _, failure := command(t, smallFile, words...)
		if exitCode == 0 || !strings.Contains(failure, want) || foreign.MatchString(failure) {
			t.Errorf("%s: exit %d, %s", args, exitCode, failure)
		}
	}
}

// inShell runs a command line as a user would paste it.
func inShell(t *testing.T, folder, line string) (output string, err error) {
	const define = `fracdens() { RUN_AS_FRACDENS=1 "$program" "$@"; }; `
	cmd := exec.CommandContext(t.Context(), Tool(t, "sh"), "-c", define+line)
	cmd.Dir, cmd.Env = folder, append(os.Environ(), "program="+Must(os.Executable()))
	out, err := cmd.CombinedOutput()
	return string(out), err
}

func TestWhatIsAdvisedCanBePasted(t *testing.T) {
	folder := t.TempDir()
	paths := string(Must(os.ReadFile(Root("examples/example.csv"))))
	Check(os.WriteFile(filepath.Join(folder, "paths.csv"), []byte(paths), 0o600))
	const twoValues = "id,time,it's $mass (g),length\na,0,1,2\na,1,3,3\nb,0,2,5\nb,1,1,9\n"
	Check(os.WriteFile(filepath.Join(folder, "two.csv"), []byte(twoValues), 0o600))
	for line, advice := range map[string]string{
		"fracdens estimate paths.csv --format text": `add or replace:\s+(--.*)`,
		"fracdens estimate two.csv --format text":   `use (--value .*) or `,
	} {
		before, _ := inShell(t, folder, line)
		match := regexp.MustCompile(advice).FindStringSubmatch(before)
		if match == nil {
			t.Fatalf("%s advises nothing:\n%s", line, before)
		}
		if after, err := inShell(t, folder, line+" "+match[1]); err != nil || strings.Contains(after, match[0]) {
			t.Errorf("%s %s: %v\n%s", line, match[1], err, after)
		}
	}
}

func TestHelpListsEveryFlagOnceUnderAHeading(t *testing.T) {
	for _, name := range computingCommands {
		_, help, _ := command(t, "", name, "--help")
		if _, same, _ := command(t, "", "help", name); same != help {
			t.Errorf("help %s differs from %[1]s --help", name)
		}
		for _, option := range wire.Options(wire.Kind(name)) {
			if strings.Count(help, "\n  --"+option.Name+" ") != 1 {
				t.Errorf("%s --help does not list --%s once", name, option.Name)
			}
		}
		if len(regexp.MustCompile(`:\n  --`).FindAllString(help, -1)) < 4 {
			t.Errorf("%s --help is not grouped:\n%s", name, help)
		}
	}
	for _, name := range slices.Concat(computingCommands, servingCommands) {
		if _, help, _ := command(t, "", name, "--help"); !strings.Contains(help, "Usage: fracdens "+name) {
			t.Error(help)
		}
	}
}

func TestTheHelpsExamplesRun(t *testing.T) {
	folder := twoConditions(t)
	_, paths, _ := command(t, "", strings.Fields("simulate --subjects 6 --horizon 5 --steps 6 --hurst 0.5 --sigma 0.1 "+
		"--effects normal:mean=1,sd=0.2 --seed 1 --format csv")...)
	Check(os.WriteFile(filepath.Join(folder, "data.csv"), []byte(paths), 0o600))
	for _, name := range computingCommands {
		_, help, _ := command(t, "", name, "--help")
		_, examples, _ := strings.Cut(help, "Examples:\n")
		examples, _, _ = strings.Cut(examples, "\n\n")
		out, err := inShell(t, folder, "set -e\n"+examples)
		if err != nil || !strings.Contains(examples, "fracdens "+name) {
			t.Errorf("%s\n%v: %s", examples, err, out[max(0, len(out)-500):])
		}
	}
}
