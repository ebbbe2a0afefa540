package ingest

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"runtime"
	"testing"

	. "github.com/fracdens/fracdens/internal/testkit"
)

// B/point is the memory that the paths keep.
func BenchmarkRead(b *testing.B) {
	for _, points := range []int{1e6, 1e7} {
		for _, order := range []string{"by subject", "own times", "by time"} {
			b.Run(fmt.Sprint(points, "/", order), func(b *testing.B) {
				rng := rand.New(rand.NewPCG(1, 2))
				file := []byte("id,time,value\n")
				for n := range points {
					id, at := n/1000, float64(n%1000)/10
					switch order {
					case "by time":
						id, at = n%(points/1000), float64(n/(points/1000))/10
					case "own times":
						at = float64(n%1000*100+rng.IntN(90)) / 1000
					}
					file = fmt.Appendf(file, "%d,%v,%v\n", id, at, 50*rng.NormFloat64())
				}
				before := liveBytes()
				var data *Data
				for b.Loop() {
					data = Must(readWithin(limitsOf(1<<30, 1e7, 1e6), bytes.NewReader(file), ""))
				}
				b.ReportMetric(float64(liveBytes()-before)/float64(points), "B/point")
				runtime.KeepAlive(data)
				runtime.KeepAlive(file)
			})
		}
	}
}
