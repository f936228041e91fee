package sandbox_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

func TestCommitThroughGitData(t *testing.T) {
	w := newWorld(t)
	base := w.api(200, "GET R/git/ref/heads/main").Get("object.sha").Str
	baseTree := w.api(200, "GET R/git/commits/"+base).Get("tree.sha").Str
	blob := w.api(201, "POST R/git/blobs", `{"content":"aGVsbG8K","encoding":"base64"}`).Get("sha").Str
	equal(t, blob, "ce013625030ba8dba906f756967f9e9ca394464a") // git's id for "hello\n"
	tree := w.api(201, "POST R/git/trees", `{"base_tree":"`, baseTree, `","tree":[
		{"path":"specs/a/spec.md","mode":"100644","type":"blob","content":""},
		{"path":"hello","mode":"100644","type":"blob","sha":"`, blob, `"},
		{"path":"src/main.go","mode":"100644","type":"blob","sha":null}]}`).Get("sha").Str
	commit := w.api(201, "POST R/git/commits", `{"message":"Add","tree":"`, tree, `","parents":["`, base, `"]}`)
	w.want(commit, "verification.verified", "true", "author.name", "specbot[bot]")
	sha := commit.Get("sha").Str
	w.api(201, "POST R/git/refs", `{"ref":"refs/heads/team/x","sha":"`, sha, `"}`)

	equal(t, w.repo.Files("team/x"), sandbox.Files{"README.md": "one\ntwo\nthree\n", "hello": "hello\n", "specs/a/spec.md": ""})
	w.want(w.wantWebhooks("push", "check_suite.requested")[0].payload, "created", "true", "sender.type", "Bot", "commits.0.removed", `["src/main.go"]`)
	w.want(w.api(200, "GET R/branches/team/x"), "commit.author.login", "specbot[bot]", "commit.committer.login", "web-flow")
	w.want(w.api(200, "GET R/git/blobs/"+blob), "content", "aGVsbG8K\n", "size", "6")
}

func TestCreateTreeRules(t *testing.T) {
	w := newWorld(t)
	w.want(w.api(201, "POST R/git/trees", `{"tree":[{"path":"only","mode":"100644","content":"x"}]}`), "tree.#.path", `["only"]`)
	for _, entry := range []string{
		`"path":"absent","sha":null`, `"path":"a"`, `"path":"a","content":"x","sha":"` + w.repo.SHA("") + `"`,
		`"path":"a","sha":"` + w.repo.SHA("") + `"`, `"path":"../a","content":"x"`, `"path":"a//b","content":"x"`, `"path":".git/a","content":"x"`,
	} {
		w.api(422, "POST R/git/trees", `{"base_tree":"`, w.repo.SHA(""), `","tree":[{"mode":"100644",`, entry, `}]}`)
	}
	w.api(403, "POST R/git/trees", `{"tree":[{"path":".github/workflows/ci.yml","mode":"100644","content":"x"}]}`)
	w.api(422, "POST R/git/commits", `{"message":"x","tree":"`, w.repo.SHA(""), `"}`)
}

func TestRefs(t *testing.T) {
	w := newWorld(t)
	first := `"sha":"` + w.repo.SHA("") + `"`
	second := `"sha":"` + w.writer.Push("featureA", "Second", nil) + `"`
	w.api(201, "POST R/git/refs", `{"ref":"refs/heads/feature",`, first, `}`)
	w.want(w.api(422, "POST R/git/refs", `{"ref":"refs/heads/feature",`, first, `}`), "message", "Reference already exists")
	for _, ref := range []string{"feature2", "refs/heads/feature/x", "refs/heads/a b", "refs/pull/9/head"} {
		w.api(422, "POST R/git/refs", `{"ref":"`, ref, `",`, first, `}`)
	}
	w.want(w.api(200, "GET R/git/matching-refs/heads/feature"), "#.ref", `["refs/heads/feature","refs/heads/featureA"]`)
	w.api(404, "GET R/git/ref/heads/feat")

	w.api(200, "PATCH R/git/refs/heads/feature", `{`, second, `}`)
	w.want(w.api(422, "PATCH R/git/refs/heads/feature", `{`, first, `}`), "message", "Update is not a fast forward")
	w.take()
	w.api(200, "PATCH R/git/refs/heads/feature", `{"force":true,`, first, `}`)
	w.api(204, "DELETE R/git/refs/heads/feature")
	w.api(201, "POST R/git/refs", `{"ref":"refs/notes/x",`, first, `}`)
	pushes := w.wantWebhooks("push", "push")
	w.want(pushes[0].payload, "forced", "true")
	w.want(pushes[1].payload, "deleted", "true")
	w.want(w.api(200, "GET R/git/matching-refs/notes/"), "#.ref", `["refs/notes/x"]`)
	w.api(422, "DELETE R/git/refs/heads/main")

	w.repo.Configure(sandbox.Settings{Protected: []string{"ma*"}})
	w.api(422, "PATCH R/git/refs/heads/main", `{`, second, `}`)
}

