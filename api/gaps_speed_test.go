package api

import (
	"bytes"
	"fmt"
	"io"
	"log/slog"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"testing"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/service"
)

// BenchmarkGaps is for profiling. Each subject misses its own share of the times.
func BenchmarkGaps(b *testing.B) {
	handler := Must(NewHandler(Must(service.New(service.Config{})), Config{Log: slog.New(slog.DiscardHandler)}))
	server := httptest.NewServer(handler)
	defer server.Close()
	for _, share := range []float64{0, 0.1} {
		rng, csv := rand.New(rand.NewPCG(1, 2)), []byte("id,time,value\n")
		for i := range 1000 {
			x := 0.0
			for k := range 1000 {
				x += 0.1 + rng.NormFloat64()
				if rng.Float64() >= share {
					csv = fmt.Appendf(csv, "%d,%d,%.5f\n", i, k, x)
				}
			}
		}
		b.Run(fmt.Sprint(share), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				response, err := http.Post(server.URL+"/v1/estimate?a=-lambda*x", "", bytes.NewReader(csv))
				Check(err)
				Must(io.Copy(io.Discard, response.Body))
				Check(response.Body.Close())
				if response.StatusCode != http.StatusOK {
					b.Fatal(response.Status)
				}
			}
		})
	}
}
