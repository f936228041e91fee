// Package related finds the parts of a repository that a text concerns.
package related

import (
	"context"
	"io/fs"
	"path"
	"strings"

	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/repo/survey"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/similar"
)

// An Index answers questions about one state of a repository. It is not safe for concurrent use.
type Index struct {
	fsys   fs.FS
	survey *survey.Repository
}

// Open lists a repository, and opens no file.
func Open(fsys fs.FS) (*Index, error) {
	files, err := survey.Scan(fsys)
	if err != nil {
		return nil, err
	}
	return &Index{fsys: fsys, survey: files}, nil
}

// Survey returns the repository's files, manifests and conventions.
func (x *Index) Survey() *survey.Repository { return x.survey }

// NamesOnly reports whether opening a file costs a request, so that only names are searched.
func (x *Index) NamesOnly() bool { return false }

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

// Result lists what a text concerns, the best first.
type Result struct {
	Files    []File
	Tests    []File
	Features []Feature
	// NamesOnly says that neither content nor history was searched.
	NamesOnly bool
}

// File is a file that the work may change.
type File struct {
	Path  string
	Score float64 // from 0 to 1
	Why   string  // one line, whose only markup is code spans
	Named bool    // the text gives its path
}

// Feature is an earlier feature that resembles the text.
type Feature struct {
	Dir   string
	Score float64 // from 0 to 1
	Why   string  // one line, whose only markup is code spans
	// Overlaps says that it is close enough to tell people about.
	Overlaps bool
}

// Rank returns the source files that the work described by a text will most
// likely change, their tests, and the earlier features most like it.
func (x *Index) Rank(ctx context.Context, q Query) (Result, error) {
	var result Result
	under := path.Clean(q.Under)
	for i, m := range x.survey.RelatedIn(under, q.Text, 4*q.limit()) {
		file := File{Path: m.Path, Score: 1 / float64(i+1), Named: m.Named, Why: "the text names it"}
		if !m.Named {
			file.Why = "its path has " + strings.Join(m.Words, ", ")
		}
		if repo.IsTest(m.Path) {
			result.Tests = append(result.Tests, file)
		} else if repo.IsSource(m.Path) {
			result.Files = append(result.Files, file)
		}
	}
	result.Files, result.Tests = lists.First(result.Files, q.limit()), lists.First(result.Tests, q.limit())
	var err error
	result.Features, err = x.Features(ctx, q)
	return result, err
}

func (q Query) limit() int {
	if q.Limit <= 0 {
		return 10
	}
	return q.Limit
}

// Features returns the features most like a text. It reads no source file.
func (x *Index) Features(_ context.Context, q Query) ([]Feature, error) {
	dirs, err := spec.Discover(x.fsys, ".")
	if err != nil {
		return nil, err
	}
	dirs = lists.Filter(dirs, func(dir string) bool { return dir != q.Feature })
	texts := lists.Map(dirs, path.Base)
	for dir, text := range q.Pending {
		dirs, texts = append(dirs, dir), append(texts, text)
	}
	return lists.Map(lists.First(similar.New(texts).Rank(q.Text), q.limit()), func(m similar.Match) Feature {
		return Feature{Dir: dirs[m.Doc], Score: m.Score, Why: "it shares words with the text", Overlaps: m.Score > 0.3}
	}), nil
}
