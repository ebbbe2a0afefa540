package api

import (
	"context"
	"flag"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

var screenshots = flag.String("screenshots", "", "a folder for pictures of the page")

// tab is the page in a real browser. A script error, or a breach of its security policy, fails the test.
type tab struct {
	*site
	ctx context.Context
}

func openPage(t *testing.T, config Config, more ...chromedp.ExecAllocatorOption) *tab {
	options := slices.Concat(chromedp.DefaultExecAllocatorOptions[:], more, []chromedp.ExecAllocatorOption{
		chromedp.ExecPath(Tool(t, "chromium", "chromium-browser", "google-chrome")),
		chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true),
		chromedp.Flag("disable-component-update", true),
		chromedp.WindowSize(1280, 900),
	})
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox) // Chromium does not start as root otherwise.
	}
	b := &tab{site: start(t, withJobs(t), config)}
	ctx, expire := context.WithTimeout(context.Background(), 3*time.Minute)
	ctx, closeBrowser := chromedp.NewExecAllocator(ctx, options...)
	b.ctx, _ = chromedp.NewContext(ctx)
	b.steps(chromedp.Navigate("about:blank"))
	messages, done := chromedp.Console(b.ctx), make(chan struct{})
	go func() {
		defer close(done)
		for message, err := range messages {
			if err != nil {
				continue
			}
			if message.Type == chromedp.ConsoleException || strings.Contains(message.Text, "Content Security") {
				t.Error("the console says:", message.Text)
			}
		}
	}()
	t.Cleanup(func() {
		_ = chromedp.Cancel(b.ctx)
		closeBrowser()
		expire()
		<-done
	})
	b.steps(chromedp.Navigate(b.URL))
	return b
}

func (b *tab) steps(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.Fatal(err)
	}
}

func (b *tab) until(condition string) {
	b.Helper()
	script := "(($) => Boolean(" + condition + "))((s) => document.querySelector(s))"
	Eventually(b.T, condition, func() bool {
		holds, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool](script))
		return err == nil && holds
	})
}

func (b *tab) says(selector, text string) {
	b.Helper()
	b.until(fmt.Sprintf("$(%q)?.innerText.includes(%q)", selector, text))
}

func (b *tab) upload(name, content string) {
	path := filepath.Join(b.TempDir(), name)
	Check(os.WriteFile(path, []byte(content), 0o600))
	b.steps(chromedp.SetUploadFiles(chromedp.CSS("#files"), []string{path}))
}

func (b *tab) click(selector string)       { b.steps(chromedp.Click(chromedp.CSS(selector))) }
func (b *tab) enter(selector, keys string) { b.steps(chromedp.SendKeys(chromedp.CSS(selector), keys)) }

func (b *tab) plotted() {
	b.Helper()
	b.until("document.images.length > 1 && [...document.images].every((image) => image.naturalWidth > 0)")
}

func (b *tab) photograph(name string) {
	if *screenshots != "" {
		picture := Must(chromedp.Run(b.ctx, chromedp.FullScreenshot(100)))
		Check(os.WriteFile(filepath.Join(*screenshots, name+".png"), picture, 0o600))
	}
}

func TestPageTakesAnUploadToAPlot(t *testing.T) {
	b := openPage(t, Config{})
	b.photograph("empty")
	b.upload("paths.csv", string(Must(os.ReadFile(Root("examples/example.csv")))))
	b.plotted()
	b.says(".warnings", "-lambda*x")
	b.says(".warnings .serious", "serious")
	b.says("#result", "120 subjects with 4,920 observations")

	b.enter(`[data-field="/model/a"]`, "-lambda*"+kb.Enter)
	b.says(`label:has([data-field="/model/a"]) + .error`, "does not parse")
	b.photograph("error")
	b.steps(chromedp.KeyEvent(kb.End + "x" + kb.Enter)) // The field at fault has the focus.
	b.says("#result", "lambda\t0.31")
	b.until(`!$('.warnings') && $('#as-curl').textContent.includes('"a":"-lambda*x"')`)
	b.until(`$('#as-python').textContent.includes('paths.csv')`)

	b.steps(chromedp.EmulateViewport(360, 740), chromedp.Reload())
	b.plotted()
	b.until(`document.documentElement.scrollWidth <= 360 && $('[data-field="/model/a"]').value === '-lambda*x'`)
	b.photograph("phone")
}

