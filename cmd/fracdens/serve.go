// This file runs the commands serve, worker and healthcheck.

package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"runtime"
	"time"

	"github.com/fracdens/fracdens/api"
	"github.com/fracdens/fracdens/service"
)

const (
	// The idle heap is so small that it would be collected after every request or two. A ballast's pages are never
	// touched, so they take no memory, but they make the collector wait for that much garbage.
	ballastBytes = 32 << 20

	maxHeaderBytes     = 64 << 10
	maxHeaderTime      = 10 * time.Second
	idleTimeout        = 2 * time.Minute
	healthcheckTimeout = 3 * time.Second
)

// serve runs until ctx ends. A worker is a service that answers only probes.
func serve(ctx context.Context, s settings, workerOnly bool, c console) (err error) {
	if workerOnly && s.NATSURL == "" {
		return errors.New("a worker needs FRACDENS_NATS_URL, the NATS that it shares with the services; " +
			"for one process, run serve")
	}
	defer runtime.KeepAlive(make([]byte, ballastBytes))
	log := newLogger(c.err, s.LogLevel)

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

	listener, err := net.Listen("tcp", s.Addr)
	if err != nil {
		return fmt.Errorf("%w; set FRACDENS_ADDR to another address", err)
	}
	defer func() { _ = listener.Close() }() // The server closes it, if it gets as far as to start.
	onLoopback := listener.Addr().(*net.TCPAddr).IP.IsLoopback()

	apiConfig := s.api(onLoopback)
	apiConfig.ProbesOnly = workerOnly
	apiConfig.Log = log
	handler, err := api.NewHandler(svc, apiConfig)
	if err != nil {
		return err
	}
	if !onLoopback && s.Token == "" && !workerOnly {
		log.Warn("listening beyond loopback with no FRACDENS_TOKEN: " +
			"anyone who can reach this address can compute here, and read every job")
	}
	log.Info("listening",
		"url", "http://"+listener.Addr().String(),
		"version", buildVersion(),
		"memory_limit_bytes", config.Limits.MemoryBytes)

	// Bodies and answers may be long, so the handler paces those itself.
	server := &http.Server{
		Handler:           collectWhenIdle(handler, runtime.GC),
		ReadHeaderTimeout: min(s.ClientTimeout, maxHeaderTime),
		IdleTimeout:       idleTimeout,
		MaxHeaderBytes:    maxHeaderBytes,
		ErrorLog:          slog.NewLogLogger(log.Handler(), slog.LevelWarn),
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(withQuickReads(listener)) }()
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

// newLogger writes text for a person at a terminal, and JSON elsewhere.
func newLogger(w io.Writer, level slog.Level) *slog.Logger {
	options := &slog.HandlerOptions{Level: level}
	if isTerminal(w) {
		return slog.New(slog.NewTextHandler(w, options))
	}
	return slog.New(slog.NewJSONHandler(w, options))
}

// healthcheck stands in for curl, which a bare container lacks.
func healthcheck(ctx context.Context, addr string) error {
	host, port, _ := net.SplitHostPort(addr) // The settings were checked.
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	url := "http://" + net.JoinHostPort(host, port) + "/readyz"
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return err
	}
	withoutProxy := &http.Client{Timeout: healthcheckTimeout, Transport: &http.Transport{}}
	response, err := withoutProxy.Do(request)
	if err != nil {
		return err
	}
	defer func() { _ = response.Body.Close() }() // The status says it all.
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("the service is not ready: %s", response.Status)
	}
	return nil
}
