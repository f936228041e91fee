package browse

import (
	"cmp"
	"io/fs"
	"slices"

	"github.com/specbot-dev/specbot/internal/related"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// A View is what a model is shown of a repository in one message. It is saved with the job,
// so its fields may be added to but not changed.
type View struct {
	Parts []Part `json:"parts,omitempty"`
	// NamesOnly says that files were chosen and searched by their paths alone.
	NamesOnly bool `json:"names_only,omitempty"`
	// Last says that the model may ask for nothing more.
	Last bool `json:"last,omitempty"`
}

// A Part is a named text for a prompt.
type Part struct {
	Name   string `json:"name"`
	Text   string `json:"text"`
	Source Source `json:"source,omitzero"` // zero for what a reply need not list
}

// Kind is a kind of Source.
type Kind string

// The kinds of Source.
const (
	File    Kind = "file"
	Feature Kind = "feature" // an earlier one
	Search  Kind = "search"
	Folder  Kind = "folder"
)

// A Source says where a Part came from.
type Source struct {
	Kind Kind   `json:"kind"`
	Name string `json:"name"` // a path, or the text searched for

	// The rest is set for a File.
	Blob   string          `json:"blob,omitempty"`
	Ranges []related.Range `json:"ranges,omitempty"`
	Whole  bool            `json:"whole,omitempty"`
}

// Current reports whether every file in the view is the same in fsys. It opens none.
func (v View) Current(fsys fs.FS) bool {
	return !slices.ContainsFunc(v.Parts, func(p Part) bool { return p.Source.Blob != "" && p.Source.Blob != blobOf(fsys, p.Source.Name) })
}

// blobOf returns git's id of a file's content, or "" if fsys is no commit.
func blobOf(fsys fs.FS, file string) string {
	if commit, ok := fsys.(interface{ BlobSHA(string) (string, bool) }); ok {
		id, _ := commit.BlobSHA(file)
		return id
	}
	return ""
}

// A Reading is all that a model was shown of a repository. It is saved with the job too.
type Reading struct {
	Sources   []Source `json:"sources"` // one for each name, in the order of first showing
	NamesOnly bool     `json:"names_only,omitempty"`
	Commit    string   `json:"commit,omitempty"`
}

// NewReading starts a reading of fsys.
func NewReading(fsys fs.FS) Reading {
	if tree, ok := fsys.(interface{ Commit() string }); ok {
		return Reading{Commit: tree.Commit()}
	}
	return Reading{}
}

// Add records a source, and joins its lines to those that were shown of the same file.
func (r *Reading) Add(s Source) {
	at := slices.IndexFunc(r.Sources, func(other Source) bool { return other.Kind == s.Kind && other.Name == s.Name })
	switch {
	case s.Kind == "":
	case at < 0:
		r.Sources = append(r.Sources, s)
	default:
		known := &r.Sources[at]
		known.Ranges, known.Whole = union(known.Ranges, s.Ranges), known.Whole || s.Whole
	}
}

func union(a, b []related.Range) []related.Range {
	all := slices.Concat(a, b)
	slices.SortFunc(all, func(a, b related.Range) int { return cmp.Compare(a.From, b.From) })
	var joined []related.Range
	for _, r := range all {
		if last := len(joined) - 1; last >= 0 && r.From <= joined[last].To+1 {
			joined[last].To = max(joined[last].To, r.To)
		} else {
			joined = append(joined, r)
		}
	}
	return joined
}

// Of returns the sources of one kind.
func (r Reading) Of(kind Kind) []Source {
	return lists.Filter(r.Sources, func(s Source) bool { return s.Kind == kind })
}

// File returns what was shown of a file. It is zero if nothing was.
func (r Reading) File(name string) Source {
	s, _ := lists.Find(r.Sources, func(s Source) bool { return s.Kind == File && s.Name == name })
	return s
}

// Has reports whether a line of the file was shown.
func (s Source) Has(line int) bool {
	return slices.ContainsFunc(s.Ranges, func(r related.Range) bool { return r.From <= line && line <= r.To })
}
