// This file chooses a result's format, by the query or else by the Accept header (RFC 9110, section 12.5.1).

package api

import (
	"cmp"
	"mime"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/naming"
	"github.com/fracdens/fracdens/internal/render"
	"github.com/fracdens/fracdens/internal/text"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/service"
)

// chooseOutput takes format, view, width and effect out of the query, and returns the rest.
func chooseOutput(w http.ResponseWriter, r *http.Request, kind wire.Kind) (render.Output, url.Values, error) {
	w.Header().Add("Vary", "Accept")
	query, err := parseQuery(r)
	if err != nil {
		return render.Output{}, nil, err
	}
	format := cmp.Or(query.Get("format"), acceptedFormat(listHeader(r, "Accept")))
	if format == "" {
		return render.Output{}, nil, fault.New(fault.NotAcceptable,
			"results come as application/json, text/plain, text/csv, image/svg+xml or image/png; accept one of them")
	}
	if format == "json" && !query.Has("format") && query.Get("view") == text.Finding { // Only text has that view.
		format = "text"
	}
	output, err := render.Choose(kind, format, query.Get("view"))
	query.Del("format")
	query.Del("view")
	if err == nil {
		output, err = output.WithWidth(query.Get("width"))
		query.Del("width")
	}
	if err == nil && kind != wire.KindSimulate {
		output, err = output.WithEffects(query["effect"])
		query.Del("effect")
	}
	return output, query, err
}

func writeResult(w http.ResponseWriter, call *service.Call, output render.Output, result wire.Result) error {
	write, err := call.Render(output, result)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", render.ContentTypes[output.Format])
	return write(w)
}

// problemFor names parameters in its detail, in the place of JSON Pointers, to one who asked for format=text.
func problemFor(r *http.Request, err error) *wire.Problem {
	problem := wire.NewProblem(err)
	query, _ := parseQuery(r) // If it does not parse, that is the problem.
	if e := fault.As(err); e != nil && query.Get("format") == "text" {
		kind := wire.Kind(path.Base(r.URL.Path))
		if kind != wire.KindSimulate && kind != wire.KindStudy {
			kind = wire.KindEstimate
		}
		problem.Detail = naming.Parameters.Error(kind, e)
	}
	return problem
}

// offers are the formats that Accept can ask for. Of those that one range admits, the first is taken.
var offers = []struct{ format, mediaType string }{
	{"json", "application/json"},
	{"csv", "text/csv"},
	{"png", "image/png"},
	{"svg", "image/svg+xml"},
}

// mediaRange is one entry of Accept.
type mediaRange struct {
	pattern     string  // such as text/csv, text/* or */*
	quality     float64 // its q, where 0 refuses
	specificity int     // the higher, the fewer answers it describes
	position    int     // in the header
}

// acceptedFormat returns the format that the entries of Accept like best, or "" if they allow none. Each format has
// the quality of the most specific range that matches it. A tie goes to the more specific range, then the earlier.
func acceptedFormat(entries []string) (format string) {
	if len(entries) == 0 {
		return offers[0].format
	}
	ranges := parseRanges(entries)
	var best mediaRange
	for _, offer := range offers {
		own := mostSpecific(ranges, offer.mediaType)
		preference := cmp.Or(
			cmp.Compare(own.quality, best.quality),
			cmp.Compare(own.specificity, best.specificity),
			cmp.Compare(best.position, own.position))
		if own.quality > 0 && preference > 0 {
			format, best = offer.format, own
		}
	}
	// Some clients put text/plain first and expect JSON, so text is only for one that takes nothing else.
	if format == "" && mostSpecific(ranges, "text/plain").quality > 0 {
		return "text"
	}
	return format
}

// mostSpecific returns the range that decides for a media type, or one of no quality.
func mostSpecific(ranges []mediaRange, mediaType string) (found mediaRange) {
	family, _, _ := strings.Cut(mediaType, "/")
	patterns := []string{mediaType, family + "/*", "*/*"}
	for _, r := range ranges {
		precedence := cmp.Or(cmp.Compare(r.specificity, found.specificity), cmp.Compare(r.quality, found.quality))
		if slices.Contains(patterns, r.pattern) && precedence > 0 {
			found = r
		}
	}
	return found
}

// parseRanges leaves out what does not parse.
func parseRanges(entries []string) (ranges []mediaRange) {
	for position, entry := range entries {
		pattern, parameters, _ := mime.ParseMediaType(entry) // With bad parameters it still returns the pattern.
		quality, err := strconv.ParseFloat(cmp.Or(parameters["q"], "1"), 64)
		if err != nil || !(quality >= 0) {
			continue
		}
		// One for the type, one for the subtype, and one for a charset that the answer has
		specificity := 2 - strings.Count(pattern, "*")
		isText := pattern == "text/csv" || pattern == "text/plain"
		if isText && strings.EqualFold(parameters["charset"], "utf-8") {
			specificity++
		}
		ranges = append(ranges, mediaRange{pattern, quality, specificity, position})
	}

	// A client that asks for problems as JSON, and says nothing of results, gets those as JSON too.
	if slices.ContainsFunc(ranges, func(r mediaRange) bool { return r.pattern == "application/json" }) {
		return ranges
	}
	for i, r := range ranges {
		if r.pattern == "application/problem+json" && r.quality > 0 {
			ranges[i].pattern = "application/json"
		}
	}
	return ranges
}
