package api

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/fracdens/fracdens/internal/fault"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/service"
)

// occupy starts a request that runs until the function is called, which hangs up.
func (s *site) occupy(body io.Reader, path string, headers ...string) (hangUp func()) {
	ctx, cancel := context.WithCancel(s.Context())
	go func() {
		if response, err := s.Client().Do(s.request(ctx, http.MethodPost, path, body, headers...)); err == nil {
			_ = response.Body.Close()
		}
	}()
	return cancel
}

func TestALongRequestUsesEveryWorkerButStarvesNobody(t *testing.T) {
	s := start(t, service.Config{Workers: 3}, Config{})
	body, headers := form("options", endlessStudy)
	hangUp := s.occupy(strings.NewReader(body), "/v1/study", headers...)
	s.awaitMetric("fracdens_workers_busy 3")
	s.estimate("", smallFile)
	s.awaitMetric("fracdens_requests_open 1")
	hangUp()
	for _, line := range []string{"fracdens_workers_busy 0", "fracdens_memory_reserved_bytes 0", `fracdens_requests_total{code="499",method="POST",route="/v1/study"} 1`, "fracdens_points_read_total 4"} {
		s.awaitMetric(line)
	}
}

func TestAFullQueueRefusesUntilThereIsRoom(t *testing.T) {
	s := start(t, service.Config{Limits: service.Limits{Requests: 1}}, Config{})
	hangUp := s.occupy(strings.NewReader(endlessStudy), "/v1/study")
	s.awaitMetric("fracdens_requests_open 1")
	if r := s.post("/v1/estimate", smallFile); r.StatusCode != http.StatusServiceUnavailable || r.Header.Get("Retry-After") == "" {
		t.Error(r.Status, r.Header)
	}
	hangUp()
	s.awaitMetric("fracdens_requests_open 0")
	s.estimate("", smallFile)
	s.awaitMetric("fracdens_subjects_estimated_total 2")
}

func TestWorkIsAdmittedByItsMemory(t *testing.T) {
	s := start(t, service.Config{Limits: service.Limits{MemoryBytes: 30 << 20}}, Config{})
	sized := func(subjects int) string {
		return "{" + strings.Replace(smallSim, "60", fmt.Sprint(subjects), 1) + `,"methods":"f3"}`
	}
	if p := s.post("/v1/estimate", sized(1e6)).problem(); p.Status != http.StatusRequestEntityTooLarge || !strings.Contains(p.Detail, "FRACDENS_MAX_MEMORY_BYTES") {
		t.Error(p)
	}
	// A file whose options have not come yet waits in memory.
	body, headers := form("big.csv", strings.Repeat("1,2,3\n", 4<<20))
	stalled, _ := io.Pipe()
	hangUp := s.occupy(io.MultiReader(strings.NewReader(body[:len(body)-100]), stalled), "/v1/estimate", headers...)
	Eventually(t, "the upload to be held", func() bool { return strings.Contains(s.get("/metrics").text, "fracdens_memory_reserved_bytes 2.5") })
	if p := s.post("/v1/estimate", sized(10000)).problem(); p.Code != fault.Busy {
		t.Error(p)
	}
	hangUp()
	Check(stalled.Close())
	s.awaitMetric("fracdens_memory_reserved_bytes 0")
	s.estimate("", sized(10000))
}

func TestSlowClientsTimeOutAndHoldNoWorker(t *testing.T) {
	s := start(t, service.Config{Workers: 1}, Config{ClientTimeout: shortTimeout})
	dial := func(request string) net.Conn {
		conn := Must(net.Dial("tcp", s.Listener.Addr().String()))
		t.Cleanup(func() { _ = conn.Close() })
		Must(io.WriteString(conn, request))
		return conn
	}
	const upload = "POST /v1/estimate HTTP/1.1\r\nHost: x\r\nContent-Length: 100000\r\n\r\nid,time,value\n"
	stalled, trickling := dial(upload), dial(upload)
	go func() {
		for i := 0; i < 1000 && t.Context().Err() == nil; i++ {
			_, _ = io.WriteString(trickling, "\n")
			time.Sleep(shortTimeout / 10)
		}
	}()
	dial("POST /v1/simulate?subjects=5000&steps=1000&horizon=1&hurst=0.5&effects=normal:sd=1 HTTP/1.1\r\nHost: x\r\n\r\n") // It never reads.
	s.estimate("", smallFile)
	for _, conn := range []net.Conn{stalled, trickling} {
		if status := Must(bufio.NewReader(conn).ReadString('\n')); !strings.Contains(status, "408") {
			t.Error(status)
		}
	}
	s.awaitMetric(`fracdens_requests_total{code="499",method="POST",route="/v1/simulate"} 1`)
	s.awaitMetric("fracdens_requests_open 0")
}

