package check

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/text/lists"
)

func TestEachRuleIsListedAndHasItsOwnFile(t *testing.T) {
	files, err := filepath.Glob("rule_*.go")
	if err != nil {
		t.Fatal(err)
	}
	files = slices.DeleteFunc(files, func(name string) bool { return strings.HasSuffix(name, "_test.go") })
	listed := lists.Map(rules, func(r rule) string { return "rule_" + strings.ReplaceAll(r.name, "-", "_") + ".go" })
	slices.Sort(listed)
	same(t, "the files, against the list in rules.go", files, listed)
}
