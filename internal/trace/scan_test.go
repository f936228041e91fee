package trace

import (
	"fmt"
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/repo"
)

// spelled shows references as "@012/FR-001..FR-003 FR-004".
func spelled(refs []Reference) string {
	var all []string
	for _, ref := range refs {
		text := ref.String()
		if ref.Tagged {
			text = "@" + text
		}
		if ref.Last != "" {
			text += ".." + ref.Last
		}
		all = append(all, text)
	}
	return strings.Join(all, " ")
}

var scanCases = map[string]string{
	"// @req 012/FR-003":                           "@012/FR-003",
	"# @req: 012-loan-renewal/FR-003.":             "@012-loan-renewal/FR-003",
	"/* @req(specs/012-x/FR-003a) */":              "@specs/012-x/FR-003a",
	"-- @req 012/FR-003, FR-004 and 013/NFR-1":     "@012/FR-003 @012/FR-004 @013/NFR-1",
	"<!-- @req 12/fr-3 -->":                        "@12/fr-3",
	"//@req FR3":                                   "@FR3",
	"; @req 012/FR-001..FR-003":                    "@012/FR-001..FR-003",
	"% @req 012/FR-001 to FR-003 within 1.5 hours": "@012/FR-001..FR-003",
	"// @req 012/FR-001-FR-003":                    "@012/FR-001..FR-003",
	"// @req 012/FR-003 UTF-8 names":               "@012/FR-003 UTF-8",
	"// @req loans/2.3, 2.4":                       "@loans/2.3 @loans/2.4",
	"// @req oauth-2/1.3":                          "@oauth-2/1.3",
	"// @req loans/renewal-limit":                  "@loans/renewal-limit",
	`// @req loans/"Größte Zahl" and more`:         "@loans/Größte Zahl",
	"// FR-001–FR-003, FR-005/006":                 "FR-001..FR-003 FR-005 FR-006",
	`it("FR-AUTH-002: locks out", f)`:              "FR-AUTH-002",
	"def test_FR-003_renews():":                    "FR-003",
	"// 借出FR-003を満たす":                              "FR-003",
	"// NFR-001, FR-003's rule":                    "NFR-001 FR-003",
	"// as in spec 12 FR-003":                      "12/FR-003",
	"// 012-loan-renewal: FR-003":                  "012-loan-renewal/FR-003",
	"// see specs/012-x/spec.md#FR-003":            "specs/012-x/FR-003",
	"// 012/FR-003; FR-004":                        "012/FR-003 FR-004",
	"// after 30 FR-003":                           "FR-003",
	" * **Validates: Requirements 1.1, 3.2**":      "1.1 3.2",
	"// fr-003, FR003, frFR-003 and version 2.3":   "",
	"@req = Request.new(1.5)":                      "",
	"handle(@Req() req) // @required me@req.io":    "",
	"// @req 012/FR-003.b, FR-004ab":               "@012/FR-003.b @012/FR-004ab",
	"// FR-001-2 and FR-003-renews":                "FR-001-2 FR-003",
	"// @req oauth2":                               "",
	"// @req the request":                          "",
}

func TestScan(t *testing.T) {
	for line, want := range scanCases {
		if got := spelled(Scan("a.go", line)); got != want {
			t.Errorf("%s\n got %q\nwant %q", line, got, want)
		}
	}
}

func FuzzScan(f *testing.F) {
	for line := range scanCases {
		f.Add(line)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, ref := range Scan("a.go", text) {
			if ref.ID == "" || ref.Line < 1 || ref.Line > strings.Count(text, "\n")+1 {
				t.Errorf("%+v", ref)
			}
		}
		if _, err := Matrix(t.Context(), repository(loans, files{"a.go": text}), nil, defaults, everything); err != nil {
			t.Error(err)
		}
	})
}

func TestWhatAFileMayCite(t *testing.T) {
	const text = "FR-001\n@req 012/FR-002\n"
	for want, names := range map[string]string{
		"FR-001 @012/FR-002": "a.go src/a.R docs/site/app.ts a.feature",
		"@012/FR-002":        "regions.json db/001.sql Dockerfile .github/workflows/ci.yml",
		"": "README.md docs/guide.rst docs/sample.yml yarn.lock package-lock.json go.sum vendor/a/a.go web/node_modules/a.js " +
			"a/testdata/a.go a.min.js a.pb.go .claude/a.py logo.PNG",
	} {
		for name := range strings.FieldsSeq(names) {
			if got := spelled(Scan(name, text)); got != want {
				t.Errorf("%s: got %q, want %q", name, got, want)
			}
		}
	}
}

func TestScanKnowsARustFilesOwnTests(t *testing.T) {
	var got []string
	for _, ref := range Scan("src/loan.rs", "// FR-001\r\nfn renew() {}\r\n#[cfg(test)]\r\nmod tests {\r\n// FR-001\r\n}") {
		got = append(got, fmt.Sprint(ref.Line, ref.Kind == repo.Test))
	}
	if fmt.Sprint(got) != "[1 false 5 true]" {
		t.Error(got)
	}
}
