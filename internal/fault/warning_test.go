package fault

import (
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"

	. "github.com/fracdens/fracdens/internal/testkit"
)

// raisedCodes finds the first argument of each call that makes a warning. Those of a log are sentences.
func raisedCodes() (codes []string) {
	call, root := regexp.MustCompile(`\b(?:[wW]arn|note)\(\s*"([a-z]+(?:_[a-z]+)+)"`), os.DirFS("../..")
	Check(fs.WalkDir(root, ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && path != "." && strings.HasPrefix(entry.Name(), ".") {
			return fs.SkipDir
		}
		if strings.HasSuffix(path, ".go") && !strings.HasSuffix(path, "_test.go") {
			for _, match := range call.FindAllSubmatch(Must(fs.ReadFile(root, path)), -1) {
				codes = append(codes, string(match[1]))
			}
		}
		return err
	}))
	return slices.Compact(slices.Sorted(slices.Values(codes)))
}

func TestEveryCodeHasASeverityAndIsOnThePageOnce(t *testing.T) {
	raised := raisedCodes()
	for _, code := range raised {
		if Rank(code) < 0 {
			t.Errorf("add %s to warningKinds, and to docs/warnings.md", code)
		}
	}
	row := regexp.MustCompile("(?m)^\\| `(.+?)` \\| (serious|caution|note)")
	listed := map[string][]Severity{}
	for _, match := range row.FindAllStringSubmatch(string(Must(os.ReadFile("../../docs/warnings.md"))), -1) {
		for code := range strings.SplitSeq(match[1], "`, `") {
			listed[code] = append(listed[code], Severity(match[2]))
		}
	}
	for _, kind := range warningKinds {
		if !slices.Contains(raised, kind.code) {
			t.Errorf("nothing raises %s", kind.code)
		}
		if !slices.Equal(listed[kind.code], []Severity{kind.severity}) {
			t.Errorf("docs/warnings.md has %s as %v, not once as %s", kind.code, listed[kind.code], kind.severity)
		}
	}
	if len(listed) != len(warningKinds) {
		t.Errorf("docs/warnings.md has %d codes, and there are %d", len(listed), len(warningKinds))
	}
}

func TestWarningsInJSON(t *testing.T) {
	for want, w := range map[string]Warning{
		`{"code":"a","message":"b"}`: Warn("a", "b"), // As a job's input is stored

		`{"code":"a","message":"b","severity":"note","mend":{"support":null}}`: {
			Code: "a", Message: "b", Severity: Note, Mend: `{"support":null}`,
		},
	} {
		var back Warning
		Check(json.Unmarshal([]byte(want), &back))
		if got := string(Must(json.Marshal(w))); got != want || back != w {
			t.Errorf("%s is written as %s, and read as %v", want, got, back)
		}
	}
}
