package sandbox

import (
	"time"

	"github.com/specbot-dev/specbot/internal/demo/sandbox/gitstore"
)

// Kind is what happened in an [Event].
type Kind string

// These stay in a thread's timeline. The comments say what the event carries.
const (
	Opened          Kind = "opened"                // Text: the title
	Commented       Kind = "commented"             // Comment; also for a comment on a line
	Committed       Kind = "committed"             // Commit
	Reviewed        Kind = "reviewed"              // Review
	ReviewRequested Kind = "review_requested"      // Text: a login or a team's slug
	ReviewDismissed Kind = "review_dismissed"      // Review; Text: the message
	ForcePushed     Kind = "head_ref_force_pushed" // Commit: the new head
	Retargeted      Kind = "base_ref_changed"      // Text: the new base
	ReadyForReview  Kind = "ready_for_review"
	Renamed         Kind = "renamed"   // Text: the new title
	Labeled         Kind = "labeled"   // Text: the label
	Unlabeled       Kind = "unlabeled" // likewise
	Assigned        Kind = "assigned"  // Text: the login
	Merged          Kind = "merged"    // Commit
	Closed          Kind = "closed"    // Text: an issue's Reason
	Reopened        Kind = "reopened"
)

// Only observers hear of these.
const (
	CommentEdited Kind = "comment_edited" // Comment
	Pushed        Kind = "pushed"         // Text: the branch; Commit: its new head
	Checked       Kind = "checked"        // CheckRun, created or updated
)

// Event is a step in a conversation.
type Event struct {
	Kind     Kind
	Number   int  // of the thread, or 0 if there is none
	OnPull   bool // the thread is a pull request
	Actor    string
	Text     string
	Comment  *Comment
	Review   *Review
	Commit   *Commit
	CheckRun *CheckRun
}

// Observe calls f with every later event, in order, from one goroutine at a time. It may use the sandbox's snapshots.
func (s *Server) Observe(f func(Event)) { s.update(func() { s.observers = append(s.observers, f) }) }

// entry is the stored form of an Event. It points at live things, so a timeline shows comments as last edited.
type entry struct {
	id       int64
	kind     Kind
	actor    *user
	at       time.Time
	text     string
	comment  *comment
	review   *review
	commit   *gitstore.Commit
	checkRun *checkRun
}

// record adds to the thread's timeline.
func (i *issue) record(e *entry) {
	i.repo.notifyObservers(i, e)
	i.timeline, i.updated = append(i.timeline, e), e.at
}

// notifyObservers tells observers. The thread may be nil.
func (r *Repo) notifyObservers(i *issue, e *entry) {
	e.id, e.at = r.s.nextID(), r.s.now()
	for _, observe := range r.s.observers {
		event := r.event(i, e)
		r.s.enqueue(observerLane, func() { observe(event) })
	}
}

func (r *Repo) event(i *issue, e *entry) Event {
	event := Event{Kind: e.kind, Actor: e.actor.name(), Text: e.text}
	if i != nil {
		event.Number, event.OnPull = i.number, i.pull != nil
	}
	if e.comment != nil {
		event.Comment = new(e.comment.snapshot())
	}
	if e.review != nil {
		event.Review = new(e.review.snapshot())
	}
	if e.commit != nil {
		event.Commit = new(r.commitSnapshot(e.commit))
	}
	if e.checkRun != nil {
		event.CheckRun = new(e.checkRun.snapshot())
	}
	return event
}
