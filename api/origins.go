// This file keeps out the pages of other sites, but for those that are listed.

package api

import (
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/go-chi/cors"

	"github.com/fracdens/fracdens/internal/fault"
)

// patterns match whole texts, in any case.
type patterns []*regexp.Regexp

// add takes a text in which each * stands for any run of characters.
func (p *patterns) add(text string) {
	expression := strings.ReplaceAll(regexp.QuoteMeta(strings.ToValidUTF8(text, "?")), `\*`, `.*`)
	*p = append(*p, regexp.MustCompile(`(?i)^`+expression+`$`))
}

func (p patterns) match(text string) bool {
	return slices.ContainsFunc(p, func(pattern *regexp.Regexp) bool { return pattern.MatchString(text) })
}

// allowedOrigins is Config.AllowedOrigins, parsed.
type allowedOrigins struct {
	anySite bool
	listed  patterns
}

func parseOrigins(entries []string) (allowed allowedOrigins, err error) {
	if slices.Contains(entries, "*") {
		return allowedOrigins{anySite: true}, nil
	}
	for _, entry := range entries {
		// net/http judges the form of an origin, though it could not match a wildcard, nor take one for a port.
		if err := http.NewCrossOriginProtection().AddTrustedOrigin(strings.TrimSuffix(entry, ":*")); err != nil {
			return allowed, fmt.Errorf("FRACDENS_ALLOWED_ORIGINS: %w", err)
		}
		allowed.listed.add(withoutDefaultPort(strings.ToLower(entry)))
	}
	return allowed, nil
}

// withoutDefaultPort writes an origin as browsers do.
func withoutDefaultPort(origin string) string {
	switch {
	case strings.HasPrefix(origin, "http://"):
		return strings.TrimSuffix(origin, ":80")
	case strings.HasPrefix(origin, "https://"):
		return strings.TrimSuffix(origin, ":443")
	}
	return origin
}

// sameOriginOnly trusts no other site.
var sameOriginOnly = http.NewCrossOriginProtection()

// check holds reads to the rule that net/http has for writes. A person may still follow a link to a result.
func (a allowedOrigins) check(_ http.ResponseWriter, r *http.Request) error {
	isListed := a.anySite || a.listed.match(r.Header.Get("Origin"))
	followsLink := r.Method == http.MethodGet && r.Header.Get("Sec-Fetch-Dest") == "document"
	asWrite := *r
	asWrite.Method = http.MethodPost
	if isListed || followsLink || sameOriginOnly.Check(&asWrite) == nil {
		return nil
	}
	return fault.New(fault.Forbidden,
		"pages of other sites may not call this service; add the site to FRACDENS_ALLOWED_ORIGINS")
}

// preflightSeconds is how long a browser may keep the answer to a preflight request.
const preflightSeconds = 600

// corsHeaders tells browsers that the listed sites may read the answers.
func (a allowedOrigins) corsHeaders() func(http.Handler) http.Handler {
	options := cors.Options{
		AllowedMethods: []string{http.MethodGet, http.MethodPost, http.MethodDelete},
		AllowedHeaders: []string{
			"Accept", "Authorization", "Content-Type", "Content-Encoding", "Prefer", "Idempotency-Key", "X-Request-Id",
		},
		ExposedHeaders: []string{"Location", "Retry-After", "X-Request-Id"},
		MaxAge:         preflightSeconds,
	}
	if a.anySite {
		options.AllowedOrigins = []string{"*"}
	} else {
		options.AllowOriginFunc = func(_ *http.Request, origin string) bool { return a.listed.match(origin) }
	}
	return cors.Handler(options)
}
