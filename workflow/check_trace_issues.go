package workflow

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/trace"
)

const (
	maxClosedIssues    = 10       // are read, at a request each
	maxListedIssues    = 500      // at a request for each 100
	maxKnownIssuesSize = 16 << 10 // bytes of the report
)

// issueFinder finds task issues for a trace, and notes where it stops short.
type issueFinder struct {
	*attempt
	in      *inspection
	closing []int // what the description and the commits close

	gaps   []string
	memory comments.Markdown // for the report to carry
}

func (a *attempt) findIssues(in *inspection) *issueFinder {
	texts := []string{in.pull.Body}
	for _, commit := range in.change.Commits {
		texts = append(texts, commit.Message)
	}
	return &issueFinder{attempt: a, in: in, closing: closingNumbers(a.job.Repo.Owner+"/"+a.job.Repo.Name, texts)}
}

// closed reads the task issues that the description or a commit closes.
func (f *issueFinder) closed(ctx context.Context) ([]trace.Issue, error) {
	numbers := f.closing
	if len(numbers) > maxClosedIssues {
		f.gaps = append(f.gaps, fmt.Sprintf("Only the first %d of the %d issues that this closes were read.", maxClosedIssues, len(numbers)))
		numbers = numbers[:maxClosedIssues]
	}
	var issues []github.Issue
	for _, number := range numbers {
		issue, err := f.repo.Issue(ctx, number)
		if errors.Is(err, github.ErrNotFound) {
			continue
		} else if err != nil {
			return f.doWithout(err)
		}
		issues = append(issues, issue)
	}
	return f.ofTasks(issues), nil
}

// knownIssuesMarker is a marker on the report, which spares later pushes the listing.
type knownIssuesMarker struct {
	Dirs   []string      `json:"dirs"`
	Issues []trace.Issue `json:"issues"`
	Cut    bool          `json:"cut,omitempty"`
}

func (knownIssuesMarker) MarkerKind() string { return "known-issues" }

// ofTouched returns the task issues of the features that the pull request
// changes. A command or the Re-run button has them listed afresh.
func (f *issueFinder) ofTouched(ctx context.Context) ([]trace.Issue, error) {
	var dirs []string
	for _, touched := range f.in.touched {
		dirs = append(dirs, cmp.Or(touched.PreviousDir, touched.Dir))
	}
	here, err := f.thread(ctx, f.in.pull.Number)
	if err != nil {
		return nil, err
	}
	known, _ := newest[knownIssuesMarker](here, nil)
	if !slices.Equal(known.Dirs, dirs) || f.job.Kind == job.Rerun || f.job.Kind == job.TaskIssues || len(f.job.Calls) > 0 {
		listed, cut, err := f.repo.RecentIssuesBy(ctx, f.self, maxListedIssues)
		if err != nil {
			return f.doWithout(err)
		}
		known = knownIssuesMarker{dirs, slices.DeleteFunc(f.ofTasks(listed), func(i trace.Issue) bool { return !slices.Contains(dirs, i.Dir) }), cut}
	}
	if known.Cut {
		f.gaps = append(f.gaps, fmt.Sprintf("Task issues were looked for among specbot's newest %d only.", maxListedIssues))
	}
	if mark := comments.Mark(known); len(mark) <= maxKnownIssuesSize {
		f.memory = mark
	}
	return known.Issues, nil
}

// doWithout lets the trace go on where issues are turned off or out of the App's reach.
func (f *issueFinder) doWithout(err error) ([]trace.Issue, error) {
	if !lasting(err) {
		return nil, err
	}
	f.gaps = append(f.gaps, "This repository's issues could not be read, so tasks are shown without them.")
	return nil, nil
}

func (f *issueFinder) ofTasks(issues []github.Issue) []trace.Issue {
	var found []trace.Issue
	for _, issue := range issues {
		if read, ok := taskissue.ReadIssue(issue, f.self); ok {
			found = append(found, trace.Issue{Number: issue.Number, Dir: read.Task.Dir, Tasks: append([]string{read.Task.ID}, read.Task.Tasks...)})
		}
	}
	return found
}

var closingKeyword = lazy.MustCompile(`(?i)\b(?:close[sd]?|fix(?:e[sd])?|resolve[sd]?):?[ \t]+(?:([\w.-]+/[\w.-]+)?#|https?://[^/\s]+/([\w.-]+/[\w.-]+)/issues/)(\d+)\b`)

// closingNumbers are the issues of repo that the texts close, in order.
func closingNumbers(repo string, texts []string) []int {
	var numbers []int
	for _, text := range texts {
		for _, m := range closingKeyword.FindAllStringSubmatch(trace.Spoken(text), -1) {
			number, err := strconv.ParseInt(m[3], 10, 32)
			if err == nil && number > 0 && strings.EqualFold(cmp.Or(m[1], m[2], repo), repo) && !slices.Contains(numbers, int(number)) {
				numbers = append(numbers, int(number))
			}
		}
	}
	return numbers
}
