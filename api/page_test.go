package api

// This file drives the page in Chromium. Its tests are in the other files that begin with page.

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	. "github.com/fracdens/fracdens/internal/testkit"
)

var screenshots = flag.String("screenshots", "", "a folder for pictures of the page")

// tab is the page in a real browser. A script error, or a breach of its security policy, fails the test.
type tab struct {
	*site
	ctx context.Context
}

// launch starts Chromium, and returns its context and what ends it.
func launch(t *testing.T, more ...chromedp.ExecAllocatorOption) (context.Context, func()) {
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
	ctx, stopProcess := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, _ = chromedp.NewContext(ctx)
	end := func() {
		_ = chromedp.Cancel(ctx)
		stopProcess()
	}
	if err := chromedp.Do(ctx, chromedp.Navigate("about:blank")); err != nil {
		end()
		t.Fatal(err)
	}
	return ctx, end
}

// sharedBrowser serves one test after the other, since starting Chromium takes longer than most of them. Each test's
// service has a port of its own, so no storage is shared.
var sharedBrowser struct {
	ctx context.Context
	end func()
}

func TestMain(m *testing.M) {
	m.Run()
	if sharedBrowser.end != nil {
		sharedBrowser.end()
	}
}

// openPage starts a browser of its own only if it is given options for that.
func openPage(t *testing.T, config Config, own ...chromedp.ExecAllocatorOption) *tab {
	browser := sharedBrowser.ctx
	if own != nil {
		var end func()
		browser, end = launch(t, own...)
		t.Cleanup(end)
	} else if browser == nil {
		sharedBrowser.ctx, sharedBrowser.end = launch(t)
		browser = sharedBrowser.ctx
	}
	b := &tab{site: start(t, withJobs(t), config)}
	ctx, expire := context.WithTimeout(browser, 5*time.Minute)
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
		if t.Failed() {
			const state = "JSON.stringify(history.state?.options) + '\\n' + document.querySelector('#problem')?.innerText + " +
				"'\\n' + document.querySelector('#output')?.innerText"
			text, _ := chromedp.Run(b.ctx, chromedp.Evaluate[string](state))
			t.Logf("the page's request, problem and output: %.3000s", text)
		}
		_ = chromedp.Cancel(b.ctx)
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

// holds waits until the control of a request's field has the text.
func (b *tab) holds(pointer, text string) {
	b.Helper()
	b.until(fmt.Sprintf("$(%q).value === %q", control(pointer), text))
}

// sent waits until the page's job is of these options, as JSON.
func (b *tab) sent(options string) {
	b.Helper()
	b.until(fmt.Sprintf("JSON.stringify(history.state?.options) === %q", options))
}

func control(pointer string) string { return fmt.Sprintf("[data-field=%q]", pointer) }

// write takes pairs of a file's path and its content, and returns the new folder that the paths begin in.
func (b *tab) write(files ...string) string {
	root := b.TempDir()
	for pair := range slices.Chunk(files, 2) {
		path := filepath.Join(root, pair[0])
		Check(os.MkdirAll(filepath.Dir(path), 0o700))
		Check(os.WriteFile(path, []byte(pair[1]), 0o600))
	}
	return root
}

func (b *tab) upload(name, content string) {
	b.choose("#files", filepath.Join(b.write(name, content), name))
}

func (b *tab) choose(picker, path string) {
	b.steps(chromedp.SetUploadFiles(chromedp.CSS(picker), []string{path}))
}

// drop drags files or folders onto the page.
func (b *tab) drop(paths ...string) {
	data := &input.DragData{Items: []*input.DragDataItem{}, Files: paths, DragOperationsMask: 1}
	for _, kind := range []input.DispatchDragEventType{"dragEnter", "dragOver", "drop"} {
		event := input.DispatchDragEventParams{Type: kind, X: 100, Y: 100, Data: data}
		Must(chromedp.Call(b.ctx, input.DispatchDragEvent, event))
	}
}

// focus waits until the element that a script finds takes the keyboard's focus.
func (b *tab) focus(element string) {
	b.Helper()
	b.until("((e) => e && (e.focus(), document.activeElement === e))(" + element + ")")
}

func (b *tab) keys(keys string) { b.steps(chromedp.KeyEvent(keys)) }

// enter goes by the keyboard, like all that follows: a click could miss while the plots arrive and move the page.
func (b *tab) enter(selector, keys string) {
	b.Helper()
	b.focus(fmt.Sprintf("$(%q)", selector))
	b.keys(keys)
}

// click presses a button, a box or a fold.
func (b *tab) click(selector string) {
	b.Helper()
	b.enter(selector, " ")
}

// press finds a button by its label.
func (b *tab) press(label string) {
	b.Helper()
	const buttons = "[...document.querySelectorAll('button')]"
	b.focus(fmt.Sprintf("%s.find((e) => (e.ariaLabel ?? e.textContent) === %q)", buttons, label))
	b.keys(kb.Enter)
}

// unfold opens the fold with an id, unless it is open.
func (b *tab) unfold(id string) {
	b.Helper()
	b.until(fmt.Sprintf("$('#%s')", id))
	if !Must(chromedp.Run(b.ctx, chromedp.Evaluate[bool](fmt.Sprintf("document.getElementById(%q).open", id)))) {
		b.click("#" + id + " > summary")
	}
}

// set types over what the control of a request's field holds.
func (b *tab) set(pointer, keys string) {
	b.Helper()
	b.focus(fmt.Sprintf("$(%q)", control(pointer)))
	b.until("(document.activeElement.select(), true)")
	b.keys(kb.Backspace + keys)
}

// plotted waits for every plot in sight.
func (b *tab) plotted() {
	b.Helper()
	const shown = "[...document.querySelectorAll('.plot')].filter((plot) => plot.checkVisibility())"
	b.until(shown + ".length > 0 && " + shown + ".every((plot) => plot.querySelector('img')?.naturalWidth > 0)")
}

// fitsAPhone also wants the plots laid out for it, and not shrunk.
func (b *tab) fitsAPhone() {
	b.Helper()
	b.steps(chromedp.EmulateViewport(390, 800))
	b.until("document.documentElement.scrollWidth <= 390")
	b.until("[...document.images].every((image) => image.naturalWidth > 0 && image.naturalWidth <= 390)")
}

func exampleFile(name string) string { return string(Must(os.ReadFile(Root("examples/" + name)))) }

func (b *tab) photograph(name string) {
	if *screenshots != "" {
		picture := Must(chromedp.Run(b.ctx, chromedp.FullScreenshot(100)))
		Check(os.WriteFile(filepath.Join(*screenshots, name+".png"), picture, 0o600))
	}
}
