package demo

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
	"github.com/specbot-dev/specbot/internal/policy"
	"github.com/specbot-dev/specbot/internal/server"
	"github.com/specbot-dev/specbot/internal/spec"
)

// script plays the demo's people against the sandbox and the bot.
type script struct {
	gh         *sandbox.Server
	repo       *sandbox.Repo
	bot        *server.Server
	transcript *transcript
	// sample is true when the user gave no issue and no checkout. Only then does
	// the script answer a question and write code.
	sample bool

	policy                policy.Policy
	maintainer, developer *sandbox.Actor
	issue, pull           int
	branch, dir           string // where the feature is now

	err error // the first thing that went wrong; later steps then do nothing
}

func (s *script) fail(err error) { s.err = cmp.Or(s.err, err) }

func (s *script) play(ctx context.Context, request issue) error {
	s.policy, _, s.err = policy.Load(s.files(""))
	s.maintainer, s.developer = s.repo.User("maintainer", sandbox.Admin), s.repo.User("developer", sandbox.Write)

	s.heading("An issue becomes a spec")
	s.do(ctx, func() { s.issue = s.repo.User("requester", sandbox.Read).OpenIssue(request.title, request.body) })
	s.command(ctx, s.issue, "specify", "")
	s.do(ctx, s.findFeature)
	s.answerQuestion(ctx)

	s.heading("The spec gets a plan and tasks")
	s.command(ctx, s.pull, "plan", "")
	s.command(ctx, s.pull, "tasks", "")

	s.heading("A reviewer approves, and the tasks become issues")
	s.approve(ctx)
	s.command(ctx, s.pull, "taskstoissues", "")
	if s.sample {
		s.heading("Code is traced back to the spec")
		s.do(ctx, func() { s.maintainer.Merge(s.pull); s.branch = "" })
		s.writeCode(ctx)
		s.command(ctx, s.issue, "status", "")
	}
	return s.err
}

func (s *script) heading(title string) {
	if s.err == nil {
		s.transcript.heading(title)
	}
}

// do runs one person's action, and waits until the bot has handled every webhook that results.
func (s *script) do(ctx context.Context, act func()) {
	if s.err != nil {
		return
	}
	act()
	// The bot's own writes cause more webhooks, so wait until a round adds none.
	for seen := -1; s.err == nil && seen != len(s.gh.Deliveries()); {
		seen = len(s.gh.Deliveries())
		s.fail(errors.Join(s.gh.WaitDelivered(ctx), s.bot.Idle(ctx), s.gh.WaitDelivered(ctx)))
	}
	stats, err := s.bot.Store().Stats(ctx)
	if err == nil && stats.Failed > 0 {
		err = errors.New("the demo ends early, because the bot's last step failed; its reply above says why")
	}
	s.fail(err)
}

// command has the maintainer type a command, after an approval if the policy gates it.
func (s *script) command(ctx context.Context, thread int, name, args string) {
	if slices.Contains(s.policy.Approval.Gates, name) {
		s.approve(ctx)
	}
	prefix := "/"
	if !s.policy.Commands.Bare {
		prefix = "/specbot "
	}
	s.do(ctx, func() { s.maintainer.Comment(thread, strings.TrimSpace(prefix+name+" "+args)) })
}

func (s *script) findFeature() {
	pulls := s.repo.Pulls()
	if len(pulls) == 0 {
		s.fail(errors.New("/specify opened no pull request; the bot's reply above says why"))
		return
	}
	s.pull, s.branch = pulls[0].Number, pulls[0].Head
	s.dir = path.Join(s.policy.NewRoot(), s.branch)
}

// answerQuestion answers the sample's open question, if the spec has it: a model may not have asked.
func (s *script) answerQuestion(ctx context.Context) {
	if !s.sample || s.err != nil {
		return
	}
	overdue := func(question spec.Question) bool { return strings.Contains(question.Text, "overdue") }
	if at := slices.IndexFunc(s.feature().OpenQuestions, overdue); at >= 0 {
		s.command(ctx, s.pull, "clarify", fmt.Sprintf("Q%d: No, an overdue loan must be returned first", at+1))
	}
}

// approve has as many reviewers approve as the repository's policy asks for.
func (s *script) approve(ctx context.Context) {
	if s.err != nil || s.repo.CheckRun(s.branch, "specbot/approval").Conclusion == "success" {
		return
	}
	approval := s.policy.Approval
	reviewers := append(slices.Clone(approval.Users), "reviewer")
	for len(reviewers) < approval.Required {
		reviewers = append(reviewers, fmt.Sprintf("reviewer-%d", len(reviewers)+1))
	}
	for _, team := range approval.Teams {
		if !strings.Contains(team, "/") {
			team = path.Dir(s.repo.FullName()) + "/" + team
		}
		s.gh.SetTeam(team, reviewers...)
	}
	for _, login := range reviewers[:approval.Required] {
		s.do(ctx, func() { s.repo.User(login, sandbox.Write).Approve(s.pull) })
	}
}

// writeCode has the developer do the first task, in a pull request that closes its issue.
func (s *script) writeCode(ctx context.Context) {
	issues := s.repo.Issues()
	if s.err != nil || len(issues) < 2 {
		return
	}
	feature, files := s.feature(), sample("code/")
	if len(feature.Tasks) > 0 {
		ticked, _ := feature.SetDone(map[string]bool{feature.Tasks[0].ID: true})
		files[feature.TaskList.Path] = string(ticked)
	}
	var pull int
	s.do(ctx, func() {
		s.developer.Push("renew", "Renew a loan", files)
		pull = s.developer.OpenPull(sandbox.NewPull{Head: "renew", Title: "Renew a loan", Body: fmt.Sprintf("Closes #%d.", issues[1].Number)})
	})
	s.do(ctx, func() { s.maintainer.Merge(pull) })
}

func (s *script) feature() *spec.Feature {
	feature, err := spec.Read(s.files(s.branch), s.dir)
	if err != nil {
		s.fail(err)
		return &spec.Feature{}
	}
	return feature
}

func (s *script) files(ref string) fs.FS {
	files := map[string][]byte{}
	for name, content := range s.repo.Files(ref) {
		files[name] = []byte(content)
	}
	return spec.Overlay(nil, files)
}
