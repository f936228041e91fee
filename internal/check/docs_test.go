package check

import (
	"encoding/hex"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

var (
	exampleBlock = regexp.MustCompile("(?ms)^````diff\n(.*?)^````$|^```diff\n(.*?)^```$")
	exampleFile  = regexp.MustCompile(`(?m)^== (.+)\n`)
	escapedByte  = regexp.MustCompile(`\\x[0-9A-F]{2}`)
)

func unescapeByte(escape string) string {
	b, _ := hex.DecodeString(escape[2:]) // the pattern allows only hex digits
	return string(b)
}

func rulesPage(t *testing.T) string {
	t.Helper()
	page, err := os.ReadFile("../../docs/rules.md")
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(page), "\r\n", "\n")
}

// An example is a diff from files that break its rule to files that do not.
const failing, passing = "-", "+"

// sideOf returns a diff's text before or after the change.
func sideOf(diff, side string) string {
	var text strings.Builder
	for line := range strings.Lines(diff) {
		if line[:1] == " " || line[:1] == side {
			text.WriteString(line[1:])
		}
	}
	return text.String()
}

// example returns an example's files and the feature that they make.
func example(text, dir string) (fstest.MapFS, string) {
	names, bodies := exampleFile.FindAllStringSubmatch(text, -1), exampleFile.Split(text+"\n", -1)[1:]
	var pairs []string
	for i, name := range names {
		file, elsewhere := strings.CutPrefix(name[1], "/")
		if !elsewhere {
			file = path.Join(dir, file)
		}
		pairs = append(pairs, file, escapedByte.ReplaceAllStringFunc(bodies[i], unescapeByte))
	}
	if !strings.HasPrefix(pairs[0], dir) {
		dir = path.Dir(pairs[0])
	}
	return files(pairs...), dir
}

func TestDocumentedExamples(t *testing.T) {
	page := rulesPage(t)
	if got := strings.Count(page, "\n*Error") + strings.Count(page, "\n*Warning") + strings.Count(page, "\n*Notice"); got != len(Rules()) {
		t.Errorf("the page has %d rules, and there are %d", got, len(Rules()))
	}
	for _, rule := range Rules() {
		t.Run(rule.Name, func(t *testing.T) {
			before, entry, _ := strings.Cut(page, "\n### "+rule.Name+"\n\n")
			label := "*" + string(rule.Default) + map[bool]string{true: ", whole file"}[ruleNamed(rule.Name).wholeFile] + ".*"
			if !strings.HasPrefix(strings.ToLower(entry), label) {
				t.Fatalf("its entry does not start with %s", label)
			}
			home := dir
			if strings.Contains(before, "\n## OpenSpec\n") && !strings.Contains(before, "\n## What was not read\n") {
				home = "openspec/changes/renew"
			}
			entry, _, _ = strings.Cut(entry, "\n### ")
			diff := exampleBlock.FindStringSubmatch(entry)
			if diff == nil {
				t.Fatal("its entry has no example")
			}
			for _, side := range []string{failing, passing} {
				fsys, dir := example(sideOf(diff[1]+diff[2], side), home)
				findings := findingsFor(t, rule.Name, fsys, dir)
				at := slices.IndexFunc(findings, func(f Finding) bool { return f.Rule == rule.Name })
				if (at >= 0) != (side == failing) {
					t.Fatalf("the %q side gives %v", side, findings)
				}
				if at >= 0 && (fsys[findings[at].File] == nil || findings[at].Line < 1 || findings[at].Message == "" || findings[at].Fix == "") {
					t.Errorf("incomplete finding: %+v", findings[at])
				}
			}
		})
	}
}

// findingsFor checks a feature on its own or, for a rule about pull requests, as one that is added.
func findingsFor(t *testing.T, rule string, fsys fstest.MapFS, dir string) []Finding {
	t.Helper()
	if ruleNamed(rule).findInPull == nil {
		return mustCheck(t, fsys, dir, Options{MinCited: 100}).Findings
	}
	change := Change{Base: func() (fs.FS, error) { return files(), nil }, Head: fsys, Paths: []ChangedPath{{Path: dir + "/spec.md"}}}
	touched, err := Pull(change, Options{MinCited: 100})
	if err != nil || len(touched) != 1 {
		t.Fatalf("got %v, %v", touched, err)
	}
	return touched[0].Result.Findings
}

func TestDocumentedPoints(t *testing.T) {
	page := rulesPage(t)
	for _, p := range qualityPoints {
		if !strings.Contains(page, "| "+p.title+" |") {
			t.Errorf("docs/rules.md lacks %q", p.title)
		}
	}
}
