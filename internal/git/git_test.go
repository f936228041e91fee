package git_test

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/git/gittest"
)

type files = map[string]string

// must returns a call's value. The test ends with a panic if the call failed.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func describe(changed []git.ChangedFile) string {
	var lines []string
	for _, f := range changed {
		lines = append(lines, strings.TrimSpace(fmt.Sprintf("%s %s +%d -%d %s", f.Status, f.Path, f.Additions, f.Deletions, f.Previous)))
	}
	return strings.Join(lines, "\n")
}

func want[T comparable](t *testing.T, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("got:\n%v\nwant:\n%v", got, want)
	}
}

var long = strings.Repeat("a line that stays\n", 20)

func TestTreeIsAFileSystem(t *testing.T) {
	r := gittest.New(t)
	content := files{"a.txt": "one\n", "a/b/c.go": "", "a-b": "x", "-rf": "dash", "naïve name\n.md": "odd"}
	tree := must(r.Open().Tree(t.Context(), r.Commit("Start", content)))
	if err := fstest.TestFS(tree, "a.txt", "a/b/c.go", "a-b", "-rf"); err != nil {
		t.Fatal(err)
	}
	for name, text := range content {
		want(t, string(must(fs.ReadFile(tree, name))), text)
	}
	id, _ := tree.BlobSHA("a.txt")
	want(t, id, r.Git("rev-parse", "HEAD:a.txt"))
	_, err := fs.Stat(tree, "a.txt/below")
	want(t, errors.Is(err, fs.ErrNotExist), true)
}

func TestLinksAndSubmodulesAreNotFollowed(t *testing.T) {
	r := gittest.New(t)
	if err := os.Symlink("../outside", filepath.Join(r.Dir, "link")); err != nil {
		t.Skip(err)
	}
	first := r.Commit("Link", nil)
	r.Git("update-index", "--add", "--cacheinfo", "160000,"+strings.Repeat("1", 40)+",module")
	r.Git("commit", "--quiet", "--message", "Module")
	repo, head := r.Open(), r.Git("rev-parse", "HEAD")
	tree := must(repo.Tree(t.Context(), head))
	want(t, string(must(fs.ReadFile(tree, "link"))), "../outside")
	want(t, must(fs.Stat(tree, "module")).Mode().Type(), fs.ModeIrregular)
	want(t, describe(must(repo.Diff(t.Context(), first, head))), "added module +1 -0")
}

func TestAFailedReadIsNotAMissingFile(t *testing.T) {
	r := gittest.New(t)
	head := r.Commit("Start", files{"a.txt": "one", "dir/b.txt": "two"})
	for _, name := range []string{"a.txt", "dir"} {
		id := r.Git("rev-parse", "HEAD:"+name)
		object := filepath.Join(r.Dir, ".git/objects", id[:2], id[2:])
		if err := errors.Join(os.Remove(object), os.WriteFile(object, []byte("garbage"), 0o644)); err != nil {
			t.Fatal(err)
		}
	}
	for _, name := range []string{"a.txt", "dir/b.txt"} {
		repo := r.Open()
		_, err := fs.ReadFile(must(repo.Tree(t.Context(), head)), name)
		if err == nil || errors.Is(err, fs.ErrNotExist) || errors.Is(err, git.ErrTooLarge) || !repo.Damaged() {
			t.Errorf("%s: got %v, and damaged is %t", name, err, repo.Damaged())
		}
	}
}

func TestReadingGoesOnAfterACancelledCall(t *testing.T) {
	r := gittest.New(t)
	head, repo := r.Commit("Start", files{"a": "one"}), r.Open()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := repo.Tree(ctx, head)
	want(t, errors.Is(err, context.Canceled), true)
	want(t, string(must(fs.ReadFile(must(repo.Tree(t.Context(), head)), "a"))), "one")
	want(t, repo.Damaged(), false)
}

