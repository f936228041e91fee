package check

import (
	"fmt"
	"io/fs"
	"os"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/text"

	"github.com/specbot-dev/specbot/internal/spec"
)

// generated returns a feature of the usual size times scale: 15 requirements,
// 4 stories and 40 tasks, a tenth of which cite a requirement.
func generated(scale int) fstest.MapFS {
	verbs := strings.Fields("record renew cancel export remind reserve archive transfer inspect")
	nouns := strings.Fields("loan member tool deposit receipt calendar waiver branch invoice locker repair")
	phrase := func(n int) string {
		return fmt.Sprintf("%s the %s of each %s in bay%d", verbs[n%len(verbs)], nouns[n%len(nouns)], nouns[n/3%len(nouns)], n/2)
	}
	var s, p, t strings.Builder
	s.WriteString("# Feature Specification: Tool library\n\n**Status**: Draft\n\n## User Scenarios & Testing\n")
	p.WriteString("# Implementation Plan: Tool library\n\n## Constitution Check\n\n- [x] Tests come first: PASS\n")
	t.WriteString("# Tasks: Tool library\n")
	for story := 1; story <= 4*scale; story++ {
		fmt.Fprintf(&s, "\n### User Story %d - %s (Priority: P2)\n\nAs a volunteer I want to %s, so that the desk can close on time.\n\n**Acceptance Scenarios**:\n\n", story, phrase(story), phrase(story+1))
		fmt.Fprintf(&p, "\n## Part %d\n\n| File | Purpose |\n|---|---|\n", story)
		fmt.Fprintf(&t, "\n## Phase %d: User Story %d - %s (Priority: P2)\n\n**Goal**: volunteers can %s.\n\n", story, story, phrase(story), phrase(story))
		for i := range 10 {
			n := (story-1)*10 + i + 1
			if i < 5 {
				fmt.Fprintf(&s, "%d. **Given** a member at the desk, **When** a volunteer asks to %s, **Then** the register shows it at once\n", i+1, phrase(n))
			}
			fmt.Fprintf(&p, "| `internal/desk/part%d.go` | Holds the code that will %s, and **nothing else** |\n", n, phrase(n))
			fmt.Fprintf(&t, "- [ ] T%03d [P] [US%d] Add the handler that will %s in `internal/desk/part%d.go`", n, story, phrase(n), n)
			if i == 9 {
				fmt.Fprintf(&t, " (FR-%03d, depends on T%03d)", story, n-1)
			}
			t.WriteString("\n")
		}
	}
	s.WriteString("\n## Requirements\n\n")
	for n := 1; n <= 15*scale; n++ {
		fmt.Fprintf(&s, "- **FR-%03d**: The desk MUST %s, and refuse when the register is locked.\n", n, phrase(2*n))
	}
	s.WriteString("\n## Success Criteria\n\n")
	for n := 1; n <= 6*scale; n++ {
		fmt.Fprintf(&s, "- **SC-%03d**: Volunteers %s in under %d seconds.\n", n, phrase(n), n+10)
	}
	return files(dir+"/spec.md", s.String(), dir+"/plan.md", p.String(), dir+"/tasks.md", t.String())
}

// corpus loads the real features beside the project into memory.
func corpus(tb testing.TB) map[string]fs.FS {
	tb.Helper()
	root := os.DirFS("../../../shared/corpus")
	dirs, err := spec.Discover(root, ".")
	if err != nil || len(dirs) == 0 {
		tb.Skip("../shared/corpus is not beside the project")
	}
	features := map[string]fs.FS{}
	for _, dir := range dirs {
		f, err := spec.Read(root, dir)
		if err != nil {
			tb.Fatal(err)
		}
		own := map[string][]byte{}
		for _, d := range allDocuments(f) {
			own[d.Path] = d.Encode(d.Text)
		}
		features[dir] = spec.Overlay(nil, own)
	}
	return features
}

// stopwatch keeps each job's best time, which a busy machine disturbs least.
type stopwatch map[string]time.Duration

func (s stopwatch) time(job string, run func()) {
	start := time.Now()
	run()
	if took := time.Since(start); s[job] == 0 || took < s[job] {
		s[job] = took
	}
}

func (s stopwatch) total() (sum float64) {
	for _, took := range s {
		sum += took.Seconds()
	}
	return sum
}

func checking(b *testing.B, fsys fs.FS, dir string) func() {
	b.Helper()
	return func() {
		if _, err := Feature(fsys, dir, Options{}); err != nil {
			b.Fatal(err)
		}
	}
}

// againstGoldmark reports the whole check's time over that of only parsing the
// same files, as CommonMark and as GitHub's Markdown.
func againstGoldmark(b *testing.B, features map[string]fs.FS) {
	b.Helper()
	sources := map[string][][]byte{}
	for dir, fsys := range features {
		f, err := spec.Read(fsys, dir)
		if err != nil {
			b.Fatal(err)
		}
		for _, d := range allDocuments(f) {
			sources[dir] = append(sources[dir], []byte(d.Text))
		}
	}
	parsing := func(md goldmark.Markdown, dir string) func() {
		return func() {
			for _, source := range sources[dir] {
				md.Parser().Parse(text.NewReader(source))
			}
		}
	}
	commonMark, gfm := goldmark.New(), goldmark.New(goldmark.WithExtensions(extension.GFM))
	whole, plain, extended := stopwatch{}, stopwatch{}, stopwatch{}
	for b.Loop() {
		for dir, fsys := range features {
			whole.time(dir, checking(b, fsys, dir))
			plain.time(dir, parsing(commonMark, dir))
			extended.time(dir, parsing(gfm, dir))
		}
	}
	b.ReportMetric(whole.total()/plain.total(), "x-commonmark")
	b.ReportMetric(whole.total()/extended.total(), "x-gfm")
	b.ReportMetric(1000*whole.total()/float64(len(features)), "ms/feature")
}

func BenchmarkAgainstGoldmark(b *testing.B) {
	b.Run("generated", func(b *testing.B) { againstGoldmark(b, map[string]fs.FS{dir: generated(1)}) })
	b.Run("corpus", func(b *testing.B) { againstGoldmark(b, corpus(b)) })
}

func BenchmarkScaling(b *testing.B) {
	for _, scale := range []int{1, 10} {
		b.Run(fmt.Sprintf("%dx-to-%dx", scale, 10*scale), func(b *testing.B) {
			small, large := checking(b, generated(scale), dir), checking(b, generated(10*scale), dir)
			// Ten small runs take as long as one large one should, and so meet as much noise.
			tenSmall, oneLarge := stopwatch{}, stopwatch{}
			for b.Loop() {
				tenSmall.time(dir, func() {
					for range 10 {
						small()
					}
				})
				oneLarge.time(dir, large)
			}
			b.ReportMetric(10*oneLarge.total()/tenSmall.total(), "x-time")
		})
	}
}
