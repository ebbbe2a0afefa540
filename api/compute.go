package api

import (
	"cmp"
	"mime"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/render"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/service"
)

// compute answers a POST of any kind, at once or with a job.
func (h *Handler) compute(kind wire.Kind) func(http.ResponseWriter, *http.Request) error {
	return func(w http.ResponseWriter, r *http.Request) error {
		output, parameters, err := chooseOutput(kind, r)
		if err != nil {
			return err
		}
		call, err := h.service.Begin(r.Context(), kind, parameters)
		if err != nil {
			return err
		}
		defer call.End()
		if err := readBody(call, r); err != nil {
			return err
		}
		if !prefersAsync(r) {
			result, err := call.Run(nil)
			if err != nil {
				return err
			}
			return writeResult(w, call, output, result)
		}
		job, err := call.Submit(r.Header.Get("Idempotency-Key"))
		if err != nil {
			return err
		}
		w.Header().Set("Location", "/v1/jobs/"+job.ID)
		w.Header().Set("Preference-Applied", "respond-async")
		return writeJSON(w, http.StatusAccepted, job)
	}
}

func prefersAsync(r *http.Request) bool {
	for preference := range strings.SplitSeq(strings.Join(r.Header.Values("Prefer"), ","), ",") {
		if name, _, _ := strings.Cut(preference, ";"); strings.EqualFold(strings.TrimSpace(name), "respond-async") {
			return true
		}
	}
	return false
}

func parseQuery(r *http.Request) (url.Values, error) {
	query, err := url.ParseQuery(strings.ReplaceAll(r.URL.RawQuery, ";", "%3B")) // As in delimiter=;
	if err != nil {
		return nil, fault.New(fault.Malformed, "the query does not parse (%.100v); write a %% as %%25", err)
	}
	return query, nil
}

// chooseOutput takes format and view out of the query, and returns the rest.
func chooseOutput(kind wire.Kind, r *http.Request) (output render.Output, rest url.Values, err error) {
	if rest, err = parseQuery(r); err != nil {
		return output, nil, err
	}
	format := rest.Get("format")
	if format == "" {
		if format = accepted(r.Header.Get("Accept")); format == "" {
			return output, nil, fault.New(fault.NotAcceptable, "results come as application/json, text/csv, image/svg+xml or image/png; accept one of them")
		}
	}
	output, err = render.Choose(kind, format, rest.Get("view"))
	rest.Del("format")
	rest.Del("view")
	return output, rest, err
}

var formatsByType = map[string]string{
	"application/json": "json", "application/problem+json": "json", "application/*": "json", "*/*": "json",
	"text/csv": "csv", "text/*": "csv", "image/svg+xml": "svg", "image/png": "png", "image/*": "png",
}

// accepted returns the format that the header likes best, or "" if it allows none.
func accepted(header string) (format string) {
	best := 0.0
	for entry := range strings.SplitSeq(cmp.Or(header, "*/*"), ",") {
		mediaType, parameters, _ := mime.ParseMediaType(entry) // What does not parse matches nothing.
		quality, _ := strconv.ParseFloat(cmp.Or(parameters["q"], "1"), 64)
		if quality -= 1e-4 * float64(strings.Count(mediaType, "*")); formatsByType[mediaType] != "" && quality > best {
			format, best = formatsByType[mediaType], quality
		}
	}
	return format
}

func writeResult(w http.ResponseWriter, call *service.Call, output render.Output, result wire.Result) error {
	write, err := call.Render(output, result)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", render.ContentTypes[output.Format])
	w.Header().Add("Vary", "Accept")
	return write(w)
}