func TestCompare(t *testing.T) {
	r := gittest.New(t)
	start := r.Commit("Start", files{"old.go": long, "gone": "bye\n", "edit": "1\n2\n", "image": "\x00\x01", "kind": "file\n"})
	base := r.Commit("On main", files{"main-only": "x"})
	r.Git("switch", "--quiet", "--create", "work", start)
	r.Git("mv", "old.go", "new.go")
	r.Git("rm", "--quiet", "gone", "kind")
	if err := os.Symlink("edit", filepath.Join(r.Dir, "kind")); err != nil {
		t.Skip(err)
	}
	first := r.Commit("First\n\n:100644 not a file", files{"new.go": long + "more\n", "image": "\x00\x02"})
	head := r.Commit("Second", files{"edit": "1\ndiff --git a/x b/x\n", "tab\tname": "new"})

	change := must(r.Open().Compare(t.Context(), base, head))
	want(t, change.MergeBase, start)
	want(t, len(change.Commits), 2)
	want(t, change.Commits[0].Message, "First\n\n:100644 not a file")
	want(t, change.Commits[1].Parents[0], first)
	want(t, describe(change.Files), "modified edit +1 -1\nremoved gone +0 -1\nmodified image +0 -0\nmodified kind +1 -1\nrenamed new.go +1 -0 old.go\nadded tab\tname +1 -0")
	want(t, change.Files[0].Patch, "@@ -1,2 +1,2 @@\n 1\n-2\n+diff --git a/x b/x")
	want(t, change.Files[0].SHA, r.Git("rev-parse", "HEAD:edit"))
}

func TestAHugePatchIsCountedAndLeftOut(t *testing.T) {
	r := gittest.New(t)
	start := r.Commit("Start", nil)
	head := r.Commit("Grow", files{"huge": strings.Repeat(strings.Repeat("x", 99)+"\n", 30_000), "small": "y\n"})
	changed := must(r.Open().Diff(t.Context(), start, head))
	want(t, describe(changed), "added huge +30000 -0\nadded small +1 -0")
	want(t, changed[0].Patch+changed[1].Patch, "@@ -0,0 +1 @@\n+y")
}

func TestCompareWorkTreeRunsNothingAndIgnoresSettings(t *testing.T) {
	r := gittest.New(t)
	base := r.Commit("Start", files{"edit": "1\n\n2\n", "same": "s\n", ".gitignore": "out\n", ".gitattributes": "* filter=f diff=d\n"})
	ran := filepath.Join(t.TempDir(), "ran")
	for _, key := range []string{"filter.f.clean", "diff.d.textconv", "diff.external", "core.fsmonitor"} {
		r.Git("config", key, "touch "+ran+"; cat")
	}
	for _, key := range []string{"filter.f.required", "diff.noprefix", "diff.suppressBlankEmpty", "color.diff"} {
		r.Git("config", key, "true")
	}
	r.Write(files{"edit": "1\n\n3\n", "same": "s\n", "fresh": "a\nb\n", "out": "ignored"})
	change := must(r.Open().CompareWorkTree(t.Context(), base, os.DirFS(r.Dir)))
	want(t, describe(change.Files), "modified edit +1 -1\nadded fresh +2 -0")
	want(t, change.Files[0].Patch, "@@ -1,3 +1,3 @@\n 1\n \n-2\n+3")
	if _, err := os.Stat(ran); err == nil {
		t.Error("git ran a program that the checkout's settings name")
	}
}

func TestPatchesKeepToTheirFilesPastAStaleSubmodule(t *testing.T) {
	r := gittest.New(t)
	r.Git("init", "--quiet", "lib")
	r.Git("-C", "lib", "commit", "--quiet", "--allow-empty", "--message", "Start")
	base := r.Commit("Start", files{"m": "1\n", "né \"b/z": "1\n"})
	r.Git("update-index", "--cacheinfo", "160000,"+strings.Repeat("1", 40)+",lib")
	r.Write(files{"m": "2\n", "né \"b/z": "1\n2\n3\n"})
	change := must(r.Open().CompareWorkTree(t.Context(), base, os.DirFS(r.Dir)))
	want(t, strings.TrimPrefix(describe(change.Files), "modified lib +0 -0\n"), "modified m +1 -1\nmodified né \"b/z +2 -0")
}

