package api

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	. "github.com/fracdens/fracdens/internal/testkit"
)

func TestPageAsksForTheToken(t *testing.T) {
	b := openPage(t, Config{Token: "sesame"})
	b.click("#example-peaks")
	b.says("#access", "Enter the token")
	b.steps(chromedp.KeyEvent("sesame" + kb.Enter))
	b.plotted()
	b.unfold("code")
	b.until("$('#as-curl')?.textContent.includes('$FRACDENS_TOKEN')")
	b.until("!document.body.textContent.includes('sesame')")
	b.photograph("simulation")
	b.click("#example-file") // Emptying the form does not lose the token.
	b.says("#finding", "120 subjects")
	b.enter("nav a", kb.Enter)
	b.says("#viewer", "/v1/estimate")
}

// reboundScript lists and deletes jobs while it blanks or forges every header that a script might, and gives the
// statuses.
const reboundScript = `(async () => {
	const names = ['Accept', 'Accept-Language', 'Accept-Encoding', 'User-Agent', 'Origin', 'Referer', 'Host'];
	const blank = Object.fromEntries(names.map((name) => [name, '']));
	const asProgram = {'Host': 'localhost', 'User-Agent': 'node', 'Accept-Language': '*', 'Sec-Fetch-Mode': 'cors',
		'Accept-Encoding': 'gzip,br', 'X-Forwarded-For': '127.0.0.1', 'X-Forwarded-Host': 'localhost'};
	const statuses = new Set();
	for (const headers of [{}, blank, asProgram, {...asProgram, Range: 'bytes=0-'}]) {
		for (const [method, path] of [['GET', '/v1/jobs'], ['DELETE', '/v1/jobs/none']]) {
			statuses.add((await fetch(path, {method, headers, referrerPolicy: 'no-referrer'})).status);
		}
	}
	window.statuses = [...statuses].join(' ');
})(), true`

func TestPageOfAReboundNameIsRefused(t *testing.T) {
	for name, languages := range map[string]string{"with languages": "en", "with none": ""} {
		t.Run(name, func(t *testing.T) {
			b := openPage(t, Config{AllowedHosts: []string{"listed.example"}},
				chromedp.Flag("accept-lang", languages),
				chromedp.Flag("no-proxy-server", true),
				chromedp.Flag("host-resolver-rules", "MAP *.example 127.0.0.1"))
			// The site has served a page of its own, and its name now leads to the service.
			site := http.NewServeMux()
			site.Handle("/", b.handler)
			site.HandleFunc("/own", func(w http.ResponseWriter, _ *http.Request) { Must(io.WriteString(w, "<p>")) })
			server := httptest.NewServer(site)
			t.Cleanup(server.Close)
			for host, want := range map[string]string{
				"rebound.example": "403", "listed.example": "200 404", "localhost": "200 404",
			} {
				b.steps(chromedp.Navigate(strings.Replace(server.URL, "127.0.0.1", host, 1) + "/own"))
				Must(chromedp.Run(b.ctx, chromedp.Evaluate[bool](reboundScript)))
				b.until("window.statuses")
				if got := Must(chromedp.Run(b.ctx, chromedp.Evaluate[string]("window.statuses"))); got != want {
					t.Errorf("at %s the statuses are %s, want %s", host, got, want)
				}
			}
		})
	}
}