func TestTrees(t *testing.T) {
	w := newWorld(t)
	w.writer.PushChange(sandbox.Change{Branch: "a/b", Symlinks: sandbox.Files{"link": "src"}, Submodules: map[string]string{"vendor": strings.Repeat("a", 40)}})
	all := w.api(200, "GET R/git/trees/a/b?recursive=1")
	w.want(all, "tree.#.path", `["README.md","link","src","src/main.go","vendor"]`, "tree.#.type", `["blob","blob","tree","blob","commit"]`,
		"tree.#.size", "[14,3,13]", "truncated", "false")
	w.want(w.api(200, "GET R/git/trees/"+all.Get("tree.2.sha").Str), "tree.#.path", `["main.go"]`)
	w.gh.SetLimits(sandbox.Limits{TreeEntries: 2})
	w.want(w.api(200, "GET R/git/trees/a/b?recursive=1"), "tree.#", "2", "truncated", "true")
	w.want(w.api(200, "GET R/git/trees/"+w.repo.SHA("a/b")), "tree.#", "4", "truncated", "false")
}

func TestCompare(t *testing.T) {
	w := newWorld(t)
	fork := w.repo.SHA("")
	w.writer.PushChange(sandbox.Change{
		Branch: "x/y", Author: "nobody@example.com", Rename: map[string]string{"src": "cmd"},
		Files: sandbox.Files{"README.md": "one\n2\nthree", "big": strings.Repeat("line\n", 20_001), "bin": "\x00", "new": "a\nb\n"},
	})
	tip := w.writer.Push("main", "Meanwhile", sandbox.Files{"other": "x"})
	w.want(w.api(200, "GET R/compare/main...x/y"),
		"status", "diverged", "ahead_by", "1", "behind_by", "1", "base_commit.sha", tip, "merge_base_commit.sha", fork,
		"commits.0.author", "", "commits.0.committer.login", "writer",
		"files.#.filename", `["README.md","big","bin","cmd/main.go","new"]`, "files.#.additions", "[2,20001,0,0,2]",
		"files.3.status", "renamed", "files.3.previous_filename", "src/main.go", "files.#.patch|#", "2",
		"files.0.patch", "@@ -1,3 +1,3 @@\n one\n-two\n-three\n+2\n+three\n\\ No newline at end of file",
		"files.4.patch", "@@ -0,0 +1,2 @@\n+a\n+b")
	for span, status := range map[string]string{fork + "...main": "ahead", "main..." + fork: "behind", "main...main": "identical"} {
		w.want(w.api(200, "GET R/compare/"+span), "status", status)
	}
	w.api(404, "GET R/compare/main...absent")
}

func TestCapsOnLongHistories(t *testing.T) {
	w := startWorld(t, sandbox.Options{})
	w.gh.SetWebhookURL()
	files := sandbox.Files{}
	for i := range 3001 {
		files[fmt.Sprintf("d%d/f%d", i%10, i)] = itoa(i)
	}
	w.writer.Push("long", "Wide", files)
	for i := range 250 {
		w.writer.Push("long", itoa(i), nil)
	}
	w.writer.OpenPull(sandbox.NewPull{Head: "long"})
	w.want(w.api(200, "GET R/compare/main...long"), "total_commits", "251", "commits.#", "250", "commits.249.sha", w.repo.SHA("long"), "files.#", "300")
	w.want(w.api(200, "GET R/pulls/1/commits?per_page=100&page=3"), "#", "50")
	w.want(w.api(200, "GET R/pulls/1"), "changed_files", "3001")
	equal(t, w.api(200, "GET R/pulls/1/files?per_page=100&page=30").next(), "")
}

func TestListCommits(t *testing.T) {
	w := newWorld(t)
	w.writer.Push("x", "Source", sandbox.Files{"src/a": "a"})
	w.reviewer.Push("main", "Readme", sandbox.Files{"README.md": "new"})
	w.writer.MergeBranch("main", "x")
	w.want(w.api(200, "GET R/commits"), "#", "4", "0.parents.#", "2")
	w.want(w.api(200, "GET R/commits?path=src"), "#.commit.message", `["Source","Initial commit"]`)
	w.want(w.api(200, "GET R/commits?sha=x&path=README.md"), "#.commit.message", `["Initial commit"]`)
	w.api(404, "GET R/commits?sha=absent")
	w.api(422, "GET R/commits/absent/pulls")
}

func TestRewritingHistory(t *testing.T) {
	w := newWorld(t)
	w.openPull()
	w.writer.Push("feature", "Top", sandbox.Files{"README.md": "1\ntwo\nthree\n"})
	w.reviewer.Push("main", "Bottom", sandbox.Files{"README.md": "one\ntwo\n3\n"})
	w.reviewer.Rebase("feature", "main")
	equal(t, w.repo.File("feature", "README.md"), "1\ntwo\n3\n")
	w.want(w.api(200, "GET R/pulls/1/commits"), "#.author.login", `["writer","writer"]`, "#.committer.login", `["reviewer","reviewer"]`)

	w.writer.Squash("feature", "main", "Both")
	w.writer.PushChange(sandbox.Change{Branch: "feature", Message: "Amended", Amend: true, Delete: []string{"spec.md"}})
	commits := w.repo.Commits("main", "feature")
	equal(t, len(commits), 1)
	equal(t, commits[0].Changes, []sandbox.FileChange{{Path: "README.md", Status: "modified", Additions: 1, Deletions: 1, Patch: "@@ -1,3 +1,3 @@\n-one\n+1\n two\n 3"}})
	w.want(w.api(200, "GET R/issues/1/events"), "#.event", `["head_ref_force_pushed","head_ref_force_pushed","head_ref_force_pushed"]`)

	w.reviewer.Push("main", "Clash", sandbox.Files{"README.md": "uno\ntwo\n3\n"})
	w.wantRefusal("conflict in README.md", func() { w.writer.Rebase("feature", "main") })
	w.wantRefusal("conflict in README.md", func() { w.writer.Merge(1) })
}
