// Package usererr defines the errors that whoever gave a command can fix, such
// as a missing plan. An [Error] holds facts and no text; [Explain] words it.
package usererr

import (
	"errors"
	"slices"
)

// Reason is why something could not be done.
type Reason string

// The reasons. Each comment names the fields of [Error] that go with it.
const (
	// Committing.
	EmptyRepository   Reason = "the repository has no commits"
	Fork              Reason = "the pull request is from a fork"
	HeadIsDefault     Reason = "the pull request is from the default branch"
	OnDefault         Reason = "the workspace is the default branch"
	BranchKeepsMoving Reason = "the branch keeps moving"               // Name
	OutsideFolder     Reason = "a file is outside what may be written" // Name; Names are what may be written
	PathBlocked       Reason = "a file's path is blocked"              // Name, Blocker

	// Choosing a feature.
	NoFeatureOnIssue Reason = "the issue has no feature"                   // Names are on the default branch
	NoFeatureInPull  Reason = "the pull request has no feature"            // likewise
	NoFeatureInMerge Reason = "the merged pull request left no feature"    // Number
	Abandoned        Reason = "the pull request was closed unmerged"       // Number
	NotInPull        Reason = "the pull request has no such feature"       // Name; Names are in it
	SeveralInPull    Reason = "the pull request has several features"      // Names
	NotOnDefault     Reason = "the default branch has no such feature"     // Name; Names are on it
	SeveralOnDefault Reason = "the name fits several features"             // Name, Names
	FeatureGone      Reason = "the feature is no longer on the branch"     // Name, Branch
	ClosedWhileBusy  Reason = "the pull request was closed during the job" // Name, Number

	// Starting a feature.
	NoSuchBase Reason = "the base branch does not exist" // Name
	TaskIssue  Reason = "the issue is a task's"          // Name is its feature
	PullClosed Reason = "the pull request is closed"
	BaseOnPull Reason = "a base was given for a pull request"

	// A feature's files. Name is the feature's folder, unless it says otherwise.
	Unreadable       Reason = "a file cannot be read" // Name is the file; Cause, Fix
	NoSpec           Reason = "there is no spec"
	NoPlan           Reason = "there is no plan"
	NoTaskList       Reason = "there is no task list"
	NoTaskListToLink Reason = "there is no task list to link to"
	NoTasksToExtend  Reason = "there are no tasks to add to"
	NoTaskRead       Reason = "the task list has no task" // Name is the file; Commit
	MainSpec         Reason = "it is a main spec"

	// Single commands.
	TooManyAnswers Reason = "too many answers" // Number, Limit
	CommentDeleted Reason = "the command's comment was deleted"
	CommentedGone  Reason = "the commented file is gone"        // Name
	TooManyIssues  Reason = "too many new issues"               // Number, Limit
	OtherUnit      Reason = "open issues have another unit"     // Name, Number, Unit, Asked
	NotAssignable  Reason = "GitHub would assign nobody"        // Names
	EventTooLarge  Reason = "the tasks do not fit in one event" // Name is the first task
	DispatchOnFork Reason = "a fork's tasks cannot be dispatched"
)

// Error is a reason and the facts that go with it. Trying again does not fix it.
type Error struct {
	Reason        Reason
	Name          string   // what it is about: a folder, a file, a branch or a task
	Names         []string // features, files or logins
	Number, Limit int

	Branch, Commit string
	Blocker        string // a path that is in the way
	Cause, Fix     string // of a file that cannot be read
	Unit, Asked    string // of task issues: the open ones', and the one that was asked for
	// Selector is the value of --feature that a suggested command needs, if any.
	Selector string
}

func (e *Error) Error() string {
	if e.Name == "" {
		return string(e.Reason)
	}
	return e.Name + ": " + string(e.Reason)
}

// New returns an error that needs no facts.
func New(reason Reason) error { return &Error{Reason: reason} }

// Is reports whether err is an [Error] with one of the reasons.
func Is(err error, reasons ...Reason) bool {
	e, ok := errors.AsType[*Error](err)
	return ok && slices.Contains(reasons, e.Reason)
}
