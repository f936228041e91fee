package policy

import (
	"strings"
	"testing"
	"testing/fstest"

	"github.com/specbot-dev/specbot/internal/check"
)

func TestDoubts(t *testing.T) {
	found := []string{"specs/001-loans"}
	for _, c := range []struct {
		file, text string
		features   []string
		want       string
	}{
		{"specbot.yml", "labels: false\n", found, "only " + Path},
		{"specbot.yaml", "kind: Deployment\n", found, ""},
		{Path, "specs:\n  roots: [spec]\n", found, `"spec", which matches no folder`},
		{Path, "specs:\n  roots: [specs, 'apps/*/specs']\n", found, `"apps/*/specs", which`},
		{Path, "specs:\n  roots: [specs, docs]\n", found, ""},
		{Path, "specs:\n  roots: [spec]\n", nil, ""},
	} {
		fsys := fstest.MapFS{c.file: {Data: []byte(c.text)}, "specs/001-loans/spec.md": {}, "docs/index.md": {}}
		p, mistakes, err := Load(fsys)
		if err != nil || len(mistakes) > 0 {
			t.Fatal(mistakes, err)
		}
		got := p.Doubts(fsys, c.features)
		if c.want == "" && len(got) > 0 || c.want != "" && (len(got) != 1 || got[0].Severity != check.Warning || !strings.Contains(got[0].Message, c.want)) {
			t.Errorf("%s with %q: got %v, want %q", c.file, c.text, got, c.want)
		}
	}
}
