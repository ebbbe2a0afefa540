package api

import (
	"bytes"
	"fmt"
	"io"
	"log/slog"
	"math"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/go-json-experiment/json"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/service"
)

// BenchmarkRequests is for profiling. The figures in the docs come from internal/bench.
func BenchmarkRequests(b *testing.B) {
	server := httptest.NewServer(Must(NewHandler(Must(service.New(service.Config{})), Config{Log: slog.New(slog.DiscardHandler)})))
	defer server.Close()
	walks := func(subjects, points int) (csv, document []byte) {
		rng, times, values := rand.New(rand.NewPCG(1, 2)), make([]float64, points), make([][]float64, subjects)
		csv = []byte("id,time,value\n")
		for i := range values {
			x, effect := 0.0, rng.NormFloat64()
			for k := range times {
				x += effect/10 + rng.NormFloat64()*math.Sqrt(0.1)
				times[k], values[i] = float64(k)/10, append(values[i], x)
				csv = fmt.Appendf(csv, "%d,%v,%v\n", i, times[k], x)
			}
		}
		return csv, Must(json.Marshal(map[string]any{"trajectories": map[string]any{"times": times, "values": values}}))
	}
	csv, document := walks(1000, 1000)
	_, small := walks(50, 100)
	const known, simulation = "estimate?a=-0.003*x&hurst=0.5&sigma=1&methods=f2", "?subjects=1000&steps=1000&horizon=100&a=-0.003*x&hurst=0.75&effects=gamma:shape=2"
	for _, c := range []struct {
		name, path string
		body       []byte
	}{
		{"csv", known, csv}, {"json", known, document}, {"small", "estimate", small}, {"write-json", "simulate" + simulation, nil},
		{"write-csv", "simulate" + simulation + "&format=csv", nil}, {"study", "study" + simulation + "&replicates=20&methods=f1,f3", nil},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				response, err := http.Post(server.URL+"/v1/"+c.path, "", bytes.NewReader(c.body))
				Check(err)
				if Must(io.Copy(io.Discard, response.Body)); response.Body.Close() != nil || response.StatusCode != http.StatusOK {
					b.Fatal(response.Status)
				}
			}
		})
	}
}
