package main

import (
	"crypto/tls"
	"encoding/pem"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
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

func TestAClusterOutlivesAWorkerAndANode(t *testing.T) {
	ports := freePorts(6)
	var clients, routes []string
	for i := range 3 {
		clients, routes = append(clients, fmt.Sprint("nats://127.0.0.1:", ports[i])), append(routes, fmt.Sprint("nats://127.0.0.1:", ports[3+i]))
	}
	var nodes []*server.Server
	for i := range 3 {
		nodes = append(nodes, startNATS(t, server.Options{
			ServerName: fmt.Sprint("n", i), Port: ports[i], StoreDir: t.TempDir(), Routes: server.RoutesFromStr(strings.Join(routes, ",")),
			Cluster: server.ClusterOpts{Name: "test", Host: "127.0.0.1", Port: ports[3+i]},
		}))
	}
	settings := []string{"FRACDENS_NATS_URL=" + strings.Join(clients, ","), "FRACDENS_WORKERS=1"}
	front, doomed, worker := launch(t, "serve", settings...), launch(t, "worker", settings...), launch(t, "worker", settings...)
	want := front.post("/v1/study", study)
	for _, p := range []*process{front, doomed, worker} {
		Eventually(t, "the store", func() bool { return p.metric("fracdens_job_store_up") == 1 })
	}

	id := front.submit("/v1/study", study)
	Eventually(t, "the worker to be mid-shard", func() bool { return doomed.metric("fracdens_workers_busy") == 1 })
	doomed.kill()
	if front.result(id) != want || worker.metric("fracdens_shards_total") == 0 {
		t.Error("after a worker was lost the result differs, or the other did not share the work")
	}

	id = front.submit("/v1/study?curves=2", study)
	front.await(id, func(job wire.Job) bool { return job.Progress.Done > 0 })
	nodes[slices.IndexFunc(nodes, func(s *server.Server) bool { return s.JetStreamIsStreamLeader("$G", "KV_fracdens_jobs") })].Shutdown()
	if front.result(id) != want {
		t.Error("after a node was lost the result differs")
	}
}

func TestDirectRequestsWorkWhileNATSIsAway(t *testing.T) {
	donor := httptest.NewTLSServer(nil) // For its certificate, which is valid for 127.0.0.1.
	donor.Close()
	authority := filepath.Join(t.TempDir(), "ca.pem")
	Check(os.WriteFile(authority, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: donor.Certificate().Raw}), 0o600))
	options := server.Options{
		Port: freePorts(1)[0], StoreDir: t.TempDir(), Username: "ann", Password: "hunter2", TLSTimeout: 5,
		TLSConfig: &tls.Config{Certificates: donor.TLS.Certificates, MinVersion: tls.VersionTLS12},
	}
	p := launch(t, "serve", fmt.Sprint("FRACDENS_NATS_URL=tls://ann:hunter2@127.0.0.1:", options.Port), "FRACDENS_NATS_CA="+authority)
	away := func() string {
		Eventually(t, "NATS to be missed", func() bool { return p.metric("fracdens_job_store_up") == 0 })
		if status, text := p.send(http.MethodPost, "/v1/estimate", strings.NewReader(smallFile), "Prefer", "respond-async"); status != http.StatusServiceUnavailable {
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
