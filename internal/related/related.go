package related

import (
	"io/fs"

	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/repo/survey"
)

// An Index answers questions about one state of a repository. It is not safe for concurrent use.
type Index struct {
	fsys   fs.FS
	survey *survey.Repository
	tree   *git.Tree // fsys, if it is a commit

	history *git.Repo // nil if there is none to read
	head    string    // the newest commit of history
}

// Open lists a repository, and opens no file. A [git.Tree] brings its history.
func Open(fsys fs.FS) (*Index, error) {
	tree, isCommit := fsys.(*git.Tree)
	if !isCommit {
		return OpenCheckout(fsys, nil, "")
	}
	x, err := OpenCheckout(tree, tree.Repo(), tree.Commit())
	if err != nil {
		return nil, err
	}
	x.tree = tree
	return x, nil
}

// OpenCheckout is [Open] for files on disk, whose history ends at the commit head. history may be nil.
func OpenCheckout(fsys fs.FS, history *git.Repo, head string) (*Index, error) {
	files, err := survey.Scan(fsys)
	if err != nil {
		return nil, err
	}
	return &Index{fsys: fsys, survey: files, history: history, head: head}, nil
}

// Survey returns the repository's files, manifests and conventions.
func (x *Index) Survey() *survey.Repository { return x.survey }

// NamesOnly reports whether opening a file costs a request. Files are then
// ranked and searched by their paths, and at most three specs are opened.
func (x *Index) NamesOnly() bool { return x.tree != nil && x.tree.Repo() == nil }

// Query is a text to find files and features for.
type Query struct {
	Text string
	// Limit bounds each list of the result. Zero means 10.
	Limit int
	// Feature is the folder of the feature being written, if any. It is no earlier
	// feature, and paths in Text are read from its project.
	Feature string
	// Under keeps the files to one folder, but for those that Text names.
	Under string
	// Pending has the text of features that are not in the repository yet, such as
	// those of open pull requests, by folder.
	Pending map[string]string
}

func (q Query) limit() int {
	if q.Limit <= 0 {
		return 10
	}
	return q.Limit
}

// Result lists what a text concerns, the best first.
type Result struct {
	Files    []File
	Tests    []File
	Features []Feature
	// Others are the files that the text names and that are not source code, such as manifests.
	Others []string
	// NamesOnly says that neither content nor history was searched.
	NamesOnly bool
}

// File is a file that the work may change.
type File struct {
	Path  string
	Score float64 // from 0 to 1; it orders the files, and is no probability
	Why   string  // one line, whose only markup is code spans
	Named bool    // the text gives its path
	// Likely says that the text itself points to the file, and that it is not far behind the best.
	Likely bool
}

// Feature is an earlier feature that resembles the text.
type Feature struct {
	Dir   string
	Score float64 // the cosine of the two texts, from 0 to 1
	Why   string  // one line, whose only markup is code spans
	// Overlaps says that it is close enough to tell people about.
	Overlaps bool
}
