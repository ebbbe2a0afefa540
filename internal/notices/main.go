// Command notices gathers the licences of all that is linked into fracdens, which must go with a copy of the program:
//
//	go run ./internal/notices FILE [OS/ARCH]
package main

import (
	"bytes"
	"errors"
	"fmt"
	"log"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
)

const program = "github.com/fracdens/fracdens/cmd/fracdens"

var noticeName = regexp.MustCompile(`(?i)^((un)?licen[cs]e|copying|notice|patents)([-_.].*)?$`)

func main() {
	if len(os.Args) < 2 || len(os.Args) > 3 {
		log.Fatal("usage: notices FILE [OS/ARCH]")
	}
	target := runtime.GOOS + "/" + runtime.GOARCH
	if len(os.Args) == 3 {
		target = os.Args[2]
	}
	text, err := noticesFor(target)
	if err == nil {
		err = os.WriteFile(os.Args[1], text, 0o644) //nolint:gosec // Anyone may read them, where the caller wants them.
	}
	if err != nil {
		log.Fatal(err)
	}
}

// module is another project's code. folders hold its packages that are linked, or lie between them and its root.
type module struct {
	root    string
	folders map[string]bool
}

func noticesFor(target string) ([]byte, error) {
	modules, err := linkedModules(target)
	if err != nil {
		return nil, err
	}
	var text bytes.Buffer
	text.WriteString("fracdens holds code and data of these projects, under the terms that follow.\n")
	for _, name := range slices.Sorted(maps.Keys(modules)) {
		if err := modules[name].writeNotices(&text, name); err != nil {
			return nil, err
		}
	}
	return text.Bytes(), nil
}

// linkedModules includes Go's own library.
func linkedModules(target string) (map[string]module, error) {
	const format = "{{if .Standard}}Go\t{{.Root}}\t{{.Root}}" +
		"{{else if not .Module.Main}}{{.Module.Path}} {{.Module.Version}}\t{{.Module.Dir}}\t{{.Dir}}{{end}}"
	system, processor, _ := strings.Cut(target, "/")
	list := exec.Command("go", "list", "-deps", "-f", format, program) //nolint:noctx // It ends with the command.
	list.Env = append(os.Environ(), "GOOS="+system, "GOARCH="+processor, "CGO_ENABLED=0")
	list.Stderr = os.Stderr
	lines, err := list.Output()
	if err != nil {
		return nil, fmt.Errorf("listing the packages for %s: %w", target, err)
	}
	modules := map[string]module{}
	for line := range strings.Lines(string(lines)) {
		fields := strings.Split(strings.TrimSpace(line), "\t")
		if len(fields) != 3 {
			continue
		}
		name, root, folder := fields[0], fields[1], fields[2]
		if modules[name].folders == nil {
			modules[name] = module{root, map[string]bool{root: true}}
		}
		for ; len(folder) > len(root); folder = filepath.Dir(folder) {
			modules[name].folders[folder] = true
		}
	}
	return modules, nil
}

func (m module) writeNotices(text *bytes.Buffer, name string) error {
	before := text.Len()
	for _, folder := range slices.Sorted(maps.Keys(m.folders)) {
		entries, err := os.ReadDir(folder)
		if err != nil {
			return err
		}
		for _, entry := range entries {
			if entry.IsDir() || !noticeName.MatchString(entry.Name()) || filepath.Ext(entry.Name()) == ".go" {
				continue
			}
			path := filepath.Join(folder, entry.Name())
			notice, err := os.ReadFile(path) //nolint:gosec // It is a file of a dependency.
			if err != nil {
				return err
			}
			within := filepath.ToSlash(path[len(m.root)+1:])
			fmt.Fprintf(text, "\n%s\n%s: %s\n\n%s", strings.Repeat("=", 80), name, within, notice)
		}
	}
	if text.Len() == before {
		return errors.New(name + " has no licence file; find its terms before fracdens is released with it")
	}
	return nil
}
