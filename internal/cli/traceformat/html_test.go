package traceformat

import (
	"bytes"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"testing/fstest"

	"github.com/chromedp/chromedp"

	"github.com/specbot-dev/specbot/internal/demo/browsertest"
	"github.com/specbot-dev/specbot/internal/policy"
	"github.com/specbot-dev/specbot/internal/trace"
)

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
	report, err := trace.Matrix(t.Context(), fsys, nil, policy.Default(), trace.Scope{Path: "."})
	if err != nil {
		t.Fatal(err)
	}
	format, err := Formats.Lookup("html")
	if err != nil {
		t.Fatal(err)
	}
	var page bytes.Buffer
	if err := format.Write(&page, View{Report: report, Name: "library"}); err != nil {
		t.Fatal(err)
	}
	return page.Bytes()
}

func TestPageInABrowser(t *testing.T) {
	browser, page := browsertest.Start(t), libraryPage(t)
	var extra atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/" && r.URL.Path != "/favicon.ico" {
			extra.Add(1)
		}
		_, _ = w.Write(page)
	}))
	defer server.Close()

	const visibleIDs = `[...document.querySelectorAll("tr[data-state] th")].filter(e => e.checkVisibility()).map(e => e.textContent)`

	browser.Do(chromedp.Navigate(server.URL))
	browser.Expect(visibleIDs, "FR-001,FR-002,FR-003,FR-004,FR-001")
	browser.Expect(`[document.title, document.images.length, document.body.innerText.includes("</script> as typed")]`, "library: requirements trace,0,true")
	browser.Expect(`[...document.querySelectorAll(".feature .bar")].map(bar => [...bar.children].map(e => Math.round(3 * e.offsetWidth / bar.offsetWidth)).join(":"))`, "1:1:1,3")
	browser.Expect(`[...document.querySelectorAll(".counts")].slice(0, 2).map(e => e.innerText)`, "2 of 3 tasks done,2 of 3 linked")
	browser.Expect(`[...document.querySelectorAll("main > details")].map(e => e.className + " " + e.open)`, "feature true,feature true,findings false")
	browser.Screenshot("trace")

	browser.Do(chromedp.SendKeys(chromedp.ID("words"), "RENEWAL t00"))
	browser.Expect(visibleIDs, "FR-001,FR-002,FR-003")
	browser.Do(chromedp.Click(chromedp.CSS(`input[value="untested"]`)))
	browser.Expect(visibleIDs+` + " " + shown.value`, "FR-002 1 of 5 shown")
	browser.Do(chromedp.SendKeys(chromedp.ID("words"), " holds"))
	browser.Expect(visibleIDs+` + nothing.checkVisibility()`, "true")

	browser.Do(chromedp.EmulateViewport(375, 700), chromedp.Navigate(server.URL))
	browser.Expect(`document.documentElement.scrollWidth <= innerWidth`, "true")
	if extra.Load() > 0 {
		t.Error("the page is not self-contained")
	}
}
