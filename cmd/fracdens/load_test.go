package main

import (
	"bytes"
	"compress/gzip"
	"context"
	"flag"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

var soak = flag.Duration("soak", 4*time.Second, "how long TestSoak lasts")

// peakMegabytes is 0 where the system does not say.
func (p *process) peakMegabytes() int {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid))
	match := regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status)
	if match == nil || underRaceDetector {
		return 0
	}
	return Must(strconv.Atoi(string(match[1]))) * 1024 / 1e6
}

// bomb is gzip members that expand to 4 GiB of a unit, after a head.
func bomb(head, unit string) []byte {
	member := func(content string) []byte {
		var packed bytes.Buffer
		w := gzip.NewWriter(&packed)
		Must(io.WriteString(w, content))
		Check(w.Close())
		return packed.Bytes()
	}
	return append(member(head), bytes.Repeat(member(strings.Repeat(unit, 16<<20/len(unit))), 256)...)
}

// A container of 512 MB gives the same budget as these settings.
func TestOverloadIsRefusedWithinTheMemory(t *testing.T) {
	if underRaceDetector {
		t.Skip("the race detector multiplies the memory; the plain run has this test")
	}
	p := launch(t, "serve", "FRACDENS_DATA_DIR="+t.TempDir(), "FRACDENS_MAX_MEMORY_BYTES=256000000")
	for name, content := range map[string][]byte{
		"rows":     bomb("id,time,value\n", "a,1,2\nb,1,2\n"),
		"one line": bomb("", "1"),
		"JSON":     bomb(`{"trajectories":{"values":[`, "[1,2,3,4,5],"),
	} {
		for _, encoding := range []string{"gzip", "identity"} {
			body := bytes.NewReader(content)
			status, text := p.send(http.MethodPost, "/v1/estimate", body, "Content-Encoding", encoding)
			if status != 413 || !strings.Contains(text, "MAX_UPLOAD_BYTES") {
				t.Error(name, status, text)
			}
		}
	}
	t.Log("peak after the bombs, MB:", p.peakMegabytes())
	const simulation = "?horizon=1&hurst=0.7&effects=normal:sd=1"
	huge := func(unit string) io.Reader { return io.LimitReader(repeated(unit), 900<<20) }
	for path, body := range map[string]io.Reader{
		"/v1/estimate":         huge("1"),
		"/v1/estimate?step=1":  huge("1,"),
		"/v1/estimate?step=2":  huge("1.5,2.5,0.5\n"),
		"/v1/estimate?hurst=1": io.MultiReader(strings.NewReader(`{"model":{"a":"`), huge("x")),
		"/v1/simulate" + simulation + "&subjects=10&steps=4000000":           nil,
		"/v1/study" + simulation + "&subjects=10000000&steps=2&replicates=2": nil,
	} {
		if status, text := p.send(http.MethodPost, path, body); status != 413 || !strings.Contains(text, "limit") {
			t.Error(path, status, text)
		}
	}

	upload := p.post("/v1/simulate"+simulation+"&subjects=6000&steps=1000&format=csv", "")
	statuses := make([]int, 12)
	var clients sync.WaitGroup
	for i := range statuses {
		clients.Go(func() {
			statuses[i], _ = p.send(http.MethodPost, "/v1/estimate?hurst=0.7&sigma=1", strings.NewReader(upload))
		})
	}
	clients.Wait()
	slices.Sort(statuses)
	t.Log("twelve large uploads at once:", statuses, "peak MB:", p.peakMegabytes())
	if !slices.Equal(slices.Compact(statuses), []int{200, 503}) || p.peakMegabytes() > 512 {
		t.Error("they were not partly served and partly refused, within 512 MB")
	}
}

type repeated string

func (r repeated) Read(p []byte) (int, error) {
	return copy(p, strings.Repeat(string(r), len(p)/len(r))), nil
}

// loadRequest is a POST.
type loadRequest struct{ path, body string }

