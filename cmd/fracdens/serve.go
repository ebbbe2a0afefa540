package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"runtime"
	"time"

	"github.com/fracdens/fracdens/api"
	"github.com/fracdens/fracdens/service"
)

// serve runs until ctx ends. A worker is a service that answers only probes.
func serve(ctx context.Context, s settings, workerOnly bool, c console) (err error) {
	if workerOnly && s.NATSURL == "" {
		return errors.New("a worker needs FRACDENS_NATS_URL, the NATS that it shares with the services; for one process, run serve")
	}
	options := &slog.HandlerOptions{Level: s.LogLevel}
	log := slog.New(slog.NewJSONHandler(c.err, options))
	if isTerminal(c.err) {
		log = slog.New(slog.NewTextHandler(c.err, options))
	}
	// The idle heap is so small that it would be collected after every request or two. These pages are never
	// touched, so they take no memory, but they make the collector wait for that much garbage.
	defer runtime.KeepAlive(make([]byte, 32<<20))
	config := s.service()
	config.Log = log
	if config.Jobs, err = s.jobs(); err != nil {
		return err
	}
	svc, err := service.New(config)
	if err != nil {
		return err
	}
	defer svc.Close()
	handler, err := api.NewHandler(svc, api.Config{
		Token: s.Token, AllowedOrigins: s.AllowedOrigins, RateLimit: s.RateLimit, TrustedProxies: s.TrustedProxies,
		ClientTimeout: s.ClientTimeout, ProbesOnly: workerOnly, Log: log,
	})
	if err != nil {
		return err
	}
	listener, err := net.Listen("tcp", s.Addr)
	if err != nil {
		return fmt.Errorf("%w; set FRACDENS_ADDR to another address", err)
	}
	if !listener.Addr().(*net.TCPAddr).IP.IsLoopback() && s.Token == "" && !workerOnly {
		log.Warn("listening beyond loopback with no FRACDENS_TOKEN: anyone who can reach this address can compute here, and read every job")
	}
	log.Info("listening", "url", "http://"+listener.Addr().String(), "version", buildVersion(), "memory_limit_bytes", config.Limits.MemoryBytes)

	// Bodies and answers may be long, so the handler paces those itself.
	server := &http.Server{
		Handler: handler, ReadHeaderTimeout: min(s.ClientTimeout, 10*time.Second), IdleTimeout: 2 * time.Minute, MaxHeaderBytes: 64 << 10,
		ErrorLog: slog.NewLogLogger(log.Handler(), slog.LevelWarn),
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}

	log.Info("shutting down")
	handler.Drain()
	go svc.Drain() // Close waits for it.
	time.Sleep(s.ShutdownDelay)
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), s.ShutdownTimeout)
	defer cancel()
	if server.Shutdown(ctx) != nil {
		log.Warn("requests were cut off at FRACDENS_SHUTDOWN_TIMEOUT")
		return server.Close()
	}
	return nil
}

// healthcheck stands in for curl, which a bare container lacks.
func healthcheck(ctx context.Context, addr string) error {
	host, port, _ := net.SplitHostPort(addr) // The settings were checked.
	if ip := net.ParseIP(host); host == "" || ip != nil && ip.IsUnspecified() {
		host = "127.0.0.1"
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+net.JoinHostPort(host, port)+"/readyz", nil)
	if err != nil {
		return err
	}
	response, err := (&http.Client{Timeout: 3 * time.Second, Transport: &http.Transport{}}).Do(request) // With no proxy
	if err != nil {
		return err
	}
	if err = response.Body.Close(); response.StatusCode != http.StatusOK {
		return fmt.Errorf("the service is not ready: %s", response.Status)
	}
	return err
}
