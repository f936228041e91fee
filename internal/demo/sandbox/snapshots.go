package sandbox

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/specbot-dev/specbot/internal/demo/sandbox/gitstore"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// Thread is an issue or a pull request. The two share their numbers.
type Thread struct {
	Number    int
	ID        int64
	URL       string
	Title     string
	Body      string
	Author    string
	Open      bool
	Reason    Reason
	Labels    []string
	Assignees []string
	Reactions []string
	Comments  []Comment // without those on lines

	Parent    int // these three hold issue numbers
	SubIssues []int
	BlockedBy []int

	// The rest is for pull requests.
	IsPull        bool
	Head, Base    string // branches
	HeadSHA       string
	Draft, Merged bool
	Reviews       []Review
	LineComments  []Comment
	Requested     []string // the logins, then the slugs of teams, whose review is awaited
}

// Comment is a comment as it now reads.
type Comment struct {
	ID        int64
	Author    string
	Body      string
	At        time.Time
	Edits     int // counts those that changed nothing too
	Reactions []string
	Path      string // of a line comment
	Line      int
}

// Review is a submitted review.
type Review struct {
	ID     int64
	Author string
	State  ReviewState
	Body   string
	SHA    string
}

// Commit is a commit, with what it changed from its first parent.
type Commit struct {
	SHA     string
	Parents []string
	Author  string // a login, or an e-mail address that belongs to no account
	Message string
	At      time.Time
	Changes []FileChange
}

// FileChange is a file that a commit changed.
type FileChange struct {
	Path                 string
	Status               string // added, removed, renamed or modified
	Additions, Deletions int
	Patch                string
}

// Thread returns an issue or pull request. Its Number is 0 if there is none.
func (r *Repo) Thread(number int) Thread {
	return locked(r.s, func() Thread {
		if i := r.issue(number); i != nil {
			return i.snapshot()
		}
		return Thread{}
	})
}

// Issues lists open and closed issues by number.
func (r *Repo) Issues() []Thread { return r.threads(false) }

// Pulls lists open and closed pull requests by number.
func (r *Repo) Pulls() []Thread { return r.threads(true) }

func (r *Repo) threads(pulls bool) []Thread {
	return locked(r.s, func() []Thread {
		return lists.Map(lists.Filter(r.issues, func(i *issue) bool { return (i.pull != nil) == pulls }), (*issue).snapshot)
	})
}

// CommentsBy returns one author's comments, oldest first.
func (t Thread) CommentsBy(login string) []Comment {
	return lists.Filter(t.Comments, func(c Comment) bool { return c.Author == login })
}

// Timeline is a thread's page from top to bottom.
func (r *Repo) Timeline(number int) []Event {
	return locked(r.s, func() []Event {
		i := r.issue(number)
		if i == nil {
			return nil
		}
		return lists.Map(i.timeline, func(e *entry) Event { return r.event(i, e) })
	})
}

// Branches lists the branches by name.
func (r *Repo) Branches() []string { return locked(r.s, r.branchNames) }

// at reads from the commit that ref names: a branch, any other ref, a full SHA, or "" for the default branch.
func at[T any](r *Repo, ref string, read func(*gitstore.Commit) T) T {
	return locked(r.s, func() (result T) {
		if c := r.resolve(ref); c != nil {
			result = read(c)
		}
		return result
	})
}

// SHA resolves a ref. Here and below, that is a branch, any other ref, a full SHA, or "" for the default branch.
func (r *Repo) SHA(ref string) string { return at(r, ref, commitSHA) }

// File is a file's content at a ref, or "" if there is none.
func (r *Repo) File(ref, path string) string {
	return at(r, ref, func(c *gitstore.Commit) string {
		data, _ := r.git.Blob(r.git.Find(c.Tree, path).SHA)
		return string(data)
	})
}

// Files is every file at a ref.
func (r *Repo) Files(ref string) Files {
	return at(r, ref, func(c *gitstore.Commit) Files {
		files := Files{}
		for e := range r.git.Walk(c.Tree) {
			if data, isBlob := r.git.Blob(e.SHA); isBlob {
				files[e.Path] = string(data)
			}
		}
		return files
	})
}

