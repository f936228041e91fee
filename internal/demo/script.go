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

// stage is the sandbox, the bot and the people at work in it.
type stage struct {
	gh         *sandbox.Server
	repo       *sandbox.Repo
	bot        *server.Server
	transcript *transcript
	// sample says that the issue and the project are ours. On a user's own, the
	// demo invents no answers and no code.
	sample bool

	rules                 policy.Policy
	maintainer, developer *sandbox.Actor
	issue, pull           int
	branch, dir           string // where the feature is now

	err error // the first thing that went wrong; later steps then do nothing
}

func (s *stage) fail(err error) { s.err = cmp.Or(s.err, err) }

func (s *stage) play(ctx context.Context, request issue) error {
	s.rules, _, s.err = policy.Load(s.files(""))
	s.maintainer, s.developer = s.repo.User("maintainer", sandbox.Admin), s.repo.User("developer", sandbox.Write)

	s.scene("An issue becomes a spec")
	s.do(ctx, func() { s.issue = s.repo.User("requester", sandbox.Read).OpenIssue(request.title, request.body) })
	s.command(ctx, s.issue, "specify", "")
	s.do(ctx, s.findFeature)
	s.answerQuestion(ctx)

	s.scene("The spec gets a plan and tasks")
	s.command(ctx, s.pull, "plan", "")
	s.command(ctx, s.pull, "tasks", "")

	s.scene("A reviewer approves, and the tasks become issues")
	s.approve(ctx)
	s.command(ctx, s.pull, "taskstoissues", "")
	if s.sample {
		s.scene("Code is traced back to the spec")
		s.do(ctx, func() { s.maintainer.Merge(s.pull); s.branch = "" })
		s.writeCode(ctx)
		s.command(ctx, s.issue, "status", "")
	}
	return s.err
}

func (s *stage) scene(title string) {
	if s.err == nil {
		s.transcript.heading(title)
	}
}

// do has someone act, and waits until the bot has dealt with all that follows.
func (s *stage) do(ctx context.Context, act func()) {
	if s.err != nil {
		return
	}
	act()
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

func (s *stage) command(ctx context.Context, thread int, name, args string) {
	if slices.Contains(s.rules.Approval.Gates, name) {
		s.approve(ctx)
	}
	prefix := "/"
	if !s.rules.Commands.Bare {
		prefix = "/specbot "
	}
	s.do(ctx, func() { s.maintainer.Comment(thread, strings.TrimSpace(prefix+name+" "+args)) })
}

func (s *stage) findFeature() {
	pulls := s.repo.Pulls()
	if len(pulls) == 0 {
		s.fail(errors.New("/specify opened no pull request; the bot's reply above says why"))
		return
	}
	s.pull, s.branch = pulls[0].Number, pulls[0].Head
	s.dir = path.Join(s.rules.NewRoot(), s.branch)
}

// answerQuestion settles what the sample's issue leaves open. A model may not have asked it.
func (s *stage) answerQuestion(ctx context.Context) {
	if !s.sample || s.err != nil {
		return
	}
	overdue := func(question spec.Question) bool { return strings.Contains(question.Text, "overdue") }
	if at := slices.IndexFunc(s.feature().OpenQuestions, overdue); at >= 0 {
		s.command(ctx, s.pull, "clarify", fmt.Sprintf("Q%d: No, an overdue loan must be returned first", at+1))
	}
}

// approve has as many reviewers approve as the repository's policy asks for.
func (s *stage) approve(ctx context.Context) {
	if s.err != nil || s.repo.CheckRun(s.branch, "specbot/approval").Conclusion == "success" {
		return
	}
	rules := s.rules.Approval
	reviewers := append(slices.Clone(rules.Users), "reviewer")
	for len(reviewers) < rules.Required {
		reviewers = append(reviewers, fmt.Sprintf("reviewer-%d", len(reviewers)+1))
	}
	for _, team := range rules.Teams {
		if !strings.Contains(team, "/") {
			team = path.Dir(s.repo.FullName()) + "/" + team
		}
		s.gh.SetTeam(team, reviewers...)
	}
	for _, login := range reviewers[:rules.Required] {
		s.do(ctx, func() { s.repo.User(login, sandbox.Write).Approve(s.pull) })
	}
}

// writeCode has the developer do the first task, in a pull request that closes its issue.
func (s *stage) writeCode(ctx context.Context) {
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

func (s *stage) feature() *spec.Feature {
	feature, err := spec.Read(s.files(s.branch), s.dir)
	if err != nil {
		s.fail(err)
		return &spec.Feature{}
	}
	return feature
}

func (s *stage) files(ref string) fs.FS {
	files := map[string][]byte{}
	for name, content := range s.repo.Files(ref) {
		files[name] = []byte(content)
	}
	return spec.Overlay(nil, files)
}
