package api

import (
	"bytes"
	"embed"
	"io/fs"
	"net/http"
	"path"

	"github.com/go-chi/chi/v5"

	"github.com/fracdens/fracdens"
	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/reference"
)

//go:embed page
var pageFiles embed.FS

// pagePolicy lets the page load its own files, and show the plots that it has fetched.
const pagePolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

// contentTypes does not depend on the system's table, which a bare container lacks and Windows gets wrong.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8", ".js": "text/javascript; charset=utf-8", ".css": "text/css; charset=utf-8", ".svg": "image/svg+xml",
	".yaml": "application/yaml", ".json": "application/json", ".csv": "text/csv; charset=utf-8",
}

func (h *Handler) routePage() error {
	spec, err := fracdens.Files.ReadFile("openapi.yaml")
	if err != nil {
		return err
	}
	file := func(files fs.FS, folder, fixed string) http.HandlerFunc {
		return h.handle(func(w http.ResponseWriter, r *http.Request) error {
			name := folder + fixed + chi.URLParam(r, "name")
			content, err := fs.ReadFile(files, name)
			if err != nil {
				return fault.New(fault.NotFound, "there is no such file")
			}
			return writeFile(w, name, content)
		})
	}
	h.router.Get("/", file(pageFiles, "page/", "index.html"))
	h.router.Get("/assets/{name}", file(pageFiles, "page/", ""))
	h.router.Get("/examples/{name}", file(fracdens.Files, "examples/", ""))
	h.router.Get("/openapi.yaml", file(fracdens.Files, "", "openapi.yaml"))
	h.router.Get("/reference", h.handle(func(w http.ResponseWriter, _ *http.Request) error {
		var page bytes.Buffer
		if err := reference.Write(&page, spec); err != nil {
			return err
		}
		return writeFile(w, "reference.html", page.Bytes())
	}))
	return nil
}

func writeFile(w http.ResponseWriter, name string, content []byte) error {
	w.Header().Set("Content-Type", contentTypes[path.Ext(name)])
	w.Header().Set("Content-Security-Policy", pagePolicy)
	w.Header().Set("Cache-Control", "no-cache")
	w.Header().Set("Referrer-Policy", "no-referrer")
	_, err := w.Write(content)
	return err
}
