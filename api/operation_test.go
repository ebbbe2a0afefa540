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
	"github.com/fracdens/fracdens/internal/wire"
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
	s.awaitMetric(`fracdens_requests_total{code="499",method="POST",route="/v1/study"} 1`)
	s.awaitMetric("fracdens_workers_busy 0")
	s.awaitMetric("fracdens_memory_reserved_bytes 0")
	s.awaitMetric("fracdens_points_read_total 4")
}

func TestAFullQueueRefusesUntilThereIsRoom(t *testing.T) {
	s := start(t, service.Config{Limits: service.Limits{Requests: 1}}, Config{})
	hangUp := s.occupy(strings.NewReader(endlessStudy), "/v1/study")
	s.awaitMetric("fracdens_requests_open 1")
	r := s.post("/v1/estimate", smallFile)
	if r.StatusCode != http.StatusServiceUnavailable || r.Header.Get("Retry-After") == "" {
		t.Error(r.Status, r.Header)
	}
	hangUp()
	s.awaitMetric("fracdens_requests_open 0")
	before := s.metric("fracdens_subjects_estimated_total") // The study may have finished some replicates.
	s.estimate("", smallFile)
	Near(t, "the subjects estimated", s.metric("fracdens_subjects_estimated_total")-before, 2, 0)
}

func TestWorkIsAdmittedByItsMemory(t *testing.T) {
	s := start(t, service.Config{Limits: service.Limits{MemoryBytes: 30 << 20}}, Config{})
	sized := func(subjects int) string {
		return "{" + strings.Replace(smallSim, "60", fmt.Sprint(subjects), 1) + `,"methods":"f3"}`
	}
	p := s.post("/v1/estimate", sized(1e6)).problem()
	if p.Status != http.StatusRequestEntityTooLarge || !strings.Contains(p.Detail, "FRACDENS_MAX_MEMORY_BYTES") {
		t.Error(p)
	}
	// A file whose options have not come yet waits in memory.
	body, headers := form("big.csv", strings.Repeat("1,2,3\n", 4<<20))
	stalled, _ := io.Pipe()
	hangUp := s.occupy(io.MultiReader(strings.NewReader(body[:len(body)-100]), stalled), "/v1/estimate", headers...)
	Eventually(t, "the upload to be held", func() bool { return s.metric("fracdens_memory_reserved_bytes") >= 25e6 })
	if p := s.post("/v1/estimate", sized(10000)).problem(); p.Code != fault.Busy {
		t.Error(p)
	}
	hangUp()
	Check(stalled.Close())
	s.awaitMetric("fracdens_memory_reserved_bytes 0")
	s.estimate("", sized(10000))
}

func TestSlowClientsTimeOutAndHoldNoWorker(t *testing.T) {
	t.Parallel()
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
	const longAnswer = "/v1/simulate?subjects=5000&steps=1000&horizon=1&hurst=0.5&effects=normal:sd=1"
	dial("POST " + longAnswer + " HTTP/1.1\r\nHost: x\r\n\r\n") // It never reads.
	s.estimate("", smallFile)
	for _, conn := range []net.Conn{stalled, trickling} {
		if status := Must(bufio.NewReader(conn).ReadString('\n')); !strings.Contains(status, "408") {
			t.Error(status)
		}
	}
	s.awaitMetric(`fracdens_requests_total{code="499",method="POST",route="/v1/simulate"} 1`)
	s.awaitMetric("fracdens_requests_open 0")
}

// The only worker is kept from the request for longer than its client may stall.
func TestWaitingForAWorkerIsNoStall(t *testing.T) {
	t.Parallel()
	s := start(t, service.Config{Workers: 1}, Config{ClientTimeout: shortTimeout})
	other := Must(s.handler.service.Begin(t.Context(), wire.KindStudy, nil))
	hasWorker := make(chan struct{})
	go func() {
		defer other.End()
		_ = other.Compute(func() error {
			close(hasWorker)
			time.Sleep(2 * shortTimeout)
			return nil
		})
	}()
	<-hasWorker
	s.estimate("", smallFile)
}

func TestAPanicShowsNothingOfTheProgram(t *testing.T) {
	s := plainSite(t)
	s.handler.router.Get("/bug", func(http.ResponseWriter, *http.Request) { panic("at /secret/path.go") })
	r := s.get("/bug")
	if r.problem().Code != fault.Internal || strings.Contains(r.text, ".go") {
		t.Error(r.text)
	}
	log := s.log.String()
	if !strings.Contains(log, "/secret/path.go") || !strings.Contains(log, r.problem().RequestID) {
		t.Error(log)
	}
}
