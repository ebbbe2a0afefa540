//go:build !race

package main

const (
	underRaceDetector = false
	studyReplicates   = 40
)
