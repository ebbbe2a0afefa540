// This file starts the contenders as processes, and times what they do.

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
	data := must(os.MkdirTemp(b.folder, "data"))
	s.cmd.Env = append(os.Environ(), "FRACDENS_ADDR=127.0.0.1:0", "FRACDENS_DATA_DIR="+data)
	logged := bufio.NewReader(must(s.cmd.StderrPipe()))
	check(s.cmd.Start())
	var listening struct{ URL string }
	check(json.Unmarshal(must(logged.ReadBytes('\n')), &listening))
	go func() { _, _ = io.Copy(io.Discard, logged) }()
	s.url = listening.URL
	return s
}

func (s *server) stop() {
	_ = s.cmd.Process.Kill()
	_ = s.cmd.Wait()
}

// send copies the answer to out. A request with no body is a GET.
func (s *server) send(out io.Writer, path, body, prefer string) {
	request := must(http.NewRequest(http.MethodPost, s.url+path, strings.NewReader(body)))
	request.Header.Set("Prefer", prefer)
	if body == "" {
		request.Method = http.MethodGet
	}
	response, err := http.DefaultClient.Do(request)
	check(err)
	if response.StatusCode >= http.StatusBadRequest {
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

func (s *server) timer(path, body string) contender {
	return func() time.Duration {
		began := time.Now()
		s.send(io.Discard, path, body, "")
		return time.Since(began)
	}
}

// jobTimer times a request as a job, from sending it to having its result.
func (s *server) jobTimer(path, body string, pollPeriod time.Duration) contender {
	return func() time.Duration {
		var accepted bytes.Buffer
		var job wire.Job
		began := time.Now()
		s.send(&accepted, path, body, "respond-async")
		check(json.Unmarshal(accepted.Bytes(), &job))
		for !job.Finished() {
			time.Sleep(pollPeriod)
			check(json.Unmarshal([]byte(s.fetch("/v1/jobs/"+job.ID, "")), &job))
		}
		s.send(io.Discard, "/v1/jobs/"+job.ID+"/result", "", "")
		return time.Since(began)
	}
}

func (s *server) metric(name string) float64 {
	match := regexp.MustCompile(`(?m)^fracdens_` + name + ` (.*)$`).FindStringSubmatch(s.fetch("/metrics", ""))
	return must(strconv.ParseFloat(match[1], 64))
}

// peak is the most resident memory so far, which only Linux tells.
func (s *server) peak() string {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", s.cmd.Process.Pid))
	if err != nil {
		return "unknown"
	}
	match := regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status)
	kibibytes := must(strconv.Atoi(string(match[1])))
	return fmt.Sprint(kibibytes*1024/1e6, " MB")
}

// baseline is baseline.py, waiting for tasks.
type baseline struct {
	cmd     *exec.Cmd
	tasks   io.WriteCloser // takes a task as a line of JSON
	seconds *bufio.Reader  // gives a line with the time that each took
}

func startBaseline() *baseline {
	b := &baseline{cmd: exec.Command(*python, "internal/bench/baseline.py")}
	b.cmd.Stderr = os.Stderr
	b.tasks = must(b.cmd.StdinPipe())
	b.seconds = bufio.NewReader(must(b.cmd.StdoutPipe()))
	check(b.cmd.Start())
	return b
}

func (b *baseline) stop() {
	_ = b.tasks.Close()
	_ = b.cmd.Wait()
}

func (b *baseline) timer(task map[string]any) contender {
	return func() time.Duration {
		check(json.NewEncoder(b.tasks).Encode(task))
		return must(time.ParseDuration(strings.TrimSpace(must(b.seconds.ReadString('\n'))) + "s"))
	}
}
