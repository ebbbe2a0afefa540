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

var (
	python = flag.String("python", "python3", "a Python with NumPy, SciPy and pandas")
	only   = flag.String("only", "", "run one part: python, plain, scale or small")
)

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
	b = b.build("fracdens.exe", "")
	version := must(exec.Command(b.binary, "version").Output())
	fmt.Printf("%s on %d cores\n", strings.TrimSpace(string(version)), runtime.NumCPU())
	for _, part := range []struct {
		name string
		run  func()
	}{{"python", b.besidePython}, {"plain", b.besidePlain}, {"scale", b.atScale}, {"small", b.smallRequests}} {
		if *only == "" || *only == part.name {
			fmt.Println()
			part.run()
		}
	}
}

// build returns a bench whose program is built with the given tags.
func (b bench) build(name, tags string) bench {
	b.binary = filepath.Join(b.folder, name)
	must(exec.Command("go", "build", "-tags", tags, "-o", b.binary, "./cmd/fracdens").Output())
	return b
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
