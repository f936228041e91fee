package workflow

import (
	"context"
	"slices"

	"github.com/specbot-dev/specbot/comments"
)

// command is one slash command. Parsing, /help and the docs' test all read it.
type command struct {
	name    string
	args    string // as /help shows them
	summary string
	flags   []flag
	// run returns the reply. It may be cut off at any point and called again.
	run func(ctx context.Context, c *call) (comments.Markdown, error)
}

// commands lists them in the order that a feature meets them.
func commands() []command {
	return []command{
		specifyCommand(),
		clarifyCommand(),
		reviseCommand(),
		planCommand(),
		tasksCommand(),
		analyzeCommand(),
		linkCommand(),
		checklistCommand(),
		constitutionCommand(),
		fastSpecCommand(),
		tasksToIssuesCommand(),
		implementCommand(),
		convergeCommand(),
		fixCommand(),
		baselineCommand(),
		statusCommand(),
		helpCommand(),
	}
}

func commandNamed(name string) (command, bool) {
	all := commands()
	at := slices.IndexFunc(all, func(c command) bool { return c.name == name })
	if at < 0 {
		return command{}, false
	}
	return all[at], true
}

// IsCommand reports whether name, in lower case and without its slash, is a command.
func IsCommand(name string) bool {
	_, ok := commandNamed(name)
	return ok
}
