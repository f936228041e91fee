package revise

import (
	"slices"
	"testing"
	"time"

	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/github"
)

func TestSpotOfReadsTheCommentedLines(t *testing.T) {
	const hunk = "@@ -1,3 +1,4 @@\n one\r\n+two\r\n-old\r\n+three\r"
	for name, tt := range map[string]struct {
		comment github.ReviewComment
		want    []string
	}{
		"one line":     {github.ReviewComment{DiffHunk: hunk, Line: 3}, []string{"three"}},
		"several":      {github.ReviewComment{DiffHunk: hunk, StartLine: 8, Line: 9}, []string{"two", "three"}},
		"last of all":  {github.ReviewComment{DiffHunk: hunk + "\n\\ No newline at end of file", Line: 3}, []string{"three"}},
		"deleted line": {github.ReviewComment{DiffHunk: hunk + "\n-gone", Line: 3}, nil},
		"whole file":   {github.ReviewComment{}, nil},
	} {
		if got := spotOf(tt.comment).Lines; !slices.Equal(got, tt.want) {
			t.Errorf("%s: %q, want %q", name, got, tt.want)
		}
	}
}

func TestOnlyLineCommentsThatStoodBeforeTheCommandCount(t *testing.T) {
	at := func(second int64) time.Time { return time.Unix(second, 0) }
	trigger := job.Trigger{Source: job.FromReview, ID: 7, At: at(10)}
	for name, tt := range map[string]struct {
		review, created, updated int64
		want                     bool
	}{
		"before":                    {1, 5, 5, true},
		"edited before":             {1, 5, 9, true},
		"edited in the same second": {1, 5, 10, false},
		"after":                     {1, 11, 11, false},
		"submitted with it":         {7, 5, 10, true},
		"its own, edited after":     {7, 5, 11, false},
	} {
		comment := github.ReviewComment{ReviewID: tt.review, CreatedAt: at(tt.created), UpdatedAt: at(tt.updated)}
		if predatesCommand(comment, trigger) != tt.want {
			t.Errorf("%s: want %t", name, tt.want)
		}
	}
}
