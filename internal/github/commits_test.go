package github

import (
	"errors"
	"fmt"
	"maps"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
	"github.com/specbot-dev/specbot/internal/git"
)

func (w *world) commitOn(parent string) string {
	w.t.Helper()
	files := []File{{Path: "note.md", Content: []byte("On " + parent)}}
	return must(w.repo.CreateCommit(w.ctx, NewCommit{Parent: parent, Message: "Add a note", Files: files}))(w.t).SHA
}

func numberedFiles(n int) sandbox.Files {
	files := sandbox.Files{}
	for i := range n {
		files[fmt.Sprintf("many/%d.txt", i)] = fmt.Sprintln(i)
	}
	return files
}

func TestCommitKeepsEveryByteAndEveryOtherFile(t *testing.T) {
	w := newWorld(t, readme)
	written := sandbox.Files{"a/b/crlf.md": "\ufeff<é>\r\n", "utf16.md": "\xff\xfea\x00", "empty.md": ""}
	var files []File
	for path, content := range written {
		files = append(files, File{Path: path, Content: []byte(content)})
	}
	base := must(w.repo.Branch(w.ctx, "main"))(t)
	commit := must(w.repo.CreateCommit(w.ctx, NewCommit{Parent: base.SHA, Message: "Add files", Files: files}))(t)
	w.spent("the branch, two blobs, a tree and a commit", 5)
	equal(t, "commit", commit, git.Commit{
		SHA: commit.SHA, Tree: commit.Tree, Message: "Add files", Parents: []string{base.SHA},
	})
	equal(t, "cached commit", must(w.repo.GitCommit(w.ctx, commit.SHA))(t), commit)

	tree := must(w.repo.Tree(w.ctx, commit.SHA))(t)
	for path, content := range written {
		equal(t, path, string(must(tree.ReadFile(path))(t)), content)
	}
	w.spent("reading back what was written", 1)

	succeeds(t, w.repo.CreateBranch(w.ctx, "team/001-é", commit.SHA))
	maps.Copy(written, readme)
	equal(t, "files", w.shop.Files("team/001-é"), written)
}

func TestRefs(t *testing.T) {
	w := newWorld(t, readme)
	base := w.shop.SHA("main")
	succeeds(t, w.repo.CreateBranch(w.ctx, "team/work", base))
	refusedAs(t, w.repo.CreateBranch(w.ctx, "team/work", base), ErrExists)
	succeeds(t, w.repo.CreateRef(w.ctx, "refs/claims/1", base))
	equal(t, "branches", must(w.repo.BranchNames(w.ctx))(t), []string{"main", "team/work"})
	equal(t, "refs", must(w.repo.RefNames(w.ctx, "claims/"))(t), []string{"claims/1"})
	equal(t, "no refs", must(w.repo.RefNames(w.ctx, "other/"))(t), nil)
	refusedAs(t, errorOf(w.repo.Branch(w.ctx, "team")), ErrNotFound)

	ours := w.commitOn(base)
	w.server.LoseNext("PATCH", 1)
	succeeds(t, w.repo.FastForward(w.ctx, "team/work", ours))
	equal(t, "head", must(w.repo.RefSHA(w.ctx, "team/work"))(t), ours)

	theirs := w.writer.Push("team/work", "Edit by hand", sandbox.Files{"note.md": "Mine"})
	refusedAs(t, w.repo.FastForward(w.ctx, "team/work", w.commitOn(ours)), ErrNotFastForward)
	w.shop.Configure(sandbox.Settings{Protected: []string{"team/*"}})
	refusedAs(t, w.repo.FastForward(w.ctx, "team/work", w.commitOn(theirs)), ErrProtected)
	refusedAs(t, w.repo.CreateBranch(w.ctx, "team/new", base), ErrProtected)
	equal(t, "head", w.shop.SHA("team/work"), theirs)
}

func TestDeleteBranch(t *testing.T) {
	w := newWorld(t, readme)
	w.writer.SetBranch("team/work", "main")
	for range 2 {
		succeeds(t, w.repo.DeleteBranch(w.ctx, "team/work"))
	}
	refusedAs(t, w.repo.DeleteBranch(w.ctx, "main"), nil)
	equal(t, "branches", w.shop.Branches(), []string{"main"})
}

func TestEmptyRepository(t *testing.T) {
	w := newWorld(t, nil)
	refusedAs(t, errorOf(w.repo.BranchNames(w.ctx)), ErrEmptyRepo)
	refusedAs(t, errorOf(w.repo.Branch(w.ctx, "main")), errors.Join(ErrNotFound, ErrEmptyRepo))
}

func TestCompareAndHistory(t *testing.T) {
	w := newWorld(t, readme)
	root := w.shop.SHA("main")
	first := w.writer.Push("work", "Add a", sandbox.Files{"a.md": "1\n"})
	second := w.writer.PushChange(sandbox.Change{
		Branch: "work", Message: "Move", Rename: map[string]string{"README.md": "docs.md"}, Author: "nobody@example.test",
	})
	base := w.writer.Push("release/1", "Diverge", sandbox.Files{"b.md": "2\n"})

	diff := must(w.repo.Compare(w.ctx, "release/1", second))(t)
	equal(t, "comparison", diff, git.Comparison{BaseSHA: base, MergeBase: root, Commits: diff.Commits, Files: []git.ChangedFile{
		{Path: "a.md", Status: "added", SHA: blobID("1\n"), Patch: "@@ -0,0 +1 @@\n+1", Additions: 1},
		{Path: "docs.md", Previous: "README.md", Status: "renamed", SHA: blobID(readme["README.md"])},
	}})
	who := func(c git.Commit) string { return c.SHA + " " + c.Author }
	equal(t, "commits", each(diff.Commits, who), []string{first + " writer", second + " "})
	equal(t, "parents", must(w.repo.GitCommit(w.ctx, second))(t).Parents, []string{first})
	w.spent("comparing, then reading a listed commit", 1)

	equal(t, "history of a file", must(w.repo.History(w.ctx, second, "a.md", 5))(t), diff.Commits[:1])
	equal(t, "latest commit", must(w.repo.History(w.ctx, second, "", 1))(t), diff.Commits[1:])
	w.spent("two histories", 2)
}

func TestLargeChanges(t *testing.T) {
	w := newWorld(t, readme)
	const count = MaxComparedFiles + 1
	n := w.openPull("big", numberedFiles(count))
	equal(t, "files of the pull request", len(must(w.repo.PullFiles(w.ctx, n))(t)), count)
	w.spent("paging", 4)
	equal(t, "commits of the pull request", len(must(w.repo.PullCommits(w.ctx, n))(t)), 1)

	for i := range 250 {
		w.writer.Push("long", "Step", sandbox.Files{"step": fmt.Sprint(i)})
	}
	cuts := func(head string) [2]bool {
		diff := must(w.repo.Compare(w.ctx, "main", head))(t)
		return [2]bool{diff.FilesCut, diff.CommitsCut}
	}
	equal(t, "many files", cuts("big"), [2]bool{true, false})
	equal(t, "at the cap on commits", cuts("long"), [2]bool{false, false})
	w.writer.Push("long", "One more", sandbox.Files{"step": "last"})
	equal(t, "past it", cuts("long"), [2]bool{false, true})
	equal(t, "history", len(must(w.repo.History(w.ctx, "long", "", 120))(t)), 120)
}
