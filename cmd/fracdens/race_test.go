//go:build race

package main

// The race detector multiplies time and memory.
const (
	underRaceDetector = true
	studyReplicates   = 8
)
