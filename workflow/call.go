package workflow

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/draft"
)

// maxCalls is the most commands that one comment may hold.
const maxCalls = 10

// call is one command being carried out.
type call struct {
	*attempt
	arguments
	command command
	typed   string
	// key names this call on GitHub, in its reply and its commits. It comes from
	// the comment and not the delivery, so it is the same however often that arrives.
	key string

	// discussion is read when first needed, and once: it can cost a request for each author.
	discussion func() ([]draft.Remark, error)

	// changed is the pull request to check once the reply is posted.
	changed checkTarget
	// marks are further markers for the reply.
	marks comments.Markdown
}

// refusal is a command's answer when it cannot be carried out as typed. It is
// a reply and not a failure: nothing is retried.
type refusal comments.Markdown

func (r refusal) Error() string { return string(r) }

func refuse(format string, args ...any) error {
	return refusal(comments.Format(format, args...))
}

// runCommands carries out the job's commands in order, if their sender may.
func (a *attempt) runCommands(ctx context.Context) error {
	if len(a.job.Calls) == 0 {
		return nil
	}
	var (
		allowed bool
		here    *thread
	)
	group, reading := errgroup.WithContext(ctx)
	group.Go(func() (err error) { allowed, err = a.canWrite(reading, a.job.Sender); return err })
	group.Go(func() (err error) { here, err = a.thread(reading, a.job.Number); return err })
	// The tree is read lazily, so it must outlive the group's context.
	group.Go(func() error { _, err := a.trusted(ctx); return err })
	if err := group.Wait(); err != nil {
		return err
	}
	calls := a.calls()
	switch {
	case len(calls) == 0:
		return nil
	case !allowed:
		return a.turnAway(ctx, here)
	case len(calls) > maxCalls:
		return calls[0].reply(ctx, replyDone, comments.Format(
			"That comment holds %d commands and the limit is %d, so none was run. Send them a few at a time.", len(calls), maxCalls))
	}
	var reacting errgroup.Group
	reacting.Go(func() error { return a.react(ctx) })
	defer func() {
		// A reaction is a courtesy, and the reply says more.
		if err := reacting.Wait(); err != nil {
			a.Log.Warn("could not react to a command", "error", err)
		}
	}()
	for _, c := range calls {
		if err := c.carryOut(ctx, here); err != nil {
			return err
		}
	}
	return nil
}

// calls are the job's commands, less those that policy leaves to another bot.
func (a *attempt) calls() []*call {
	var calls []*call
	trigger := a.job.Trigger
	for i, typed := range a.job.Calls {
		command, ok := commandNamed(typed.Name)
		if !ok || typed.Bare && a.trust != nil && !a.trust.policy.Commands.Bare {
			continue
		}
		key := fmt.Sprintf("%s-%d-%d", trigger.Source, trigger.ID, i)
		switch trigger.Source {
		case job.FromButton:
			key = "button-" + trigger.Click
		case job.FromIssue:
			// The lines below the command are the issue itself.
			typed.Args, _, _ = strings.Cut(typed.Args, "\n")
		}
		calls = append(calls, &call{attempt: a, command: command, typed: typed.Args, key: key})
	}
	return calls
}

// carryOut runs the command, unless an earlier attempt has answered it, and then checks what it changed.
func (c *call) carryOut(ctx context.Context, here *thread) error {
	var unsaid error
	if earlier := c.earlierReply(here); earlier.State == replyDone {
		c.changed = earlier.Changed
	} else {
		answer, err := c.answer(ctx)
		if err != nil {
			return fmt.Errorf("/%s: %w", c.command.name, err)
		}
		// A locked thread takes no reply, but the commit still needs its checks.
		if unsaid = c.reply(ctx, replyDone, answer); unsaid != nil && !denied(unsaid) {
			return unsaid
		}
	}
	if c.changed.Pull == 0 {
		return unsaid
	}
	return errors.Join(unsaid, c.recheck(ctx, c.changed.Pull, c.changed.Head))
}

// answer is the reply's text. A refusal is an answer like any other.
func (c *call) answer(ctx context.Context) (answer comments.Markdown, err error) {
	c.discussion = sync.OnceValues(func() ([]draft.Remark, error) { return c.readDiscussion(ctx) })
	c.arguments, err = parseArguments(c.typed, c.command.flags)
	if stray := c.leadingFlag(); err == nil && stray != "" {
		err = c.notUnderstood(stray)
	}
	if err == nil {
		answer, err = c.command.run(ctx, c)
	}
	if why, ok := asRefusal(err); ok {
		return why, nil
	}
	return answer, err
}

func (c *call) notUnderstood(typed string) error {
	return refuse("%s was not understood, so nothing was done. The command is %s.", comments.Code(typed), c.slash(c.command.name+" "+c.command.args))
}

// asRefusal is the reply to give if err is the command's or a drafter's refusal.
func asRefusal(err error) (comments.Markdown, bool) {
	if why, ok := errors.AsType[refusal](err); ok {
		return comments.Markdown(why), true
	}
	if why, ok := errors.AsType[draft.Refusal](err); ok {
		return comments.Format("%s\n\nNothing was committed.", why), true
	}
	return "", false
}

// slash is how to type a command in this repository.
func (a *attempt) slash(nameAndArgs string) comments.Markdown {
	return comments.Code(a.prefix() + nameAndArgs)
}

func (a *attempt) prefix() string {
	if a.trust != nil && !a.trust.policy.Commands.Bare {
		return "/specbot "
	}
	return "/"
}

func (a *attempt) react(ctx context.Context) error {
	switch a.job.Trigger.Source {
	case job.FromComment:
		return a.repo.ReactToComment(ctx, a.job.Trigger.ID)
	case job.FromReviewComment:
		return a.repo.ReactToReviewComment(ctx, a.job.Trigger.ID)
	default:
		// Reviews and buttons take no reactions, so their thread gets it.
		return a.repo.ReactToIssue(ctx, a.job.Number)
	}
}

// checkAfterReply has the workspace's pull request, if any, checked once the reply is posted.
func (c *call) checkAfterReply(ws *workspace) {
	if ws.pull.Number != 0 {
		c.changed = checkTarget{Pull: ws.pull.Number, Head: ws.head.SHA}
	}
}
