package mirror

import (
	"context"
	"crypto/rand"
	"encoding/base64"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v4"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/git/gittest"
	"github.com/specbot-dev/specbot/internal/github"
)

// world is a cache in front of a sandbox.
type world struct {
	t      *testing.T
	server *sandbox.Server
	app    *github.App
	config Config
	cache  *Cache
}

// remote is a repository of the sandbox.
type remote struct {
	*sandbox.Repo
	Source
	writer *sandbox.Actor
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newWorld(t *testing.T) *world {
	gittest.Require(t)
	server := must(sandbox.New(sandbox.Options{Fail: func(err error) { t.Error(err) }}))
	t.Cleanup(server.Close)
	key := must(jwt.ParseRSAPrivateKeyFromPEM(server.App().PrivateKey))
	w := &world{t: t, server: server, app: must(github.NewApp(github.Config{AppID: server.App().ID, PrivateKey: key, APIURL: server.URL()}))}
	w.config = Config{URL: server.WebURL(), Dir: t.TempDir(), Size: 1 << 30, Patience: 3 * time.Minute}
	w.restart()
	return w
}

// restart opens the cache again, with the world's configuration.
func (w *world) restart() {
	if w.cache != nil {
		w.cache.Close()
	}
	w.cache = Open(w.t.Context(), w.config)
	w.t.Cleanup(w.cache.Close)
}

func (w *world) create(name string, files sandbox.Files) remote {
	repo := w.server.CreateRepo("acme/"+name, files)
	id := int64(len(name))*1000 + int64(name[0])
	src := Source{ID: id, Installation: repo.InstallationID(), Owner: "acme", Name: name, GitHub: w.app.Repo(repo.InstallationID(), "acme", name)}
	return remote{repo, src, repo.User("writer", sandbox.Write)}
}

func (w *world) idle() {
	for w.cache.Busy() {
		time.Sleep(time.Millisecond)
	}
}

func (w *world) prepare(r remote) {
	w.cache.Prepare(r.Source)
	w.idle()
}

// read reads a file as a job would, and waits for whatever that sets off.
func (w *world) read(r remote, commit, file string) (string, error) {
	defer w.idle()
	m, err := w.cache.Use(r.Source)
	if err != nil {
		return "", err
	}
	defer m.Release()
	if err := m.Need(w.t.Context(), 0, commit); err != nil {
		return "", err
	}
	tree, err := m.Repo.Tree(w.t.Context(), commit)
	if err != nil {
		return "", err
	}
	content, err := fs.ReadFile(tree, file)
	return string(content), err
}

func (w *world) wantFile(r remote, file, want string) {
	w.t.Helper()
	if got, err := w.read(r, r.SHA("main"), file); err != nil || got != want {
		w.t.Fatalf("%s is %.40q (%v), want %.40q", file, got, err, want)
	}
}

func (w *world) wantError(r remote, want error) {
	w.t.Helper()
	if _, err := w.read(r, r.SHA("main"), "a"); !errors.Is(err, want) {
		w.t.Fatalf("got %v, want %v", err, want)
	}
}

// wantStored checks the repositories on disk, by their names in order.
func (w *world) wantStored(want ...string) {
	w.t.Helper()
	w.idle()
	var got []string
	for _, info := range Stored(w.config.Dir) {
		got = append(got, strings.TrimPrefix(info.Repo, "acme/"))
	}
	slices.Sort(got)
	if !slices.Equal(got, want) || len(folders(w.config.Dir)) != len(want) {
		w.t.Fatalf("%v are stored, in %v; want %v", got, folders(w.config.Dir), want)
	}
}

// noise is text that packs into about so many bytes.
func noise(bytes int) string {
	raw := make([]byte, bytes)
	_, _ = rand.Read(raw) // it never fails
	return base64.StdEncoding.EncodeToString(raw)
}

var small = sandbox.Files{"a": "one", "dir/b": "two"}

func TestAMirrorFetchesOnlyWhatItLacksAndOutlastsARestart(t *testing.T) {
	w := newWorld(t)
	r := w.create("shop", small)
	w.wantError(r, ErrNotReady)
	w.prepare(r)
	w.wantFile(r, "a", "one")
	r.writer.Push("main", "Edit", sandbox.Files{"a": "new"})
	w.wantFile(r, "a", "new")
	w.restart()
	w.prepare(r)
	w.wantFile(r, "a", "new")
	if r.Fetches() != 2 {
		t.Errorf("%d fetches, want the first and one for the push", r.Fetches())
	}
}

func TestForksAndForcePushedCommitsAreFetched(t *testing.T) {
	w := newWorld(t)
	r := w.create("shop", small)
	w.prepare(r)
	outsider := r.User("outsider", sandbox.Read)
	forked := outsider.Fork().Push("work", "Edit", sandbox.Files{"a": "forked"})
	pull := outsider.OpenPull(sandbox.NewPull{Head: "outsider:work"})
	m := must(w.cache.Use(r.Source))
	defer m.Release()
	if err := m.Need(t.Context(), pull, forked); err != nil || must(m.Repo.Resolve(t.Context(), fmt.Sprintf("refs/pull/%d/head", pull))) != forked {
		t.Errorf("the fork's head: %v", err)
	}
	dropped := r.writer.Push("work", "First try", sandbox.Files{"a": "dropped"})
	r.writer.PushChange(sandbox.Change{Branch: "work", Amend: true, Message: "Second try", Files: sandbox.Files{"a": "kept"}})
	if got, err := w.read(r, dropped, "a"); got != "dropped" {
		t.Errorf("the force-pushed commit: got %q, %v", got, err)
	}
	if err := m.Need(t.Context(), 0, strings.Repeat("1", 40)); !errors.Is(err, ErrNoCommit) {
		t.Errorf("a commit that never was: %v", err)
	}
	w.wantStored("shop")
}

func TestLargeBlobsAreNotFetchedAndHarmNoComparison(t *testing.T) {
	w := newWorld(t)
	large := noise(git.MaxFileSize)
	r := w.create("shop", sandbox.Files{"a": "one\n", "old": strings.Repeat("text\n", 50), "video": large})
	base := r.SHA("main")
	head := r.writer.PushChange(sandbox.Change{
		Message: "Edit", Rename: map[string]string{"old": "new", "video": "film"},
		Files: sandbox.Files{"a": "two\n", "new": strings.Repeat("text\n", 51), "film": large + "more"},
	})
	w.prepare(r)
	if _, err := w.read(r, head, "film"); !errors.Is(err, git.ErrTooLarge) || w.cache.List()[0].Bytes > 1<<20 {
		t.Fatalf("got %v from %+v", err, w.cache.List())
	}
	m := must(w.cache.Use(r.Source))
	defer m.Release()
	var got []string
	for _, file := range must(m.Repo.Compare(t.Context(), base, head)).Files {
		got = append(got, fmt.Sprint(file.Status, " ", file.Path, " +", file.Additions))
	}
	log := must(m.Repo.Log(t.Context(), git.LogOptions{From: head, Files: true, Renames: true}))
	if fmt.Sprint(got) != "[modified a +1 added film +0 renamed new +1 removed video +0]" || len(log) != 2 || m.Repo.Damaged() {
		t.Errorf("got %v and %d commits, and damaged is %t", got, len(log), m.Repo.Damaged())
	}
}

func TestADamagedMirrorIsFetchedAgain(t *testing.T) {
	garbage := func(pattern string) func(string) error {
		return func(dir string) error {
			file := must(filepath.Glob(filepath.Join(dir, pattern)))[0]
			content := must(os.ReadFile(file))
			copy(content[len(content)/8:], noise(len(content)))
			return errors.Join(os.Remove(file), os.WriteFile(file, content, 0o600))
		}
	}
	for name, damage := range map[string]func(dir string) error{
		"wiped":      func(dir string) error { return os.RemoveAll(filepath.Dir(dir)) },
		"no packs":   func(dir string) error { return os.RemoveAll(filepath.Join(dir, "objects/pack")) },
		"bad pack":   garbage("objects/pack/*.pack"),
		"bad index":  garbage("objects/pack/*.idx"),
		"bad HEAD":   garbage("HEAD"),
		"bad branch": garbage("refs/heads/main"),
		"stuck lock": func(dir string) error {
			return os.MkdirAll(filepath.Join(dir, "refs/heads/main.lock/a/b/c/d/e"), 0o700)
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := newWorld(t)
			r := w.create("shop", small)
			w.prepare(r)
			first, damaged := r.SHA("main"), folders(w.config.Dir)[0]
			if err := damage(damaged); err != nil {
				t.Fatal(err)
			}
			for i := range maxFaults + 1 {
				head := first
				if i > 0 {
					head = r.writer.Push("main", "Edit", sandbox.Files{"a": fmt.Sprint(i)})
				}
				got, err := w.read(r, head, "dir/b")
				if err == nil && got != "two" || errors.Is(err, fs.ErrNotExist) || errors.Is(err, git.ErrTooLarge) {
					t.Errorf("the damage passed for content: %q, %v", got, err)
				}
			}
			w.prepare(r)
			w.wantFile(r, "dir/b", "two")
			w.wantStored("shop")
			if folders(w.config.Dir)[0] == damaged {
				t.Error("the damaged mirror is still there")
			}
		})
	}
}

