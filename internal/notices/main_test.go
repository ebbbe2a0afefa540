package main

import (
	"bytes"
	"runtime"
	"strings"
	"testing"

	. "github.com/fracdens/fracdens/internal/testkit"
)

func TestEveryLinkedProjectHasItsTerms(t *testing.T) {
	modules := Must(linkedModules(runtime.GOOS + "/" + runtime.GOARCH))
	var text bytes.Buffer
	for name, m := range modules {
		if name != "Go" { // Some systems keep Go's licence elsewhere.
			Check(m.writeNotices(&text, name))
		}
	}
	for _, want := range []string{"gonum.org/v1/gonum v", ": LICENSE-SIL\n", ": s2/LICENSE\n", "Apache License"} {
		if !strings.Contains(text.String(), want) {
			t.Errorf("the notices lack %q", want)
		}
	}
}

func TestAProjectWithNoLicenceIsRefused(t *testing.T) {
	root := t.TempDir()
	err := module{root, map[string]bool{root: true}}.writeNotices(new(bytes.Buffer), "example.com/bare")
	if err == nil || !strings.Contains(err.Error(), "example.com/bare has no licence") {
		t.Errorf("got %v", err)
	}
}
