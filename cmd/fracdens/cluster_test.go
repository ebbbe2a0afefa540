package main

import (
	"crypto/tls"
	"encoding/pem"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

func freePorts(n int) (ports []int) {
	for range n {
		listener := Must(net.Listen("tcp", "127.0.0.1:0"))
		defer func() { _ = listener.Close() }()
		ports = append(ports, listener.Addr().(*net.TCPAddr).Port)
	}
	return ports
}

func startNATS(t *testing.T, options server.Options) *server.Server {
	options.Host, options.JetStream, options.NoLog, options.NoSigs = "127.0.0.1", true, true, true
	s := Must(server.NewServer(&options))
	s.Start()
	t.Cleanup(func() {
		s.Shutdown()
		s.WaitForShutdown()
	})
	Eventually(t, "NATS to start", func() bool { return s.ReadyForConnections(time.Second) })
	return s
}

// cluster is three NATS nodes on loopback.
type cluster struct {
	options []server.Options
	nodes   []*server.Server
	urls    []string
}

func startCluster(t *testing.T) *cluster {
	const size = 3
	ports := freePorts(2 * size)
	var routes []string
	for _, port := range ports[size:] {
		routes = append(routes, fmt.Sprint("nats://127.0.0.1:", port))
	}
	c := new(cluster)
	for i := range size {
		c.options = append(c.options, server.Options{
			ServerName: fmt.Sprint("n", i),
			Port:       ports[i],
			StoreDir:   t.TempDir(),
			Routes:     server.RoutesFromStr(strings.Join(routes, ",")),
			Cluster:    server.ClusterOpts{Name: "test", Host: "127.0.0.1", Port: ports[size+i]},
		})
		c.nodes = append(c.nodes, startNATS(t, c.options[i]))
		c.urls = append(c.urls, fmt.Sprint("nats://127.0.0.1:", ports[i]))
	}
	return c
}

func TestAClusterOutlivesAWorkerAndANode(t *testing.T) {
	c := startCluster(t)
	settings := []string{"FRACDENS_NATS_URL=" + strings.Join(c.urls, ","), "FRACDENS_WORKERS=1"}
	front := launch(t, "serve", settings...)
	doomed := launch(t, "worker", settings...)
	worker := launch(t, "worker", settings...)
	want := front.post("/v1/study", study)
	for _, p := range []*process{front, doomed, worker} {
		p.awaitStore(true)
	}

	id := front.submit("/v1/study", study)
	Eventually(t, "the worker to be mid-shard", func() bool { return doomed.metric("fracdens_workers_busy") == 1 })
	doomed.kill()
	if front.result(id) != want || worker.metric("fracdens_shards_total") == 0 {
		t.Error("after a worker was lost the result differs, or the other did not share the work")
	}

	id = front.submit("/v1/study?curves=2", study)
	front.await(id, func(job wire.Job) bool { return job.Progress.Done > 0 })
	leadsRecords := func(s *server.Server) bool { return s.JetStreamIsStreamLeader("$G", "KV_fracdens_jobs") }
	c.nodes[slices.IndexFunc(c.nodes, leadsRecords)].Shutdown()
	if front.result(id) != want {
		t.Error("after a node was lost the result differs")
	}
}

// The service stays connected throughout, to the one node that is left.
func TestALostQuorumShowsInTheGauge(t *testing.T) {
	c := startCluster(t)
	p := launch(t, "serve", "FRACDENS_NATS_URL="+c.urls[0])
	id := p.submit("/v1/estimate", smallFile)
	want := p.result(id)
	p.awaitStore(true)
	for _, node := range c.nodes[1:] {
		node.Shutdown()
		node.WaitForShutdown()
	}
	p.awaitStore(false)
	p.get("/readyz")
	startNATS(t, c.options[1])
	p.awaitStore(true)
	if p.result(id) != want {
		t.Error("the result differs")
	}
}

func TestDirectRequestsWorkWhileNATSIsAway(t *testing.T) {
	donor := httptest.NewTLSServer(nil) // For its certificate, which is valid for 127.0.0.1.
	donor.Close()
	authority := writeTemporary(t, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: donor.Certificate().Raw}))
	options := server.Options{
		Port: freePorts(1)[0], StoreDir: t.TempDir(), Username: "ann", Password: "hunter2", TLSTimeout: 5,
		TLSConfig: &tls.Config{Certificates: donor.TLS.Certificates, MinVersion: tls.VersionTLS12},
	}
	url := fmt.Sprint("tls://ann:hunter2@127.0.0.1:", options.Port)
	p := launch(t, "serve", "FRACDENS_NATS_URL="+url, "FRACDENS_NATS_CA="+authority)
	away := func() string {
		p.awaitStore(false)
		if status, text := p.trySubmit("/v1/estimate", smallFile); status != http.StatusServiceUnavailable {
			t.Error(status, text)
		}
		p.get("/readyz")
		return p.post("/v1/estimate", smallFile)
	}
	want := away()
	nats := startNATS(t, options)
	id := p.submit("/v1/estimate", smallFile)
	nats.Shutdown()
	nats.WaitForShutdown()
	away()
	startNATS(t, options)
	if p.result(id) != want || strings.Contains(p.logged(), "hunter2") {
		t.Error("the result differs, or the log holds the password")
	}
}
