// This file puts the guards of /v1 in order, and holds the rate limit and the token. docs/access.md describes them.

package api

import (
	"crypto/sha256"
	"crypto/subtle"
	"net"
	"net/http"
	"net/netip"
	"strings"
	"time"

	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"
	"github.com/go-chi/httprate"

	"github.com/fracdens/fracdens/internal/fault"
)

// guards stand before everything under /v1. The rate limit comes before the token, so it slows guessing too.
func (h *Handler) guards(origins allowedOrigins) chi.Middlewares {
	guards := chi.Middlewares{h.guard(origins.check)}
	if len(h.config.AllowedOrigins) > 0 {
		guards = append(guards, origins.corsHeaders())
	}
	if h.config.RateLimit > 0 {
		refuse := httprate.WithLimitHandler(h.handle(h.overRateLimit))
		guards = append(guards, httprate.LimitBy(h.config.RateLimit, time.Minute, h.clientKey, refuse))
	}
	if h.config.Token != "" {
		guards = append(guards, h.guard(h.checkToken))
	}
	return guards
}

// guard passes a request on unless check returns an error.
func (h *Handler) guard(check handlerFunc) func(http.Handler) http.Handler {
	return func(next http.Handler) http.Handler {
		return h.handle(func(w http.ResponseWriter, r *http.Request) error {
			err := check(w, r)
			if err == nil {
				next.ServeHTTP(w, r)
			}
			return err
		})
	}
}

func (h *Handler) overRateLimit(http.ResponseWriter, *http.Request) error {
	return fault.New(fault.RateLimited,
		"this client is over the limit of %d requests a minute; wait, or raise FRACDENS_RATE_LIMIT", h.config.RateLimit)
}

// clientKey names an allowance: an IPv4 address, or an IPv6 network of 64 bits.
func (h *Handler) clientKey(r *http.Request) (string, error) {
	client := h.forwardedAddress(r)
	if !client.IsValid() {
		client = parseAddress(r.RemoteAddr) // Clients with no address share one allowance.
	}
	return httprate.CanonicalizeIP(client.String()), nil
}

// forwardedAddress is the client as the outermost trusted proxy saw it. Each proxy appends its peer to
// X-Forwarded-For, so whatever stands before that entry is the client's own claim.
func (h *Handler) forwardedAddress(r *http.Request) netip.Addr {
	if h.config.TrustedProxies > 0 {
		chain := listHeader(r, "X-Forwarded-For")
		if outermost := len(chain) - h.config.TrustedProxies; outermost >= 0 {
			return parseAddress(chain[outermost])
		}
	}
	// A program that embeds the handler may have found the client with chi's middleware.
	return middleware.GetClientIPAddr(r.Context())
}

// parseAddress takes an IP address with or without a port. Anything else gives an invalid one.
func parseAddress(text string) netip.Addr {
	address, _ := netip.ParseAddr(withoutPort(text))
	return address.Unmap().WithZone("")
}

// withoutPort also drops the brackets of an IPv6 address.
func withoutPort(hostPort string) string {
	if host, _, err := net.SplitHostPort(hostPort); err == nil {
		return host
	}
	return strings.TrimSuffix(strings.TrimPrefix(hostPort, "["), "]")
}

// checkToken compares hashes, so that not even the token's length shows in the time taken.
func (h *Handler) checkToken(w http.ResponseWriter, r *http.Request) error {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	got := sha256.Sum256([]byte(strings.TrimSpace(token)))
	want := sha256.Sum256([]byte(h.config.Token))
	if subtle.ConstantTimeCompare(got[:], want[:]) == 1 && strings.EqualFold(scheme, "Bearer") {
		return nil
	}
	w.Header().Set("WWW-Authenticate", `Bearer realm="fracdens"`)
	return fault.New(fault.Unauthorized, "the token is missing or wrong; send the header Authorization: Bearer TOKEN")
}