// Log is a ref's history, newest first.
func (r *Repo) Log(ref string) []Commit {
	return at(r, ref, func(c *gitstore.Commit) []Commit {
		return lists.Map(slices.Collect(r.git.Log(c, "")), r.commitSnapshot)
	})
}

// Commits lists what head has and base lacks, oldest first.
func (r *Repo) Commits(base, head string) []Commit {
	return at(r, head, func(c *gitstore.Commit) []Commit {
		return lists.Map(gitstore.Compare(r.resolve(base), c).Ahead, r.commitSnapshot)
	})
}

// CheckRuns lists every check run on a ref, superseded ones included, oldest first.
func (r *Repo) CheckRuns(ref string) []CheckRun {
	return at(r, ref, func(c *gitstore.Commit) []CheckRun { return lists.Map(r.runsOn(c), (*checkRun).snapshot) })
}

// CheckRun is the App's newest run of that name on a ref. Its ID is 0 if there is none.
func (r *Repo) CheckRun(ref, name string) CheckRun {
	return at(r, ref, func(c *gitstore.Commit) CheckRun {
		if run := r.ownRun(c, name); run != nil {
			return run.snapshot()
		}
		return CheckRun{}
	})
}

// Export writes the repository, with all its branches, to a new or empty folder, and checks out
// the given branch, or the default one for "".
func (r *Repo) Export(dir, checkout string) error {
	return locked(r.s, func() error {
		branches := map[string]*gitstore.Commit{}
		for _, name := range r.branchNames() {
			branches[name] = r.branch(name)
		}
		if checkout == "" {
			checkout = r.defaultBranch
		} else if branches[checkout] == nil {
			return fmt.Errorf("%s has no branch %q to check out", r.fullName(), checkout)
		}
		return r.git.Export(dir, branches, checkout)
	})
}

func (i *issue) snapshot() Thread {
	number := func(i *issue) int { return i.number }
	t := Thread{
		Number: i.number, ID: i.id, URL: i.webURL(), Title: i.title, Body: i.body, Author: i.author.login, Open: i.isOpen(), Reason: i.reason,
		Labels: lists.Map(i.labels, func(l *label) string { return l.name }), Assignees: lists.Map(i.assignees, (*user).name),
		Reactions: i.reactions.names(), Comments: lists.Map(i.comments, (*comment).snapshot),
		SubIssues: lists.Map(i.subIssues, number), BlockedBy: lists.Map(i.blockedBy, number),
	}
	if i.parent != nil {
		t.Parent = i.parent.number
	}
	if p := i.pull; p != nil {
		t.IsPull, t.Draft, t.Merged = true, p.draft, p.mergeCommit != nil
		t.Head, t.Base, t.HeadSHA = p.headRef, p.baseRef, p.head.SHA
		t.Reviews, t.LineComments = lists.Map(p.reviews, (*review).snapshot), lists.Map(p.lineComments, (*comment).snapshot)
		t.Requested = append(lists.Map(p.requestedUsers, (*user).name), lists.Map(p.requestedTeams, func(t *team) string { return t.slug })...)
	}
	return t
}

func (c *comment) snapshot() Comment {
	snapshot := Comment{ID: c.id, Author: c.author.login, Body: c.body, At: c.created, Edits: c.edits, Reactions: c.reactions.names()}
	if c.line != nil {
		snapshot.Path, snapshot.Line = c.line.path, c.line.line
	}
	return snapshot
}

func (r *review) snapshot() Review {
	return Review{r.id, r.author.login, r.state, r.body, r.commit.SHA}
}

func commitSHA(c *gitstore.Commit) string { return c.SHA }

func (r *Repo) commitSnapshot(c *gitstore.Commit) Commit {
	return Commit{
		SHA: c.SHA, Parents: lists.Map(c.Parents, commitSHA), Message: c.Message, At: c.Committer.When,
		Author: cmp.Or(r.s.emails[c.Author.Email].name(), c.Author.Email),
		Changes: lists.Map(r.git.Diff(c.ParentTree(), c.Tree), func(d gitstore.FileDiff) FileChange {
			return FileChange{d.Path(), d.Status(), d.Additions, d.Deletions, d.Patch}
		}),
	}
}
