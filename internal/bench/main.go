// Command bench times the service beside NumPy and pandas, and prints the figures of docs/performance.md.
// Run it from the top of the repository, on an otherwise idle machine: go run ./internal/bench
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"
)

var python = flag.String("python", "python3", "a Python with NumPy, SciPy and pandas")

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		log.Panic(err) // So that the deferred calls stop the processes.
	}
}

// bench is the built program, and a folder for its files.
type bench struct{ binary, folder string }

func main() {
	flag.Parse()
	b := bench{folder: must(os.MkdirTemp("", "fracdens-bench"))}
	defer func() { check(os.RemoveAll(b.folder)) }()
	b.binary = filepath.Join(b.folder, "fracdens.exe")
	must(exec.Command("go", "build", "-o", b.binary, "./cmd/fracdens").Output())
	fmt.Printf("%s on %d cores\n\n", strings.TrimSpace(string(must(exec.Command(b.binary, "version").Output()))), runtime.NumCPU())
	b.sideBySide()
	b.atScale()
	b.smallRequests()
}

// medians alternates the contenders, once to warm up and then seven times.
func medians(contenders ...func() time.Duration) (middle []time.Duration) {
	runs := make([][]time.Duration, len(contenders))
	for range 8 {
		for i, contender := range contenders {
			time.Sleep(200 * time.Millisecond) // The other's threads may still spin, or collect garbage.
			runs[i] = append(runs[i], contender())
		}
	}
	for _, times := range runs {
		middle = append(middle, slices.Sorted(slices.Values(times[1:]))[3])
	}
	return middle
}

func compare(what, first, second string, ours, theirs func() time.Duration) {
	t := medians(ours, theirs)
	fmt.Printf("%-34s %-9s %6.0f ms   %-9s %6.0f ms   ratio %.2f\n", what, first, t[0].Seconds()*1e3, second, t[1].Seconds()*1e3, float64(t[1])/float64(t[0]))
}

const (
	knownModel = "/v1/estimate?a=-0.003*x&sigma=1&hurst=0.75&methods=f2"
	fitAll     = "/v1/estimate?a=-lambda*x"
)

func simulation(subjects, steps int) string {
	return fmt.Sprintf(`{"simulation":{"subjects":%d,"steps":%d,"horizon":100,"seed":1,"model":{"a":"-0.003*x","hurst":0.75},"effects":{"law":"gamma","shape":2,"scale":0.9}}}`, subjects, steps)
}

// paperStudy returns the request, and the same replicates as tasks for the baseline.
func paperStudy(subjects, replicates int, cubic float64) (request string, tasks map[string]any) {
	var scenarios []string
	var list []map[string]any
	for _, law := range [][2]string{{"normal", `"mean":1,"sd":0.8944`}, {"gamma", `"shape":2,"scale":0.9`}} {
		for _, horizon := range []int{100, 10} {
			for _, hurst := range []float64{0.25, 0.75, 0.85} {
				scenarios = append(scenarios, fmt.Sprintf(`{"horizon":%d,"hurst":%v,"effects":{"law":%q,%s}}`, horizon, hurst, law[0], law[1]))
				for range replicates {
					list = append(list, map[string]any{"subjects": subjects, "steps": 1000, "horizon": horizon, "hurst": hurst, "law": law[0], "cubic": cubic, "seed": len(list)})
				}
			}
		}
	}
	drift := "-0.003*x"
	if cubic != 0 {
		drift = fmt.Sprintf("-x*(0.003 + %v*x^2)", cubic)
	}
	return fmt.Sprintf(`{"simulation":{"subjects":%d,"steps":1000,"seed":1,"model":{"a":%q}},"replicates":%d,"methods":[{"name":"f1","bandwidth":"nrd0"},"f3"],"scenarios":[%s]}`,
		subjects, drift, replicates, strings.Join(scenarios, ",")), map[string]any{"replicates": list}
}