func TestAnOutageDropsNoMirrorAndForgetsNoWaiter(t *testing.T) {
	w := newWorld(t)
	r := w.create("shop", small)
	w.prepare(r)
	kept := folders(w.config.Dir)
	r.writer.Push("main", "Edit", sandbox.Files{"a": "new"})
	end := w.server.Inject(sandbox.Fault{Git: true, Status: http.StatusBadGateway})
	for range maxFaults + 1 {
		if _, err := w.read(r, r.SHA("main"), "a"); !errors.As(err, new(*git.Error)) {
			t.Fatalf("got %v", err)
		}
	}
	ready := make(chan struct{})
	w.cache.WhenReady(r.Source, 1, func(context.Context) { t.Error("a call that was replaced was made") })
	w.cache.WhenReady(r.Source, 1, func(context.Context) { close(ready) })
	end()
	w.server.Inject(sandbox.Fault{Git: true, Match: sandbox.GitPack, Lose: true, Times: 1})
	w.cache.waiting[r.Source.ID].retry.Reset(0)
	<-ready
	w.wantFile(r, "a", "new")
	if now := folders(w.config.Dir); !slices.Equal(now, kept) {
		t.Errorf("the folders are %v, want %v", now, kept)
	}
}

func TestAFailedFirstFetchLeavesNothingAndRests(t *testing.T) {
	w := newWorld(t)
	r := w.create("shop", small)
	end := w.server.Inject(sandbox.Fault{Git: true, Match: sandbox.GitPack, Lose: true})
	w.prepare(r)
	end()
	w.prepare(r)
	w.wantStored()
	w.cache.entries[r.Source.ID].restUntil = time.Time{}
	w.prepare(r)
	w.wantFile(r, "a", "one")
}

