package ingest

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/fracdens/fracdens/internal/cores"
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

// The two orders take turns, since the machine's pace drifts. The times are medians, and B/point is the memory that the
// paths keep when they came by time.
func BenchmarkRead(b *testing.B) {
	cores.Enable() // As the command does
	for _, points := range []int{1e6, 1e7} {
		for _, p := range longTables {
			b.Run(fmt.Sprint(points, "/", p.name), func(b *testing.B) {
				files := [2][]byte{p.write(p.sightings(points, false)), p.write(p.sightings(points, true))}
				var took [2][]float64
				var data *Data
				before := liveBytes()
				for b.Loop() {
					for order, file := range files {
						began := time.Now()
						data = Must(readWithin(limitsOf(1<<30, 1e7, 1e6), bytes.NewReader(file), p.query()))
						took[order] = append(took[order], 1000*time.Since(began).Seconds())
					}
				}
				bySubject, byTime := median(took[0]), median(took[1])
				b.ReportMetric(bySubject, "ms/by-subject")
				b.ReportMetric(byTime, "ms/by-time")
				b.ReportMetric(byTime/bySubject, "ratio")
				b.ReportMetric(float64(liveBytes()-before)/float64(data.Report.Points), "B/point")
				runtime.KeepAlive(data)
				runtime.KeepAlive(files)
			})
		}
	}
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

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