func TestPageAsksAboutAnAmbiguousFileAndKeepsTextAsText(t *testing.T) {
	b := openPage(t, Config{})
	const markup = "<img src=x onerror=alert(1)>"
	b.upload("tracks.csv", "particle,frame,x,<b>y\n"+markup+",0,0,0\n"+markup+",1,1,5\nb,0,0,0\nb,1,2,7\n")
	b.says("#question", "everal columns could hold the value")
	b.steps(chromedp.KeyEvent(kb.ArrowDown + kb.Tab + kb.Enter))
	b.says("#result", "value column: <b>y")
	b.says("#result", markup+"\t2\t5")
	b.until(`!$('#result b') && !$('img[src=x]')`)
}

func TestPageOffersAColumnAsTheGroup(t *testing.T) {
	b := openPage(t, Config{})
	const markup = "<img src=x>"
	trial := string(Must(os.ReadFile(Root("examples/trial.csv"))))
	b.upload("trial.csv", strings.NewReplacer("arm,age", "<b>arm,se", "low", markup).Replace(trial))
	b.says(".warnings", "as the group")
	b.says("#unused", "Use <b>arm as")
	b.until(`$('#groupings option').value === '<b>arm'`)
	b.click("#unused p:first-child button")
	b.says("#result", "φ\t<b>arm\t< 0.0001")
	b.click("#unused p:first-child button:last-child")
	b.says("#result", "φ\tse\t−0.03")
	b.says("#result", "misfit\tcolumn_se")
	b.says("#result", markup+"\t30\t1.0")
	b.plotted()
	b.until(`$('#plot-groups-phi') && $('#plot-contrasts') && !$('b') && !$('img[src=x]')`)

	b.upload("paths.csv", smallFile) // Its columns are others.
	b.says("#result", "2 subjects with 4 observations")

	b.click("#example-groups")
	b.says("#result", "its difference from arm=control")
	b.plotted()
	b.photograph("groups")
	b.steps(chromedp.EmulateViewport(360, 740), chromedp.Reload())
	b.plotted()
	b.until(`document.documentElement.scrollWidth <= 360 && $('[data-field="/model/covariates"]').value === 'age'`)
}

func TestPageShowsEachRandomQuantity(t *testing.T) {
	b := openPage(t, Config{})
	b.click("#example-effects")
	b.says("#result", "φ and lambda\t0.4")
	b.says("#result", "Unit: 1/time")
	b.until(`$('#own-rate').checked && $('#plot-densities-lambda') && $('#plot-joint')`)
	b.enter("#ranked-by", kb.ArrowDown)
	b.until(`$('#plot-subjects-lambda')?.naturalWidth > 0`)
	b.plotted()
	b.photograph("effects")

	b.enter(`[data-field="/model/random"]`, kb.End+", k"+kb.Enter)
	b.says(`label:has([data-field="/model/random"]) + .error`, "is not in the model")

	b.click("#example-file")
	b.says("#result", "120 subjects")
	b.enter(`[data-field="/model/a"]`, kb.End+strings.Repeat(kb.Backspace, len("-lambda*x"))+"smooth(x)"+kb.Enter)
	b.until(`$('#plot-smooth')?.naturalWidth > 0`)
}

