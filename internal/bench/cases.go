// This file holds what is timed.

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

const (
	knownModel = "/v1/estimate?a=-0.003*x&sigma=1&hurst=0.75&methods=f2"
	fitAll     = "/v1/estimate?a=-lambda*x"

	// How often a job is polled: often when it is timed, and seldom when its messages are counted.
	quickPoll = 50 * time.Millisecond
	slowPoll  = time.Second
)

func simulation(subjects, steps int) string {
	return fmt.Sprintf(`{"simulation":{"subjects":%d,"steps":%d,"horizon":100,"seed":1,`+
		`"model":{"a":"-0.003*x","hurst":0.75},"effects":{"law":"gamma","shape":2,"scale":0.9}}}`, subjects, steps)
}

// paperLaws are the paper's two laws of the effects, with their parameters as JSON fields.
var paperLaws = []struct{ name, parameters string }{
	{"normal", `"mean":1,"sd":0.8944`},
	{"gamma", `"shape":2,"scale":0.9`},
}

// paperStudy returns the request, and the same replicates as a task for the baseline. The drift is
// −x·(0.003 + cubic·x²).
func paperStudy(subjects, replicates int, cubic float64) (request string, task map[string]any) {
	const steps = 1000
	var scenarios []string
	var list []map[string]any
	for _, law := range paperLaws {
		for _, horizon := range []int{100, 10} {
			for _, hurst := range []float64{0.25, 0.75, 0.85} {
				scenarios = append(scenarios, fmt.Sprintf(`{"horizon":%d,"hurst":%v,"effects":{"law":%q,%s}}`,
					horizon, hurst, law.name, law.parameters))
				for range replicates {
					list = append(list, map[string]any{
						"subjects": subjects, "steps": steps, "horizon": horizon, "hurst": hurst,
						"law": law.name, "cubic": cubic, "seed": len(list),
					})
				}
			}
		}
	}
	drift := "-0.003*x"
	if cubic != 0 {
		drift = fmt.Sprintf("-x*(0.003 + %v*x^2)", cubic)
	}
	request = fmt.Sprintf(`{"simulation":{"subjects":%d,"steps":%d,"seed":1,"model":{"a":%q}},"replicates":%d,`+
		`"methods":[{"name":"f1","bandwidth":"nrd0"},"f3"],"scenarios":[%s]}`,
		subjects, steps, drift, replicates, strings.Join(scenarios, ","))
	return request, map[string]any{"replicates": list}
}

// sideBySide times pairs of contenders on one server.
func (b bench) sideBySide() {
	s := b.start()
	defer s.stop()
	peer := startBaseline()
	defer peer.stop()

	compareStudy := func(what string, cubic float64) {
		request, task := paperStudy(1000, 10, cubic)
		compare(what, "fracdens", "NumPy", s.timer("/v1/study", request), peer.timer(task))
	}
	compareStudy("Paper's study, 12 × 10 replicates", 0)
	compareStudy("The same with a cubic drift", 1e-7)

	million := simulation(1000, 999)
	csv := s.fetch("/v1/simulate?format=csv&horizon=99.9", million)
	document := s.fetch("/v1/simulate?horizon=99.9", million)
	file := filepath.Join(b.folder, "long.csv")
	check(os.WriteFile(file, []byte(csv), 0o600))
	readCSV, readJSON := s.timer(knownModel, csv), s.timer(knownModel, document)
	writeCSV, writeJSON := s.timer("/v1/simulate?format=csv", million), s.timer("/v1/simulate", million)
	pandas := peer.timer(map[string]any{"file": file, "subjects": 1000})
	compare("CSV of 10⁶ rows to a density", "fracdens", "pandas", readCSV, pandas)
	compare("The same points as JSON", "CSV", "JSON", readCSV, readJSON)
	compare("10⁶ simulated points as CSV", "write", "read back", writeCSV, readCSV)
	compare("10⁶ simulated points as JSON", "write", "read back", writeJSON, readJSON)

	request, _ := paperStudy(1000, 100, 0)
	compare("Paper's study, 12 × 100 replicates", "direct", "as a job",
		s.timer("/v1/study", request), s.jobTimer("/v1/study", request, quickPoll))
	messagesBefore, shardsBefore := s.metric("nats_messages_total"), s.metric("shards_total")
	s.jobTimer("/v1/study", request, slowPoll)()
	messages := s.metric("nats_messages_total") - messagesBefore
	shards := s.metric("shards_total") - shardsBefore
	fmt.Printf("NATS messages for each shard: %.0f\n\n", messages/shards)
}

// atScale starts a fresh server for each figure, so that its peak memory is that request's.
func (b bench) atScale() {
	source := b.start()
	defer source.stop()
	table := func(subjects, steps int) string {
		return source.fetch("/v1/simulate?format=csv", simulation(subjects, steps))
	}
	study := func(subjects int) string {
		request, _ := paperStudy(subjects, 10, 0)
		return request
	}
	measure := func(what, path, body string, asJob bool) {
		s := b.start()
		defer s.stop()
		run := s.timer(path, body)
		if asJob {
			run = s.jobTimer(path, body, quickPoll)
		}
		fmt.Printf("%-34s sent %4d MB %7.2f s   peak %s\n", what, len(body)/1e6, run().Seconds(), s.peak())
	}
	const directly, asJob = false, true
	measure("Paper's study, 1,000 subjects", "/v1/study", study(1000), directly)
	measure("Paper's study, 10,000 subjects", "/v1/study", study(10000), directly)
	measure("CSV, 1,000 × 1,000, model known", knownModel, table(1000, 1000), directly)
	measure("CSV, 10,000 × 1,000, model known", knownModel, table(10000, 1000), directly)
	measure("CSV, 1,000 × 1,000, all unknown", fitAll, table(1000, 1000), directly)
	measure("CSV, 10,000 × 1,000, all unknown", fitAll, table(10000, 1000), directly)
	measure("CSV, 1,000 × 10,000, all unknown", fitAll, table(1000, 10000), directly)
	measure("Simulation, 100,000 × 1,000", "/v1/estimate", simulation(100000, 1000), directly)
	measure("Simulation, 1,000,000 × 1,000", "/v1/estimate", simulation(1000000, 1000), directly)
	measure("CSV as a job, all unknown", fitAll, table(17300, 1000), asJob)
}

func (b bench) smallRequests() {
	if _, err := exec.LookPath("wrk"); err != nil {
		fmt.Println("\nInstall wrk to measure small requests.")
		return
	}
	s := b.start()
	defer s.stop()
	body := s.fetch("/v1/simulate?a=0", simulation(50, 99))
	script := filepath.Join(b.folder, "post.lua")
	check(os.WriteFile(script, fmt.Appendf(nil, "wrk.method = 'POST'\nwrk.body = [=[%s]=]\n", body), 0o600))
	wrk := exec.Command("wrk", "-t1", "-c4", "-d10s", "--latency", "-s", script, s.url+"/v1/estimate")
	fmt.Printf("\n50 × 100 points with default options:\n%s", must(wrk.Output()))
}
