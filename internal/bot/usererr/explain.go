package usererr

import (
	"path"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/slash"
	"github.com/specbot-dev/specbot/internal/bot/thread"
	"github.com/specbot-dev/specbot/internal/policy"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// maxListed is how many features an explanation lists.
const maxListed = 20

// Hints are what an explanation needs besides the error.
type Hints struct {
	Command       string // the one that was given
	Prefix        slash.Prefix
	DefaultBranch string
	RepoURL       string
}

// Explain says what went wrong and how to fix it.
func Explain(e *Error, h Hints) comments.Markdown {
	var (
		say       = comments.Format
		name      = comments.Code(e.Name)
		branch    = comments.Code(h.DefaultBranch)
		command   = h.Prefix.Code
		onFeature = func(command string) comments.Markdown { return h.Prefix.On(e.Selector, command) }
	)
	switch e.Reason {
	case EmptyRepository:
		return "This repository has no commits yet, so there is nothing to branch from. Push a first commit (a README will do) and run the command again."
	case Fork:
		return "This pull request comes from a fork, and specbot never writes to one. It still checks every push. " +
			"To draft here, push the branch to this repository and open the pull request from it."
	case HeadIsDefault:
		return say("This pull request's head is the default branch, %s, which specbot never writes to. Open it from another branch.", branch)
	case OnDefault:
		return "specbot never writes to the default branch."
	case BranchKeepsMoving:
		return say("%s kept moving while specbot worked, so nothing was committed. Run the command again once the pushes stop.", name)
	case OutsideFolder:
		return say("%s is outside %s, so nothing was committed.", name, thread.CodeList(e.Names))
	case PathBlocked:
		return say("%s is in the way of %s: it is a link, a submodule, or a file where a folder should be. Move it and run the command again.", comments.Code(e.Blocker), name)

	case NoFeatureOnIssue:
		return say("This issue has no spec yet.%s To draft one from this issue, run %s first.", h.howToName(e.Names), command("specify"))
	case NoFeatureInPull:
		return say("This pull request changes no feature's files.%s To start a new spec on its branch, run %s.", h.howToName(e.Names), command("specify"))
	case NoFeatureInMerge:
		return say("#%d is merged, but no feature from it is on %s. Name one that is with `--feature`.", e.Number, branch)
	case Abandoned:
		return say("#%d was closed without being merged. Reopen it (restore its branch first, if that was deleted), or run %s on an issue to start again.", e.Number, command("specify"))
	case NotInPull:
		return say("There is no feature %s here or on %s. The pull request has %s.", name, branch, thread.CodeList(e.Names))
	case SeveralInPull:
		return say("Say which feature you mean, as in %s. The choices are %s.", h.Prefix.On(e.Names[0], h.Command), thread.CodeList(e.Names))
	case NotOnDefault:
		const unmerged = " One that is not merged yet takes commands on its pull request."
		if len(e.Names) == 0 {
			return say("There is no feature %s, nor any other, on %s."+unmerged, name, branch)
		}
		return say("There is no feature %s on %s, where the list ends with %s."+unmerged, name, branch, thread.CodeList(e.Names[max(0, len(e.Names)-maxListed):]))
	case SeveralOnDefault:
		return say("%s fits several features: %s. Give the whole path.", name, thread.CodeList(lists.First(e.Names, maxListed)))
	case FeatureGone:
		return say("%s is no longer on %s.", name, comments.Code(e.Branch))
	case ClosedWhileBusy:
		return say("#%d is closed and %s is not on the default branch, so no more issues were opened.", e.Number, name)

	case NoSuchBase:
		return say("There is no branch %s to base the spec on. Check its spelling, or leave out `--base` to use %s.", name, branch)
	case TaskIssue:
		return say("This issue is a task of %s, which has its spec. Change that with %s, or open another issue for a new feature.", name, command("revise"))
	case PullClosed:
		return say("This pull request is closed. Run %s on an issue or on an open pull request.", command("specify"))
	case BaseOnPull:
		return "`--base` chooses where a new branch starts, and this pull request has its branch. Leave it out here."

	case Unreadable:
		return say("%s cannot be read: %s %s", name, e.Cause, e.Fix)
	case NoSpec:
		return say("%s has no spec yet. Run %s first.", name, command("specify"))
	case NoPlan:
		return say("%s has no plan yet. Run %s first, then %s.", name, onFeature("plan"), onFeature("tasks"))
	case NoTaskList:
		return say("%s has no task list yet. Run %s first.", name, onFeature("tasks"))
	case NoTaskListToLink:
		return say("%s has no task list to link to. Run %s first.", name, onFeature("tasks"))
	case NoTasksToExtend:
		return say("%s has no tasks to add to yet. Run %s first.", name, onFeature("tasks"))
	case NoTaskRead:
		return say("No task could be read in %s, so nothing was done. Write each as a checkbox, like `- [ ] T001 What to do`.",
			comments.Snapshot{RepoURL: h.RepoURL, Commit: e.Commit}.At(e.Name, 0))
	case MainSpec:
		return say("%s is a main spec, which has no task list. Run %s on a change.", name, command("converge"))

	case TooManyAnswers:
		return say("That answers %d questions and the limit is %d, so none was recorded. Answer a few at a time, by their numbers.", e.Number, e.Limit)
	case CommentDeleted:
		return "The line comment with that command has been deleted, so nothing was done."
	case CommentedGone:
		return say("%s is no longer on this branch, or cannot be read, so nothing was committed.", name)
	case TooManyIssues:
		return say("That would open %d issues and the limit is %d, so none was opened. Try `--by story`, or split the feature.", e.Number, e.Limit)
	case OtherUnit:
		return say("%s has open issues by %s, such as #%d, so nothing was done. Close them as not planned before you change to `--by %s`.", name, e.Unit, e.Number, e.Asked)
	case NotAssignable:
		return say("GitHub would not assign %s, so nothing was handed over. Give them access to the repository, or change `implement.assignees` in %s.",
			thread.CodeList(e.Names), comments.Code(policy.Path))
	case EventTooLarge:
		return say("These tasks are too long for one event, so nothing was sent. Name a few at a time, as in %s.", onFeature("implement "+e.Name))
	case DispatchOnFork:
		return say("This pull request comes from a fork, and a workflow would check out its code with this repository's secrets. Run %s once it is merged.", command("implement"))
	}
	return comments.Escape(e.Error())
}

// howToName shows --feature with the last of the default branch's features, if it has any.
func (h Hints) howToName(dirs []string) comments.Markdown {
	if len(dirs) == 0 {
		return ""
	}
	return comments.Format(" For one that is on %s, name it, as in %s.",
		comments.Code(h.DefaultBranch), h.Prefix.On(path.Base(dirs[len(dirs)-1]), h.Command))
}