func TestPageStudiesARandomRateAndSigmaWithNoPhi(t *testing.T) {
	b := openPage(t, Config{})
	b.click("[name=source][value=simulation]")
	b.click("#own-rate")
	b.click("#own-sigma")
	b.enter("#law", kb.End)
	b.click("#more-laws summary")
	b.enter(`[data-field="/simulation/groups"]`, `[{"name": "a"}, {"name": "b"}]`)
	b.enter(`[data-field="/simulation/subjects"]`, kb.End+kb.Backspace)
	b.enter(`[data-field="/replicates"]`, "2"+kb.Enter)
	b.says("#result", "Errors in the density of σ")
	b.says("#result", "50\tlambda\tgroup")
	b.plotted()
	b.photograph("study")
	b.steps(chromedp.Reload())
	b.until(`$('#plot-risks-lambda') && $('#own-sigma').checked`)
	b.until(`$('[data-field="/simulation/effects"]').value === ''`)
	b.click("#own-rate")
	b.until(`$('[data-field="/simulation/model/a"]').value === ''`)
}

func TestPageShowsProgressSurvivesAReloadAndCancels(t *testing.T) {
	b := openPage(t, Config{})
	b.click("[name=source][value=simulation]")
	b.enter(`[data-field="/replicates"]`, "100000"+kb.Enter)
	b.until("$('#progress').value > 0 && $('#progress').max === 100000")
	b.steps(chromedp.Reload())
	b.says("#status", "of 100000 replicates")
	b.photograph("progress")
	b.click("#cancel")
	b.says("#notice", "Cancelled")
	if jobs := decoded[wire.JobPage](t, b.get("/v1/jobs")).Jobs; len(jobs) != 1 || jobs[0].State != wire.Cancelled {
		t.Error(jobs)
	}
}

func TestPageChoosesAModelAndForecasts(t *testing.T) {
	b := openPage(t, Config{})
	b.click("#auto")
	b.click("#forecast")
	b.enter(`[data-field="/forecast/threshold"]`, "14")
	b.enter(`[data-field="/forecast/quantiles"]`, "0.1, 0.5, 0.9")
	b.upload("paths.csv", datedPaths())
	b.says("#choice", "runner-up")
	b.says("#result", "When is 14 reached?")
	b.plotted()
	b.photograph("forecast")
	b.steps(chromedp.EmulateViewport(360, 740), chromedp.Reload())
	b.plotted()
	b.until(`$('#plot-forecast') && $('#auto').checked && document.documentElement.scrollWidth <= 360`)
	b.until(`$('[data-field="/forecast/quantiles"]').value === '0.1, 0.5, 0.9'`)

	b.enter(`[data-field="/forecast/times"]`, "soon")
	b.upload("paths.csv", datedPaths())
	b.says(`label:has([data-field="/forecast/times"]) + .error`, "neither a number nor a date")
}

func TestPageAsksForTheToken(t *testing.T) {
	b := openPage(t, Config{Token: "sesame"})
	b.click("#example-peaks")
	b.says("#access", "Enter the token")
	b.steps(chromedp.KeyEvent("sesame" + kb.Enter))
	b.plotted()
	b.until("$('#as-curl').textContent.includes('$FRACDENS_TOKEN')")
	b.until("!document.body.textContent.includes('sesame')")
	b.photograph("simulation")
	b.steps(chromedp.Click(chromedp.CSS("nav a")))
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

func TestPageWithRealData(t *testing.T) {
	neuron, tracks := string(RealData(t, "neuronal.csv")), string(RealData(t, "trackmate.csv"))
	b := openPage(t, Config{})
	b.upload("trackmate.csv", tracks)
	b.says("#question", "POSITION_X")
	b.photograph("question")
	b.click("#settle")
	b.plotted()
	b.says("#result", "subject column: TRACK_ID")
	b.photograph("tracker")

	b.enter(`[data-field="/model/a"]`, "-lambda*x")
	b.enter(`[data-field="/model/hurst"]`, "0.5")
	b.upload("neuronal.csv", neuron)
	b.says(`label:has([data-field="/input/step"]) + .error`, "no times")
	b.steps(chromedp.KeyEvent("0.00015" + kb.Enter))
	b.says("#result", "lambda\t37.69")
	b.plotted()
	b.photograph("neuron")
}
