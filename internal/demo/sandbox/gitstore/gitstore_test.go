package gitstore

import (
	"bytes"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/bluekeyes/go-gitdiff/gitdiff"
)

func treeOf(t *testing.T, s *Store, files map[string]string) string {
	t.Helper()
	var edits []Entry
	for path, text := range files {
		edits = append(edits, Entry{path, File, s.PutBlob([]byte(text))})
	}
	tree, err := s.Edit("", edits)
	if err != nil {
		t.Fatal(err)
	}
	return tree
}

// mutate adds, drops and changes a few lines, and sometimes the final newline.
func mutate(random *rand.Rand, text string) string {
	lines := slices.Collect(strings.Lines(text))
	for range random.IntN(6) {
		at := random.IntN(len(lines) + 1)
		added := slices.Repeat([]string{[]string{"+x\n", "-y\n", "\n", "@@ z\n"}[random.IntN(4)]}, random.IntN(3))
		lines = slices.Replace(lines, at, min(at+random.IntN(3), len(lines)), added...)
	}
	text = strings.Join(lines, "")
	if random.IntN(4) == 0 {
		return strings.TrimSuffix(text, "\n")
	}
	return text
}

// A client numbers added lines from the hunk headers, so both sides' numbers must be true.
func TestPatchesApplyAndNumberTheirLines(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		var base strings.Builder
		for i := range random.IntN(50) {
			base.WriteString(strconv.Itoa(i) + "\n")
		}
		s, before := New(), mutate(random, base.String())
		after := mutate(random, before)
		for _, d := range s.Diff(treeOf(t, s, map[string]string{"f": before}), treeOf(t, s, map[string]string{"f": after})) {
			checkPatch(t, d, before, after)
		}
	}
}

func checkPatch(t *testing.T, d FileDiff, before, after string) {
	t.Helper()
	files, _, err := gitdiff.Parse(strings.NewReader("--- a/f\n+++ b/f\n" + d.Patch + "\n"))
	if err != nil {
		t.Fatalf("%v in\n%s", err, d.Patch)
	}
	var applied bytes.Buffer
	if err := gitdiff.Apply(&applied, strings.NewReader(before), files[0]); err != nil || applied.String() != after {
		t.Fatalf("%v: got %q, want %q from\n%s", err, &applied, after, d.Patch)
	}
	var added, deleted int64
	for _, hunk := range files[0].TextFragments {
		if hunk.OldLines > 0 && hunk.NewLines > 0 && hunk.NewPosition != hunk.OldPosition+added-deleted {
			t.Fatalf("wrong header %s in\n%s", hunk.Header(), d.Patch)
		}
		added, deleted = added+hunk.LinesAdded, deleted+hunk.LinesDeleted
	}
	if int(added) != d.Additions || int(deleted) != d.Deletions {
		t.Fatalf("counted +%d -%d in\n%s", d.Additions, d.Deletions, d.Patch)
	}
}

func TestDiffFindsRenamesAndChangesOfKind(t *testing.T) {
	s := New()
	before := treeOf(t, s, map[string]string{"exact": "1\n", "similar": "a\nb\nc\nd\n", "unlike": "e\nf\ng\n", "kind": "file"})
	after := treeOf(t, s, map[string]string{"to/exact": "1\n", "to/similar": "a\nb\nc\nx\n", "to/unlike": "e\nx\ny\n", "kind/inside": "folder"})
	var got []string
	for _, d := range s.Diff(before, after) {
		got = append(got, d.Status()+" "+d.Old.Path+">"+d.New.Path)
	}
	want := []string{"removed kind>", "added >kind/inside", "renamed exact>to/exact", "renamed similar>to/similar", "added >to/unlike", "removed unlike>"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestMerge(t *testing.T) {
	type files = map[string]string
	for name, test := range map[string]struct{ base, ours, theirs, want files }{
		"different lines":    {files{"f": "a\nb\nc\n"}, files{"f": "A\nb\nc\n"}, files{"f": "a\nb\nC\n"}, files{"f": "A\nb\nC\n"}},
		"the same change":    {files{"f": "a\n"}, files{"f": "b\n"}, files{"f": "b\n"}, files{"f": "b\n"}},
		"deleted and added":  {files{"d/f": "a"}, files{"d/f": "a", "g": "g"}, files{"h": "h"}, files{"g": "g", "h": "h"}},
		"folder to file":     {files{"d/f": "a"}, files{"d/f": "a", "g": "g"}, files{"d": "b"}, files{"d": "b", "g": "g"}},
		"the same line":      {files{"f": "a\n"}, files{"f": "b\n"}, files{"f": "c\n"}, nil},
		"deleted and edited": {files{"f": "a\n"}, files{"f": "b\n"}, files{}, nil},
		"added twice":        {files{}, files{"f": "b\n"}, files{"f": "c\n"}, nil},
		"inserted twice":     {files{"f": "a\n"}, files{"f": "a\nb\n"}, files{"f": "a\nc\n"}, nil},
		"file over folder":   {files{}, files{"d/f": "a"}, files{"d": "b"}, nil},
		"folder over file":   {files{}, files{"d": "b"}, files{"d/f": "a"}, nil},
	} {
		s := New()
		got, err := s.Merge(treeOf(t, s, test.base), treeOf(t, s, test.ours), treeOf(t, s, test.theirs))
		if (err != nil) != (test.want == nil) || err == nil && got != treeOf(t, s, test.want) {
			t.Errorf("%s: got %v, %v; want %q", name, slices.Collect(s.Walk(got)), err, test.want)
		}
	}
}

func ancestors(c *Commit, found map[*Commit]bool) map[*Commit]bool {
	if !found[c] {
		found[c] = true
		for _, parent := range c.Parents {
			ancestors(parent, found)
		}
	}
	return found
}

func TestCompareAgreesWithWholeHistories(t *testing.T) {
	random, s := rand.New(rand.NewPCG(3, 4)), New()
	var commits []*Commit
	for i := range 40 {
		c := Commit{Tree: treeOf(t, s, nil), Message: strconv.Itoa(i)}
		for range min(i, []int{0, 1, 1, 1, 2, 2}[random.IntN(6)]) {
			c.Parents = append(c.Parents, commits[max(0, i-1-random.IntN(5))])
		}
		commits = append(commits, s.PutCommit(c))
	}
	for _, base := range commits {
		for _, head := range commits {
			ofBase, ofHead := ancestors(base, map[*Commit]bool{}), ancestors(head, map[*Commit]bool{})
			var want Comparison
			for _, c := range commits {
				if ofBase[c] && ofHead[c] {
					want.MergeBase = c
				} else if ofHead[c] {
					want.Ahead = append(want.Ahead, c)
				}
			}
			maps.DeleteFunc(ofBase, func(c *Commit, _ bool) bool { return ofHead[c] })
			if got := Compare(base, head); got.MergeBase != want.MergeBase || !slices.Equal(got.Ahead, want.Ahead) || got.Behind != len(ofBase) {
				t.Fatalf("%s...%s: got %v, want %v and %d behind", base.Message, head.Message, got, want, len(ofBase))
			}
		}
	}
}
