package api

import (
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

// Any request to another host would breach the security policy, and so fail the test.
func TestReferencePageSearchesAndCallsBehindAPrefixWithAToken(t *testing.T) {
	b := openPage(t, Config{Token: "sesame"})
	proxy := httptest.NewServer(http.StripPrefix("/lab", b.handler))
	defer proxy.Close()
	b.steps(chromedp.Navigate(proxy.URL + "/lab/reference"))
	b.says("#viewer", "Estimate how a rate varies")
	b.photograph("reference")

	b.searchReference("nothing-has-this")
	b.says("#found", "0 found")
	b.searchReference("Pixel size")
	b.says("#hits", "scale parameter of POST /v1/estimate")
	b.searchReference("request_id")
	b.says("#hits li", "field of Problem")
	b.click("#hits button")
	b.says("#model-Problem", "X-Request-Id")

	b.searchReference("--grid-points")
	b.click("#hits button")
	b.until(`document.activeElement.placeholder === 'grid_points'`)
	b.steps(chromedp.KeyEvent("7" + kb.Tab))
	b.click(estimateRoute + ".folded > label")
	b.until(`!$('[data-param-name=grid_points]').checkVisibility()`)
	b.click(estimateRoute + ".execute")
	b.says(estimateRoute+".live-responses-table", `"code": "unauthorized"`)

	b.click(".auth-wrapper .authorize")
	b.enter(".modal-ux input", "sesame"+kb.Enter)
	b.says(".modal-ux", "Authorized")
	b.click(".modal-ux .btn-done")
	b.click(estimateRoute + ".execute")
	b.says(estimateRoute+".live-responses-table", `"densities"`)
	b.says(estimateRoute+".request-url", proxy.URL+"/lab/v1/estimate?grid_points=7")
	b.until(`JSON.parse($('.live-responses-table .microlight').textContent).grid.length === 7`)
	b.photograph("reference-call")

	b.enter(estimateRoute+".body-param-content-type select", "multipart")
	b.click(estimateRoute + ".json-schema-form-item-add")
	b.steps(chromedp.SetUploadFiles(chromedp.CSS("input[type=file]"), []string{Root("examples/trial.csv")}))
	b.click(estimateRoute + ".execute")
	b.says(estimateRoute+".live-responses-table", `"choice"`)

	b.until(`performance.getEntriesByType('resource').every(({name}) => name.startsWith('` + proxy.URL + `/lab/'))`)
	b.steps(chromedp.EmulateViewport(360, 740), chromedp.Navigate(proxy.URL+"/lab/reference"))
	b.says("#viewer", "Estimate how a rate varies")
	b.until(`document.documentElement.scrollWidth <= 360`)
	b.photograph("reference-phone")
}
