package api

import (
	"net/http"
	"testing"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/service"
)

func TestAnUnknownContentEncodingNamesTheKnownOne(t *testing.T) {
	s := plainSite(t)
	for _, encoding := range []string{"br", "deflate", "gzip, gzip"} {
		r := s.post("/v1/estimate", smallFile, "Content-Encoding", encoding)
		isRefused := r.StatusCode == http.StatusUnsupportedMediaType && r.problem().Code == fault.UnsupportedMediaType
		if !isRefused || r.Header.Get("Accept-Encoding") != "gzip" {
			t.Errorf("%s: %s with Accept-Encoding %q", encoding, r.Status, r.Header.Get("Accept-Encoding"))
		}
	}
}

func TestACompressedFormIsReadByOneWorker(t *testing.T) {
	s := start(t, service.Config{Workers: 1}, Config{})
	body, headers := form("options", `{"methods": ["f1"]}`, "a.csv.gz", gzipped(smallFile))
	got := s.estimate("", gzipped(body), append(headers, "Content-Encoding", "gzip")...)
	if want := s.estimate("?methods=f1", smallFile); got.Input.Points != want.Input.Points {
		t.Errorf("got %d points, want %d", got.Input.Points, want.Input.Points)
	}
	s.awaitMetric("fracdens_memory_reserved_bytes 0")
}
