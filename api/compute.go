package api

import (
	"bufio"
	"bytes"
	"cmp"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest"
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
	write, err := output.Prepare(result, call.Compute)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", render.ContentTypes[output.Format])
	w.Header().Add("Vary", "Accept")
	return write(w)
}

// readBody trusts Content-Type only for multipart, since curl labels everything else as a form.
func readBody(call *service.Call, r *http.Request) (err error) {
	limits := call.Limits()
	if r.ContentLength > limits.Bytes+multipartOverhead {
		return limits.TooManyBytes()
	}
	content := limits.Bounded(r.Body, multipartOverhead)
	switch encoding := strings.ToLower(r.Header.Get("Content-Encoding")); encoding {
	case "gzip", "x-gzip":
		if content, err = ingest.Gunzip(content, call.Limits()); err != nil {
			return err
		}
	case "", "identity":
	default:
		return fault.New(fault.Malformed, "the Content-Encoding %s is not known; use gzip", fault.Quote(encoding))
	}
	if mediaType, parameters, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); mediaType == "multipart/form-data" {
		err = readParts(call, multipart.NewReader(content, parameters["boundary"]))
	} else {
		err = call.ReadBody("", content)
	}
	if err == nil { // The server notices a hang-up only once the body has been read to its end.
		_, err = io.Copy(io.Discard, content)
	}
	return err
}

// multipartOverhead is room for the parts' headers, beyond the limit on the files themselves.
const multipartOverhead = 1 << 20

func readParts(call *service.Call, parts *multipart.Reader) error {
	for {
		part, err := parts.NextPart()
		if err == io.EOF {
			return nil
		} else if err != nil {
			return brokenParts(err)
		}
		switch name := strings.TrimSuffix(part.FormName(), "[]"); name {
		case "file", "files":
			err = call.ReadFile(part.FileName(), partReader{part})
		case "options":
			options := bufio.NewReaderSize(partReader{part}, 64)
			if head, _ := options.Peek(64); len(bytes.TrimSpace(head)) > 0 || len(head) == 64 { // A form may leave it empty.
				err = call.ReadOptions(options)
			}
		default:
			err = fault.New(fault.UnknownField, "the part %s is unknown; send parts named file, and one named options with JSON", fault.Quote(name))
		}
		if err != nil {
			return err
		}
	}
}

type partReader struct{ part io.Reader }

func (p partReader) Read(into []byte) (int, error) {
	n, err := p.part.Read(into)
	if err != nil && err != io.EOF {
		err = brokenParts(err)
	}
	return n, err
}

func brokenParts(err error) error {
	if own := fault.As(err); own != nil {
		return own
	}
	return fault.New(fault.Malformed, "the multipart body does not parse (%.100v); let the client library build it, with its own Content-Type", err)
}
