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
	version := must(exec.Command(b.binary, "version").Output())
	fmt.Printf("%s on %d cores\n\n", strings.TrimSpace(string(version)), runtime.NumCPU())
	b.sideBySide()
	b.atScale()
	b.smallRequests()
}

// contender does its work once, and returns the time that it took.
type contender func() time.Duration

const (
	timedRuns = 7
	// settleTime comes before each run, since the other contender's threads may still spin, or collect garbage.
	settleTime = 200 * time.Millisecond
)

// medians alternates the contenders, once to warm up and then timedRuns times.
func medians(contenders ...contender) (middle []time.Duration) {
	runs := make([][]time.Duration, len(contenders))
	for range 1 + timedRuns {
		for i, run := range contenders {
			time.Sleep(settleTime)
			runs[i] = append(runs[i], run())
		}
	}
	for _, times := range runs {
		middle = append(middle, slices.Sorted(slices.Values(times[1:]))[timedRuns/2])
	}
	return middle
}

func compare(what, firstName, secondName string, first, second contender) {
	t := medians(first, second)
	fmt.Printf("%-34s %-9s %6.0f ms   %-9s %6.0f ms   ratio %.2f\n",
		what, firstName, t[0].Seconds()*1e3, secondName, t[1].Seconds()*1e3, float64(t[1])/float64(t[0]))
}
