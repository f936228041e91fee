package workflow

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/questions"
	"github.com/specbot-dev/specbot/internal/github"
)

// shownQuestions gathers the copies of the questions' numbers in some threads.
// Should two disagree about a number, the earlier thread's stands.
func shownQuestions(threads ...*thread) *questions.Numbers {
	all := &questions.Numbers{}
	for _, t := range threads {
		for kept := range markersIn[questions.Numbers](t) {
			all.Absorb(kept)
		}
	}
	return all
}

// conversation is the threads that the feature is talked about in: the call's
// own first, then its pull requests, then its issue.
func (c *call) conversation(ctx context.Context, ws *workspace) ([]*thread, error) {
	here, err := c.thread(ctx, c.job.Number)
	if err != nil {
		return nil, err
	}
	from, _ := newest[origin](here, nil)
	threads := []*thread{here}
	for _, number := range []int{ws.pull.Number, from.Pull, ws.issue} {
		if number == 0 || slices.ContainsFunc(threads, func(t *thread) bool { return t.number == number }) {
			continue
		}
		t, err := c.thread(ctx, number)
		if errors.Is(err, github.ErrNotFound) {
			continue // the issue was deleted
		} else if err != nil {
			return nil, err
		}
		threads = append(threads, t)
	}
	return threads, nil
}

// showQuestions lets show number the questions that the reply will list. It
// holds the lock that the report is written under, and leaves the numbers in
// the report too, so that no push can give one to another question.
func (c *call) showQuestions(ctx context.Context, ws *workspace, show func(*questions.Numbers)) error {
	var onPull *thread
	if ws.pull.Number != 0 {
		held, unlock, err := c.holdReport(ctx, ws.pull.Number)
		if err != nil {
			return err
		}
		defer unlock()
		onPull = held
		c.checkAfterReply(ws)
	}
	threads, err := c.conversation(ctx, ws)
	if err != nil {
		return err
	}
	numbers := shownQuestions(threads...)
	show(numbers)
	c.marks += numbers.Mark()
	if onPull == nil {
		return nil
	}
	return keepInReport(ctx, onPull, numbers)
}

// keepInReport changes only the report's marker. If there is no report it
// starts one, which the check that follows every reply fills in.
func keepInReport(ctx context.Context, onPull *thread, numbers *questions.Numbers) error {
	kept := shownQuestions(onPull)
	if kept.Absorb(*numbers); len(kept.Shown) == 0 {
		return nil
	}
	_, existing := newest[reportMarker](onPull, nil)
	body := cmp.Or(existing.Body, string(comments.Mark(reportMarker{}))+"Checking…")
	return onPull.put(ctx, existing, remarked[questions.Numbers](body, kept.Mark()))
}
