package sandbox_test

import (
	"encoding/base64"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

// clone is a bare repository that fetches from the sandbox with the system's git.
type clone struct {
	w   *world
	dir string
}

func (w *world) newClone() clone {
	if _, err := exec.LookPath("git"); err != nil {
		w.t.Skip("git is not installed")
	}
	c := clone{w, w.t.TempDir()}
	c.git("init", "--bare", "--initial-branch=main")
	return c
}

func (c clone) try(args ...string) (string, error) {
	credentials := base64.StdEncoding.EncodeToString([]byte("x-access-token:" + c.w.token))
	cmd := exec.CommandContext(c.w.t.Context(), "git", append([]string{"-C", c.dir, "-c", "http.extraHeader=Authorization: Basic " + credentials}, args...)...)
	cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "GIT_CONFIG_NOSYSTEM=1", "GIT_TERMINAL_PROMPT=0"}
	out, err := cmd.CombinedOutput()
	return strings.TrimSpace(string(out)), err
}

func (c clone) git(args ...string) string {
	c.w.t.Helper()
	out, err := c.try(args...)
	if err != nil {
		c.w.t.Fatalf("git %s: %v\n%s", strings.Join(args, " "), err, out)
	}
	return out
}

func (w *world) gitURL() string { return w.gh.WebURL() + "/" + w.repo.FullName() + ".git" }

const allRefs = "+refs/*:refs/*"

func TestGitFetchesBranchesAndPullRequests(t *testing.T) {
	for _, version := range []string{"0", "2"} {
		w := startWorld(t, sandbox.Options{Enterprise: version == "0"})
		c := w.newClone()
		c.git("config", "protocol.version", version)
		c.git("fetch", w.gitURL(), allRefs)
		equal(t, c.git("show", "main:src/main.go"), "package main")

		forked := w.reviewer.Fork().Push("idea", "Add an idea", sandbox.Files{"idea.md": "idea\n"})
		w.reviewer.OpenPull(sandbox.NewPull{Head: "reviewer:idea"})
		pushed := w.writer.Push("main", "Add more", sandbox.Files{"more.md": "more\n"})
		w.gh.ResetRequests()
		c.git("fetch", w.gitURL(), allRefs)
		equal(t, c.git("for-each-ref", "--format=%(refname) %(objectname)"), "refs/heads/main "+pushed+"\nrefs/pull/1/head "+forked)
		c.git("fsck", "--strict")
		equal(t, w.repo.Fetches(), 2)
		equal(t, len(w.gh.Requests()), 0)
		equal(t, w.gh.GitRequests()[0].String(), "GET /acme/shop.git/info/refs git-connect")
	}
}

func TestGitFetchesACommitWithoutItsLargeBlobs(t *testing.T) {
	w := newWorld(t)
	c := w.newClone()
	sha := w.writer.Push("gone", "Add data", sandbox.Files{"data.bin": strings.Repeat("x", 5000)})
	w.writer.DeleteBranch("gone")
	c.git("remote", "add", "origin", w.gitURL())
	c.git("fetch", "--filter=blob:limit=1000", "origin", sha)
	equal(t, strings.Count(c.git("rev-list", "--objects", "--missing=print", sha), "?"), 1)
}

func TestGitNeedsATokenForTheRepository(t *testing.T) {
	w := newWorld(t)
	w.newClone()
	w.gh.CreateRepo("other/shop", sandbox.Files{"a": "a"})
	status := func(token, repo, service string) int {
		basic := "Basic " + base64.StdEncoding.EncodeToString([]byte("x-access-token:"+token))
		r, err := w.send("", "GET "+w.gh.WebURL()+"/"+repo+".git/info/refs?service="+service, "", "Authorization", basic)
		if err != nil {
			t.Fatal(err)
		}
		return r.status
	}
	equal(t, status(w.token, "acme/shop", "git-upload-pack"), 200)
	equal(t, status("", "acme/shop", "git-upload-pack"), 401)
	equal(t, status(w.token, "other/shop", "git-upload-pack"), 404)
	equal(t, status(w.token, "acme/shop", "git-receive-pack"), 403)
	w.repo.Suspend()
	equal(t, status(w.token, "acme/shop", "git-upload-pack"), 403)
	w.repo.Unsuspend()
	w.advance(2 * time.Hour)
	equal(t, status(w.token, "acme/shop", "git-upload-pack"), 401)
	w.signIn()
	t.Setenv("PATH", t.TempDir())
	equal(t, status(w.token, "acme/shop", "git-upload-pack"), 404)
	equal(t, w.repo.Fetches(), 1)
}

func TestGitFaults(t *testing.T) {
	w := newWorld(t)
	c := w.newClone()
	for _, fault := range []sandbox.Fault{
		{Git: true, Status: http.StatusBadGateway},
		{Git: true, Match: sandbox.GitPack, Lose: true},
	} {
		mend := w.gh.Inject(fault)
		if out, err := c.try("fetch", w.gitURL(), allRefs); err == nil {
			t.Errorf("a fetch got through %+v:\n%s", fault, out)
		}
		w.api(200, "GET R")
		mend()
	}
	w.gh.Inject(sandbox.Fault{Status: http.StatusBadGateway})
	c.git("fetch", w.gitURL(), allRefs)
}

func TestOneFolderServesManyRepositories(t *testing.T) {
	w := newWorld(t)
	source := w.newClone()
	w.writer.Push("main", "Second", sandbox.Files{"src/two.go": "package two\n"})
	source.git("fetch", w.gitURL(), allRefs)
	source.git("repack", "-adq")
	before := source.git("count-objects", "-v")

	for _, name := range []string{"one", "two"} {
		var err error
		w.repo, err = w.gh.ServeRepo("acme/"+name, source.dir)
		if err != nil {
			t.Fatal(err)
		}
		w.repo.User("writer", sandbox.Write).Push("main", "Add "+name, sandbox.Files{"src/" + name + ".txt": name})
		equal(t, w.repo.File("main", "src/two.go"), "package two\n")
		c := w.newClone()
		c.git("fetch", w.gitURL(), allRefs)
		c.git("fsck", "--strict")
		equal(t, c.git("log", "--format=%s", "main"), "Add "+name+"\nSecond\nInitial commit")
	}
	equal(t, source.git("count-objects", "-v"), before)
	if _, err := w.gh.ServeRepo("acme/none", t.TempDir()); err == nil {
		t.Error("an empty folder was served")
	}
}
