package ingest

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	. "github.com/fracdens/fracdens/internal/testkit"
)

// Each file has a column that changes in every row, and some that describe the subjects.
func BenchmarkReadTraits(b *testing.B) {
	const subjects, times = 1000, 1000
	for _, order := range []string{"by subject", "by time", "quoted"} {
		rng := rand.New(rand.NewPCG(1, 2))
		file := []byte("id,diet,dose,time,value,other,sex\n")
		row := "%d,diet%d,%v,%v,%.6f,%d,%c\n"
		if order == "quoted" {
			row = `"%d","diet%d",%v,%v,%.6f,%d,"%c"` + "\n"
		}
		for n := range subjects * times {
			id, k := n/times, n%times
			if order == "by time" {
				id, k = k, id
			}
			dose := float64(id%7) / 4
			file = fmt.Appendf(file, row, id, id%4, dose, float64(k)/10, 50*rng.NormFloat64(), rng.IntN(100), "fm"[id%2])
		}
		b.Run(order, func(b *testing.B) {
			for b.Loop() {
				Must(readWithin(limitsOf(1<<30, 1e7, 1e6), bytes.NewReader(file), ""))
			}
		})
	}
}

// B/point is the memory that the paths keep.
func BenchmarkRead(b *testing.B) {
	for _, points := range []int{1e6, 1e7} {
		for _, p := range longTables {
			for _, order := range []string{"by subject", "by time"} {
				b.Run(fmt.Sprint(points, "/", p.name, "/", order), func(b *testing.B) {
					file := p.write(p.sightings(points, order == "by time"))
					before := liveBytes()
					var data *Data
					for b.Loop() {
						data = Must(readWithin(limitsOf(1<<30, 1e7, 1e6), bytes.NewReader(file), p.query()))
					}
					b.ReportMetric(float64(liveBytes()-before)/float64(data.Report.Points), "B/point")
					runtime.KeepAlive(data)
					runtime.KeepAlive(file)
				})
			}
		}
	}
}

func BenchmarkReadTracks(b *testing.B) {
	const points = 24
	for _, tracks := range []int{5000, 200_000} {
		for _, order := range []string{"by track", "by frame"} {
			b.Run(fmt.Sprint(tracks, "/", order), func(b *testing.B) {
				file := trackFile(tracks, points, order == "by frame")
				before := liveBytes()
				var data *Data
				for b.Loop() {
					data = Must(readWithin(limitsOf(1<<30, 1e7, 1e6), bytes.NewReader(file), "value=x,y"))
				}
				b.ReportMetric(float64(liveBytes()-before)/float64(tracks*points), "B/point")
				runtime.KeepAlive(data)
				runtime.KeepAlive(file)
			})
		}
	}
}

func BenchmarkJSONRecords(b *testing.B) {
	p := longTable{row: `{"id":%[1]d,"time":%[2]v,"value":%[3]v}`}
	file := bytes.TrimSpace(p.write(p.sightings(1e6, false)))
	file = slices.Concat([]byte("["), bytes.ReplaceAll(file, []byte("\n"), []byte(",")), []byte("]"))
	for b.Loop() {
		Must(readWithin(limitsOf(1<<30, 1e7, 1e6), bytes.NewReader(file), ""))
	}
}
