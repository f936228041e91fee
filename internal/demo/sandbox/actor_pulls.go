package sandbox

import (
	"cmp"
	"fmt"

	"github.com/specbot-dev/specbot/internal/demo/sandbox/gitstore"
)

type mergeGroupJSON struct {
	HeadSHA    string           `json:"head_sha"`
	HeadRef    string           `json:"head_ref"`
	BaseSHA    string           `json:"base_sha"`
	BaseRef    string           `json:"base_ref"`
	HeadCommit simpleCommitJSON `json:"head_commit"`
}

func (a *Actor) onPull(number int, action func(*issue) error) {
	a.onThread(number, func(i *issue) error {
		if i.pull == nil {
			return fmt.Errorf("#%d is not a pull request", number)
		}
		return action(i)
	})
}

// OpenPull returns the new pull request's number. The title defaults to the head's name.
func (a *Actor) OpenPull(p NewPull) (number int) {
	a.do(func() error {
		p.Base, p.Title = cmp.Or(p.Base, a.repo.defaultBranch), cmp.Or(p.Title, p.Head)
		i, err := a.repo.openPull(a.user, p)
		if err == nil {
			number = i.number
		}
		return err
	})
	return number
}

// Retarget changes a pull request's base branch.
func (a *Actor) Retarget(number int, base string) {
	a.onPull(number, func(i *issue) error { return i.retarget(a.user, base) })
}

// MarkReady turns a draft into a pull request that is ready for review.
func (a *Actor) MarkReady(number int) {
	a.onPull(number, func(i *issue) error {
		if i.pull.draft {
			i.pull.draft = false
			i.record(&entry{kind: ReadyForReview, actor: a.user})
			i.emit(a.user, payload{Action: string(ReadyForReview)})
		}
		return nil
	})
}

// Merge merges a pull request with a merge commit, whatever its checks say, and returns the commit's SHA.
func (a *Actor) Merge(number int) string { return a.mergePull(number, false) }

// SquashMerge is Merge as one commit by the pull request's author.
func (a *Actor) SquashMerge(number int) string { return a.mergePull(number, true) }

func (a *Actor) mergePull(number int, squash bool) (sha string) {
	a.onPull(number, func(i *issue) error {
		commit, err := i.mergeResult(a.user, squash)
		if err != nil {
			return err
		}
		i.pull.base = a.repo.branch(i.pull.baseRef)
		i.markMerged(a.user, commit)
		a.repo.moveRef(a.user, branchPrefix+i.pull.baseRef, commit)
		sha = commit.SHA
		return nil
	})
	return sha
}

func (i *issue) mergeResult(by *user, squash bool) (*gitstore.Commit, error) {
	r, p := i.repo, i.pull
	if !i.isOpen() || p.draft {
		return nil, fmt.Errorf("#%d cannot be merged: it is closed or a draft", i.number)
	}
	message := fmt.Sprintf("Merge pull request #%d from %s/%s\n\n%s", i.number, p.headRepo.owner.login, p.headRef, i.title)
	if squash {
		by, message = i.author, fmt.Sprintf("%s (#%d)", i.title, i.number)
		for _, c := range p.commits() {
			message += "\n\n* " + c.Message
		}
	}
	return r.merge(by, message, r.branch(p.baseRef), p.head, squash)
}

// Enqueue puts a pull request alone in a merge group, and returns the SHA on which checks are wanted. Nothing is merged.
func (a *Actor) Enqueue(number int) (sha string) {
	a.onPull(number, func(i *issue) error {
		commit, err := i.mergeResult(a.user, false)
		if err != nil {
			return err
		}
		r, base := a.repo, commit.Parents[0].SHA
		ref := fmt.Sprintf("%sgh-readonly-queue/%s/pr-%d-%s", branchPrefix, i.pull.baseRef, number, base)
		i.emit(a.user, payload{Action: "enqueued"})
		r.moveRef(a.user, ref, commit)
		group := &mergeGroupJSON{commit.SHA, ref, base, branchPrefix + i.pull.baseRef, r.simpleCommitView(commit)}
		r.emit("merge_group", a.user, payload{Action: "checks_requested", MergeGroup: group})
		sha = commit.SHA
		return nil
	})
	return sha
}

// Review submits a review of the pull request's head, and returns its id.
func (a *Actor) Review(number int, state ReviewState, body string, lines ...LineComment) (id int64) {
	a.onPull(number, func(i *issue) error {
		r, err := i.reviewWithLines(a.user, state, body, lines)
		if err == nil {
			id = r.id
		}
		return err
	})
	return id
}

// Approve is Review with nothing to say.
func (a *Actor) Approve(number int) int64 { return a.Review(number, Approved, "") }

// Reply answers a line comment.
func (a *Actor) Reply(commentID int64, body string) {
	a.onComment(commentID, func(c *comment) error {
		_, err := c.reply(a.user, body)
		return err
	})
}

// Dismiss dismisses an approval or a request for changes.
func (a *Actor) Dismiss(number int, reviewID int64, message string) {
	a.onPull(number, func(i *issue) error {
		r := i.pull.review(reviewID)
		if r == nil || r.state != Approved && r.state != ChangesRequested {
			return fmt.Errorf("#%d has no review %d that can be dismissed", number, reviewID)
		}
		r.dismiss(a.user, message)
		return nil
	})
}
