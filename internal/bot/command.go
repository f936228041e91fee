package bot

import (
	"context"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/report"
	"github.com/specbot-dev/specbot/internal/bot/slash"
	"github.com/specbot-dev/specbot/internal/bot/thread"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// Command is one slash command. Parsing, /help and the manual's test all read it.
type Command struct {
	Name    string
	Args    string // as /help shows them
	Summary string
	Flags   []slash.Flag
	Run     RunFunc
}

// RunFunc runs a command. It may be cut off at any point and called again.
//
// An error that [failure.ExplainUserError] knows is explained in the reply, and the
// result's markers and recheck still apply. Any other fails the attempt.
type RunFunc func(ctx context.Context, b *Bot, args slash.Args) (Result, error)

// Usage is the command's name and arguments.
func (c Command) Usage() string { return strings.TrimSpace(c.Name + " " + c.Args) }

// Commands is a list of commands.
type Commands []Command

// Find looks a command up by its name, in lower case and without its slash.
func (all Commands) Find(name string) (Command, bool) {
	return lists.Find(all, func(c Command) bool { return c.Name == name })
}

// Has reports whether name is a command's.
func (all Commands) Has(name string) bool {
	_, ok := all.Find(name)
	return ok
}

// Result is what a command has to say, and what must follow.
type Result struct {
	Reply   comments.Message
	Markers []comments.Marker // hidden in the reply
	Recheck thread.PullHead   // is checked once the reply is posted, unless it is zero

	// For the log.
	Refused bool   // the command was not carried out
	Commit  string // that it made, or else read; empty means Recheck.Head
}

// Reply returns a result whose reply is made as by [comments.Format].
func Reply(format string, args ...any) Result {
	return Result{Reply: comments.Format(format, args...)}
}

// Refuse is [Reply] for a command that cannot be carried out as it was typed.
func Refuse(format string, args ...any) Result {
	return Result{Reply: comments.Format(format, args...), Refused: true}
}

// NotUnderstood refuses a command for some of what was typed, and shows its usage.
func NotUnderstood(b *Bot, args slash.Args, typed string) Result {
	return Refuse("%s was not understood, so nothing was done. The command is %s.", comments.Code(typed), b.Slash(args.Usage))
}

// FeatureFunc runs a command on the feature that it is about.
type FeatureFunc func(ctx context.Context, b *Bot, args slash.Args, ws *branch.Workspace) (Result, error)

// OnFeature makes a command of run. It opens the feature to draft in, waits for
// approval if the policy's gates name the command, and has the feature's pull request checked afterwards.
func OnFeature(run FeatureFunc) RunFunc {
	return func(ctx context.Context, b *Bot, args slash.Args) (Result, error) {
		ws, err := b.Features.OpenToWrite(ctx, args)
		if err != nil {
			return Result{}, err
		}
		result, err := runUnlessGated(ctx, b, args, ws, run)
		result.Recheck, result.Commit = ws.PullHead(), ws.Head.SHA
		return result, err
	}
}

// OnTasks is [OnFeature] for a command that only reads the task list.
func OnTasks(run FeatureFunc) RunFunc {
	onLatest := func(ctx context.Context, b *Bot, args slash.Args, ws *branch.Workspace) (Result, error) {
		latest, err := b.Features.LatestTasks(ctx, ws)
		if err != nil {
			return Result{}, err
		}
		result, err := run(ctx, b, args, latest)
		result.Commit = latest.Head.SHA
		return result, err
	}
	return func(ctx context.Context, b *Bot, args slash.Args) (Result, error) {
		ws, err := b.Features.OpenToRead(ctx, args)
		if err != nil {
			return Result{}, err
		}
		result, err := runUnlessGated(ctx, b, args, ws, onLatest)
		if _, onTask := b.Features.Task(); !onTask {
			result.Recheck = ws.PullHead()
		}
		return result, err
	}
}

func runUnlessGated(ctx context.Context, b *Bot, args slash.Args, ws *branch.Workspace, run FeatureFunc) (Result, error) {
	unapproved, err := b.Checks.Gate(ctx, ws, args.Command)
	if err != nil {
		return Result{}, err
	}
	if unapproved != nil {
		return WaitsForApproval(b, args, ws, *unapproved), nil
	}
	return run(ctx, b, args, ws)
}

type waitingReply struct {
	report.Report
	Command comments.Markdown
}

func (waitingReply) Template() string { return "waiting" }

// WaitsForApproval refuses a command, and says who can approve the pull request that unapproved is about.
func WaitsForApproval(b *Bot, args slash.Args, ws *branch.Workspace, unapproved report.Report) Result {
	return Result{Reply: waitingReply{Report: unapproved, Command: b.SlashOn(ws, args.Command)}, Refused: true}
}
