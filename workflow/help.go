package workflow

import (
	"context"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot"
	"github.com/specbot-dev/specbot/internal/bot/slash"
)

var helpCommand = bot.Command{Name: "help", Summary: "Lists the commands.", Run: runHelp}

type helpReply struct {
	Commands    []helpRow
	Bare, Model bool
}

type helpRow struct {
	Usage   comments.Markdown
	Summary string
}

func (helpReply) Template() string { return "help" }

func runHelp(_ context.Context, b *bot.Bot, _ slash.Args) (bot.Result, error) {
	reply := helpReply{Bare: b.Default.Policy.Commands.Bare, Model: b.HasModel()}
	for _, command := range b.Commands {
		// A table needs its bars escaped even inside code.
		usage := strings.ReplaceAll(b.Default.Prefix().Text("", command.Usage()), "|", `\|`)
		reply.Commands = append(reply.Commands, helpRow{comments.Markdown("`" + usage + "`"), command.Summary})
	}
	return bot.Result{Reply: reply}, nil
}
