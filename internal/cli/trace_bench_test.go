package cli

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"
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
