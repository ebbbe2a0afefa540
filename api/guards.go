package api

import (
	"cmp"
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"net"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"
	"github.com/go-chi/cors"
	"github.com/go-chi/httprate"

	"github.com/fracdens/fracdens/internal/fault"
)

// guards stand before everything under /v1. The rate limit comes before the token, so it slows guessing too.
func (h *Handler) guards() (guards chi.Middlewares, err error) {
	c := h.config
	if !slices.Contains(c.AllowedOrigins, "*") {
		protection := http.NewCrossOriginProtection()
		for _, origin := range c.AllowedOrigins {
			if err := protection.AddTrustedOrigin(origin); err != nil {
				return nil, fmt.Errorf("FRACDENS_ALLOWED_ORIGINS: %w", err)
			}
		}
		guards = append(guards, h.guard(func(_ http.ResponseWriter, r *http.Request) error { return checkOrigin(protection, r) }))
	}
	if len(c.AllowedOrigins) > 0 {
		guards = append(guards, cors.Handler(cors.Options{
			AllowedOrigins: c.AllowedOrigins, AllowedMethods: []string{http.MethodGet, http.MethodPost, http.MethodDelete}, MaxAge: 600,
			AllowedHeaders: []string{"Accept", "Authorization", "Content-Type", "Content-Encoding", "Prefer", "Idempotency-Key", "X-Request-Id"},
			ExposedHeaders: []string{"Location", "Retry-After", "X-Request-Id"},
		}))
	}
	if c.RateLimit > 0 {
		if c.TrustedProxies > 0 {
			guards = append(guards, middleware.ClientIPFromXFFTrustedProxies(c.TrustedProxies))
		}
		guards = append(guards, httprate.LimitBy(c.RateLimit, time.Minute, clientKey, httprate.WithLimitHandler(h.handle(func(http.ResponseWriter, *http.Request) error {
			return fault.New(fault.RateLimited, "this client is over the limit of %d requests a minute; wait, or raise FRACDENS_RATE_LIMIT", c.RateLimit)
		}))))
	}
	if c.Token != "" {
		guards = append(guards, h.guard(h.checkToken))
	}
	return guards, nil
}

func (h *Handler) guard(check func(http.ResponseWriter, *http.Request) error) func(http.Handler) http.Handler {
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

// checkOrigin holds reads to the rule that net/http has for writes. A person may still follow a link to a result.
func checkOrigin(protection *http.CrossOriginProtection, r *http.Request) error {
	asWrite := *r
	if r.Method != http.MethodGet || r.Header.Get("Sec-Fetch-Dest") != "document" {
		asWrite.Method = http.MethodPost
	}
	if protection.Check(&asWrite) != nil {
		return fault.New(fault.Forbidden, "pages of other sites may not call this service; add the site to FRACDENS_ALLOWED_ORIGINS")
	}
	return nil
}

func clientKey(r *http.Request) (string, error) {
	peer, _, _ := net.SplitHostPort(r.RemoteAddr) // Clients with no address share one allowance.
	return httprate.CanonicalizeIP(cmp.Or(middleware.GetClientIP(r.Context()), peer)), nil
}

// checkToken compares hashes, so that not even the token's length shows in the time taken.
func (h *Handler) checkToken(w http.ResponseWriter, r *http.Request) error {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	got, want := sha256.Sum256([]byte(strings.TrimSpace(token))), sha256.Sum256([]byte(h.config.Token))
	if subtle.ConstantTimeCompare(got[:], want[:]) == 1 && strings.EqualFold(scheme, "Bearer") {
		return nil
	}
	w.Header().Set("WWW-Authenticate", `Bearer realm="fracdens"`)
	return fault.New(fault.Unauthorized, "the token is missing or wrong; send the header Authorization: Bearer TOKEN")
}