func TestASlowFetchGoesOnWithoutItsCaller(t *testing.T) {
	w := newWorld(t)
	r := w.create("shop", small)
	w.prepare(r)
	w.config.Patience = time.Millisecond
	w.restart()
	release, ready := make(chan struct{}), make(chan struct{})
	w.server.Inject(sandbox.Fault{Git: true, Before: func(sandbox.Request) { <-release }})
	head := r.writer.Push("main", "Edit", sandbox.Files{"a": "new"})
	m := must(w.cache.Use(r.Source))
	err := m.Need(t.Context(), 0, head)
	m.Release()
	w.cache.WhenReady(r.Source, 1, func(context.Context) { close(ready) })
	close(release)
	if !errors.Is(err, ErrNotReady) {
		t.Fatalf("got %v", err)
	}
	<-ready
	w.wantFile(r, "a", "new")
}

func TestTheLeastRecentlyUsedIsEvictedUnlessItIsInUse(t *testing.T) {
	w := newWorld(t)
	w.config.Size = 250_000
	w.restart()
	repos := map[string]remote{}
	for _, name := range []string{"a", "b", "c", "d"} {
		repos[name] = w.create(name, sandbox.Files{"a": "one", "filler": noise(100_000)})
	}
	w.prepare(repos["a"])
	w.prepare(repos["b"])
	w.wantFile(repos["a"], "a", "one")
	w.prepare(repos["c"])
	w.wantStored("a", "c")

	held := must(w.cache.Use(repos["a"].Source))
	w.wantFile(repos["c"], "a", "one")
	w.prepare(repos["d"])
	w.wantStored("a", "d")
	held.Release()

	w.config.Size /= 2
	w.restart()
	w.wantStored("a")
}

