package api

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/fracdens/fracdens/internal/fault"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/service"
)

func TestTheTokenGuardsEverythingUnderV1(t *testing.T) {
	const token = "s3cret-token"
	s := start(t, withJobs(t), Config{Token: token})
	for _, header := range []string{"", "Bearer", "Bearer wrong", "Bearer " + token + "x", "Basic " + token} {
		for _, r := range []reply{
			s.post("/v1/estimate", smallFile, "Authorization", header),
			s.get("/v1/jobs", "Authorization", header),
			s.get("/v1/other"),
		} {
			if r.StatusCode != http.StatusUnauthorized || r.Header.Get("WWW-Authenticate") == "" {
				t.Errorf("%q gave %s", header, r.Status)
			}
		}
	}
	s.estimate("", smallFile, "Authorization", "bearer "+token)
	if s.get("/readyz").StatusCode != http.StatusOK || s.get("/").StatusCode != http.StatusOK {
		t.Error("the probes or the page need the token")
	}
	if strings.Contains(s.log.String(), token) {
		t.Error("the log holds the token")
	}
}

func TestOtherSitesAreRefusedUnlessListed(t *testing.T) {
	s := start(t, withJobs(t), Config{AllowedOrigins: []string{
		"https://friend.example", "https://*.lab.example", "https://Capital.example:443",
	}})
	for origin, isListed := range map[string]bool{
		"https://friend.example":              true,
		"https://a.lab.example":               true,
		"https://a.b.lab.example":             true,
		"https://capital.example":             true,
		"https://other.example":               false,
		"http://friend.example":               false,
		"https://friend.example:8443":         false,
		"https://friendxexample":              false,
		"https://lab.example":                 false,
		"https://otherlab.example":            false,
		"https://a.lab.example.other.example": false,
		"null":                                false,
	} {
		wantStatus, wantAllowed := http.StatusForbidden, ""
		if isListed {
			wantStatus, wantAllowed = http.StatusOK, origin
		}
		for _, r := range []reply{
			s.post("/v1/estimate", smallFile, "Origin", origin),
			s.get("/v1/jobs", "Origin", origin, "Sec-Fetch-Site", "cross-site"),
			s.do(http.MethodOptions, "/v1/estimate", "", "Origin", origin,
				"Access-Control-Request-Method", "POST", "Access-Control-Request-Headers", "prefer"),
		} {
			allowed := r.Header.Get("Access-Control-Allow-Origin")
			if r.StatusCode != wantStatus || allowed != wantAllowed {
				t.Errorf("%s from %q gave %s, allowing %q", r.Request.Method, origin, r.Status, allowed)
			}
		}
	}
	s.estimate("", smallFile, "Origin", s.URL)
	if p := s.get("/v1/jobs", "Sec-Fetch-Site", "cross-site").problem(); p.Code != fault.Forbidden {
		t.Error(p)
	}
}

func TestAnOriginMayHaveAnyPortOrBeAnySite(t *testing.T) {
	for _, c := range []struct{ listed, origin, wantAllowed string }{
		{"http://localhost:*", "http://localhost:5173", "http://localhost:5173"},
		{"http://localhost:*", "http://localhost.other.example", ""},
		{"http://[::1]:5173", "http://[::1]:5173", "http://[::1]:5173"},
		{"*", "https://other.example", "*"},
	} {
		s := start(t, service.Config{}, Config{AllowedOrigins: []string{c.listed}})
		r := s.post("/v1/estimate", smallFile, "Origin", c.origin)
		if allowed := r.Header.Get("Access-Control-Allow-Origin"); allowed != c.wantAllowed {
			t.Errorf("%q under %q gave %s, allowing %q", c.origin, c.listed, r.Status, allowed)
		}
	}
}

func TestBadListsNameTheirSetting(t *testing.T) {
	svc := Must(service.New(service.Config{}))
	for _, entry := range []string{"friend.example", "https://friend.example/path", "*.lab.example"} {
		_, err := NewHandler(svc, Config{AllowedOrigins: []string{entry}})
		if !strings.Contains(fmt.Sprint(err), "FRACDENS_ALLOWED_ORIGINS") {
			t.Errorf("the origin %q gave %v", entry, err)
		}
	}
	for _, entry := range []string{"https://stats.example", "stats.example/path", "a b", "bücher.example", ""} {
		_, err := NewHandler(svc, Config{AllowedHosts: []string{entry}})
		if !strings.Contains(fmt.Sprint(err), "FRACDENS_ALLOWED_HOSTS") {
			t.Errorf("the host %q gave %v", entry, err)
		}
	}
}

const chromiumAgent = "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/156.0.0.0"

var chromium = []string{"User-Agent", chromiumAgent, "Accept-Language", "en", "Accept-Encoding", "gzip, deflate"}

// statusAt sends exactly these headers, to which a client would add its own.
func (s *site) statusAt(host, path string, headers ...string) int {
	request := s.request(s.Context(), http.MethodGet, path, http.NoBody, headers...)
	request.Host = host
	recorder := httptest.NewRecorder()
	s.handler.ServeHTTP(recorder, request)
	return recorder.Code
}