func TestComputingIsNoStall(t *testing.T) {
	s := start(t, service.Config{Workers: 1}, Config{ClientTimeout: 50 * time.Millisecond})
	if r := s.post("/v1/study?replicates=6", endlessStudy); r.StatusCode != http.StatusOK {
		t.Error(r.text)
	}
}

func TestAPanicShowsNothingOfTheProgram(t *testing.T) {
	s := plainSite(t)
	s.handler.router.Get("/bug", func(http.ResponseWriter, *http.Request) { panic("at /secret/path.go") })
	r := s.get("/bug")
	if r.problem().Code != fault.Internal || strings.Contains(r.text, ".go") || !strings.Contains(s.log.String(), "/secret/path.go") || !strings.Contains(s.log.String(), r.problem().RequestID) {
		t.Error(r.text)
	}
}

func TestTheTokenGuardsEverythingUnderV1(t *testing.T) {
	const token = "s3cret-token"
	s := start(t, withJobs(t), Config{Token: token})
	for _, header := range []string{"", "Bearer", "Bearer wrong", "Bearer " + token + "x", "Basic " + token} {
		for _, r := range []reply{s.post("/v1/estimate", smallFile, "Authorization", header), s.get("/v1/jobs", "Authorization", header), s.get("/v1/other")} {
			if r.StatusCode != http.StatusUnauthorized || r.Header.Get("WWW-Authenticate") == "" {
				t.Errorf("%q gave %s", header, r.Status)
			}
		}
	}
	s.estimate("", smallFile, "Authorization", "bearer "+token)
	if s.get("/readyz").StatusCode != http.StatusOK || s.get("/").StatusCode != http.StatusOK || strings.Contains(s.log.String(), token) {
		t.Error("the probes need the token, or the log holds it")
	}
}

func TestOtherSitesAreRefusedUnlessListed(t *testing.T) {
	s := start(t, withJobs(t), Config{AllowedOrigins: []string{"https://friend.example"}})
	for origin, want := range map[string]int{"": 200, s.URL: 200, "https://friend.example": 200, "https://other.example": 403, "null": 403} {
		for _, r := range []reply{s.post("/v1/estimate", smallFile, "Origin", origin), s.get("/v1/jobs", "Origin", origin)} {
			if allowed := r.Header.Get("Access-Control-Allow-Origin"); r.StatusCode != want || (allowed != "") != strings.Contains(origin, "friend") {
				t.Errorf("%q gave %s, allowing %q", origin, r.Status, allowed)
			}
		}
	}
	preflight := s.do(http.MethodOptions, "/v1/estimate", "", "Origin", "https://friend.example", "Access-Control-Request-Method", "POST", "Access-Control-Request-Headers", "prefer")
	if preflight.Header.Get("Access-Control-Allow-Headers") != "Prefer" || s.get("/v1/jobs", "Sec-Fetch-Site", "cross-site").StatusCode != http.StatusForbidden {
		t.Error(preflight.Header)
	}
}

func TestForwardedAddressesCountOnlyWhenTrusted(t *testing.T) {
	for proxies, want := range []string{"200 429 429", "200 200 429"} {
		s := start(t, service.Config{}, Config{RateLimit: 1, TrustedProxies: proxies})
		var got []string
		for _, chain := range []string{"192.0.2.1", "192.0.2.2", "192.0.2.9, 192.0.2.2"} {
			got = append(got, fmt.Sprint(s.post("/v1/estimate", smallFile, "X-Forwarded-For", chain).StatusCode))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("with %d proxies: %v", proxies, got)
		}
	}
}
