package workflow

import (
	"context"
	"strings"

	"github.com/specbot-dev/specbot/comments"
)

func helpCommand() command {
	return command{name: "help", summary: "Lists the commands.", run: runHelp}
}

type helpReply struct {
	Commands    []helpRow
	Bare, Model bool
}

type helpRow struct {
	Usage   comments.Markdown
	Summary string
}

func (helpReply) Template() string { return "help" }

func runHelp(_ context.Context, c *call) (comments.Markdown, error) {
	message := helpReply{Bare: c.trust.policy.Commands.Bare, Model: c.Model != nil}
	for _, command := range commands() {
		usage := strings.TrimSpace(c.prefix() + command.name + " " + command.args)
		// A table needs its bars escaped even inside code.
		usage = "`" + strings.ReplaceAll(usage, "|", `\|`) + "`"
		message.Commands = append(message.Commands, helpRow{comments.Markdown(usage), command.summary})
	}
	return comments.Render(message)
}