func TestABrowserIsToldFromAProgram(t *testing.T) {
	s := start(t, service.Config{}, Config{AllowedHosts: []string{"localhost"}})
	asNode := []string{"User-Agent", "node", "Accept-Language", "*", "Accept-Encoding", "gzip, deflate"}
	browsers := map[string][]string{
		"Chromium":               chromium,
		"with no languages":      {"User-Agent", chromiumAgent, "Accept-Encoding", "gzip, deflate"},
		"with blank headers":     {"User-Agent", "", "Accept-Language", "", "Accept-Encoding", "gzip, deflate"},
		"posing as Node":         asNode,
		"asking for a range":     {"User-Agent", "Deno/2", "Accept-Language", "*", "Accept-Encoding", "identity"},
		"posing as a proxy":      slices.Concat(chromium, []string{"X-Forwarded-For", "192.0.2.1"}),
		"writing":                {"Origin", "http://rebound.example"},
		"behind a TLS proxy":     {"Sec-Fetch-Site", "same-origin", "Sec-Fetch-Mode", "cors"},
		"with encodings removed": {"User-Agent", "node", "Accept-Language", "*"},
	}
	programs := map[string][]string{
		"curl":       {"User-Agent", "curl/7.88.1", "Accept", "*/*"},
		"requests":   {"User-Agent", "python-requests/2.28.1", "Accept-Encoding", "gzip, deflate"},
		"Node":       slices.Concat(asNode, []string{"Sec-Fetch-Mode", "cors"}),
		"Deno":       {"User-Agent", "Deno/2", "Accept-Language", "*", "Accept-Encoding", "gzip,br"},
		"PowerShell": {"User-Agent", "Mozilla/5.0 (Windows NT 10.0; Microsoft Windows 10.0; en-US) PowerShell/7.4"},
		"httr":       {"User-Agent", "libcurl/7.88.1 r-curl/5.0.0 httr/1.4.5", "Accept-Encoding", "deflate, gzip"},
		"Go":         {"User-Agent", "Go-http-client/1.1", "Accept-Encoding", "gzip"},
	}
	for want, clients := range map[int]map[string][]string{http.StatusForbidden: browsers, http.StatusOK: programs} {
		for name, headers := range clients {
			if got := s.statusAt("rebound.example", "/metrics", headers...); got != want {
				t.Errorf("%s got %d", name, got)
			}
		}
	}
}

func TestABrowserMayUseOnlyLocalAndListedHosts(t *testing.T) {
	s := start(t, withJobs(t), Config{AllowedHosts: []string{"Stats.example:8443", "*.lab.example", "[fd00::1]"}})
	for want, hosts := range map[int][]string{
		http.StatusOK: {
			"localhost", "LOCALHOST.:8080", "app.localhost:8080", "127.0.0.1:8080", "[::1]:8080", "[::1]",
			"192.0.2.1", "stats.example", "stats.example.:443", "a.lab.example",
		},
		http.StatusForbidden: {
			"rebound.example", "rebound.example:8080", "localhost.rebound.example", "notlocalhost",
			"127.0.0.1.rebound.example", "stats.example.rebound.example", "statsxexample", "otherlab.example",
		},
	} {
		for _, host := range hosts {
			for _, path := range []string{"/v1/jobs", "/metrics", "/", "/assets/app.js", "/reference"} {
				if got := s.statusAt(host, path, chromium...); got != want {
					t.Errorf("%s%s gave %d", host, path, got)
				}
			}
		}
	}
	for _, probe := range []string{"/healthz", "/readyz"} {
		if got := s.statusAt("rebound.example", probe, chromium...); got != http.StatusOK {
			t.Errorf("%s gave %d", probe, got)
		}
	}
	p := s.get("/v1/jobs", "Host", "rebound.example:8080", "Accept-Language", "en").problem()
	if p.Code != fault.HostNotAllowed || !strings.Contains(p.Detail, `"rebound.example" to FRACDENS_ALLOWED_HOSTS`) {
		t.Error(p)
	}
}

func TestHostsAreNotCheckedUnlessListed(t *testing.T) {
	for _, hosts := range [][]string{nil, {"*"}} {
		s := start(t, service.Config{}, Config{AllowedHosts: hosts})
		if got := s.statusAt("any.example", "/", chromium...); got != http.StatusOK {
			t.Errorf("with %q: %d", hosts, got)
		}
	}
}

func TestEachClientHasAnAllowanceOfItsOwn(t *testing.T) {
	for _, c := range []struct {
		proxies       int
		first, second string // X-Forwarded-For
		isSameClient  bool
	}{
		{0, "192.0.2.1", "192.0.2.2", true},
		{1, "192.0.2.1", "192.0.2.2", false},
		{1, "192.0.2.2", "192.0.2.9, 192.0.2.2", true},
		{1, "192.0.2.1:5000", "192.0.2.2:5000", false},
		{1, "192.0.2.1:5000", "192.0.2.1:5001", true},
		{1, "192.0.2.1", "[::ffff:192.0.2.1]:5000", true},
		{1, "[2001:db8:1::1]:5000", "[2001:db8:2::1]:5000", false},
		{1, "[2001:db8:1::1]", "[2001:db8:2::1]", false},
		{1, "[2001:db8:1::1]:5000", "2001:db8:1::2", true},
		{1, "unknown", "nonsense", true},
		{2, "192.0.2.1:5000, 192.0.2.9:80", "192.0.2.2:5000,,192.0.2.9:80", false},
		{2, "192.0.2.1", "192.0.2.2", true},
	} {
		s := start(t, service.Config{}, Config{RateLimit: 1, TrustedProxies: c.proxies})
		s.estimate("", smallFile, "X-Forwarded-For", c.first)
		status := s.post("/v1/estimate", smallFile, "X-Forwarded-For", c.second).StatusCode
		if isLimited := status == http.StatusTooManyRequests; isLimited != c.isSameClient {
			t.Errorf("with %d proxies, %q after %q got %d", c.proxies, c.second, c.first, status)
		}
	}
}