// load keeps so many clients busy with a mix of good and bad requests, jobs and hang-ups, and counts the statuses.
func (p *process) load(clients int, duration time.Duration) map[int]int {
	upload := p.post("/v1/simulate?subjects=200&steps=200&horizon=9&hurst=0.7&effects=gamma:shape=2&format=csv", "")
	const simulation = "?subjects=300&steps=200&horizon=9&hurst=0.7&effects=gamma:shape=2"
	mix := []loadRequest{
		{"/v1/estimate", smallFile},
		{"/v1/estimate?a=-k*x", upload},
		{"/v1/estimate?format=svg&hurst=0.7&sigma=1", upload},
		{"/v1/simulate" + simulation, ""},
		{"/v1/study" + simulation + "&replicates=4", ""},
		{"/v1/estimate", upload + "x,1,oops\n"},
		{"/v1/estimate?hurst=3", upload},
		{"/v1/estimate", `{"trajectories":{"values":[[`},
	}
	var mu sync.Mutex
	var running sync.WaitGroup
	counts := map[int]int{}
	end := time.Now().Add(duration)
	for client := range clients {
		running.Go(func() {
			rng := rand.New(rand.NewPCG(1, uint64(client)))
			for time.Now().Before(end) {
				status := p.sendSomehow(mix[rng.IntN(len(mix))], rng)
				mu.Lock()
				counts[status]++
				mu.Unlock()
				if status == http.StatusServiceUnavailable {
					time.Sleep(50 * time.Millisecond)
				}
			}
		})
	}
	running.Wait()
	return counts
}

// sendSomehow hangs up on one request in ten, and sends another as a job, which it deletes.
func (p *process) sendSomehow(r loadRequest, rng *rand.Rand) (status int) {
	body := strings.NewReader(r.body)
	switch rng.IntN(10) {
	case 0:
		ctx, hangUp := context.WithTimeout(p.Context(), time.Duration(rng.IntN(30))*time.Millisecond)
		defer hangUp()
		request := Must(http.NewRequestWithContext(ctx, http.MethodPost, p.url+r.path, body))
		if response, err := http.DefaultClient.Do(request); err == nil {
			_ = response.Body.Close()
		}
		return 499
	case 1:
		status, text := p.send(http.MethodPost, r.path, body, "Prefer", "respond-async")
		if status == http.StatusAccepted {
			job := "/v1/jobs/" + decode[wire.Job](text).ID
			if rng.IntN(2) == 0 {
				p.send(http.MethodGet, job+"/events", nil)
			}
			p.send(http.MethodDelete, job, nil)
		}
		return status
	}
	status, _ = p.send(http.MethodPost, r.path, body)
	return status
}

// There are twice as many clients as the queue has places. For the long run, add -soak 10m.
func TestSoak(t *testing.T) {
	p := launch(t, "serve", "FRACDENS_DATA_DIR="+t.TempDir(), "FRACDENS_MAX_REQUESTS=8")
	idle := p.metric("go_goroutines")
	total := map[int]int{}
	rounds := max(2, int(*soak/time.Minute))
	for range rounds {
		for status, count := range p.load(16, *soak/time.Duration(rounds)) {
			total[status] += count
		}
		http.DefaultClient.CloseIdleConnections()
		Eventually(t, "everything to be given back", func() bool {
			return p.metric("fracdens_requests_open") == 0 &&
				p.metric("fracdens_workers_busy") == 0 &&
				p.metric("fracdens_memory_reserved_bytes") == 0 &&
				p.metric("go_goroutines") < idle+40
		})
		t.Logf("goroutines %v, heap goal %.0f MB, peak resident %d MB, statuses %v",
			p.metric("go_goroutines"), p.metric("go_memstats_next_gc_bytes")/1e6, p.peakMegabytes(), total)
	}
	for _, status := range slices.Collect(maps.Keys(total)) {
		if !slices.Contains([]int{200, 202, 400, 422, 499, 503}, status) {
			t.Errorf("%d answers had the status %d", total[status], status)
		}
	}
	hasFailed := strings.Contains(p.get("/metrics"), `code="500"`) || strings.Contains(p.logged(), `"level":"ERROR"`)
	if total[200] == 0 || total[503] == 0 || hasFailed {
		t.Errorf("statuses %v", total)
	}
}
