// This file serves the page, the examples and the specification, which are all built into the program.

package api

import (
	"embed"
	"io/fs"
	"net/http"
	"path"

	"github.com/go-chi/chi/v5"

	"github.com/fracdens/fracdens"
	"github.com/fracdens/fracdens/internal/fault"
)

//go:embed page
var pageFiles embed.FS

// pagePolicy lets the page load its own files, and show the plots that it has fetched.
const pagePolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; " +
	"connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; " +
	"require-trusted-types-for 'script'"

// contentTypes does not depend on the system's table, which a bare container lacks and Windows gets wrong.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".csv":  "text/csv; charset=utf-8",
	".svg":  "image/svg+xml",
	".yaml": "application/yaml",
	".json": "application/json",
}

func (h *Handler) routePage(r chi.Router) {
	r.Get("/", h.serveFile(pageFiles, "page/index.html"))
	r.Get("/assets/{name}", h.serveFile(pageFiles, "page/"))
	r.Get("/examples/{name}", h.serveFile(fracdens.Files, "examples/"))
	r.Get("/openapi.yaml", h.serveFile(fracdens.Files, "openapi.yaml"))
}

// serveFile serves the file whose name is the prefix, followed by the route's {name} if it has one.
func (h *Handler) serveFile(files fs.FS, prefix string) http.HandlerFunc {
	return h.handle(func(w http.ResponseWriter, r *http.Request) error {
		name := prefix + chi.URLParam(r, "name")
		content, err := fs.ReadFile(files, name)
		if err != nil {
			return fault.New(fault.NotFound, "there is no such file")
		}
		setFileHeaders(w, name)
		_, err = w.Write(content)
		return err
	})
}

func setFileHeaders(w http.ResponseWriter, name string) {
	w.Header().Set("Content-Type", contentTypes[path.Ext(name)])
	w.Header().Set("Content-Security-Policy", pagePolicy)
	w.Header().Set("Cache-Control", "no-cache")
	w.Header().Set("Referrer-Policy", "no-referrer")
}
