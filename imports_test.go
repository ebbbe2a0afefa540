package fracdens_test

import (
	"go/build"
	"os"
	"strings"
	"testing"
)

const module = "github.com/fracdens/fracdens/"

func TestImportsRunOneWay(t *testing.T) {
	layers := map[string]int{"model": 0, "simulator": 1, "estimator": 1, "service": 2, "api": 3, "cmd/fracdens": 4}
	var visit func(top, folder string)
	visit = func(top, folder string) {
		for _, path := range must(build.ImportDir(folder, 0)).Imports {
			own, isOwn := strings.CutPrefix(path, module)
			if layer, ranked := layers[own]; ranked && layer >= layers[top] {
				t.Errorf("%s reaches %s through %s", top, own, folder)
			} else if isOwn && !ranked {
				visit(top, own)
			}
			ofServers := path == "net/http" || strings.Contains(path, "prometheus") || strings.Contains(path, "nats")
			if layers[top] <= 1 && ofServers {
				t.Errorf("%s reaches %s through %s", top, path, folder)
			}
		}
	}
	for top := range layers {
		visit(top, top)
	}
}

// A Go caller has no settings, so only the packages that run the service may name one.
func TestLibrariesNameNoSetting(t *testing.T) {
	seen := map[string]bool{}
	var visit func(folder string)
	visit = func(folder string) {
		seen[folder] = true
		source := must(build.ImportDir(folder, 0))
		for _, file := range source.GoFiles {
			if strings.Contains(string(must(os.ReadFile(folder+"/"+file))), "FRACDENS_") {
				t.Errorf("%s/%s names a setting", folder, file)
			}
		}
		for _, path := range source.Imports {
			if own, isOwn := strings.CutPrefix(path, module); isOwn && !seen[own] {
				visit(own)
			}
		}
	}
	for _, library := range []string{"estimator", "simulator", "internal/ingest"} {
		visit(library)
	}
}
