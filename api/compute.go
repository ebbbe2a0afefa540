// This file answers the three POST routes.

package api

import (
	"net/http"
	"net/url"
	"regexp"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

// compute answers a POST of any kind, at once or with a job.
func (h *Handler) compute(kind wire.Kind) handlerFunc {
	return func(w http.ResponseWriter, r *http.Request) error {
		output, parameters, err := chooseOutput(w, r, kind)
		if err != nil {
			return err
		}
		call, err := h.service.Begin(r.Context(), kind, parameters)
		if err != nil {
			return err
		}
		defer call.End()
		if err := readBody(w, call, r); err != nil {
			return err
		}
		if !prefersAsync(r) {
			result, err := call.Run(nil)
			if err != nil {
				return err
			}
			return writeResult(w, call, output, result)
		}
		job, err := call.Submit(idempotencyKey(r))
		if err != nil {
			return err
		}
		w.Header().Set("Location", "/v1/jobs/"+job.ID)
		w.Header().Set("Preference-Applied", "respond-async")
		return writeJSON(w, http.StatusAccepted, job)
	}
}

func prefersAsync(r *http.Request) bool {
	for _, preference := range listHeader(r, "Prefer") {
		name, _, _ := strings.Cut(preference, ";")
		if strings.EqualFold(strings.TrimSpace(name), "respond-async") {
			return true
		}
	}
	return false
}

// A quoted string of RFC 8941, section 3.3.3, escapes only quotes and backslashes.
var (
	quotedString = regexp.MustCompile(`^"((?:[^"\\]|\\["\\])+)"$`)
	unescaper    = strings.NewReplacer(`\"`, `"`, `\\`, `\`)
)

// idempotencyKey takes the key bare or as a quoted string, since clients write it both ways.
func idempotencyKey(r *http.Request) string {
	key := r.Header.Get("Idempotency-Key")
	if match := quotedString.FindStringSubmatch(key); match != nil {
		return unescaper.Replace(match[1])
	}
	return key
}

// listHeader returns the entries of a header that has commas between them, from all its lines. None is empty.
func listHeader(r *http.Request, name string) (entries []string) {
	for _, line := range r.Header.Values(name) {
		for entry := range strings.SplitSeq(line, ",") {
			if trimmed := strings.TrimSpace(entry); trimmed != "" {
				entries = append(entries, trimmed)
			}
		}
	}
	return entries
}

func parseQuery(r *http.Request) (url.Values, error) {
	query, err := url.ParseQuery(strings.ReplaceAll(r.URL.RawQuery, ";", "%3B")) // As in delimiter=;
	if err != nil {
		return nil, fault.New(fault.Malformed, "the query does not parse (%.100v); write a %% as %%25", err)
	}
	return query, nil
}
