package branch

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strings"

	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// A topic's branch is named specbot/TOPIC-DIGEST.
const topicDigestBytes = 3

// ForTopic opens a workspace for a change that has no pull request of its own.
// It joins the App's open pull request on the topic, or else starts from the
// default branch and opens newPull with the first commit. key must be the same
// in every attempt, and topic fit for a branch name.
func (w *Workspaces) ForTopic(ctx context.Context, topic, key string, newPull github.NewPull) (*Workspace, error) {
	if err := w.LockTopic(ctx, topic); err != nil {
		return nil, err
	}
	pull, err := w.TopicPull(ctx, topic)
	if err != nil {
		return nil, err
	}
	if pull.Open {
		return w.ForPull(ctx, pull)
	}
	digest := sha256.Sum256([]byte(key))
	newPull.Head, newPull.Base = fmt.Sprintf("specbot/%s-%x", topic, digest[:topicDigestBytes]), w.Default.Name
	ws := &Workspace{NewPull: newPull, Head: github.Branch{Name: newPull.Head}}
	return ws, w.Refresh(ctx, ws)
}

// LockTopic locks a topic until the attempt ends, so that it gets one pull request.
func (w *Workspaces) LockTopic(ctx context.Context, topic string) error {
	_, err := w.Job.Lock(ctx, "proposal/"+topic)
	return err
}

// TopicPull returns the App's open pull request on a topic, or zero.
func (w *Workspaces) TopicPull(ctx context.Context, topic string) (github.Pull, error) {
	open, err := w.GitHub.OpenPulls(ctx)
	pull, _ := lists.Find(open, func(pull github.Pull) bool { return w.IsTopicPull(pull, topic) })
	return pull, err
}

// IsTopicPull reports whether the App opened a pull request for a topic.
func (w *Workspaces) IsTopicPull(pull github.Pull, topic string) bool {
	digest, ok := strings.CutPrefix(pull.HeadRef, "specbot/"+topic+"-")
	return ok && pull.Author == w.Job.Login && len(digest) == hex.EncodedLen(topicDigestBytes)
}
