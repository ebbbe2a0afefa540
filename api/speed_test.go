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

// randomWalks returns the same paths as a long table and as a JSON request.
func randomWalks(subjects, points int) (csv, document []byte) {
	rng := rand.New(rand.NewPCG(1, 2))
	times := make([]float64, points)
	values := make([][]float64, subjects)
	csv = []byte("id,time,value\n")
	for i := range values {
		effect := rng.NormFloat64()
		x := 0.0
		for k := range times {
			x += effect/10 + rng.NormFloat64()*math.Sqrt(0.1)
			times[k] = float64(k) / 10
			values[i] = append(values[i], x)
			csv = fmt.Appendf(csv, "%d,%v,%v\n", i, times[k], x)
		}
	}
	return csv, Must(json.Marshal(map[string]any{"trajectories": map[string]any{"times": times, "values": values}}))
}

// BenchmarkRequests is for profiling. The figures in the docs come from internal/bench.
func BenchmarkRequests(b *testing.B) {
	handler := Must(NewHandler(Must(service.New(service.Config{})), Config{Log: slog.New(slog.DiscardHandler)}))
	server := httptest.NewServer(handler)
	defer server.Close()
	csv, document := randomWalks(1000, 1000)
	_, small := randomWalks(50, 100)
	const (
		known      = "estimate?a=-0.003*x&hurst=0.5&sigma=1&methods=f2"
		simulation = "?subjects=1000&steps=1000&horizon=100&a=-0.003*x&hurst=0.75&effects=gamma:shape=2"
	)
	for _, c := range []struct {
		name, path string
		body       []byte
	}{
		{"csv", known, csv},
		{"json", known, document},
		{"small", "estimate", small},
		{"write-json", "simulate" + simulation, nil},
		{"write-csv", "simulate" + simulation + "&format=csv", nil},
		{"study", "study" + simulation + "&replicates=20&methods=f1,f3", nil},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				response, err := http.Post(server.URL+"/v1/"+c.path, "", bytes.NewReader(c.body))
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
