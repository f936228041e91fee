package server

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/specbot-dev/specbot/handlers"
	"github.com/specbot-dev/specbot/internal/git/mirror"
	"github.com/specbot-dev/specbot/internal/github"
)

const accessCheckInterval = 10 * time.Minute

// removeMirrors deletes the mirrors of the repositories that a webhook says are lost.
func (s *Server) removeMirrors(lost handlers.LostAccess) {
	for _, m := range s.mirrors.List() {
		if m.Installation == lost.Installation || slices.Contains(lost.Repositories, m.ID) {
			s.mirrors.Remove(m.ID)
		}
	}
}

// watchAccess checks the mirrors against their installations until the server stops. Webhooks are not enough:
// only one replica gets each, one may be missed, and not every deletion or transfer sends one.
func (s *Server) watchAccess(app *github.App) {
	interval := cmp.Or(s.opts.AccessCheck, accessCheckInterval)
	// The first check comes early, for what was lost while the server was stopped.
	for wait := interval / 10; ; wait = interval {
		select {
		case <-time.After(wait):
			s.checkAccess(app)
		case <-s.running.Done():
			return
		}
	}
}

// checkAccess deletes the mirrors that their installations no longer list. Those of one that cannot be asked are kept.
func (s *Server) checkAccess(app *github.App) {
	byInstallation := map[int64][]mirror.Info{}
	for _, m := range s.mirrors.List() {
		byInstallation[m.Installation] = append(byInstallation[m.Installation], m)
	}
	for installation, mirrors := range byInstallation {
		repos, err := app.InstalledRepos(s.running, installation)
		if s.running.Err() != nil {
			return
		}
		if err != nil && !errors.Is(err, github.ErrInstallationGone) {
			s.opts.Log.Warn("could not check which mirrors the App may still read", "installation", installation, "error", err)
			continue
		}
		for _, m := range mirrors {
			if !slices.ContainsFunc(repos, func(r github.InstalledRepo) bool { return r.ID == m.ID }) {
				s.mirrors.Remove(m.ID)
			}
		}
	}
}
