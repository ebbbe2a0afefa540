package main

import (
	"net/http"
	"runtime"
	"runtime/debug"
	"testing"
)

func TestGarbageIsCollectedOnceALargeRequestHasEnded(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	collected := make(chan struct{})
	var garbage []byte
	large := func(http.ResponseWriter, *http.Request) { garbage = make([]byte, 8*leastGarbage) }
	collectWhenIdle(http.HandlerFunc(large), func() { close(collected) }).ServeHTTP(nil, nil)
	<-collected
	runtime.KeepAlive(garbage)
	runtime.GC()
	if isWorthCollecting() {
		t.Error("a heap that has just been collected would be collected again")
	}
}
