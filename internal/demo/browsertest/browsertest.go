// Package browsertest runs a real browser for tests of pages.
package browsertest

import (
	"context"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
)

// patience is far more than a test needs, even on a loaded machine.
const patience = 5 * time.Minute

var screenshots = flag.String("screenshots", "", "write pictures of the pages to this folder")

// Browser is one tab, which can reach only 127.0.0.1.
type Browser struct {
	t   *testing.T
	tab context.Context
}

// Start skips the test where no browser is installed.
func Start(t *testing.T) *Browser {
	t.Helper()
	program := ""
	for _, name := range []string{"google-chrome", "chromium-browser", "chromium"} {
		if found, err := exec.LookPath(name); err == nil {
			program = found
		}
	}
	if program == "" {
		t.Skip("no Chromium or Chrome is on the PATH")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(program), chromedp.DisableGPU, chromedp.WSURLReadTimeout(patience),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.WindowSize(1280, 800),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, stop := context.WithTimeout(t.Context(), patience)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewContext(ctx)
	t.Cleanup(stop)
	return &Browser{t, ctx}
}

// Do takes the steps, and ends the test if one fails.
func (b *Browser) Do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.tab, steps...); err != nil {
		b.t.Fatal(err)
	}
}

// Follow clicks what a CSS selector finds, and waits for the page that it leads to.
func (b *Browser) Follow(selector string) {
	b.t.Helper()
	if _, err := chromedp.RunResponse(b.tab, chromedp.Click(chromedp.CSS(selector))); err != nil {
		b.t.Fatalf("following %s: %v", selector, err)
	}
}

// Expect compares a JavaScript expression's value, as a string.
func (b *Browser) Expect(expression, want string) {
	b.t.Helper()
	if got, err := chromedp.Run(b.tab, chromedp.Evaluate[string]("String("+expression+")")); err != nil || got != want {
		b.t.Errorf("%s is %q (%v), want %q", expression, got, err, want)
	}
}

// Screenshot writes NAME.png if the test was run with -screenshots.
func (b *Browser) Screenshot(name string) {
	b.t.Helper()
	if *screenshots == "" {
		return
	}
	picture, err := chromedp.Run(b.tab, chromedp.FullScreenshot(100))
	if err == nil {
		err = os.WriteFile(filepath.Join(*screenshots, name+".png"), picture, 0o644)
	}
	if err != nil {
		b.t.Fatal(err)
	}
}
