package check

import (
	"encoding/binary"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"testing"
	"testing/fstest"
	"unicode/utf16"
)

// manyChanges returns a main spec of n requirements, and n changes that each modify one.
func manyChanges(n int) (fsys fstest.MapFS, changes []string) {
	var main strings.Builder
	main.WriteString("## Purpose\nLets potters reserve the kilns.\n## Requirements\n")
	var pairs []string
	for i := range n {
		name, change := fmt.Sprint("Kiln ", i), fmt.Sprint("openspec/changes/kiln-", i)
		main.WriteString(block(name))
		pairs = append(pairs, change+"/specs/kiln/spec.md", "## MODIFIED Requirements\n"+block(name, "Full kiln"))
		changes = append(changes, change)
	}
	return files(append(pairs, "openspec/specs/kiln/spec.md", main.String())...), changes
}

func checkAll(tb testing.TB, fsys fs.FS, dirs []string) {
	tb.Helper()
	checker := NewChecker(fsys, Options{})
	for _, dir := range dirs {
		if _, err := checker.Feature(dir); err != nil {
			tb.Fatal(err)
		}
	}
}

func TestAMainSpecIsReadOnceForAllChanges(t *testing.T) {
	fsys, changes := manyChanges(5)
	watched := watch(fsys)
	checkAll(t, watched, changes)
	same(t, "reads", watched.opened["openspec/specs/kiln/spec.md"], 1)
}

func TestOpenSpecCannotReadUTF16(t *testing.T) {
	const change = "openspec/changes/kiln"
	var saved []byte
	for _, unit := range utf16.Encode([]rune("\ufeff## ADDED Requirements\n" + block("Booking"))) {
		saved = binary.LittleEndian.AppendUint16(saved, unit)
	}
	r := mustCheck(t, files(change+"/specs/kiln/spec.md", string(saved)), change, Options{})
	same(t, "findings", of(r.Findings, "ignored-by-openspec"), []string{"encoding@1"})
}

// BenchmarkManyChanges reports what ten times the changes cost against a main spec ten
// times as long. The files are on disk, since listing a MapFS takes time for every file in it.
func BenchmarkManyChanges(b *testing.B) {
	onDisk := func(n int) func() {
		fsys, changes := manyChanges(n)
		root := b.TempDir()
		if err := os.CopyFS(root, fsys); err != nil {
			b.Fatal(err)
		}
		return func() { checkAll(b, os.DirFS(root), changes) }
	}
	small, large := onDisk(50), onDisk(500)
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
}
