package main

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/go-json-experiment/json"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

// The test binary also serves as the program, so that tests can kill it.
func TestMain(m *testing.M) {
	if os.Getenv("RUN_AS_FRACDENS") != "" {
		main()
	}
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "FRACDENS_") {
			Check(os.Unsetenv(name))
		}
	}
	os.Exit(m.Run())
}

// command runs the program in this process.
func command(t *testing.T, stdin string, args ...string) (exitCode int, stdout, stderr string) {
	var out, errs bytes.Buffer
	exitCode = run(t.Context(), args, console{strings.NewReader(stdin), &out, &errs})
	return exitCode, out.String(), errs.String()
}

// process is a real fracdens, on a port of its own choosing.
type process struct {
	*testing.T
	cmd    *exec.Cmd
	url    string
	exited chan struct{}

	mu  sync.Mutex
	log strings.Builder
}

var listening = regexp.MustCompile(`"url":"(.*?)"`)

// launch returns once the process listens, or has ended.
func launch(t *testing.T, subcommand string, settings ...string) *process {
	p := &process{T: t, cmd: exec.Command(Must(os.Executable()), subcommand), exited: make(chan struct{})}
	defaults := []string{"RUN_AS_FRACDENS=1", "FRACDENS_ADDR=127.0.0.1:0", "FRACDENS_JOB_LEASE=1s"}
	p.cmd.Env = slices.Concat(os.Environ(), defaults, settings)
	lines, urls := bufio.NewScanner(Must(p.cmd.StderrPipe())), make(chan string, 1)
	Check(p.cmd.Start())
	go func() {
		for lines.Scan() {
			if match := listening.FindStringSubmatch(lines.Text()); match != nil {
				urls <- match[1]
			}
			p.mu.Lock()
			if !strings.Contains(lines.Text(), `"msg":"request"`) {
				p.log.WriteString(lines.Text() + "\n")
			}
			p.mu.Unlock()
		}
		_ = p.cmd.Wait()
		close(p.exited)
	}()
	t.Cleanup(func() {
		if p.kill(); t.Failed() || strings.Contains(p.logged(), "DATA RACE") {
			t.Errorf("the log of %s:\n%.5000s", subcommand, p.logged())
		}
	})
	select {
	case p.url = <-urls:
	case <-p.exited:
	}
	return p
}

func (p *process) logged() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.log.String()
}

// kill is kill -9.
func (p *process) kill() {
	_ = p.cmd.Process.Kill()
	<-p.exited
}

// send returns a status of 0 if there is no whole answer.
func (p *process) send(method, path string, body io.Reader, headers ...string) (status int, text string) {
	request := Must(http.NewRequestWithContext(p.Context(), method, p.url+path, body))
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return 0, err.Error()
	}
	content, err := io.ReadAll(response.Body)
	if _ = response.Body.Close(); err != nil {
		return 0, err.Error()
	}
	return response.StatusCode, string(content)
}

// insist repeats a request while NATS is away.
func (p *process) insist(method, path, body string, headers ...string) (text string) {
	p.Helper()
	Eventually(p.T, method+" "+path, func() bool {
		var status int
		status, text = p.send(method, path, strings.NewReader(body), headers...)
		if status/100 != 2 && status != http.StatusServiceUnavailable {
			p.Fatal(path, ": ", status, " ", text)
		}
		return status/100 == 2
	})
	return text
}

func (p *process) post(path, body string) string { return p.insist(http.MethodPost, path, body) }
func (p *process) get(path string) string        { return p.insist(http.MethodGet, path, "") }

func decode[T any](text string) (value T) {
	Check(json.Unmarshal([]byte(text), &value))
	return value
}

func (p *process) submit(path, body string) string {
	key := p.Name() + path + strconv.Itoa(len(body))
	return decode[wire.Job](p.insist(http.MethodPost, path, body, "Prefer", "respond-async", "Idempotency-Key", key)).ID
}

// trySubmit submits once, whatever the answer.
func (p *process) trySubmit(path, body string) (status int, text string) {
	return p.send(http.MethodPost, path, strings.NewReader(body), "Prefer", "respond-async")
}

// awaitStore waits for the gauge to say that the job store is up, or that it is down.
func (p *process) awaitStore(up bool) {
	p.Helper()
	Eventually(p.T, fmt.Sprint("job_store_up to be ", up), func() bool {
		return (p.metric("fracdens_job_store_up") == 1) == up
	})
}

func (p *process) await(id string, until func(wire.Job) bool) (job wire.Job) {
	p.Helper()
	Eventually(p.T, "the job", func() bool {
		if job = decode[wire.Job](p.get("/v1/jobs/" + id)); job.State == wire.Failed {
			p.Fatal(job.Error)
		}
		return until(job)
	})
	return job
}

func (p *process) result(id string) string {
	p.Helper()
	p.await(id, wire.Job.Finished)
	return p.get("/v1/jobs/" + id + "/result")
}

func (p *process) metric(name string) float64 {
	line := regexp.MustCompile(`(?m)^` + name + ` (.*)$`).FindStringSubmatch(p.get("/metrics"))
	return Must(strconv.ParseFloat(line[1], 64))
}

func writeTemporary(t *testing.T, content []byte) (path string) {
	path = filepath.Join(t.TempDir(), "file")
	Check(os.WriteFile(path, content, 0o600))
	return path
}

// study has a shard for each of 24 scenarios, and takes a second or so.
var study = `{"simulation":{"subjects":500,"horizon":10,"steps":1000,"seed":1,
	"model":{"a":"-0.1*x","hurst":0.7},"effects":{"law":"gamma","shape":2}},
	"methods":["f1","f4"],"replicates":` + strconv.Itoa(studyReplicates) + `,"curves":2,
	"scenarios":[` + strings.Repeat(`{"hurst":0.3},{},`, 11) + `{"hurst":0.3},{}]}`

const smallFile = "id,time,value\na,0,0\na,1,1\nb,0,0\nb,2,6\n"
