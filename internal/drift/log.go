package drift

import (
	"errors"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/spec/edit"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// Entry is one numbered section of a feature's fix.md.
type Entry struct {
	spec.Place
	Number int
	Issue  int

	error, files, requirements string
}

// Log is a feature's fix.md.
type Log struct {
	Path    string
	Entries []Entry

	doc *spec.Document // nil while there is no file
}

var (
	entryNumber = lazy.MustCompile(`(?i)^(?:(?:fix|bug)\W{0,2})?(\d{1,6})(?:$|[:. ])`)
	issueNumber = lazy.MustCompile(`#(\d{1,9})`)
	entryField  = lazy.MustCompile(`^[-*]? ?\*\*(\w+):?\*\*:? *(.*)`)
)

// ReadLog reads the fix.md of the feature in dir, which need not have one.
func ReadLog(fsys fs.FS, dir string) (*Log, error) {
	file := path.Join(dir, "fix.md")
	doc, err := spec.Open(fsys, file)
	if errors.Is(err, fs.ErrNotExist) {
		return &Log{Path: file}, nil
	}
	if err != nil {
		return nil, draft.RefuseUnreadable(err)
	}
	return &Log{Path: file, Entries: entriesOf(doc), doc: doc}, nil
}

func entriesOf(doc *spec.Document) []Entry {
	var entries []Entry
	lines := strings.Split(doc.Text, "\n")
	for _, section := range doc.Sections() {
		number := entryNumber.FindStringSubmatch(section.Title)
		if number == nil || section.Level == 1 {
			continue
		}
		fields := map[string]string{}
		for _, line := range lines[section.Line:min(section.EndLine, len(lines))] {
			if m := entryField.FindStringSubmatch(line); m != nil {
				fields[m[1]] = m[2]
			}
		}
		entry := Entry{Place: section.Place, error: prose.Plain(fields["Error"]), files: fields["Files"], requirements: fields["Requirements"]}
		entry.Number, _ = strconv.Atoi(number[1]) // a few digits always parse
		if issue := issueNumber.FindStringSubmatch(fields["Issue"]); issue != nil {
			entry.Issue, _ = strconv.Atoi(issue[1])
		}
		entries = append(entries, entry)
	}
	return entries
}

// Of returns the entry for an issue.
func (l *Log) Of(issue int) (Entry, bool) {
	return lists.Find(l.Entries, func(e Entry) bool { return e.Issue == issue })
}

// Recurrence is an earlier entry that a bug resembles.
type Recurrence struct {
	Entry
	Shares string // "the same error", or "the same requirement, FR-002"
}

// recurrences returns the latest few entries with the same error or requirement.
// An error as common as a nil pointer is the same only if it is raised in the same
// file, where both files are known.
func (l *Log) recurrences(errorLine string, frames []Frame, requirements []string) []Recurrence {
	var sameError, sameRequirement []Recurrence
	for _, e := range slices.Backward(l.Entries) {
		raisedIn := spec.Paths(e.files)
		elsewhere := len(frames) > 0 && len(raisedIn) > 0 && path.Base(raisedIn[0]) != path.Base(frames[0].File)
		shared := lists.Filter(requirements, func(id string) bool {
			return lazy.MustCompile(`(^|[^\w.-])` + regexp.QuoteMeta(id) + `\W*($|[,;(])`).MatchString(e.requirements)
		})
		switch {
		case signature(errorLine) != "" && signature(errorLine) == signature(e.error) && !elsewhere:
			sameError = append(sameError, Recurrence{e, "the same error"})
		case len(shared) > 0:
			sameRequirement = append(sameRequirement, Recurrence{e, "the same requirement, " + shared[0]})
		}
	}
	return lists.First(append(sameError, sameRequirement...), 3)
}

// add returns fix.md with an entry appended, and that entry as it reads back.
func (l *Log) add(feature *spec.Feature, entry string, issue int) (draft.File, Entry, error) {
	file := draft.File{Path: l.Path, Content: []byte("# Fixes: " + prose.Escape(prose.Plain(feature.Title)) + "\n\n" + entry + "\n")}
	if l.doc != nil {
		editor := edit.New(l.doc)
		editor.Append(entry)
		file = editor.Files()[0]
	}
	if doc, err := spec.Parse(file.Path, file.Content); err == nil {
		if added, ok := (&Log{Entries: entriesOf(doc)}).Of(issue); ok {
			return file, added, nil
		}
	}
	return file, Entry{}, draft.Refusal(code(l.Path) + " is too long or ends inside a code block or a comment, so an entry cannot be appended to it. Mend it and run the command again.")
}
