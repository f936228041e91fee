package github

import (
	"context"
	"testing"

	"github.com/golang-jwt/jwt/v4"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
	"github.com/specbot-dev/specbot/internal/demo/sandbox/conform"
)

// world is the adapter at work on one repository of a sandbox, held to GitHub's API descriptions.
type world struct {
	t      *testing.T
	ctx    context.Context
	server *sandbox.Server
	shop   *sandbox.Repo // the repository as people see it
	writer *sandbox.Actor
	app    *App
	repo   *Repo
}

var readme = sandbox.Files{"README.md": "# Shop\n"}

func newWorld(t *testing.T, files sandbox.Files) *world {
	t.Helper()
	server := must(sandbox.New(sandbox.Options{Enterprise: true, Fail: func(err error) { t.Fatal(err) }}))(t)
	t.Cleanup(server.Close)
	conform.Check(t, server)
	w := &world{t: t, ctx: t.Context(), server: server, shop: server.CreateRepo("acme/shop", files)}
	w.writer = w.shop.User("writer", sandbox.Write)
	w.restart()
	return w
}

// restart gives the world a new App, which has a token and nothing else cached.
func (w *world) restart() {
	w.t.Helper()
	registered := w.server.App()
	key := must(jwt.ParseRSAPrivateKeyFromPEM(registered.PrivateKey))(w.t)
	w.app = must(NewApp(Config{AppID: registered.ID, PrivateKey: key, APIURL: w.server.URL()}))(w.t)
	w.repo = w.app.Repo(w.shop.InstallationID(), "acme", "shop")
	must(w.repo.Info(w.ctx))(w.t)
	w.server.ResetRequests()
}

// spent checks how many requests were made since it was last called.
func (w *world) spent(what string, want int) {
	w.t.Helper()
	if requests := w.server.Requests(); len(requests) != want {
		w.t.Errorf("%s took %d requests, want %d: %v", what, len(requests), want, requests)
	}
	w.server.ResetRequests()
}

// openPull has the writer open a pull request from a new branch.
func (w *world) openPull(branch string, files sandbox.Files) int {
	w.writer.Push(branch, "Change "+branch, files)
	return w.writer.OpenPull(sandbox.NewPull{Head: branch})
}
