// Package drafting connects a command to a drafter: it says what the drafter may
// know, and holds a model to the token caps.
package drafting

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/feature"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/bot/thread"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/assisted"
	"github.com/specbot-dev/specbot/internal/draft/builtin"
	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/spec"
)

// Config is the server's model and what it may spend.
type Config struct {
	// Model is nil for the built-in drafter.
	Model model.Client
	// Token caps; 0 is no cap. The daily one is per installation.
	TokensPerCommand, TokensPerDay int
}

// GitHub is what this package needs of a repository.
type GitHub interface {
	CanWrite(ctx context.Context, login string) (bool, error)
}

// Session is one command's use of the drafter.
type Session struct {
	Config    Config
	GitHub    GitHub
	Job       *job.Context
	Default   *branch.Default
	Threads   *thread.Cache
	IsCommand func(name string) bool

	Key      string // the command's
	Guidance string // its text
	// Progress tells people what the model is about to be asked.
	Progress func(ctx context.Context, purpose string) error
}

// HasModel reports whether a model is configured.
func (s *Session) HasModel() bool { return s.Config.Model != nil }

// Name is the drafter's, as a commit's trailer gives it.
func (s *Session) Name() string {
	if !s.HasModel() {
		return branch.BuiltinDrafter
	}
	return s.Config.Model.Name()
}

// Drafter returns the model's drafter, or the built-in one if there is no
// model. A model that fails is reported, and never replaced by the built-in one.
func (s *Session) Drafter() draft.Drafter {
	if !s.HasModel() {
		return builtin.Drafter{}
	}
	return s.Model()
}

// Model returns the model's drafter. Callers check [Session.HasModel] first.
func (s *Session) Model() *assisted.Drafter {
	return assisted.ForJob(&meter{config: s.Config, job: s.Job, key: s.Key, progress: s.Progress})
}

// PlainRequest holds the workspace and the command, for work that does not read the thread.
func (s *Session) PlainRequest(ws *branch.Workspace) draft.Request {
	return draft.Request{
		Repo: ws.Files, Trusted: s.Default.Files,
		Dir: ws.Dir, Branch: ws.Head.Name,
		Guidance: s.Guidance,
		Template: s.Default.Policy.Drafting.Template, Language: s.Default.Policy.Drafting.Language,
		Today: s.Job.Trigger.At.UTC(),
		Check: s.Default.CheckOptions(),
	}
}

// Request is [Session.PlainRequest] with the thread as it stood when the command was given.
func (s *Session) Request(ctx context.Context, ws *branch.Workspace) (draft.Request, error) {
	req := s.PlainRequest(ws)
	if issue := s.Job.Issue; issue.Author != s.Job.Login {
		req.Issue = draft.Issue{Title: issue.Title, Body: comments.WithoutCommands(issue.Body, s.IsCommand), Author: issue.Author}
	}
	if ws.Issue != 0 {
		req.Issue.Number, req.Issue.URL = ws.Issue, fmt.Sprintf("%s/issues/%d", s.Job.Repo.URL, ws.Issue)
	}
	var err error
	req.Discussion, err = s.discussion(ctx)
	return req, err
}

// SpecRequest is the request for work on a feature that must have its spec. Only a model reads the thread for it.
func (s *Session) SpecRequest(ctx context.Context, ws *branch.Workspace) (draft.Request, *spec.Feature, error) {
	f, err := feature.ReadSpec(ws, s.Default)
	if err != nil || !s.HasModel() {
		return s.PlainRequest(ws), f, err
	}
	req, err := s.Request(ctx, ws)
	return req, f, err
}

// WithChecklist adds the quality checklist to some edits, if the feature has one and they change its ticks.
func WithChecklist(req draft.Request, f *spec.Feature, files []draft.File) ([]draft.File, error) {
	if len(files) == 0 || !slices.ContainsFunc(f.Checklists, func(list spec.Checklist) bool { return list.File == draft.QualityFile }) {
		return files, nil
	}
	return draft.WithChecklist(req, files)
}

// ModelErrorMessage says why the model gave nothing usable, for a command that
// can do without its advice. It is empty for any other error.
func ModelErrorMessage(err error) string {
	if why, ok := errors.AsType[draft.Refusal](err); ok {
		return string(why)
	}
	if unusable, ok := errors.AsType[*model.Error](err); ok {
		return unusable.Error()
	}
	return ""
}
