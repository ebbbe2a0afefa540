package api

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	. "github.com/fracdens/fracdens/internal/testkit"
)

const estimateRoute = "#operations-Compute-estimate "

func TestViewerFilesComeCompressedOrNot(t *testing.T) {
	s := plainSite(t)
	const path = "/reference/swagger-ui.css"
	plain := s.get(path, "Accept-Encoding", "gzip;q=0")
	if !strings.HasPrefix(plain.text, ".swagger-ui") || plain.Header.Get("Content-Type") != contentTypes[".css"] {
		t.Errorf("got %v and %.40q", plain.Header, plain.text)
	}
	if packed := s.get(path); !packed.Uncompressed || packed.text != plain.text {
		t.Errorf("with gzip: got %v and %.40q", packed.Header, packed.text)
	}
	if r := s.get("/reference/oauth2-redirect.html"); r.StatusCode != http.StatusNotFound {
		t.Errorf("a file that the reference does not load gave %s", r.Status)
	}
}

func TestOnlyTheReferenceHasALooserPolicy(t *testing.T) {
	s := plainSite(t)
	for path, want := range map[string]string{
		"/reference":                      referencePolicy,
		"/":                               pagePolicy,
		"/reference/viewer.js":            pagePolicy,
		"/reference/swagger-ui-bundle.js": pagePolicy,
	} {
		if got := s.get(path).Header.Get("Content-Security-Policy"); got != want || strings.Contains(got, "unsafe") {
			t.Errorf("%s has the policy %s", path, got)
		}
	}
}

func (b *tab) searchReference(keys string) {
	b.until(`$('#search')?.disabled === false`)
	b.until(`($('#search').value = '', true)`)
	b.enter("#search", keys)
}

// pressButton clicks by script, since the viewer moves things as it draws, and a mouse could miss.
func (b *tab) pressButton(selector string) {
	b.Helper()
	b.until(fmt.Sprintf(`$(%[1]q) && !$(%[1]q).disabled && ($(%[1]q).click(), true)`, selector))
}

func (b *tab) chooseMediaType(mediaType string) {
	b.Helper()
	const menu = `$('.body-param-content-type select')`
	b.until(fmt.Sprintf(`(%[1]s.value = %[2]q, %[1]s.dispatchEvent(new Event('change', {bubbles: true})))`,
		menu, mediaType))
}

// Any request to another host would breach the security policy, and so fail the test.
func TestReferencePageSearchesAndCallsBehindAPrefixWithAToken(t *testing.T) {
	b := openPage(t, Config{Token: "sesame"})
	proxy := httptest.NewServer(http.StripPrefix("/lab", b.handler))
	defer proxy.Close()
	b.steps(chromedp.Navigate(proxy.URL + "/lab/reference"))
	b.says("#viewer", "Estimate how a rate varies")
	b.photograph("reference")
	defer func() {
		if t.Failed() {
			text, _ := chromedp.Run(b.ctx, chromedp.Evaluate[string]("document.body.innerText"))
			t.Logf("the page says:\n%.6000s", text)
		}
	}()

	b.searchReference("nothing-has-this")
	b.says("#found", "0 found")
	b.searchReference("Pixel size")
	b.says("#hits", "scale parameter of POST /v1/estimate")

	b.searchReference("--grid-points")
	b.pressButton("#hits button")
	b.until(`document.activeElement.placeholder === 'grid_points'`)
	b.steps(chromedp.KeyEvent("7" + kb.Tab))
	b.pressButton(estimateRoute + ".folded > label")
	b.until(`!$('[data-param-name=grid_points]').checkVisibility()`)
	b.pressButton(estimateRoute + ".execute")
	b.says(estimateRoute+".live-responses-table", `"code": "unauthorized"`)

	b.pressButton(".auth-wrapper .authorize")
	b.enter(".modal-ux input", "sesame"+kb.Enter)
	b.says(".modal-ux", "Authorized")
	b.pressButton(".modal-ux .btn-done")
	b.pressButton(estimateRoute + ".execute")
	b.says(estimateRoute+".live-responses-table", `"densities"`)
	b.says(estimateRoute+".request-url", proxy.URL+"/lab/v1/estimate?grid_points=7")
	b.until(`JSON.parse($('.live-responses-table .microlight').textContent).grid.length === 7`)
	b.photograph("reference-call")

	b.chooseMediaType("multipart/form-data")
	b.steps(chromedp.SetUploadFiles(chromedp.CSS("input[type=file]"), []string{Root("examples/trial.csv")}))
	b.pressButton(estimateRoute + ".execute")
	b.says(estimateRoute+".live-responses-table", `"choice"`)

	b.searchReference("request_id")
	b.says("#hits li", "field of Problem")
	b.pressButton("#hits button")
	b.says("#model-Problem", "X-Request-Id")

	b.until(`performance.getEntriesByType('resource').every(({name}) => name.startsWith('` + proxy.URL + `/lab/'))`)
	b.steps(chromedp.EmulateViewport(360, 740), chromedp.Navigate(proxy.URL+"/lab/reference"))
	b.says("#viewer", "Estimate how a rate varies")
	b.until(`document.documentElement.scrollWidth <= 360`)
	b.photograph("reference-phone")
}