// understated is a repository whose size GitHub has not caught up with.
type understated struct{ GitHub }

func (understated) Size(context.Context) (int64, error) { return 0, nil }

func TestARepositoryPastTheLimitIsLeftAloneUntilTheLimitGrows(t *testing.T) {
	w := newWorld(t)
	w.config.Size = 50_000
	w.restart()
	r := w.create("shop", sandbox.Files{"a": "one", "filler": noise(100_000)})
	r.GitHub = understated{r.GitHub}
	for range 2 {
		w.prepare(r)
		w.wantError(r, ErrTooLarge)
		w.restart()
	}
	if stored := Stored(w.config.Dir); r.Fetches() != 1 || len(stored) != 1 || stored[0].Bytes > 1000 {
		t.Fatalf("%d fetches left %+v", r.Fetches(), stored)
	}
	w.config.Size *= 10
	w.restart()
	w.prepare(r)
	w.wantFile(r, "a", "one")
}

func TestRemovingAMirrorStopsItsFetch(t *testing.T) {
	w := newWorld(t)
	ready, fetching := w.create("shop", small), w.create("library", small)
	w.prepare(ready)
	held, asked := must(w.cache.Use(ready.Source)), make(chan struct{})
	w.server.Inject(sandbox.Fault{Git: true, Times: 1, Before: func(sandbox.Request) { close(asked) }})
	w.server.Inject(sandbox.Fault{Git: true, Match: sandbox.GitPack, Delay: time.Hour})
	w.cache.Prepare(fetching.Source)
	<-asked
	w.cache.Remove(ready.Source.ID)
	w.cache.Remove(fetching.Source.ID)
	w.wantStored()
	if _, err := held.Repo.Tree(t.Context(), ready.SHA("main")); err == nil {
		t.Error("a removed mirror was read")
	}
	held.Release()
	w.wantStored()
}