func (b bench) sideBySide() {
	s, peer := b.start(), startBaseline()
	defer s.stop()
	defer peer.stop()
	for _, c := range []struct {
		what  string
		cubic float64
	}{{"Paper's study, 12 × 10 replicates", 0}, {"The same with a cubic drift", 1e-7}} {
		request, tasks := paperStudy(1000, 10, c.cubic)
		compare(c.what, "fracdens", "NumPy", s.timer("/v1/study", request), peer.timer(tasks))
	}
	million := simulation(1000, 999)
	csv, document := s.fetch("/v1/simulate?format=csv&horizon=99.9", million), s.fetch("/v1/simulate?horizon=99.9", million)
	file := filepath.Join(b.folder, "long.csv")
	check(os.WriteFile(file, []byte(csv), 0o600))
	compare("CSV of 10⁶ rows to a density", "fracdens", "pandas", s.timer(knownModel, csv), peer.timer(map[string]any{"file": file, "subjects": 1000}))
	compare("The same points as JSON", "CSV", "JSON", s.timer(knownModel, csv), s.timer(knownModel, document))
	compare("10⁶ simulated points as CSV", "write", "read back", s.timer("/v1/simulate?format=csv", million), s.timer(knownModel, csv))
	compare("10⁶ simulated points as JSON", "write", "read back", s.timer("/v1/simulate", million), s.timer(knownModel, document))

	request, _ := paperStudy(1000, 100, 0)
	compare("Paper's study, 12 × 100 replicates", "direct", "as a job", s.timer("/v1/study", request), func() time.Duration { return s.job("/v1/study", request, 50*time.Millisecond) })
	messages, shards := s.metric("nats_messages_total"), s.metric("shards_total")
	s.job("/v1/study", request, time.Second)
	fmt.Printf("NATS messages for each shard: %.0f\n\n", (s.metric("nats_messages_total")-messages)/(s.metric("shards_total")-shards))
}

// atScale starts a fresh server for each figure, so that its peak memory is that request's.
func (b bench) atScale() {
	source := b.start()
	defer source.stop()
	table := func(subjects, steps int) func() string {
		return func() string { return source.fetch("/v1/simulate?format=csv", simulation(subjects, steps)) }
	}
	study := func(subjects int) func() string {
		return func() string { request, _ := paperStudy(subjects, 10, 0); return request }
	}
	for _, c := range []struct {
		what, path string
		body       func() string
		asJob      bool
	}{
		{"Paper's study, 1,000 subjects", "/v1/study", study(1000), false}, {"Paper's study, 10,000 subjects", "/v1/study", study(10000), false},
		{"CSV, 1,000 × 1,000, model known", knownModel, table(1000, 1000), false}, {"CSV, 10,000 × 1,000, model known", knownModel, table(10000, 1000), false},
		{"CSV, 1,000 × 1,000, all unknown", fitAll, table(1000, 1000), false}, {"CSV, 10,000 × 1,000, all unknown", fitAll, table(10000, 1000), false},
		{"CSV, 1,000 × 10,000, all unknown", fitAll, table(1000, 10000), false},
		{"Simulation, 100,000 × 1,000", "/v1/estimate", func() string { return simulation(100000, 1000) }, false},
		{"Simulation, 1,000,000 × 1,000", "/v1/estimate", func() string { return simulation(1000000, 1000) }, false},
		{"CSV as a job, all unknown", fitAll, table(17300, 1000), true},
	} {
		body, s := c.body(), b.start()
		run := s.timer(c.path, body)
		if c.asJob {
			run = func() time.Duration { return s.job(c.path, body, 50*time.Millisecond) }
		}
		fmt.Printf("%-34s sent %4d MB %7.2f s   peak %s\n", c.what, len(body)/1e6, run().Seconds(), s.peak())
		s.stop()
	}
}

func (b bench) smallRequests() {
	if _, err := exec.LookPath("wrk"); err != nil {
		fmt.Println("\nInstall wrk to measure small requests.")
		return
	}
	s := b.start()
	defer s.stop()
	script := filepath.Join(b.folder, "post.lua")
	check(os.WriteFile(script, fmt.Appendf(nil, "wrk.method = 'POST'\nwrk.body = [=[%s]=]\n", s.fetch("/v1/simulate?a=0", simulation(50, 99))), 0o600))
	fmt.Printf("\n50 × 100 points with default options:\n%s", must(exec.Command("wrk", "-t1", "-c4", "-d10s", "--latency", "-s", script, s.url+"/v1/estimate").Output()))
}
