package fracdens_test

import (
	"go/build"
	"strings"
	"testing"
)

func TestImportsRunOneWay(t *testing.T) {
	const module = "github.com/fracdens/fracdens/"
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
			if layers[top] <= 1 && (path == "net/http" || strings.Contains(path, "prometheus") || strings.Contains(path, "nats")) {
				t.Errorf("%s reaches %s through %s", top, path, folder)
			}
		}
	}
	for top := range layers {
		visit(top, top)
	}
}