func TestAStartClearsWhatAKilledFetchLeft(t *testing.T) {
	w := newWorld(t)
	r := w.create("shop", small)
	w.prepare(r)
	dir := folders(w.config.Dir)[0]
	for _, name := range []string{"refs/heads/main.lock", "objects/pack/tmp_pack_1"} {
		if err := os.WriteFile(filepath.Join(dir, name), nil, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	w.restart()
	r.writer.Push("main", "Edit", sandbox.Files{"a": "new"})
	w.wantFile(r, "a", "new")
	if left := packFiles(dir, "tmp_*"); len(left) > 0 {
		t.Errorf("%v are left", left)
	}
}

func TestABlobLostDuringAReadDoesNotPassForALargeOne(t *testing.T) {
	w := newWorld(t)
	r := w.create("shop", small)
	w.prepare(r)
	m := must(w.cache.Use(r.Source))
	defer m.Release()
	tree := must(m.Repo.Tree(t.Context(), r.SHA("main")))
	for _, file := range packFiles(m.Repo.Dir(), "*") {
		if err := os.Remove(file); err != nil {
			t.Fatal(err)
		}
	}
	if info, err := fs.Stat(tree, "a"); err == nil || errors.Is(err, fs.ErrNotExist) || !m.Repo.Damaged() {
		t.Errorf("got %v, %v", info, err)
	}
}

func TestTurningMirrorsOffDeletesThemAndNothingElse(t *testing.T) {
	w := newWorld(t)
	r := w.create("shop", small)
	w.prepare(r)
	other := filepath.Join(w.config.Dir, "notes.git")
	if err := os.Mkdir(other, 0o700); err != nil {
		t.Fatal(err)
	}
	w.config.Size = 0
	w.restart()
	w.prepare(r)
	w.wantError(r, ErrOff)
	w.wantStored()
	must(os.Stat(other))
}

func TestManyCallersShareFetchesAndARepack(t *testing.T) {
	w := newWorld(t)
	r := w.create("shop", small)
	w.prepare(r)
	dir := folders(w.config.Dir)[0]
	// Copies of the pack stand for earlier fetches.
	for _, file := range packFiles(dir, "pack-*") {
		for i := range maxPacks {
			if err := os.Link(file, filepath.Join(filepath.Dir(file), fmt.Sprintf("pack-%040d%s", i, filepath.Ext(file)))); err != nil {
				t.Skip(err)
			}
		}
	}
	var heads []string
	for i := range 8 {
		heads = append(heads, r.writer.Push(fmt.Sprint("work-", i), "Edit", sandbox.Files{"a": fmt.Sprint(i)}))
	}
	var callers sync.WaitGroup
	for i, head := range heads {
		callers.Go(func() {
			if got, err := w.read(r, head, "a"); got != fmt.Sprint(i) {
				t.Errorf("caller %d got %q, %v", i, got, err)
			}
		})
	}
	callers.Wait()
	w.wantFile(r, "a", "one")
	if packs := len(packFiles(dir, "*.pack")); packs == 0 || packs > 2 || r.Fetches() >= 1+len(heads) {
		t.Errorf("%d packs after %d fetches", packs, r.Fetches())
	}
}

func TestTheTokenIsInNoArgumentFileOrLog(t *testing.T) {
	w := newWorld(t)
	bin, calls := t.TempDir(), filepath.Join(t.TempDir(), "calls")
	spy := fmt.Sprintf("#!/bin/sh\necho \"$* $SPECBOT_PRIVATE_KEY\" >>%q\nexec %q \"$@\"\n", calls, must(exec.LookPath("git")))
	if err := os.WriteFile(filepath.Join(bin, "git"), []byte(spy), 0o700); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", bin+string(os.PathListSeparator)+os.Getenv("PATH"))
	t.Setenv("SPECBOT_PRIVATE_KEY", "the server's secret")
	var log strings.Builder
	w.config.Log = slog.New(slog.NewTextHandler(&log, nil))
	w.restart()
	r := w.create("shop", small)
	w.prepare(r)
	w.server.Inject(sandbox.Fault{Git: true, Status: http.StatusUnauthorized})
	_, err := w.read(r, r.writer.Push("main", "Edit", sandbox.Files{"a": "new"}), "a")

	written := fmt.Sprint(err, log.String(), string(must(os.ReadFile(calls))))
	stored := os.DirFS(w.config.Dir)
	_ = fs.WalkDir(stored, ".", func(name string, _ fs.DirEntry, _ error) error {
		content, _ := fs.ReadFile(stored, name)
		written += string(content)
		return nil
	})
	if !strings.Contains(written, "fetch --quiet") || !strings.Contains(written, "could not fetch") || !strings.Contains(written, "[core]") {
		t.Fatalf("the calls, the log or the files are missing from %q", written)
	}
	token := must(r.GitHub.Token(t.Context()))
	for _, secret := range []string{token, base64.StdEncoding.EncodeToString([]byte("x-access-token:" + token)), "the server's secret"} {
		if strings.Contains(written, secret) {
			t.Errorf("%q was written", secret)
		}
	}
}

func TestAFetchGoesOnlyToGitHubsHost(t *testing.T) {
	w := newWorld(t)
	var strayed atomic.Bool
	elsewhere := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { strayed.Store(true) }))
	defer elsewhere.Close()

	home := t.TempDir()
	rewrite := fmt.Sprintf("[url %q]\ninsteadOf = %s\n", elsewhere.URL, w.config.URL)
	if err := os.WriteFile(filepath.Join(home, ".gitconfig"), []byte(rewrite), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv("HOME", home)
	t.Setenv("GIT_CONFIG_GLOBAL", filepath.Join(home, ".gitconfig"))
	r := w.create("shop", small)
	w.prepare(r)
	w.wantFile(r, "a", "one")

	redirecting := httptest.NewServer(http.HandlerFunc(func(out http.ResponseWriter, in *http.Request) {
		http.Redirect(out, in, elsewhere.URL+in.RequestURI, http.StatusMovedPermanently)
	}))
	defer redirecting.Close()
	for _, url := range []string{RemoteURL(redirecting.URL, "acme", "shop"), "file://" + folders(w.config.Dir)[0]} {
		if git.Reach(t.Context(), git.Remote{URL: url, Token: "token"}) == nil {
			t.Errorf("%s was read", url)
		}
	}
	if strayed.Load() {
		t.Error("a request went to another host")
	}
}
