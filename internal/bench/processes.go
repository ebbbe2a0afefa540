package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/fracdens/fracdens/internal/wire"
)

// server is a fracdens serve on loopback.
type server struct {
	cmd *exec.Cmd
	url string
}

func (b bench) start() *server {
	s := &server{cmd: exec.Command(b.binary, "serve")}
	s.cmd.Env = append(os.Environ(), "FRACDENS_ADDR=127.0.0.1:0", "FRACDENS_DATA_DIR="+must(os.MkdirTemp(b.folder, "data")))
	logged := bufio.NewReader(must(s.cmd.StderrPipe()))
	check(s.cmd.Start())
	var listening struct{ URL string }
	check(json.Unmarshal(must(logged.ReadBytes('\n')), &listening))
	go func() { _, _ = io.Copy(io.Discard, logged) }()
	s.url = listening.URL
	return s
}

func (s *server) stop() { _, _ = s.cmd.Process.Kill(), s.cmd.Wait() }

// send copies the answer to out. A request with no body is a GET.
func (s *server) send(out io.Writer, path, body, prefer string) {
	request := must(http.NewRequest(http.MethodPost, s.url+path, strings.NewReader(body)))
	if request.Header.Set("Prefer", prefer); body == "" {
		request.Method = http.MethodGet
	}
	response, err := http.DefaultClient.Do(request)
	if check(err); response.StatusCode >= http.StatusBadRequest {
		log.Panicf("%s: %s", path, must(io.ReadAll(response.Body)))
	}
	must(io.Copy(out, response.Body))
	check(response.Body.Close())
}

func (s *server) fetch(path, body string) string {
	var answer strings.Builder
	s.send(&answer, path, body, "")
	return answer.String()
}

func (s *server) timer(path, body string) func() time.Duration {
	return func() time.Duration {
		began := time.Now()
		s.send(io.Discard, path, body, "")
		return time.Since(began)
	}
}

// job times a request as a job, from sending it to having its result.
func (s *server) job(path, body string, pause time.Duration) time.Duration {
	var accepted bytes.Buffer
	var job wire.Job
	began := time.Now()
	s.send(&accepted, path, body, "respond-async")
	for check(json.Unmarshal(accepted.Bytes(), &job)); !job.Finished(); {
		time.Sleep(pause)
		check(json.Unmarshal([]byte(s.fetch("/v1/jobs/"+job.ID, "")), &job))
	}
	s.send(io.Discard, "/v1/jobs/"+job.ID+"/result", "", "")
	return time.Since(began)
}

func (s *server) metric(name string) float64 {
	return must(strconv.ParseFloat(regexp.MustCompile(`(?m)^fracdens_` + name + ` (.*)$`).FindStringSubmatch(s.fetch("/metrics", ""))[1], 64))
}

// peak is the most resident memory so far, which only Linux tells.
func (s *server) peak() string {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", s.cmd.Process.Pid))
	if err != nil {
		return "unknown"
	}
	return fmt.Sprint(must(strconv.Atoi(string(regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status)[1])))*1024/1e6, " MB")
}

// baseline is baseline.py, waiting for tasks.
type baseline struct {
	cmd     *exec.Cmd
	tasks   io.WriteCloser
	seconds *bufio.Reader
}

func startBaseline() *baseline {
	b := &baseline{cmd: exec.Command(*python, "internal/bench/baseline.py")}
	b.cmd.Stderr, b.tasks, b.seconds = os.Stderr, must(b.cmd.StdinPipe()), bufio.NewReader(must(b.cmd.StdoutPipe()))
	check(b.cmd.Start())
	return b
}

func (b *baseline) stop() { _, _ = b.tasks.Close(), b.cmd.Wait() }

func (b *baseline) timer(task map[string]any) func() time.Duration {
	return func() time.Duration {
		check(json.NewEncoder(b.tasks).Encode(task))
		return must(time.ParseDuration(strings.TrimSpace(must(b.seconds.ReadString('\n'))) + "s"))
	}
}
