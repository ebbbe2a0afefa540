// This file stops DNS rebinding. A site serves a page, and then points its own name at the service's address. The
// browser takes the service for that site, and lets the page read it. Only the Host header still holds that name.

package api

import (
	"fmt"
	"net/http"
	"regexp"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
)

// allowedHosts is Config.AllowedHosts, parsed. With none listed, all are allowed.
type allowedHosts struct{ listed patterns }

// hostEntry is a name in ASCII, perhaps with wildcards and a port.
var hostEntry = regexp.MustCompile(`^[\w*.-]+(:\d+)?$`)

func parseHosts(entries []string) (allowed allowedHosts, err error) {
	for _, entry := range entries {
		if !hostEntry.MatchString(entry) && !parseAddress(entry).IsValid() {
			return allowed, fmt.Errorf("FRACDENS_ALLOWED_HOSTS: %q is not a host's name; "+
				"write it in ASCII with no scheme or path, such as stats.example.org or *.example.org", entry)
		}
		allowed.listed.add(hostName(entry))
	}
	return allowed, nil
}

// hostName drops what does not tell two hosts apart: the port, the case, and a dot at the end.
func hostName(hostPort string) string {
	return strings.TrimSuffix(strings.ToLower(withoutPort(hostPort)), ".")
}

// check lets programs use any name, as they do through a proxy. No page can make them send a request.
func (a allowedHosts) check(_ http.ResponseWriter, r *http.Request) error {
	name := hostName(r.Host)
	if len(a.listed) == 0 || cannotBeRebound(name) || a.listed.match(name) || !isFromBrowser(r.Header) {
		return nil
	}
	return fault.New(fault.HostNotAllowed,
		"a browser may not reach this service by that name; use localhost, or add %s to FRACDENS_ALLOWED_HOSTS",
		fault.Quote(name))
}

// cannotBeRebound is true of IP addresses, and of the names that RFC 6761 keeps for loopback.
func cannotBeRebound(name string) bool {
	return name == "localhost" || strings.HasSuffix(name, ".localhost") || parseAddress(name).IsValid()
}

// isFromBrowser goes by what a page's script cannot remove. By the Fetch standard, a script has no say in Sec-*,
// Origin or Accept-Encoding. It can change Accept-Language, and in some browsers User-Agent, but not remove them.
//
// No one header will do. Over plain HTTP a browser sends Sec-Fetch-* only to loopback's own names, it sends no Origin
// with a GET to the page's own site, and one that has no languages set sends no Accept-Language.
func isFromBrowser(header http.Header) bool {
	has := func(name string) bool { return len(header.Values(name)) > 0 } // It may be blank.
	switch {
	case has("Sec-Fetch-Site"):
		return true
	case has("Sec-Fetch-Mode"): // Node's fetch sends this alone, which no browser does.
		return false
	case has("Origin"), namesBrowserEngine(header.Get("User-Agent")):
		return true
	}
	return has("Accept-Language") && !isLikeDeno(header)
}

// namesBrowserEngine looks past "Mozilla/5.0", with which PowerShell and many monitors begin too.
func namesBrowserEngine(userAgent string) bool {
	return strings.Contains(userAgent, "AppleWebKit/") || strings.Contains(userAgent, "Gecko/")
}

// isLikeDeno knows a program that sends Accept-Language by its encodings: a browser offers br only together with
// deflate.
func isLikeDeno(header http.Header) bool {
	encodings := header.Get("Accept-Encoding")
	offersBrotliAlone := strings.Contains(encodings, "br") && !strings.Contains(encodings, "deflate")
	return header.Get("Accept-Language") == "*" && offersBrotliAlone
}
