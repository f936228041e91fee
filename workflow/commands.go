package workflow

import (
	"context"
	"sync"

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
	found, ok := commandsByName()[name]
	return found, ok
}

// commandsByName is built once, since every webhook with a slash in it asks.
// As a variable's initialiser it would refer to itself, by way of the commands.
func commandsByName() map[string]command {
	byName.once.Do(func() {
		byName.commands = map[string]command{}
		for _, command := range commands() {
			byName.commands[command.name] = command
		}
	})
	return byName.commands
}

var byName struct {
	once     sync.Once
	commands map[string]command
}

// IsCommand reports whether name, in lower case and without its slash, is a command.
func IsCommand(name string) bool {
	_, ok := commandNamed(name)
	return ok
}
