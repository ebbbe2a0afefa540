// This file serves the API's reference: Swagger UI, which is built into the program, showing openapi.yaml.

package api

import (
	"compress/gzip"
	"embed"
	"io"
	"net/http"
	"slices"

	"github.com/go-chi/chi/v5"
	swaggerui "github.com/swaggest/swgui/v5/static"
)

//go:embed reference
var referenceFiles embed.FS

// referencePolicy is looser than the page's in two ways, which Swagger UI needs. The icons of its style sheet are
// data: URLs. And it writes descriptions as HTML, once DOMPurify has cleaned them, which Trusted Types would refuse.
const referencePolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob: data:; " +
	"connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

// viewerFiles are the files of Swagger UI that the reference loads. Its module holds them compressed.
var viewerFiles = []string{"swagger-ui-bundle.js", "swagger-ui.css"}

func (h *Handler) routeReference(r chi.Router) {
	r.Get("/reference", h.handle(serveReference))
	ownFile, viewerFile := h.serveFile(referenceFiles, "reference/"), h.handle(serveViewerFile)
	r.Get("/reference/{name}", func(w http.ResponseWriter, r *http.Request) {
		if slices.Contains(viewerFiles, chi.URLParam(r, "name")) {
			viewerFile(w, r)
		} else {
			ownFile(w, r)
		}
	})
}

func serveReference(w http.ResponseWriter, _ *http.Request) error {
	const name = "reference/index.html"
	content, err := referenceFiles.ReadFile(name)
	if err != nil {
		return err
	}
	setFileHeaders(w, name)
	w.Header().Set("Content-Security-Policy", referencePolicy)
	_, err = w.Write(content)
	return err
}

func serveViewerFile(w http.ResponseWriter, r *http.Request) error {
	name := chi.URLParam(r, "name")
	file, err := swaggerui.FS.Open(name + ".gz")
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()

	var content io.Reader = file
	if slices.Contains(listHeader(r, "Accept-Encoding"), "gzip") {
		w.Header().Set("Content-Encoding", "gzip")
	} else if content, err = gzip.NewReader(file); err != nil {
		return err
	}
	setFileHeaders(w, name)
	w.Header().Add("Vary", "Accept-Encoding")
	_, err = io.Copy(w, content)
	return err
}
