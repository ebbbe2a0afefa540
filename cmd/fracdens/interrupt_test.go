//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	. "github.com/fracdens/fracdens/internal/testkit"
)

// interruptee is a real process, with its output in a file.
type interruptee struct {
	*exec.Cmd
	folder string
	errors strings.Builder
}

func newInterruptee(t *testing.T, args string) *interruptee {
	p := &interruptee{Cmd: exec.CommandContext(t.Context(), Must(os.Executable()), strings.Fields(args)...)}
	p.folder = t.TempDir()
	out := Must(os.Create(filepath.Join(p.folder, "out")))
	t.Cleanup(func() { Check(out.Close()) })
	p.Dir, p.Env, p.Stdout, p.Stderr = p.folder, append(os.Environ(), "RUN_AS_FRACDENS=1"), out, &p.errors
	return p
}

func (p *interruptee) printed() int64 { return Must(os.Stat(filepath.Join(p.folder, "out"))).Size() }

func (p *interruptee) checkEnd(t *testing.T, signal syscall.Signal, wantCode int) {
	Check(p.Process.Signal(signal))
	_ = p.Wait()
	code, files := p.ProcessState.ExitCode(), Must(os.ReadDir(p.folder))
	if code != wantCode || p.errors.Len() > 0 || p.printed() > 0 || len(files) != 1 {
		t.Errorf("exit %d, with %d bytes printed, the files %v and the errors %q", code, p.printed(), files, &p.errors)
	}
}

func TestASignalEndsAWaitForInputQuietly(t *testing.T) {
	for signal, code := range map[syscall.Signal]int{syscall.SIGINT: 130, syscall.SIGTERM: 143} {
		p := newInterruptee(t, "estimate - --plot plot.png")
		in := Must(p.StdinPipe())
		Check(p.Start())
		Must(in.Write([]byte("id,time,value\n" + strings.Repeat("a,0,0\n", 1<<18)))) // More than a pipe holds
		p.checkEnd(t, signal, code)
	}
}

func TestCtrlCLeavesNoHalfTable(t *testing.T) {
	p := newInterruptee(t, "simulate --subjects 9000 --steps 1000 --horizon 1 --hurst 0.7 "+
		"--effects normal:sd=1 --view paths")
	Check(p.Start())
	Eventually(t, "the first rows", func() bool { return p.printed() > 0 })
	p.checkEnd(t, syscall.SIGINT, 130)
}

func TestAFileThatOthersWriteIsNotEmptied(t *testing.T) {
	file := Must(os.Create(filepath.Join(t.TempDir(), "log")))
	defer func() { Check(file.Close()) }()
	var files outputFiles
	Must(files.watch(file).Write([]byte("ours, ")))
	Must(file.WriteString("theirs"))
	files.abandon()
	if got := string(Must(os.ReadFile(file.Name()))); got != "ours, theirs" {
		t.Error(got)
	}
}
