package api

import (
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/render"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/service"
)

func TestTheMostSpecificRangeOfAcceptDecides(t *testing.T) {
	s := plainSite(t)
	const refused = ""
	for _, c := range []struct{ accept, format string }{
		{"", "json"},
		{"*/*", "json"},
		{"text/*", "csv"},
		{"image/*", "png"},
		{"*/*, TEXT/CSV", "csv"},
		{"text/csv, application/json", "csv"},
		{"text/csv;q=0.5, application/json;q=0.6", "json"},
		{"application/json; charset=utf-8; version=2", "json"},
		{"application/problem+json", "json"},
		{"text/html, *; q=.2, */*; q=.2", "json"},
		{"application/json;q=oops, */*", "json"},
		{"application/json;q=0, */*", "csv"},
		{"*/*, application/*;q=0", "csv"},
		{"application/json;q=0.1, */*", "csv"},
		{"application/*;q=0, application/json", "json"},
		{"image/*, image/png;Q=0.000", "svg"},
		{"*/*;q=0, image/svg+xml;q=0.001", "svg"},
		{"application/problem+json;q=0, */*", "json"},
		{"application/json;q=0, application/problem+json", refused},
		{"text/*, text/csv;q=0", "text"},
		{"text/plain", "text"},
		{"text/plain, */*; q=0.01", "json"},
		{"text/plain, application/json, application/*+json, */*", "json"},
		{"application/json, text/plain, */*", "json"},
		{"text/csv, text/csv;charset=UTF-8;q=0", refused},
		{"text/csv, text/csv;charset=utf-16;q=0", "csv"},
		{"*/*;q=0", refused},
		{"application/xml", refused},
	} {
		r := s.post("/v1/estimate", smallFile, "Accept", c.accept)
		got := r.Header.Get("Content-Type")
		if c.format == refused && r.problem().Code != fault.NotAcceptable {
			t.Errorf("%q gave %s", c.accept, got)
		}
		if c.format != refused && got != render.ContentTypes[c.format] {
			t.Errorf("%q gave %s, want %s", c.accept, got, c.format)
		}
	}
	twoLines := s.post("/v1/estimate", smallFile, "Accept", "*/*", "Accept", "application/json;q=0")
	if got := twoLines.Header.Get("Content-Type"); got != render.ContentTypes["csv"] {
		t.Errorf("a header of two lines gave %s", got)
	}
}

func TestEveryResultVariesWithAccept(t *testing.T) {
	s := start(t, withJobs(t), Config{AllowedOrigins: []string{"https://friend.example"}})
	job := s.await(s.submit("/v1/estimate", smallFile), wire.Succeeded)
	for _, accept := range []string{"application/json", "text/csv", "image/svg+xml", "application/xml"} {
		for _, r := range []reply{
			s.post("/v1/estimate", smallFile, "Accept", accept),
			s.get("/v1/jobs/"+job.ID+"/result", "Accept", accept),
		} {
			if vary := r.Header.Values("Vary"); !slices.Equal(vary, []string{"Origin", "Accept"}) {
				t.Errorf("%s %s as %s varies with %q", r.Request.Method, r.Request.URL.Path, accept, vary)
			}
		}
	}
}

func TestAPlotIsAdmittedByItsMemory(t *testing.T) {
	s := start(t, service.Config{Limits: service.Limits{MemoryBytes: 10 << 20}}, Config{})
	s.estimate("", smallFile)
	if p := s.post("/v1/estimate?format=png", smallFile).problem(); !strings.Contains(p.Detail, "MAX_MEMORY_BYTES") {
		t.Errorf("a picture of a million pixels gave %v", p)
	}
	s.awaitMetric("fracdens_memory_reserved_bytes 0")
}

func TestAPlotLetsOthersPassAndStopsOnAHangUp(t *testing.T) {
	s := start(t, service.Config{Workers: 1}, Config{})
	// Its thousand jagged curves take seconds to draw.
	methods := strings.Repeat(`{"density":"histogram","bin_width":0.01},`, 10)
	study := "{" + smallSim + `,"replicates":100,"curves":100,"grid":{"points":1499},"methods":[` + methods + `"f3"]}`
	hangUp := s.occupy(strings.NewReader(study), "/v1/study?format=png")
	s.awaitMetric(`fracdens_stage_duration_seconds_count{stage="study"} 1`)

	s.estimate("", smallFile)
	if strings.Contains(s.get("/metrics").text, `stage="render"`) {
		t.Error("a short request waited for the whole plot")
	}
	hangUp()
	s.awaitMetric(`fracdens_requests_total{code="499",method="POST",route="/v1/study"} 1`)
	s.awaitMetric("fracdens_memory_reserved_bytes 0")
	s.awaitMetric("fracdens_workers_busy 0")
}

func TestALongTableHoldsNoWorkerWhileItsClientPauses(t *testing.T) {
	s := start(t, service.Config{Workers: 1}, Config{})
	const path = "/v1/estimate?format=rows&methods=f1,f2,f3,f4&grid_points=100000"
	response, err := s.Client().Do(s.request(t.Context(), http.MethodPost, path, strings.NewReader(smallFile)))
	Check(err)
	s.estimate("", smallFile)
	table := string(Must(io.ReadAll(response.Body)))
	Check(response.Body.Close())
	if rows := strings.Count(table, "\n"); rows != 400_000 || !strings.HasSuffix(table, "}]\n") {
		t.Errorf("it has %d rows", rows)
	}
}
