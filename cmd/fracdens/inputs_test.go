package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

func writeBelow(folder, name, content string) {
	name = filepath.Join(folder, name)
	Check(os.MkdirAll(filepath.Dir(name), 0o700))
	Check(os.WriteFile(name, []byte(content), 0o600))
}

// twoConditions has three movies of 10 tracks in each of the folders control and treated. Treated ones have four
// times the diffusion coefficient.
func twoConditions(t *testing.T) (folder string) {
	folder = t.TempDir()
	for sigma, condition := range map[int]string{1: "control", 2: "treated"} {
		for movie := range 3 {
			_, tracks, _ := command(t, "", strings.Fields(fmt.Sprintf("simulate --subjects 10 --horizon 12 --steps 12 "+
				"--dimensions 2 --hurst 0.5 --effects normal:sd=1e-9 --sigma %d --seed %[1]d%d --format csv",
				sigma, movie))...)
			writeBelow(folder, fmt.Sprintf("%s/movie%d.csv", condition, movie), tracks)
		}
	}
	return folder
}

func TestFoldersAreGroups(t *testing.T) {
	folder := twoConditions(t)
	for _, c := range []struct{ from, args string }{
		{".", "control/ treated/"}, {".", "."}, {"control", ". ../treated"}, {"control", ".."},
		{".", "treated control/movie0.csv control/movie1.csv control/movie2.csv"},
	} {
		t.Chdir(filepath.Join(folder, c.from))
		args := strings.Fields("estimate --value x,y --random sigma --hurst 0.5 --group folder " + c.args)
		exitCode, out, failure := command(t, "", args...)
		if exitCode != 0 {
			t.Fatalf("%s: %s", c.args, failure)
		}
		r := decode[wire.Estimate](out)
		if len(r.Groups) != 2 || r.Groups[0].Name != "control" || r.Groups[1].Subjects != 30 || r.Input.Files != 6 {
			t.Fatalf("%s gave %+v", c.args, r.Input)
		}
		if _, lower, upper := r.ComparisonsOf([]string{"diffusion"})[0].Contrasts[0].Ratio(); lower > 4 || upper < 4 {
			t.Errorf("%s: D is %v to %v times as large", c.args, lower, upper)
		}
	}
}

func TestNoFileOfAFolderIsDroppedInSilence(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, id := range map[string]string{
		"a.csv": "a", "deep/er/b": "b", "readme_c.csv": "c", ".d.csv": "d", ".git/e": "e",
	} {
		writeBelow("data", name, fmt.Sprintf("id,time,value\n%s,0,0\n%[1]s,1,1\n", id))
	}
	writeBelow("data", "movie.TIF", "II*\x00")
	writeBelow("data", "Thumbs.db", "\x00")
	if err := os.Symlink("..", "data/deep/loop"); err != nil {
		t.Skip(err)
	}
	ids := func(out string) []string { return slices.Sorted(slices.Values(decode[wire.Estimate](out).Subjects.ID)) }

	_, out, told := command(t, "", "estimate", "data")
	_, text, _ := command(t, "", "estimate", "data", "--format", "text")
	if !slices.Equal(ids(out), []string{"a", "b"}) {
		t.Error(ids(out))
	}
	for _, name := range []string{"readme_c.csv", "movie.TIF", "loop"} {
		if !strings.Contains(out, name) || !strings.Contains(told, name) || !strings.Contains(text, name) {
			t.Errorf("nothing is said of %s:\n%s\n%s", name, told, text)
		}
	}
	if _, out, _ := command(t, "", "estimate", "data", "data/.d.csv", "data/a.csv"); len(ids(out)) != 3 {
		t.Error("a named file must be read, and once:", ids(out))
	}

	Check(os.Mkdir("empty", 0o700))
	writeBelow("bad", "f.csv", "id,time,value\nf,0,0\nf,1,2\nf,2,oops\n")
	Check(os.Mkdir("broken", 0o700))
	Check(os.Symlink("gone", "broken/g.csv"))
	for folder, want := range map[string]string{"empty": `"empty" holds no data`, "bad": "f.csv", "broken": "g.csv"} {
		exitCode, _, failure := command(t, "", "estimate", "data", folder)
		if exitCode != 1 || !strings.Contains(failure, want) {
			t.Errorf("%s: exit %d, %s", folder, exitCode, failure)
		}
	}
}

func TestTheOutputIsNoInput(t *testing.T) {
	folder := t.TempDir()
	writeBelow(folder, "a.csv", smallFile)
	told, err := inShell(t, folder, "fracdens estimate . > out.json")
	if err != nil || !strings.Contains(told, isOutput) {
		t.Error(err, told)
	}
}
