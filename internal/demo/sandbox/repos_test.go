package sandbox_test

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

func TestRenamedRepositoryRedirects(t *testing.T) {
	w := newWorld(t)
	id := w.api(200, "GET /repos/ACME/Shop").Get("id").Raw
	w.repo.Rename("store")
	w.want(w.api(200, "GET "+w.api(301, "GET R").header.Get("Location")), "full_name", "acme/store", "id", id)
	w.api(201, "POST "+w.api(307, "POST R/issues", `{"title":"x"}`).header.Get("Location"), `{"title":"x"}`)
	equal(t, len(w.repo.Issues()), 1)
	w.wantRefusal("already exists", func() { w.gh.CreateRepo("acme/store", nil) })
	w.wantRefusal("owner/name", func() { w.gh.CreateRepo("store", nil) })
}

func TestRepositorySettings(t *testing.T) {
	w := newWorld(t)
	w.openPull()
	w.writer.OpenIssue("Issue", "")
	w.repo.Configure(sandbox.Settings{Archived: true})
	w.want(w.api(200, "GET R"), "archived", "true", "open_issues_count", "2")
	w.api(403, "POST R/issues/2/comments", `{"body":"x"}`)

	w.repo.Configure(sandbox.Settings{IssuesDisabled: true})
	w.api(410, "POST R/issues", `{"title":"x"}`)
	w.api(410, "GET R/issues/2")
	w.want(w.api(200, "GET R/issues"), "#.number", "[1]")

	w.repo.SetDefaultBranch("trunk")
	w.want(w.api(200, "GET R/pulls/1"), "base.ref", "trunk", "base.repo.default_branch", "trunk")
	equal(t, w.repo.Branches(), []string{"feature", "trunk"})
}

func TestEmptyRepository(t *testing.T) {
	w := newWorld(t)
	repo := w.gh.CreateRepo("acme/empty", nil)
	for _, path := range []string{"git/ref/heads/main", "git/matching-refs/heads/", "git/trees/main", "commits"} {
		w.api(409, "GET /repos/acme/empty/"+path)
	}
	w.api(409, "POST /repos/acme/empty/git/blobs", `{"content":"x"}`)
	w.api(404, "GET /repos/acme/empty/branches/main")
	repo.User("writer", sandbox.Write).Push("", "First", sandbox.Files{"a": "a"})
	w.api(200, "GET /repos/acme/empty/git/ref/heads/main")
}

func TestPermissions(t *testing.T) {
	w := newWorld(t)
	for role, want := range map[sandbox.Role][2]string{
		sandbox.None: {"read", "read"}, sandbox.Triage: {"read", "triage"}, sandbox.Maintain: {"write", "maintain"}, sandbox.Admin: {"admin", "admin"},
	} {
		w.repo.User("someone", role)
		w.want(w.api(200, "GET R/collaborators/Someone/permission"), "permission", want[0], "role_name", want[1], "user.login", "someone")
	}
	w.repo.User("someone", sandbox.None)
	w.repo.Configure(sandbox.Settings{Private: true})
	w.want(w.api(200, "GET R/collaborators/someone/permission"), "permission", "none")
	w.api(404, "GET R/collaborators/nobody/permission")
}

func TestTeams(t *testing.T) {
	w := newWorld(t)
	w.gh.SetTeam("acme/leads", "reviewer", "lead")
	w.gh.SetTeam("other/leads", "reviewer")
	w.want(w.api(200, "GET /orgs/acme/teams/leads/members"), "#.login", `["reviewer","lead"]`)
	w.api(404, "GET /orgs/other/teams/leads/members")
}

func TestDispatches(t *testing.T) {
	w := newWorld(t)
	w.api(204, "POST R/dispatches", `{"event_type":"go","client_payload":{"v":1}}`)
	w.api(422, "POST R/dispatches", `{"event_type":"go","client_payload":{"v":"`, strings.Repeat("x", 64<<10), `"}}`)
	equal(t, w.repo.Dispatches(), []sandbox.Dispatch{{EventType: "go", Payload: []byte(`{"v":1}`)}})
}

func TestImportThenExport(t *testing.T) {
	w := newWorld(t)
	repo, err := w.gh.ImportRepo("acme/copy", fstest.MapFS{
		"a.txt": {Data: []byte("text\r\n")}, "a/b": {Data: []byte{0, 1}}, "run": {Data: []byte("#!/bin/sh\n"), Mode: 0o755},
		"link": {Data: []byte("a.txt"), Mode: fs.ModeSymlink}, ".git/config": {},
	})
	if err != nil {
		t.Fatal(err)
	}
	w.want(w.api(200, "GET /repos/acme/copy/git/trees/main"), "tree.#.path", `["a.txt","a","link","run"]`, "tree.#.mode", `["100644","040000","120000","100755"]`)
	head := repo.User("writer", sandbox.Write).Push("x/y", "Add", sandbox.Files{"new": "new\n"})

	dir := filepath.Join(t.TempDir(), "copy")
	if err := repo.Export(dir, "x/y"); err != nil {
		t.Fatal(err)
	}
	if repo.Export(dir, "") == nil || repo.Export(t.TempDir(), "absent") == nil {
		t.Error("exported over a folder in use, or an absent branch")
	}
	data, _ := os.ReadFile(filepath.Join(dir, "new"))
	equal(t, string(data), "new\n")

	if _, err := exec.LookPath("git"); err != nil {
		t.Skip("git is not installed, so it cannot check the export")
	}
	for command, want := range map[string]string{
		"fsck --strict": "", "status --porcelain": "", "rev-parse HEAD": head + "\n", "branch --format=%(refname:short)": "main\nx/y\n",
	} {
		out, err := exec.CommandContext(t.Context(), "git", append([]string{"-C", dir}, strings.Fields(command)...)...).CombinedOutput()
		if err != nil || string(out) != want {
			t.Errorf("git %s: %q, %v; want %q", command, out, err, want)
		}
	}
}
