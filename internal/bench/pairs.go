// This file times pairs of contenders on the same work.

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"time"
)

// How often a job is polled: often when it is timed, and seldom when its messages are counted.
const (
	quickPoll = 50 * time.Millisecond
	slowPoll  = time.Second
)

// besidePython compares the service with NumPy and pandas.
func (b bench) besidePython() {
	s := b.start()
	defer s.stop()
	portable := b.build("portable.exe", "purego").start()
	defer portable.stop()
	peer := startBaseline()
	defer peer.stop()

	linear, linearTask := paperStudy(1000, 10, 0)
	cubic, cubicTask := paperStudy(1000, 10, cubicTerm)
	compare("Paper's study, 12 × 10 replicates", "fracdens", "NumPy", s.timer("/v1/study", linear), peer.timer(linearTask))
	compare("The same in pure Go", "fracdens", "NumPy", portable.timer("/v1/study", linear), peer.timer(linearTask))
	compare("The same with a cubic drift", "fracdens", "NumPy", s.timer("/v1/study", cubic), peer.timer(cubicTask))

	onFile := func(work, table string) contender {
		file := filepath.Join(b.folder, work+".csv")
		check(os.WriteFile(file, []byte(table), 0o600))
		return peer.timer(map[string]any{"work": work, "file": file})
	}
	long, tracks := s.fetch("/v1/simulate?format=csv&horizon=99.9", million), s.table(sharpTracks, 5000, trackSteps)
	compare("CSV of 10⁶ rows to a density", "fracdens", "pandas", s.timer(knownModel, long), onFile("upload", long))
	compare("5,000 tracks", "joint law", "power law", s.timer(fitTracks, tracks), onFile("tracks", tracks))
}

var million = simulation(langevin, 1000, 999)

// besidePlain compares work with its plainest form.
func (b bench) besidePlain() {
	s := b.start()
	defer s.stop()
	linear, _ := paperStudy(1000, 10, 0)
	cubic, _ := paperStudy(1000, 10, cubicTerm)
	compare("Paper's study", "linear", "cubic", s.timer("/v1/study", linear), s.timer("/v1/study", cubic))

	csv := s.fetch("/v1/simulate?format=csv&horizon=99.9", million)
	document := s.fetch("/v1/simulate?horizon=99.9", million)
	readCSV, readJSON := s.timer(knownModel, csv), s.timer(knownModel, document)
	writeCSV, writeJSON := s.timer("/v1/simulate?format=csv", million), s.timer("/v1/simulate", million)
	compare("10⁶ rows, all unknown", "whole", "with gaps", s.timer(fitAll, csv), s.timer(fitAll, withGaps(csv)))
	compare("10⁶ rows, model known, by", "subject", "time", readCSV, s.timer(knownModel, byTime(csv, 1000)))
	compare("10⁶ points, model known", "CSV", "JSON", readCSV, readJSON)
	compare("10⁶ simulated points as CSV", "write", "read back", writeCSV, readCSV)
	compare("10⁶ simulated points as JSON", "write", "read back", writeJSON, readJSON)

	request, _ := paperStudy(1000, 100, 0)
	compare("Paper's study, 12 × 100 replicates", "direct", "as a job",
		s.timer("/v1/study", request), s.jobTimer("/v1/study", request, quickPoll))
	messagesBefore, shardsBefore := s.metric("nats_messages_total"), s.metric("shards_total")
	s.jobTimer("/v1/study", request, slowPoll)()
	messages := s.metric("nats_messages_total") - messagesBefore
	shards := s.metric("shards_total") - shardsBefore
	fmt.Printf("NATS messages for each shard: %.0f\n", messages/shards)
}
