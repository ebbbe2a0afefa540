package main

import (
	"io"
	"math/rand/v2"
	"net/http"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

func TestJobsSurviveKillsAtRandomMoments(t *testing.T) {
	folder, rng := "FRACDENS_DATA_DIR="+t.TempDir(), rand.New(rand.NewPCG(1, 2))
	p := launch(t, "serve", folder)
	upload := p.post("/v1/simulate?subjects=300&steps=500&horizon=9&hurst=0.7&effects=gamma:shape=2&format=csv", "")
	wantStudy, wantEstimate := p.post("/v1/study", study), p.post("/v1/estimate", upload)
	studyJob, estimateJob := p.submit("/v1/study", study), p.submit("/v1/estimate", upload)
	done := 0
	for range 6 {
		p.kill()
		p = launch(t, "serve", folder)
		movedOn := func(job wire.Job) bool { return job.Progress.Done != done || job.Finished() }
		now := p.await(studyJob, movedOn).Progress.Done
		if now < done {
			t.Errorf("progress fell from %d to %d", done, now)
		}
		done = now
		time.Sleep(time.Duration(rng.IntN(120)) * time.Millisecond)
	}
	if p.result(studyJob) != wantStudy || p.result(estimateJob) != wantEstimate {
		t.Error("a result differs from the direct request's")
	}
	if shards := p.metric("fracdens_shards_total"); shards >= 24 {
		t.Errorf("the last process ran %v shards, so it did not resume", shards)
	}
	second := launch(t, "serve", folder)
	if second.url != "" || !strings.Contains(second.logged(), "in use by another fracdens") {
		t.Error("a second process on the folder was not refused")
	}
}

// The kills fall while the body arrives, while its parts are stored, and after the answer.
func TestARestartDuringAnUploadLosesNoAcceptedJob(t *testing.T) {
	folder := "FRACDENS_DATA_DIR=" + t.TempDir()
	p := launch(t, "serve", folder)
	upload := p.post("/v1/simulate?subjects=2500&steps=1000&horizon=9&hurst=0.5&effects=gamma:shape=2", "")
	const path = "/v1/estimate?hurst=0.5&sigma=1&noise=0&a=0&methods=f1"
	want := p.post(path, upload)
	var accepted []string
	for _, moment := range []func(){
		func() { Eventually(t, "reading", func() bool { return p.metric("fracdens_requests_open") > 0 }) },
		func() { Eventually(t, "storing", func() bool { return p.metric("fracdens_points_read_total") > 0 }) },
		nil,
	} {
		answers := make(chan string, 1)
		go func(p *process) {
			body := io.MultiReader(strings.NewReader(upload))
			_, text := p.send(http.MethodPost, path, body, "Prefer", "respond-async")
			answers <- text
		}(p)
		if moment != nil {
			moment()
			p.kill()
		}
		if text := <-answers; strings.HasPrefix(text, `{"id"`) {
			accepted = append(accepted, decode[wire.Job](text).ID)
		}
		p.kill()
		p = launch(t, "serve", folder)
	}
	for _, job := range decode[wire.JobPage](p.get("/v1/jobs")).Jobs {
		accepted = append(accepted, job.ID) // One that was stored but never announced must be whole too.
	}
	for _, id := range accepted {
		if p.result(id) != want {
			t.Error("a result differs from the direct request's")
		}
	}
	if len(accepted) < 2 {
		t.Error("no job was accepted")
	}
}

// With a lease of an hour, only shards that were handed back can finish after the restart.
func TestSIGTERMFinishesRequestsAndHandsShardsBack(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("there is no SIGTERM")
	}
	settings := []string{"FRACDENS_DATA_DIR=" + t.TempDir(), "FRACDENS_JOB_LEASE=1h", "FRACDENS_SHUTDOWN_DELAY=2s"}
	p := launch(t, "serve", settings...)
	id, direct := p.submit("/v1/study", study), make(chan string, 1)
	body, release := io.Pipe()
	go func() {
		_, text := p.send(http.MethodPost, "/v1/study", io.MultiReader(strings.NewReader(study), body))
		direct <- text
	}()
	p.await(id, func(job wire.Job) bool { return job.State != wire.Queued && p.metric("fracdens_requests_open") == 1 })
	Check(p.cmd.Process.Signal(syscall.SIGTERM))
	Eventually(t, "readiness to go off", func() bool {
		status, _ := p.send(http.MethodGet, "/readyz", nil)
		return status == http.StatusServiceUnavailable
	})
	Check(release.Close())
	want := <-direct
	if <-p.exited; p.cmd.ProcessState.ExitCode() != 0 || launch(t, "serve", settings...).result(id) != want {
		t.Errorf("exit %d, and the direct request got %.200s", p.cmd.ProcessState.ExitCode(), want)
	}
}

func TestListeningBeyondLoopbackWithNoTokenWarns(t *testing.T) {
	for token, warns := range map[string]bool{"": true, "secret": false} {
		p := launch(t, "serve", "FRACDENS_DATA_DIR="+t.TempDir(), "FRACDENS_ADDR=0.0.0.0:0", "FRACDENS_TOKEN="+token)
		if p.kill(); strings.Contains(p.logged(), "no FRACDENS_TOKEN") != warns {
			t.Errorf("with the token %q the log is %s", token, p.logged())
		}
	}
}
