// Package registration says how the App must be registered on GitHub. The manifest, doctor, the
// sweep of failed deliveries and the docs all follow its two lists.
package registration

import "slices"

// Permission is something that the App asks each installation for.
type Permission struct {
	Name  string // as the API spells it
	Label string // as GitHub's settings page does
	Level string // "read" or "write"
	Why   string
}

// Permissions are the least that the bot works with.
var Permissions = []Permission{
	{"checks", "Checks", "write", "Report on each pull request"},
	{"contents", "Contents", "write", "Read specs, and commit drafts to a feature's branch"},
	{"issues", "Issues", "write", "Read commands, reply, label, and open task issues"},
	{"merge_queues", "Merge queues", "read", "Report in a merge queue, so that required checks do not block it"},
	{"metadata", "Metadata", "read", "Learn who may give commands and approve"},
	{"pull_requests", "Pull requests", "write", "Open a feature's pull request, and read reviews"},
}

// Members is optional, and only an organisation can grant it.
var Members = Permission{"members", "Members", "read", "Learn who is in the teams that a policy names as approvers"}

// GrantedBy reports whether permissions, in the API's form, include p.
func (p Permission) GrantedBy(permissions map[string]string) bool {
	level := permissions[p.Name]
	return level == p.Level || level == "write" || level == "admin"
}

// Event is a kind of webhook that the bot follows.
type Event struct {
	Name, Label string
	// Actions are those that can lead to work. An event without actions lists "".
	Actions []string
	// Implied events come with the permission to write checks, subscribed to or not.
	Implied bool
}

// Events are all that the bot follows.
var Events = []Event{
	{"check_run", "Check run", []string{"requested_action", "rerequested"}, true},
	{"check_suite", "Check suite", []string{"rerequested"}, true},
	{"issue_comment", "Issue comment", []string{"created"}, false},
	{"issues", "Issues", []string{"opened", "closed", "reopened"}, false},
	{"merge_group", "Merge group", []string{"checks_requested"}, false},
	{"pull_request", "Pull request", []string{"opened", "reopened", "synchronize", "ready_for_review", "closed", "labeled", "unlabeled", "edited"}, false},
	{"pull_request_review", "Pull request review", []string{"submitted", "dismissed"}, false},
	{"pull_request_review_comment", "Pull request review comment", []string{"created"}, false},
	{"push", "Push", []string{""}, false},
}

// Follows reports whether a webhook of this kind can lead to work.
func Follows(event, action string) bool {
	return slices.ContainsFunc(Events, func(e Event) bool { return e.Name == event && slices.Contains(e.Actions, action) })
}

// Missing lists what an App or an installation lacks, in the words of GitHub's settings page.
func Missing(permissions map[string]string, events []string) []string {
	var missing []string
	for _, p := range Permissions {
		if !p.GrantedBy(permissions) {
			missing = append(missing, "the permission "+p.Label+" ("+p.Level+")")
		}
	}
	for _, e := range Events {
		if !e.Implied && !slices.Contains(events, e.Name) {
			missing = append(missing, "the event "+e.Label)
		}
	}
	return missing
}
