package main

import (
	"net/http"
	"slices"
	"testing"

	. "github.com/fracdens/fracdens/internal/testkit"
)

func TestServeRefusesABrowserAtAnUnlistedName(t *testing.T) {
	for _, c := range []struct {
		setting string
		want    int
	}{
		{"FRACDENS_ALLOWED_HOSTS=", http.StatusForbidden},
		{"FRACDENS_ALLOWED_HOSTS=other.example, stats.example", http.StatusOK},
		{"FRACDENS_TOKEN=sesame", http.StatusOK},
	} {
		server := launch(t, "serve", "FRACDENS_DATA_DIR="+t.TempDir(), c.setting)
		request := Must(http.NewRequestWithContext(t.Context(), http.MethodGet, server.url, nil))
		request.Host = "stats.example"
		request.Header.Set("Accept-Language", "en")
		response, err := http.DefaultClient.Do(request)
		Check(err)
		Check(response.Body.Close())
		if response.StatusCode != c.want {
			t.Errorf("with %s: %s", c.setting, response.Status)
		}
	}
}

func TestHostsAreCheckedOnLoopbackOrWhenListed(t *testing.T) {
	listed := []string{"stats.example"}
	for _, c := range []struct {
		settings   settings
		onLoopback bool
		want       []string
	}{
		{settings{Addr: "laptop:8080"}, true, []string{"laptop"}},
		{settings{Addr: ":8080"}, false, nil},
		{settings{Addr: ":8080", AllowedHosts: listed}, false, []string{"stats.example", "localhost"}},
		{settings{Addr: "[::1]:8080", Token: "sesame", AllowedHosts: listed}, true, []string{"stats.example", "::1"}},
	} {
		if got := c.settings.api(c.onLoopback).AllowedHosts; !slices.Equal(got, c.want) {
			t.Errorf("on %s: got %q, want %q", c.settings.Addr, got, c.want)
		}
	}
}
