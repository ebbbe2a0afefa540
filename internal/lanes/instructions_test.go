package lanes

// This file counts the instructions that each kernel executes on arm64. Under QEMU, which can log every instruction
// with the name of its function, the tests' binary calls each kernel between two marks.

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const (
	countedRows, countedStates = 64, 16
	// traceVariable tells the binary that it is being traced.
	traceVariable = "LANES_TRACE"
)

//go:noinline
func startCounting() {}

//go:noinline
func stopCounting() {}

func TestMain(m *testing.M) {
	if os.Getenv(traceVariable) == "" {
		os.Exit(m.Run())
	}
	a := newArena(arenaRows(countedRows, countedStates))
	original := slices.Clone(a.all)
	for _, call := range calls {
		for i := range available {
			copy(a.all, original[:a.used])
			a.used = 0
			run := call.prepare(a, countedRows, countedStates)
			startCounting()
			run(&available[i])
			stopCounting()
		}
	}
}

// BenchmarkInstructions prints the counts. It runs on any processor.
func BenchmarkInstructions(b *testing.B) {
	qemu, err := exec.LookPath("qemu-aarch64-static")
	if err != nil {
		b.Skip("this needs qemu-aarch64-static, from Debian's qemu-user-static")
	}
	binary := filepath.Join(b.TempDir(), "lanes.test")
	build := exec.Command("go", "test", "-c", "-o", binary)
	build.Env = append(os.Environ(), "GOARCH=arm64", "CGO_ENABLED=0")
	if output, err := build.CombinedOutput(); err != nil {
		b.Fatalf("%v: %s", err, output)
	}
	for b.Loop() {
		counts := trace(b, qemu, binary)
		if len(counts) != 2*len(calls) {
			b.Fatalf("the log has %d calls, want %d", len(counts), 2*len(calls))
		}
		fmt.Println("| Kernel | NEON | Pure Go | Ratio |")
		for i, call := range calls {
			neon, pure := counts[2*i], counts[2*i+1]
			fmt.Printf("| %s | %d | %d | %.1f |\n", call.kernel, neon, pure, float64(pure)/float64(neon))
		}
	}
}

// isScheduler tells the runtime's own work, on this thread or another, from the copying that a kernel may ask of it.
func isScheduler(function string) bool {
	isRuntime := !strings.Contains(function, "/lanes.") && !strings.HasPrefix(function, "math.")
	return isRuntime && !strings.HasPrefix(function, "runtime.mem")
}

// trace returns how many instructions ran between each pair of marks.
func trace(b *testing.B, qemu, binary string) (counts []int) {
	command := exec.Command(qemu, "-d", "exec,nochain", binary)
	command.Env = append(os.Environ(), traceVariable+"=1", "GOGC=off", "GODEBUG=asyncpreemptoff=1",
		"QEMU_SINGLESTEP=1", "QEMU_ONE_INSN_PER_TB=1") // QEMU's old and new names for a line to each instruction
	log, err := command.StderrPipe()
	if err == nil {
		err = command.Start()
	}
	if err != nil {
		b.Fatal(err)
	}
	count := 0
	for lines := bufio.NewScanner(log); lines.Scan(); {
		_, function, _ := strings.Cut(lines.Text(), "] ")
		switch {
		case strings.HasSuffix(function, ".startCounting"):
			count = 0
		case strings.HasSuffix(function, ".stopCounting"):
			counts = append(counts, count)
		case !isScheduler(function):
			count++
		}
	}
	if err := command.Wait(); err != nil {
		b.Fatal(err)
	}
	return counts
}
