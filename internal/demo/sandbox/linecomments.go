package sandbox

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/demo/sandbox/gitstore"
)

// LineComment is a reviewer's remark on a line of a file, as it stands at the pull request's head.
type LineComment struct {
	Path string
	Line int
	Body string
}

// lineAnchor is where a comment sits in a diff.
type lineAnchor struct {
	review   *review
	replyTo  int64
	commit   *gitstore.Commit
	path     string
	line     int
	text     string // of that line
	hunk     string // the diff from its hunk's header down to that line
	position int    // of that line in the file's patch
}

type lineCommentJSON struct {
	ReviewID         int64               `json:"pull_request_review_id"`
	ReplyTo          int64               `json:"in_reply_to_id,omitempty"`
	Path             string              `json:"path"`
	DiffHunk         string              `json:"diff_hunk"`
	CommitID         string              `json:"commit_id"`
	OriginalCommitID string              `json:"original_commit_id"`
	Line             json.RawMessage     `json:"line,omitempty"` // once outdated, absent in the API and null in webhooks
	OriginalLine     int                 `json:"original_line"`
	Position         int                 `json:"position"`
	OriginalPosition int                 `json:"original_position"`
	Side             string              `json:"side"`
	StartLine        *int                `json:"start_line"`
	OriginalStart    *int                `json:"original_start_line"`
	StartSide        *string             `json:"start_side"`
	SubjectType      string              `json:"subject_type"`
	PullURL          string              `json:"pull_request_url"`
	Links            map[string]hrefJSON `json:"_links"`
}

// anchor finds a line in the pull request's diff. GitHub takes no comment on any other.
func (p *pull) anchor(path string, line int) (*lineAnchor, error) {
	diff := p.diff()
	if i := slices.IndexFunc(diff, func(d gitstore.FileDiff) bool { return d.Path() == path }); i >= 0 {
		rows := strings.Split(diff[i].Patch, "\n")
		header, next := 0, 0
		for position, row := range rows {
			switch {
			case strings.HasPrefix(row, "@@"):
				_, added, _ := strings.Cut(row, "+")
				_, _ = fmt.Sscanf(added, "%d", &next) // a hunk's header always has the number
				header = position
			case row == "" || row[0] == '-' || row[0] == '\\':
			case next == line:
				hunk := strings.Join(rows[header:position+1], "\n")
				return &lineAnchor{commit: p.head, path: path, line: line, text: row[1:], hunk: hunk, position: position}, nil
			default:
				next++
			}
		}
	}
	return nil, rejected("PullRequestReviewComment", "%s:%d is not part of the diff", path, line)
}

// currentLine follows the commented line to the nearest one with the same text. It is 0 if the comment is outdated.
func (c *comment) currentLine() int {
	a, git := c.line, c.issue.repo.git
	data, _ := git.Blob(git.Find(c.issue.pull.head.Tree, a.path).SHA)
	distance := func(line int) int { return max(line-a.line, a.line-line) }
	best := 0
	for i, text := range strings.Split(string(data), "\n") {
		if text == a.text && (best == 0 || distance(i+1) < distance(best)) {
			best = i + 1
		}
	}
	return best
}

func (c *comment) lineView() *lineCommentJSON {
	a, address, pull := c.line, c.address(), c.issue.pullURL()
	view := &lineCommentJSON{
		ReviewID: a.review.id, ReplyTo: a.replyTo, Path: a.path, DiffHunk: a.hunk, CommitID: a.commit.SHA, OriginalCommitID: a.commit.SHA,
		OriginalLine: a.line, Position: a.position, OriginalPosition: a.position,
		Side: "RIGHT", SubjectType: "line", PullURL: pull,
		Links: map[string]hrefJSON{"self": {address.URL}, "html": {address.HTMLURL}, "pull_request": {pull}},
	}
	if line := c.currentLine(); line > 0 {
		view.Line, view.CommitID = encode(line), c.issue.pull.head.SHA
	}
	return view
}

// reviewWithLines submits a review and its comments, or nothing.
func (i *issue) reviewWithLines(by *user, state ReviewState, body string, lines []LineComment) (*review, error) {
	anchors := make([]*lineAnchor, len(lines))
	for n, l := range lines {
		var err error
		anchors[n], err = i.pull.anchor(l.Path, l.Line)
		if err := cmp.Or(err, checkComment(l.Body)); err != nil {
			return nil, err
		}
	}
	r, err := i.addReview(by, state, body)
	for n := 0; err == nil && n < len(lines); n++ {
		anchors[n].review = r
		_, err = i.addComment(by, lines[n].Body, anchors[n])
	}
	return r, err
}

// reply answers a line comment. As on GitHub, the reply comes in an empty review of its own.
func (c *comment) reply(by *user, body string) (_ *comment, err error) {
	if c.line == nil {
		return nil, notFound()
	}
	if err := checkComment(body); err != nil {
		return nil, err
	}
	anchor := *c.line
	anchor.replyTo = cmp.Or(anchor.replyTo, c.id)
	anchor.review, err = c.issue.addReview(by, CommentOnly, "")
	if err != nil {
		return nil, err
	}
	return c.issue.addComment(by, body, &anchor)
}

func listLineComments(c *call) (reply, error) {
	return ok(paged(c, c.issue.pull.lineComments, (*comment).view))
}
