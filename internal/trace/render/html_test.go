package render

import (
	"bytes"
	"context"
	"flag"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"sync/atomic"
	"testing"
	"testing/fstest"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/specbot-dev/specbot/internal/policy"
	"github.com/specbot-dev/specbot/internal/trace"
)

var screenshot = flag.String("screenshot", "", "write a picture of the page to this PNG file")

var library = map[string]string{
	"specs/012-loan-renewal/spec.md": `# Feature Specification: Loan renewal

## Requirements

- **FR-001**: A member MUST be able to renew a loan from the list of their loans, until the day that it is due.
- **FR-002**: A loan MUST NOT be renewed more than twice.
- **FR-003**: The receipt MUST show <img src=x onerror="document.title='run'"> and </script> as typed.
- ~~**FR-004**: A renewal MUST be confirmed by fax.~~
`,
	"specs/012-loan-renewal/tasks.md": "- [x] T001 Renew in loan/renew.go (FR-001)\n- [x] T002 Count in loan/limit.go (FR-002)\n- [ ] T003 Print the receipt (FR-003)\n",
	"specs/013-holds/spec.md":         "# Holds\n\n## Requirements\n\n- **FR-001**: A member MUST be able to put a hold on a book.\n",
	"loan/renew.go":                   "// @req 012/FR-001\n// @req 012/FR-009\n",
	"loan/renew_test.go":              "// @req 012/FR-001, 013/FR-001\n",
	"loan/limit.go":                   "package loan\n",
}

func libraryPage(t *testing.T) []byte {
	t.Helper()
	fsys := fstest.MapFS{}
	for name, content := range library {
		fsys[name] = &fstest.MapFile{Data: []byte(content)}
	}
	report, err := trace.Matrix(t.Context(), fsys, policy.Default(), trace.Scope{Path: "."})
	if err != nil {
		t.Fatal(err)
	}
	format, err := Lookup("html")
	if err != nil {
		t.Fatal(err)
	}
	var page bytes.Buffer
	if err := format.Write(&page, View{Report: report, Name: "library"}); err != nil {
		t.Fatal(err)
	}
	return page.Bytes()
}

func startBrowser(t *testing.T) context.Context {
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
	const patience = 3 * time.Minute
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
	return ctx
}

func TestPageInABrowser(t *testing.T) {
	ctx, page := startBrowser(t), libraryPage(t)
	var extra atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/" && r.URL.Path != "/favicon.ico" {
			extra.Add(1)
		}
		_, _ = w.Write(page)
	}))
	defer server.Close()

	do := func(steps ...chromedp.Action[chromedp.Void]) {
		t.Helper()
		if err := chromedp.Do(ctx, steps...); err != nil {
			t.Fatal(err)
		}
	}
	expect := func(expression, want string) {
		t.Helper()
		if got, err := chromedp.Run(ctx, chromedp.Evaluate[string]("String("+expression+")")); err != nil || got != want {
			t.Errorf("%s is %q (%v), want %q", expression, got, err, want)
		}
	}
	const visibleIDs = `[...document.querySelectorAll("tr[data-state] th")].filter(e => e.checkVisibility()).map(e => e.textContent)`

	do(chromedp.Navigate(server.URL))
	expect(visibleIDs, "FR-001,FR-002,FR-003,FR-004,FR-001")
	expect(`[document.title, document.images.length, document.body.innerText.includes("</script> as typed")]`, "library: requirements trace,0,true")
	expect(`[...document.querySelectorAll(".feature .bar")].map(bar => [...bar.children].map(e => Math.round(3 * e.offsetWidth / bar.offsetWidth)).join(":"))`, "1:1:1,3")
	expect(`document.querySelector(".counts").innerText`, "1 of 3 tested · 2 of 3 tasks done")
	if *screenshot != "" {
		picture, err := chromedp.Run(ctx, chromedp.FullScreenshot(100))
		if err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(*screenshot, picture, 0o644); err != nil {
			t.Fatal(err)
		}
	}

	do(chromedp.SendKeys(chromedp.ID("words"), "RENEWAL t00"))
	expect(visibleIDs, "FR-001,FR-002,FR-003")
	do(chromedp.Click(chromedp.CSS(`input[value="untested"]`)))
	expect(visibleIDs+` + " " + shown.value`, "FR-002 1 of 5 shown")
	do(chromedp.SendKeys(chromedp.ID("words"), " holds"))
	expect(visibleIDs+` + nothing.checkVisibility()`, "true")

	do(chromedp.EmulateViewport(375, 700), chromedp.Navigate(server.URL))
	expect(`document.documentElement.scrollWidth <= innerWidth`, "true")
	if extra.Load() > 0 {
		t.Error("the page is not self-contained")
	}
}
