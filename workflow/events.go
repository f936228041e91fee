package workflow

import (
	"github.com/specbot-dev/specbot/internal/bot"
	"github.com/specbot-dev/specbot/internal/bot/job"
)

// events says what to do for each kind of job. handlers/events.go says which webhook becomes which.
var events = map[job.Kind]bot.Event{
	job.Commands:       {Run: bot.RunCommands},
	job.Pull:           {Run: onPullRequest, GiveUp: giveUpOnPullRequest},
	job.Review:         {Run: onReview, GiveUp: giveUpOnReview},
	job.Rerun:          {Run: onRerun},
	job.MergeGroup:     {Run: onMergeGroup},
	job.Push:           {Run: onPush, GiveUp: giveUpOnPush},
	job.TaskIssueState: {Run: onTaskIssue, GiveUp: giveUpOnTaskIssue},
	job.TaskIssues:     {Run: continueTasksToIssues},
}
