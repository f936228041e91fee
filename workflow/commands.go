package workflow

import "github.com/specbot-dev/specbot/internal/bot"

// commands are in the order that a feature meets them, which is that of /help.
var commands = bot.Commands{
	specifyCommand,
	clarifyCommand,
	reviseCommand,
	planCommand,
	tasksCommand,
	analyzeCommand,
	linkCommand,
	checklistCommand,
	constitutionCommand,
	fastSpecCommand,
	tasksToIssuesCommand,
	implementCommand,
	convergeCommand,
	fixCommand,
	baselineCommand,
	statusCommand,
	helpCommand,
}
