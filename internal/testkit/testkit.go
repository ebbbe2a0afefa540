// Package testkit holds the few helpers that the tests of several packages share.
package testkit

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"
)

// Near fails the test unless got is within tolerance of want. NaN is never near.
func Near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.10g, want %.10g ± %.3g", what, got, want, tolerance)
	}
}

// Must returns value, and panics on an error: for setting up what a test takes for granted.
func Must[T any](value T, err error) T {
	Check(err)
	return value
}

// Check panics on an error.
func Check(err error) {
	if err != nil {
		panic(err)
	}
}

// top is found from the working folder, since -trimpath hides where the source is.
var top = func() string {
	folder := Must(os.Getwd())
	for folder != filepath.Dir(folder) {
		if _, err := os.Stat(filepath.Join(folder, "go.mod")); err == nil {
			break
		}
		folder = filepath.Dir(folder)
	}
	return folder
}()

// Root returns a path below the top of the repository.
func Root(path string) string { return filepath.Join(top, path) }

// RealData reads a file of real measurements from ../shared/data, and skips the test without it.
// Those files have licences of their own, and are not part of the repository.
func RealData(t testing.TB, name string) []byte {
	t.Helper()
	content, err := os.ReadFile(Root("../shared/data/" + name))
	if err != nil {
		t.Skipf("no real data: %v", err)
	}
	return content
}

// Tool finds the first of the named programs. Without one it skips the test, or in CI fails it.
func Tool(t testing.TB, names ...string) string {
	t.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	Missing(t, names[0])
	return ""
}

// Missing skips a test that lacks something, or in CI fails it.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatalf("CI must install %s", what)
	}
	t.Skipf("%s is not installed", what)
}

// Eventually waits for a condition. Its minute is only there to end a test that would hang.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}
