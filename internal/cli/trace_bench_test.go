package cli

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/specbot-dev/specbot/internal/git/gittest"
)

// BenchmarkTraceAgainstGrep times the whole command and grep in turn on one
// tree, and reports how many times as long the command takes.
func BenchmarkTraceAgainstGrep(b *testing.B) {
	if _, err := exec.LookPath("grep"); err != nil {
		b.Skip("grep is not on the PATH")
	}
	const features, files = 200, 10_000
	root := b.TempDir()
	writeTree(b, root, largeRepository(features, files))

	var traced, grepped time.Duration
	for b.Loop() {
		// The output is kept, since grep stops at a file's first match when it is thrown away.
		grep := exec.CommandContext(b.Context(), "grep", "-rnE", "FR-[0-9]+", root)
		grep.Env = append(os.Environ(), "LC_ALL=C")
		start := time.Now()
		if _, err := grep.Output(); err != nil {
			b.Fatal(err)
		}
		grepped += time.Since(start)

		var out bytes.Buffer
		cmd := traceCommand()
		cmd.SetArgs([]string{root})
		cmd.SetOut(&out)
		start = time.Now()
		if err := cmd.ExecuteContext(b.Context()); err != nil {
			b.Fatal(err)
		}
		traced += time.Since(start)
		if want := fmt.Sprintf("Traced %d features: %d requirements", features, features*requirementsEach); !strings.Contains(out.String(), want) {
			b.Fatalf("the output lacks %q", want)
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(traced.Seconds()*1000/float64(b.N), "trace-ms")
	b.ReportMetric(grepped.Seconds()*1000/float64(b.N), "grep-ms")
	b.ReportMetric(float64(traced)/float64(grepped), "x-grep")
}

// BenchmarkTraceAgainstGitLog times the whole command and "git log --name-only" in turn
// on a repository whose ids are all bare, and reports how many times as long the command takes.
func BenchmarkTraceAgainstGitLog(b *testing.B) {
	const features, files, commitsEach = 100, 3000, 50
	r := gittest.New(b)
	importer := exec.CommandContext(b.Context(), "git", "-C", r.Dir, "fast-import", "--quiet")
	importer.Stdin = longHistory(largeRepository(features, files), features, commitsEach)
	if out, err := importer.CombinedOutput(); err != nil {
		b.Fatalf("%v: %s", err, out)
	}
	r.Git("repack", "-adfq") // as a clone is packed
	r.Git("reset", "-q", "--hard", "main")

	var traced, logged time.Duration
	for b.Loop() {
		start := time.Now()
		r.Git("log", "--name-only")
		logged += time.Since(start)

		var out bytes.Buffer
		cmd := traceCommand()
		cmd.SetArgs([]string{r.Dir})
		cmd.SetOut(&out)
		start = time.Now()
		if err := cmd.ExecuteContext(b.Context()); err != nil {
			b.Fatal(err)
		}
		traced += time.Since(start)
		for _, want := range []string{"ticked in", "code   "} {
			if text := out.String(); !strings.Contains(text, want) || strings.Contains(text, "ambiguous") {
				b.Fatalf("history did not give the links (%q): ...%s", want, text[max(0, len(text)-1000):])
			}
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(traced.Seconds()*1000/float64(b.N), "trace-ms")
	b.ReportMetric(logged.Seconds()*1000/float64(b.N), "log-ms")
	b.ReportMetric(float64(traced)/float64(logged), "x-git-log")
}

// longHistory is input for git fast-import that builds a tree's features one after another, with no tag and no
// citation. A commit changes three source files; one in five also ticks tasks, and another writes a bare id.
func longHistory(tree map[string]string, features, commitsEach int) io.Reader {
	random := rand.New(rand.NewPCG(3, 4))
	citation := regexp.MustCompile(`// @req .*\n| \(FR-\d+\)`)
	var sources []string
	for _, name := range slices.Sorted(maps.Keys(tree)) {
		tree[name] = strings.ReplaceAll(citation.ReplaceAllString(tree[name], ""), "[x]", "[ ]")
		if strings.HasSuffix(name, ".go") {
			sources = append(sources, name)
		}
	}
	var stream bytes.Buffer
	made := 0
	commit := func(files ...string) {
		made++
		fmt.Fprintf(&stream, "commit refs/heads/main\ncommitter dev <dev@example.com> %d +0000\ndata 4\nWork\n", 1_700_000_000+600*made)
		for _, name := range files {
			fmt.Fprintf(&stream, "M 100644 inline %s\ndata %d\n%s\n", name, len(tree[name]), tree[name])
		}
	}
	commit(sources...)
	for n := 1; n <= features; n++ {
		dir := fmt.Sprintf("specs/%03d-feature/", n)
		commit(dir+"spec.md", dir+"plan.md", dir+"tasks.md")
		area := sources[random.IntN(len(sources)-60):][:60]
		for i := range commitsEach {
			var changed []string
			for range 3 {
				name := area[random.IntN(len(area))]
				tree[name] += fmt.Sprintf("func Change%d() {}\n", made)
				changed = append(changed, name)
			}
			switch i % 5 {
			case 0:
				tree[changed[0]] += fmt.Sprintf("// Change%d does FR-%03d.\n", made, 1+random.IntN(requirementsEach/3))
			case 4:
				tree[dir+"tasks.md"] = strings.Replace(tree[dir+"tasks.md"], "[ ]", "[x]", tasksEach*5/commitsEach)
				changed = append(changed, dir+"tasks.md")
			}
			commit(changed...)
		}
	}
	return &stream
}

const requirementsEach, tasksEach = 15, 40

// largeRepository has specs and task lists of about 13 kB, as real ones are, and
// source files of about 5 kB, of which one in four cites a requirement.
func largeRepository(features, files int) map[string]string {
	random := rand.New(rand.NewPCG(1, 2))
	vocabulary := strings.Fields("member loan renewal shelf notice branch catalogue overdue reserve return record limit the a of when must each with")
	prose := func(words int) string {
		picked := make([]string, words)
		for i := range picked {
			picked[i] = vocabulary[random.IntN(len(vocabulary))]
		}
		return strings.Join(picked, " ")
	}
	source := func(n int) string {
		return fmt.Sprintf("internal/area%d/part%d/file%d%s.go", n/500, n/20, n, [...]string{"", "", "_test"}[n%3])
	}
	tree := map[string]string{".git/HEAD": "", ".gitignore": "*.log\n/build/\ncoverage.out\n"}
	for n := 1; n <= features; n++ {
		var spec, tasks strings.Builder
		fmt.Fprintf(&spec, "# Feature Specification: %s\n\n## User Scenarios & Testing\n\n", prose(3))
		for story := 1; story <= 5; story++ {
			fmt.Fprintf(&spec, "### User Story %d - %s (Priority: P%d)\n\n%s.\n\n**Acceptance Scenarios**:\n\n", story, prose(4), story, prose(150))
			for i := 1; i <= 4; i++ {
				fmt.Fprintf(&spec, "%d. **Given** %s, **When** %s, **Then** %s\n", i, prose(12), prose(12), prose(12))
			}
		}
		spec.WriteString("\n## Requirements\n\n")
		for i := 1; i <= requirementsEach; i++ {
			fmt.Fprintf(&spec, "- **FR-%03d**: The system MUST %s.\n", i, prose(30))
		}
		tasks.WriteString("# Tasks\n\n## Phase 1\n\n")
		for i := 1; i <= tasksEach; i++ {
			fmt.Fprintf(&tasks, "- [%c] T%03d [US1] %s in %s (FR-%03d)\n", " x"[i%2], i, prose(45), source(random.IntN(files)), 1+i%requirementsEach)
		}
		dir := fmt.Sprintf("specs/%03d-feature/", n)
		tree[dir+"spec.md"], tree[dir+"tasks.md"], tree[dir+"plan.md"] = spec.String(), tasks.String(), "# Plan\n\n"+prose(1400)
	}
	for n := range files {
		var code strings.Builder
		code.WriteString("package part\n\n")
		if n%4 == 0 {
			fmt.Fprintf(&code, "// @req %03d/FR-%03d\n", 1+random.IntN(features), 1+random.IntN(requirementsEach))
		}
		for i := range 25 {
			fmt.Fprintf(&code, "// Step%d says %s.\nfunc Step%d(days, used int) (int, error) {\n\tif left := days - used; left > 0 {\n\t\treturn left, nil\n\t}\n\treturn -1, ErrOverdue\n}\n\n", i, prose(8), i)
		}
		tree[source(n)] = code.String()
	}
	return tree
}
