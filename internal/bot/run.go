package bot

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/failure"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/bot/slash"
	"github.com/specbot-dev/specbot/internal/bot/thread"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// maxCalls is the most commands that one comment may hold.
const maxCalls = 10

// invocation is one command of a comment.
type invocation struct {
	command Command
	args    slash.Args // with no text or flags yet
	typed   string     // what they are parsed from
}

// invocations returns the job's commands, less those that policy leaves to another bot.
func invocations(b *Bot) []invocation {
	var all []invocation
	trigger := b.Job.Trigger
	for i, call := range b.Job.Calls {
		command, ok := b.Commands.Find(call.Name)
		if !ok || call.Bare && !b.Default.Policy.Commands.Bare {
			continue
		}
		key := fmt.Sprintf("%s-%d-%d", trigger.Source, trigger.ID, i)
		switch trigger.Source {
		case job.FromButton:
			key = "button-" + trigger.Click
		case job.FromIssue:
			// The lines below the command are the issue itself.
			call.Args, _, _ = strings.Cut(call.Args, "\n")
		}
		all = append(all, invocation{command, slash.Args{Command: command.Name, Usage: command.Usage(), Key: key}, call.Args})
	}
	return all
}

// RunCommands runs the job's commands in order, if their sender has write permission.
func RunCommands(ctx context.Context, b *Bot) error {
	if len(b.Job.Calls) == 0 {
		return nil
	}
	var (
		allowed bool
		here    *thread.Thread
	)
	group, reading := errgroup.WithContext(ctx)
	group.Go(func() (err error) {
		allowed, err = b.GitHub.CanWrite(reading, b.Job.Sender)
		if allowed {
			b.GitHub.AwaitMirror(reading)
		}
		return err
	})
	group.Go(func() (err error) {
		here, err = b.Threads.Current(reading)
		return err
	})
	// The tree is read lazily, so it must outlive the group's context.
	group.Go(func() error { return b.Default.Load(ctx) })
	if err := group.Wait(); err != nil {
		return err
	}
	all := invocations(b)
	switch {
	case len(all) == 0:
		return nil
	case !allowed:
		logCommands(b, all, "permission denied", "")
		return replyPermissionDenied(ctx, here)
	case len(all) > maxCalls:
		logCommands(b, all, "refused", "")
		return postReply(ctx, b, all[0].args, thread.ReplyMarker{State: thread.Done}, comments.Format(
			"That comment holds %d commands and the limit is %d, so none was run. Send them a few at a time.", len(all), maxCalls))
	}
	var reacting sync.WaitGroup
	reacting.Go(func() { react(ctx, b) })
	defer reacting.Wait()
	// The default branch may have been read during the first fetch.
	if err := b.Default.Reopen(ctx); err != nil {
		return err
	}
	for _, in := range all {
		if err := execute(ctx, b, in, here); err != nil {
			return err
		}
	}
	return nil
}

// execute runs a command and posts its reply, unless an earlier attempt has, and
// then rechecks the pull request that the command names.
func execute(ctx context.Context, b *Bot, in invocation, here *thread.Thread) error {
	marker, _ := here.Reply(in.args.Key)
	var replyErr error
	if marker.State != thread.Done {
		result, err := run(ctx, b, in)
		if err != nil {
			return fmt.Errorf("/%s: %w", in.args.Command, err)
		}
		body, err := thread.Body(result.Markers, result.Reply)
		if err != nil {
			return fmt.Errorf("/%s: %w", in.args.Command, err)
		}
		read, err := b.Drafting(in.args).WhatWasRead(ctx)
		if err != nil {
			return fmt.Errorf("/%s: %w", in.args.Command, err)
		}
		marker = thread.ReplyMarker{State: thread.Done, Recheck: result.Recheck}
		replyErr = postReply(ctx, b, in.args, marker, body+read)
		// A locked thread takes no reply, but the commit still needs its checks.
		if replyErr != nil && !failure.IsDenied(replyErr) {
			return replyErr
		}
		outcome := "done"
		if result.Refused {
			outcome = "refused"
		}
		logCommands(b, []invocation{in}, outcome, cmp.Or(result.Commit, result.Recheck.Head))
	}
	if marker.Recheck.Pull == 0 {
		return replyErr
	}
	return errors.Join(replyErr, b.Checks.Recheck(ctx, marker.Recheck.Pull, marker.Recheck.Head))
}

// run parses a command's arguments and runs it. A user error is explained in its reply.
func run(ctx context.Context, b *Bot, in invocation) (Result, error) {
	args, err := in.args.Parse(in.typed, in.command.Flags)
	if flag, ok := errors.AsType[*slash.MissingValueError](err); ok {
		return Refuse("`--%s` needs a value, as in `--%s %s`.", flag.Name, flag.Name, flag.Example), nil
	}
	if unknown := args.UnknownFlag(); unknown != "" {
		return NotUnderstood(b, args, unknown), nil
	}
	result, err := in.command.Run(ctx, b, args)
	if why, ok := failure.ExplainUserError(err, b.Hints(args.Command)); ok {
		result.Reply, result.Refused = why, true
		return result, nil
	}
	return result, err
}

// postReply writes a command's one comment.
func postReply(ctx context.Context, b *Bot, args slash.Args, marker thread.ReplyMarker, body comments.Markdown) error {
	if b.Job.Trigger.Source == job.FromButton {
		// No comment stands above the reply to say what it answers.
		body += comments.Format("\n\n<sub>%s ran %s with a button on the check.</sub>", b.Job.Sender, b.Slash(args.Command))
	}
	footer, err := b.Drafting(args).Footer(ctx)
	if err != nil {
		return err
	}
	marker.Key = args.Key
	return b.Threads.UpsertReply(ctx, b.Job.Number, marker, body+footer)
}

// logCommands writes each command's one line in the log.
func logCommands(b *Bot, all []invocation, outcome, commit string) {
	for _, in := range lists.First(all, maxCalls) {
		b.Job.Log.Info("command", "command", in.args.Command, "outcome", outcome, "commit", commit)
	}
}

// DeniedMarker is on the one refusal that a thread gets, however many people
// without permission try: otherwise strangers could spend the App's write limit.
type DeniedMarker struct{}

// MarkerKind implements [comments.Marker].
func (DeniedMarker) MarkerKind() string { return "refused" }

func replyPermissionDenied(ctx context.Context, here *thread.Thread) error {
	if _, earlier := thread.Newest[DeniedMarker](here, nil); earlier.ID != 0 {
		return nil
	}
	return here.Upsert(ctx, github.Comment{}, comments.Mark(DeniedMarker{})+
		"Only people with write permission on this repository can run specbot's commands. Ask a maintainer to run it for you.")
}

// react shows that the commands were seen. A failure is only logged, since the reply says more.
func react(ctx context.Context, b *Bot) {
	var err error
	switch trigger := b.Job.Trigger; trigger.Source {
	case job.FromComment:
		err = b.GitHub.ReactToComment(ctx, trigger.ID)
	case job.FromReviewComment:
		err = b.GitHub.ReactToReviewComment(ctx, trigger.ID)
	default:
		// Reviews and buttons take no reactions, so their thread gets it.
		err = b.GitHub.ReactToIssue(ctx, b.Job.Number)
	}
	if err != nil {
		b.Job.Log.Warn("could not react to a command", "error", err)
	}
}
