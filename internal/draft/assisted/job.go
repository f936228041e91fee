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
	"github.com/specbot-dev/specbot/internal/repo/survey"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/spec/edit"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// job is one piece of writing: the feature as it stands, and what may be done to it.
type job struct {
	req      draft.Request
	material *dossier
	before   *spec.Feature
	files    *edit.Buffer // without changes; each version starts as a clone of it
	main     string       // the file that an answer is for unless it names another
	outline  string       // that main is started from; empty if it exists

	instruction string
	licence     licence

	// The rest is optional.
	editsOnly bool                                // no file is added, not even the quality checklist
	mayWrite  func(name string) bool              // other files, by their names in the feature folder
	finish    func(*version) error                // adds what code writes itself
	require   func(*spec.Feature) error           // what makes an answer unusable
	advise    func(*spec.Feature) []check.Finding // what goes back for repair, besides the checker's findings
	settle    func(*version) error                // deals with what the repairs have left
}

// newJob starts on the feature that read returns. A failure in preparing a job
// is kept in its material, and reported before the model is asked anything.
func newJob(req draft.Request, read func(draft.Request) (*spec.Feature, error)) *job {
	j := &job{req: req, material: newDossier(req), instruction: req.Guidance, licence: licenceOf(req.Guidance)}
	j.start(read(req))
	return j
}

func (j *job) start(f *spec.Feature, err error) {
	j.material.fail(err)
	j.before = cmp.Or(f, &spec.Feature{})
	j.files = edit.NewBuffer(j.req.Repo, j.before)
}

// aim makes existing the file to revise or, if that is nil, starts one called
// name from the outline. The model is shown whichever it works from.
func (j *job) aim(name string, existing *spec.Document, lookup func() (outline string, own bool, err error)) {
	outline, _, err := lookup()
	j.material.fail(err)
	j.main = path.Join(j.req.Dir, name)
	if existing != nil {
		j.main = existing.Path
		if !isBlank(existing.Text) && plain(existing.Text) != plain(outline) {
			j.material.addDocuments(existing)
			return
		}
		// Spec Kit's scripts start a file as a copy of its template, whose sample ids are nobody's.
		j.req.Repo = spec.Overlay(j.req.Repo, map[string][]byte{j.main: {}})
		j.start(j.req.Feature())
		j.files.Forget(j.main)
	}
	if j.before.Format != spec.SpecKit {
		j.material.fail(draft.Refusal(fmt.Sprintf("%s is in %s's format, and specbot starts files in Spec Kit's format only. Write this one with its own tool; specbot can then check and revise it.", j.req.Dir, draft.Tool(j.before))))
	}
	j.outline = outline
	j.material.need("outline", outline)
}

func (j *job) revising() bool { return j.files.Original(j.main) != nil }

const maxContracts = 5

var (
	supportingNames = []string{"research.md", "data-model.md", "quickstart.md"}
	contractName    = lazy.MustCompile(`^contracts/([A-Za-z0-9][\w-]{0,60})(\.[a-z]{1,10})?\.(md|yaml|yml|json|graphql|proto)$`)
)

func isSupportingFile(name string) bool {
	return slices.Contains(supportingNames, name) || contractName.MatchString(name) && !draft.Reserved(name)
}

// supportingFiles returns those of a plan's supporting files that exist and may be sent.
func (j *job) supportingFiles() []*spec.Document {
	names := slices.Clone(supportingNames)
	// A failed listing shows again when the folder's files are opened.
	contracts, _ := fs.ReadDir(j.req.Repo, path.Join(j.req.Dir, "contracts"))
	for _, entry := range contracts {
		if name := "contracts/" + entry.Name(); entry.Type().IsRegular() && isSupportingFile(name) {
			names = append(names, name)
		}
	}
	var docs []*spec.Document
	for _, name := range lists.First(names, len(supportingNames)+maxContracts) {
		doc, err := j.files.Load(path.Join(j.req.Dir, name))
		if _, unreadable := errors.AsType[*spec.UnreadableError](err); !unreadable {
			j.material.fail(err)
		}
		if doc != nil && !survey.Secret(name) && !secretContent.MatchString(doc.Text) {
			docs = append(docs, doc)
		}
	}
	return docs
}

// resolve turns the name that a model gave into a file that it may write. The
// path is always built from the feature folder and a name that code accepts.
func (j *job) resolve(name string) (file string, ok bool) {
	name = strings.TrimPrefix(strings.TrimPrefix(name, "./"), j.req.Dir+"/")
	if name == "" {
		return j.main, true
	}
	if !fs.ValidPath(name) {
		return "", false
	}
	file = path.Join(j.req.Dir, name)
	return file, file == j.main || j.mayWrite != nil && j.mayWrite(name)
}

// addComments makes reviewers' comments part of the instruction, and returns
// them as the model reads them, each with the line that it is on.
func (j *job) addComments(comments []Comment, docs []*spec.Document) string {
	var text strings.Builder
	for _, c := range comments {
		doc := documentAt(docs, c.File)
		if doc == nil {
			j.material.fail(draft.Refusal(fmt.Sprintf("%s is not this feature's spec, plan, tasks or one of their supporting files, so /revise leaves it alone. Edit it by hand.", c.File)))
			break
		}
		fmt.Fprintf(&text, "On %s", strings.TrimPrefix(c.File, j.req.Dir+"/"))
		if lines := strings.Split(doc.Text, "\n"); c.Line >= 1 && c.Line <= len(lines) {
			fmt.Fprintf(&text, ", at the line:\n> %s", lines[c.Line-1])
		}
		remark := strings.TrimSpace(prose.Visible(c.Text))
		fmt.Fprintf(&text, "\n%s\n\n", cmp.Or(remark, "The instruction is about this place."))
		j.instruction += "\n" + remark
	}
	j.licence = licenceOf(j.instruction)
	for _, of := range families {
		for _, it := range of(j.before) {
			if slices.ContainsFunc(comments, func(c Comment) bool { return c.File == it.File && it.Line <= c.Line && c.Line <= it.EndLine }) {
				j.licence.named = append(j.licence.named, spec.Key(it.id))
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
