package branch

import (
	"fmt"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/approval"
	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// The trailers on the App's commits.
const (
	TrailerKey       = "Specbot-Key" // lets a later attempt see that the commit landed
	TrailerRequester = "Specbot-Requested-By"
	TrailerSpecBy    = "Specbot-Spec-By" // who had the spec changed, and so cannot approve it
	TrailerIssue     = "Specbot-Issue"
	TrailerDrafter   = "Specbot-Drafter" // a model's name, or BuiltinDrafter
)

// BuiltinDrafter names the drafter that uses no model.
const BuiltinDrafter = "built-in"

// Trailers returns the values of one trailer in a commit's message: several after a squash.
func Trailers(commit git.Commit, name string) []string {
	var values []string
	for line := range strings.Lines(commit.Message) {
		if value, ok := strings.CutPrefix(strings.TrimSpace(line), name+": "); ok {
			values = append(values, value)
		}
	}
	return values
}

// FindCommit returns the first commit whose trailer has a value.
func FindCommit(commits []git.Commit, trailer, value string) (git.Commit, bool) {
	return lists.Find(commits, func(commit git.Commit) bool { return slices.Contains(Trailers(commit, trailer), value) })
}

// HasCommit reports whether the edit with a key has landed on the workspace's branch.
func (ws *Workspace) HasCommit(key string) bool {
	_, ok := FindCommit(ws.Change.Commits, TrailerKey, key)
	return ok
}

func commitMessage(ws *Workspace, e Edit, sender string, paths []string) string {
	message := fmt.Sprintf("%s\n\n%s: %s\n%s: %s\n", comments.Inert(e.Subject), TrailerRequester, sender, TrailerKey, e.Key)
	if slices.ContainsFunc(paths, func(file string) bool { return approval.Spec.Covers(strings.TrimPrefix(file, ws.Dir+"/")) }) {
		message += fmt.Sprintf("%s: %s\n", TrailerSpecBy, sender)
	}
	if ws.Issue != 0 {
		message += fmt.Sprintf("%s: %d\n", TrailerIssue, ws.Issue)
	}
	if e.Drafter != "" {
		message += fmt.Sprintf("%s: %s\n", TrailerDrafter, comments.Inert(e.Drafter))
	}
	return message
}