func TestLog(t *testing.T) {
	r := gittest.New(t)
	start := r.Commit("Start", files{"a": long, "*": "star"})
	r.Git("switch", "--quiet", "--create", "work")
	r.Git("mv", "a", "b")
	r.Commit("Move", files{"b": long + "more\n"})
	r.Commit("Nothing", nil)
	r.Git("switch", "--quiet", "main")
	r.Git("merge", "--quiet", "--no-ff", "--message", "Merge", "work")
	head, repo := r.Git("rev-parse", "HEAD"), r.Open()
	for expected, opts := range map[string]git.LogOptions{
		"Merge; Nothing; Move": {Not: start},
		"Merge; Nothing":       {Limit: 2},
		"Start":                {Paths: []string{"*"}},
		"Merge; Nothing; Move removed a +0 -0\nadded b +0 -0": {Not: start, Files: true},
		"Merge renamed b +0 -0 a":                             {Not: start, Files: true, Renames: true, FirstParent: true},
	} {
		opts.From = head
		var got []string
		for _, commit := range must(repo.Log(t.Context(), opts)) {
			got = append(got, strings.TrimSpace(commit.Message+" "+describe(commit.Files)))
		}
		want(t, strings.Join(got, "; "), expected)
	}
	merge := must(repo.Commit(t.Context(), head))
	want(t, fmt.Sprint(len(merge.Parents), merge.Tree, merge.Time.Unix()), "2"+r.Git("log", "-1", "--format=%T%ct"))
}

func TestBlameFollowsARename(t *testing.T) {
	r := gittest.New(t)
	first := r.Commit("Start", files{"a": long})
	r.Git("mv", "--", "a", "-b")
	second := r.Commit("Move", files{"-b": long + first + " is text\n"})
	got := must(r.Open().Blame(t.Context(), second, "-b"))
	want(t, slices.Equal(got, append(slices.Repeat([]string{first}, 20), second)), true)
}

func TestTrialMerge(t *testing.T) {
	r := gittest.New(t)
	start := r.Commit("Start", files{"a": "1\n" + long + "2\n", "b": "b\n"})
	base := r.Commit("Ours", files{"a": "one\n" + long + "2\n", "b": "ours\n"})
	r.Git("switch", "--quiet", "--create", "work", start)
	clean := r.Commit("Clean", files{"a": "1\n" + long + "two\n"})
	clashing := r.Commit("Clash", files{"b": "theirs\n"})
	repo := r.Open()
	merge := must(repo.TrialMerge(t.Context(), base, clean))
	want(t, len(merge.Conflicts), 0)
	want(t, string(must(fs.ReadFile(must(repo.Tree(t.Context(), merge.Tree)), "a"))), "one\n"+long+"two\n")
	want(t, fmt.Sprint(must(repo.TrialMerge(t.Context(), base, clashing)).Conflicts), "[b]")
}

func TestEachBlobSkipsWhatIsMissing(t *testing.T) {
	r := gittest.New(t)
	r.Commit("Start", files{"a": "one", "b": ""})
	ids := []string{r.Git("rev-parse", "HEAD:a"), strings.Repeat("1", 40), r.Git("rev-parse", "HEAD:b")}
	got := ""
	err := r.Open().EachBlob(t.Context(), ids, func(i int, content []byte) error {
		got += fmt.Sprintf("%d=%s;", i, content)
		return nil
	})
	want(t, fmt.Sprint(got, err), "0=one;2=;<nil>")
}

func TestNamesAreNeverOptions(t *testing.T) {
	r := gittest.New(t)
	head, repo, ctx := r.Commit("Start", files{"a": "1"}), r.Open(), t.Context()
	option := "--output=" + filepath.Join(t.TempDir(), "written")
	_, resolveErr := repo.Resolve(ctx, option)
	_, logErr := repo.Log(ctx, git.LogOptions{From: option})
	_, diffErr := repo.Diff(ctx, option, head)
	_, treeErr := repo.Tree(ctx, head+"\n"+head)
	for _, err := range []error{resolveErr, logErr, diffErr, treeErr} {
		want(t, errors.Is(err, git.ErrUnknownRevision), true)
	}
	want(t, len(must(repo.Log(ctx, git.LogOptions{From: head, Paths: []string{option}}))), 0)
}

func TestOpenSaysWhyItCannot(t *testing.T) {
	r := gittest.New(t)
	r.Commit("Start", files{"dir/a": "1"})
	_, err := git.Open(t.Context(), filepath.Join(r.Dir, "dir"))
	want(t, errors.Is(err, git.ErrNotRepository), true)
	t.Setenv("PATH", t.TempDir())
	_, err = git.Open(t.Context(), r.Dir)
	want(t, errors.Is(err, git.ErrNotInstalled), true)
}
