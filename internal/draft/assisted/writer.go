package assisted

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/repo/survey"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/spec/edit"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// writer holds the state of one command that writes files: the feature as it stands, and
// what the model may do to it.
type writer struct {
	req     draft.Request
	input   *promptContext
	before  *spec.Feature
	files   *edit.Buffer // without changes; each version starts as a clone of it
	index   *repo.Index  // of the repository before any change
	main    string       // the file that an answer is for unless it names another
	outline string       // that main is started from; empty if it exists

	instruction string
	allowed     allowedEdits

	// The rest is optional.
	editsOnly    bool                                // no file is added, not even the quality checklist
	mayWrite     func(name string) bool              // other files, by their names in the feature folder
	finish       func(*version) error                // adds the parts that code writes itself
	require      func(*spec.Feature) error           // rejects an unusable answer
	advise       func(*spec.Feature) []check.Finding // gives findings to repair, besides the checker's
	afterRepairs func(*version) error                // handles the findings that the repairs did not fix
}

// newWriter returns a writer for the feature that read returns. An error in preparing it
// is kept in its input, and is reported before the model is asked anything.
func newWriter(req draft.Request, read func(draft.Request) (*spec.Feature, error)) *writer {
	w := &writer{req: req, input: newPromptContext(req), index: repo.NewIndex(req.Repo), instruction: req.Guidance, allowed: editsAllowedBy(req.Guidance)}
	w.start(read(req))
	return w
}

func (w *writer) start(f *spec.Feature, err error) {
	w.input.fail(err)
	w.before = cmp.Or(f, &spec.Feature{})
	w.files = edit.NewBuffer(w.req.Repo, w.before)
}

// setTarget chooses the main file: existing or, if that is nil or unfilled, a new one
// called name. It adds the existing file, or else the template, to the prompt.
func (w *writer) setTarget(name string, existing *spec.Document, lookup func() (outline string, own bool, err error)) {
	outline, _, err := lookup()
	w.input.fail(err)
	w.main = path.Join(w.req.Dir, name)
	if existing != nil {
		w.main = existing.Path
		if !isBlank(existing.Text) && normalize(existing.Text) != normalize(outline) {
			w.input.addDocuments(existing)
			return
		}
		// Spec Kit's scripts start a file as a copy of its template, whose sample ids need not be kept.
		w.req.Repo = spec.Overlay(w.req.Repo, map[string][]byte{w.main: {}})
		w.start(w.req.Feature())
		w.files.Forget(w.main)
	}
	if w.before.Format != spec.SpecKit {
		w.input.fail(draft.Refusal(fmt.Sprintf("%s is in %s's format, and specbot starts files in Spec Kit's format only. Write this one with its own tool; specbot can then check and revise it.", w.req.Dir, draft.Tool(w.before))))
	}
	w.outline = outline
	w.input.addWhole("outline", outline)
}

func (w *writer) revising() bool { return w.files.Original(w.main) != nil }

const maxContracts = 5

var (
	supportingNames = []string{"research.md", "data-model.md", "quickstart.md"}
	contractName    = lazy.MustCompile(`^contracts/([A-Za-z0-9][\w-]{0,60})(\.[a-z]{1,10})?\.(md|yaml|yml|json|graphql|proto)$`)
)

func isSupportingFile(name string) bool {
	return slices.Contains(supportingNames, name) || contractName.MatchString(name) && !draft.Reserved(name)
}

// supportingFiles returns those of a plan's supporting files that exist and may be sent.
func (w *writer) supportingFiles() []*spec.Document {
	names := slices.Clone(supportingNames)
	// A failed listing shows again when the folder's files are opened.
	contracts, _ := fs.ReadDir(w.req.Repo, path.Join(w.req.Dir, "contracts"))
	for _, entry := range contracts {
		if name := "contracts/" + entry.Name(); entry.Type().IsRegular() && isSupportingFile(name) {
			names = append(names, name)
		}
	}
	var docs []*spec.Document
	for _, name := range lists.First(names, len(supportingNames)+maxContracts) {
		doc, err := w.files.Load(path.Join(w.req.Dir, name))
		if _, unreadable := errors.AsType[*spec.UnreadableError](err); !unreadable {
			w.input.fail(err)
		}
		if doc != nil && !survey.Secret(name) && !repo.HoldsSecret(doc.Text) {
			docs = append(docs, doc)
		}
	}
	return docs
}

// resolve returns the path for a file name that the model gave, and whether the model may
// write that file. The path is always inside the feature's folder.
func (w *writer) resolve(name string) (file string, ok bool) {
	name = strings.TrimPrefix(strings.TrimPrefix(name, "./"), w.req.Dir+"/")
	if name == "" {
		return w.main, true
	}
	if !fs.ValidPath(name) {
		return "", false
	}
	file = path.Join(w.req.Dir, name)
	return file, file == w.main || w.mayWrite != nil && w.mayWrite(name)
}

// addComments makes reviewers' comments part of the instruction, and returns
// them as the model reads them, each with the line that it is on.
func (w *writer) addComments(comments []Comment, docs []*spec.Document) string {
	var text strings.Builder
	for _, c := range comments {
		doc := documentAt(docs, c.File)
		if doc == nil {
			w.input.fail(draft.Refusal(fmt.Sprintf("%s is not this feature's spec, plan, tasks or one of their supporting files, so /revise leaves it alone. Edit it by hand.", c.File)))
			break
		}
		fmt.Fprintf(&text, "On %s", strings.TrimPrefix(c.File, w.req.Dir+"/"))
		if lines := strings.Split(doc.Text, "\n"); c.Line >= 1 && c.Line <= len(lines) {
			fmt.Fprintf(&text, ", at the line:\n> %s", lines[c.Line-1])
		}
		remark := strings.TrimSpace(prose.Visible(c.Text))
		fmt.Fprintf(&text, "\n%s\n\n", cmp.Or(remark, "The instruction is about this place."))
		w.instruction += "\n" + remark
	}
	w.allowed = editsAllowedBy(w.instruction)
	for _, of := range itemListers {
		for _, it := range of(w.before) {
			if slices.ContainsFunc(comments, func(c Comment) bool { return c.File == it.File && it.Line <= c.Line && c.Line <= it.EndLine }) {
				w.allowed.named = append(w.allowed.named, spec.Key(it.id))
			}
		}
	}
	return text.String()
}

// documentAt returns the one of docs that has the given path, or nil.
func documentAt(docs []*spec.Document, file string) *spec.Document {
	doc, _ := lists.Find(docs, func(doc *spec.Document) bool { return doc.Path == file })
	return doc
}
