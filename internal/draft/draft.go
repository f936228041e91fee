package draft

import (
	"cmp"
	"context"
	"io/fs"
	"path"
	"time"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/spec/edit"
)

// Drafter writes a feature's files. Spec refuses a feature that has a spec.
// Plan and Tasks revise a file that exists, keeping hand edits, ticks and ids.
type Drafter interface {
	Spec(ctx context.Context, req Request) (Result, error)
	Plan(ctx context.Context, req Request) (Result, error)
	Tasks(ctx context.Context, req Request) (Result, error)
}

// Request holds everything that a drafter is given.
type Request struct {
	// Repo is the commit that the result will be committed on.
	Repo fs.FS
	// Trusted is the default branch, the source of templates and the constitution.
	Trusted fs.FS

	Dir    string // the feature folder
	Branch string

	Issue      Issue
	Discussion []Comment
	Guidance   string // what was typed after the command

	Template string // empty means "feature"
	Language string // empty means the issue's
	Today    time.Time
	Check    check.Options

	committed fs.FS // Repo without the drafts laid over it, if there are any
}

// Committed returns the commit beneath Repo, for readers that use its history or its ids.
func (r Request) Committed() fs.FS {
	if r.committed != nil {
		return r.committed
	}
	return r.Repo
}

// Overlay returns the repository as it would be with files committed.
func (r Request) Overlay(files []File) fs.FS { return edit.Overlay(r.Repo, files) }

// With returns the request for a further draft, on top of files that are not committed yet.
func (r Request) With(files []File) Request {
	r.committed, r.Repo = r.Committed(), r.Overlay(files)
	return r
}

// Date returns the day of the request as YYYY-MM-DD.
func (r Request) Date() string { return r.Today.Format("2006-01-02") }

// BranchName returns Branch or, if that is empty, the name of the feature's folder.
func (r Request) BranchName() string { return cmp.Or(r.Branch, path.Base(r.Dir)) }

// Issue is the request that the feature began as. Number is 0 if there is none.
type Issue struct {
	Number int
	Title  string
	Body   string
	Author string
	URL    string
}

// Comment was made before the command, by the issue's author or by
// someone with write permission.
type Comment struct {
	Author string
	Body   string
}

// Result holds the files that differ from Request.Repo: none if nothing changed.
type Result struct {
	Files []File `json:"files"`
	// Notes are plain sentences for the reply: what was kept, guessed or left.
	Notes []string `json:"notes"`
}

// File is a file's whole new content.
type File = edit.File

// Refusal is an error that retrying will not fix. Its text is plain, is safe to show on
// GitHub, and names the cause and the fix.
type Refusal string

func (r Refusal) Error() string { return string(r) }

// ErrNothingToDraft refuses a request that has no words in it.
const ErrNothingToDraft = Refusal("There is nothing to draft from. Describe the feature in the issue, or after /specify.")
