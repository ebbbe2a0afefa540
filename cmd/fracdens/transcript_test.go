// This file runs the commands that a page of the manual shows, and holds the page to what they print.

package main

import (
	"bytes"
	"flag"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	. "github.com/fracdens/fracdens/internal/testkit"
)

var rewriteManual = flag.Bool("rewrite-manual", false, "write what the manual's commands print into its pages")

var (
	consoleBlock = regexp.MustCompile("(?ms)^```console\n(.*?)^```$")
	// shownCommand starts with a prompt, and goes on after each line that ends in a backslash.
	shownCommand = regexp.MustCompile(`(?m)^\$ ((?:.*\\\n)*.*)\n`)
	shownNumber  = regexp.MustCompile(`\d+(?:\.(\d+))?(e[-+]?\d+)?`)
	// shownCurve is a density drawn with blocks, whose heights are rounded too.
	shownCurve = regexp.MustCompile(`[▁-█]+`)
)

// shell is a folder that holds only the examples, in which commands find fracdens on the path.
type shell struct {
	*testing.T
	folder, programs string
	// address takes the place of localhost:8080.
	address string
	// commands are those of the page so far.
	commands []string
}

func newShell(t *testing.T) *shell {
	Tool(t, "sh")
	s := &shell{T: t, folder: t.TempDir(), programs: t.TempDir()}
	Check(os.CopyFS(filepath.Join(s.folder, "examples"), os.DirFS(Root("examples"))))
	Check(os.Symlink(Must(os.Executable()), filepath.Join(s.programs, "fracdens")))
	return s
}

// run returns all that a user would see. A command that fails ends the test.
func (s *shell) run(command string) (stdout, stderr string) {
	s.Helper()
	const shownAddress = "localhost:8080"
	if strings.Contains(command, shownAddress) && s.address == "" {
		Tool(s, "curl")
		s.address = launch(s.T, "serve", "FRACDENS_DATA_DIR="+s.TempDir()).url
	}
	cmd := exec.CommandContext(s.Context(), "sh", "-ec", strings.ReplaceAll(command, shownAddress, s.address))
	var out, errs bytes.Buffer
	cmd.Dir, cmd.Stdout, cmd.Stderr = s.folder, &out, &errs
	path := s.programs + string(os.PathListSeparator) + os.Getenv("PATH")
	cmd.Env = append(os.Environ(), "PATH="+path, "RUN_AS_FRACDENS=1", "COLUMNS=", "no_proxy=*")
	if err := cmd.Run(); err != nil {
		s.Fatalf("%s\n%v: %s", command, err, &errs)
	}
	return out.String(), errs.String()
}

// follow runs the commands of a page's console blocks, in order.
func follow(t *testing.T, name string) *shell {
	s := newShell(t)
	page := strings.ReplaceAll(string(Must(os.ReadFile(Root(name)))), "\r\n", "\n")
	rewritten := consoleBlock.ReplaceAllStringFunc(page, func(block string) string {
		return "```console\n" + s.followBlock(consoleBlock.FindStringSubmatch(block)[1]) + "```"
	})
	if len(s.commands) == 0 {
		t.Fatalf("%s shows no command", name)
	}
	if *rewriteManual {
		Check(os.WriteFile(Root(name), []byte(rewritten), 0o644))
	}
	return s
}

// followBlock returns the block with what its commands print now.
func (s *shell) followBlock(block string) string {
	var rewritten strings.Builder
	between := shownCommand.Split(block, -1)
	if between[0] != "" {
		s.Fatalf("this block does not begin with a command:\n%s", block)
	}
	for i, match := range shownCommand.FindAllStringSubmatch(block, -1) {
		command, shown := match[1], between[i+1]
		stdout, stderr := s.run(command)
		printed := stderr + stdout
		if !*rewriteManual && !readsAlike(shown, printed) {
			s.Errorf("%s\nis shown to print\n%s\nbut prints\n%s\nIf that is right, run with -rewrite-manual.",
				command, shown, printed)
		}
		s.commands = append(s.commands, command)
		rewritten.WriteString(match[0] + printed)
	}
	return rewritten.String()
}

// readsAlike ignores how lines are wrapped and columns aligned, and lets numbers be rounded the other way.
func readsAlike(shown, printed string) bool {
	words := func(text string) []string {
		return strings.Fields(shownNumber.ReplaceAllString(shownCurve.ReplaceAllString(text, "~"), "#"))
	}
	numbers := func(text string) [][]string { return shownNumber.FindAllStringSubmatch(text, -1) }
	return slices.Equal(words(shown), words(printed)) && slices.EqualFunc(numbers(shown), numbers(printed), roundAlike)
}

// roundAlike takes two matches of shownNumber. Processors differ in the last bits, which can turn the last digit shown.
func roundAlike(shown, printed []string) bool {
	const (
		fullPrecision = 1e-6 // how well numbers agree that are written with all their digits
		fewestDigits  = 3    // A whole number that ends in 0 may have been rounded to so many.
	)
	want, got := Must(strconv.ParseFloat(shown[0], 64)), Must(strconv.ParseFloat(printed[0], 64))
	decimals, exponent := shown[1], shown[2]
	var lastDigit float64
	switch {
	case decimals != "":
		lastDigit = Must(strconv.ParseFloat("1"+exponent, 64)) * math.Pow10(-len(decimals))
	case len(shown[0]) > fewestDigits && strings.HasSuffix(shown[0], "0"):
		lastDigit = math.Pow10(len(shown[0]) - fewestDigits)
	}
	return math.Abs(got-want) <= lastDigit+fullPrecision*want
}

func TestShownOutputMayDifferOnlyByRounding(t *testing.T) {
	for _, c := range []struct {
		shown, printed string
		alike          bool
	}{
		{"H is 0.70,\nor so", "H is  0.71, or so\n", true},
		{"H is 0.70", "H is 0.72", false},
		{"H is 0.70", "H is -0.70", false},
		{"H is 0.70", "D is 0.70", false},
		{"by 4110", "by 4120", true},
		{"by 4110", "by 4130", false},
		{"120 subjects", "121 subjects", false},
		{"2.5e-05", "2.6e-05", true},
		{"2.5e-05", "2.5e-04", false},
		{"0.12345678901234567", "0.12345678901239", true},
		{"", "a warning", false},
	} {
		if readsAlike(c.shown, c.printed) != c.alike {
			t.Errorf("%q and %q: want %v", c.shown, c.printed, c.alike)
		}
	}
}
