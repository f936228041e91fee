package assisted

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/repo/survey"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// Each file that is opened may cost a request to GitHub.
const (
	maxManifests     = 2
	maxEvidenceFiles = 20
)

// The first of these that exists is the repository's instructions for agents.
var instructionFiles = []string{"AGENTS.md", "CLAUDE.md", ".github/copilot-instructions.md", "GEMINI.md", ".cursorrules"}

// secretContent finds keys in a file whose name gives no warning.
var secretContent = lazy.MustCompile(`-----BEGIN [A-Z ]*PRIVATE KEY|\b(AKIA|ASIA)[0-9A-Z]{16}\b|\bgh[pousr]_\w{30,}|\bgithub_pat_\w{30,}|\bglpat-[\w-]{20,}|` +
	`\bsk-[\w-]{32,}|\b[sr]k_live_\w{16,}|\bxox[abprs]-[\w-]{16,}|\bAIza[\w-]{35}|\bnpm_\w{36}|://[^\s/:@]+:[^\s/@$<{%]{12,}@`)

// scan lists the repository once. It is empty after a failure.
func (d *dossier) scan() *survey.Repository {
	if d.repo == nil && d.err == nil {
		d.repo, d.err = survey.Scan(d.req.Repo)
	}
	return cmp.Or(d.repo, &survey.Repository{})
}

// addRepository adds what the repository is like, with up to files of those
// most related to the text about.
func (d *dossier) addRepository(about string, files int) {
	repo := d.scan()
	var related []string
	for _, match := range repo.Related(about, 4*files) {
		if !strings.HasPrefix(match.Path, d.req.Dir+"/") {
			related = append(related, match.Path)
		}
	}
	d.addInstructions()
	d.addTree(related)
	for _, file := range lists.First(nearest(repo.Manifests(), related), maxManifests) {
		d.addFile(file, manifestBudget)
	}
	if len(related) == 0 && repo.Has("README.md") {
		related = []string{"README.md"}
	}
	for _, file := range lists.First(related, files) {
		d.addFile(file, fileBudget)
	}
}

// addTree leaves out this feature and those beside it, which crowd the tree
// and come and go while a command is retried.
func (d *dossier) addTree(related []string) {
	features := d.req.Dir + "/"
	if root := path.Dir(d.req.Dir); root != "." {
		features = root + "/"
	}
	files := slices.DeleteFunc(slices.Clone(d.scan().Files), func(file string) bool {
		return strings.HasPrefix(file, features) && survey.Language(file) == ""
	})
	d.offer(block{name: "tree", text: tree(files, related), spare: true}, treeBudget)
}

func (d *dossier) addInstructions() {
	if d.req.Trusted == nil {
		return
	}
	for _, file := range instructionFiles {
		if text := d.read(d.req.Trusted, file); text != "" {
			d.offer(block{name: "repository file " + file, text: prose.Visible(text), spare: true}, instructionsBudget)
			d.shown[file] = text
			return
		}
	}
}

func (d *dossier) addFile(file string, limit int) {
	if _, done := d.shown[file]; done {
		return
	}
	text := d.read(d.req.Repo, file)
	if path.Ext(file) == ".md" {
		text = prose.Visible(text)
	}
	d.shown[file] = d.offer(block{name: "repository file " + file, text: text, spare: true}, limit)
}

// addEvidence adds the code that an answer must rest on, as far as the budget
// goes, and returns the files of which the model sees at least a part.
func (d *dossier) addEvidence(files []string, numbered bool) (read []string) {
	end := d.used + evidenceBudget
	for _, file := range files {
		if _, done := d.shown[file]; done || !d.scan().Has(file) {
			continue
		}
		if len(d.shown) == maxEvidenceFiles || end-d.used < fileBudget/10 {
			break
		}
		text := d.read(d.req.Repo, file)
		if numbered {
			text = numberLines(text)
		}
		if d.shown[file] = d.offer(block{name: "repository file " + file, text: text}, min(end-d.used, evidenceBudget/3)); d.shown[file] != "" {
			read, d.whole[file] = append(read, file), d.shown[file] == text
		}
	}
	return read
}

// read returns a file's text, or "" if it is absent or not to be sent: a link,
// too large, not text, or like a secret by name or content.
func (d *dossier) read(fsys fs.FS, file string) string {
	if d.err != nil || survey.Secret(file) {
		return ""
	}
	doc, err := spec.Open(fsys, file)
	if _, unreadable := errors.AsType[*spec.UnreadableError](err); !unreadable && !errors.Is(err, fs.ErrNotExist) {
		d.err = err
	}
	if err != nil || secretContent.MatchString(doc.Text) {
		return ""
	}
	return doc.Text
}

func numberLines(text string) string {
	var numbered strings.Builder
	n := 0
	for line := range strings.Lines(text) {
		n++
		fmt.Fprintf(&numbered, "%d| %s", n, line)
	}
	return numbered.String()
}

// nearest puts first the manifests that are closest above the best related file.
func nearest(manifests, related []string) []string {
	closeness := func(manifest string) int {
		if dir := path.Dir(manifest); len(related) > 0 && strings.HasPrefix(related[0], dir+"/") {
			return len(dir)
		}
		return 0
	}
	return slices.SortedStableFunc(slices.Values(manifests), func(a, b string) int { return cmp.Compare(closeness(b), closeness(a)) })
}

// tree lists a folder on each line, with its files. A large repository gets
// the folders of related files first, and only a count of the others' files.
func tree(files, related []string) string {
	const mostNames = 40
	folders := map[string][]string{}
	for _, file := range files {
		folders[path.Dir(file)] = append(folders[path.Dir(file)], path.Base(file))
	}
	listing := func(dir string) string {
		names := folders[dir]
		if len(names) > mostNames {
			names = append(lists.First(names, mostNames), fmt.Sprintf("and %d more", len(names)-mostNames))
		}
		return dir + "/: " + strings.Join(names, ", ") + "\n"
	}
	dirs := slices.Sorted(maps.Keys(folders))
	var text strings.Builder
	for _, dir := range dirs {
		text.WriteString(listing(dir))
	}
	if model.EstimateTokens(text.String()) <= treeBudget {
		return text.String()
	}

	text.Reset()
	for _, file := range append(lists.First(related, 8), ".") {
		if dir := path.Dir(file); folders[dir] != nil {
			text.WriteString(listing(dir))
			delete(folders, dir)
		}
	}
	slices.SortStableFunc(dirs, func(a, b string) int { return cmp.Compare(strings.Count(a, "/"), strings.Count(b, "/")) })
	for _, dir := range dirs {
		if n := len(folders[dir]); n > 0 {
			fmt.Fprintf(&text, "%s/ (%d)\n", dir, n)
		}
	}
	return text.String()
}

// requestText is all that people have asked for, for finding related files.
func requestText(req draft.Request) string {
	parts := []string{req.Issue.Title, prose.Visible(req.Issue.Body), prose.Visible(req.Guidance)}
	for _, remark := range req.Discussion {
		parts = append(parts, prose.Visible(remark.Body))
	}
	return strings.Join(parts, "\n")
}

// subjectOf is what a feature is about, for finding related files. The plan
// comes first, since the files that it names are the best evidence.
func subjectOf(req draft.Request, f *spec.Feature) string {
	parts := []string{req.Guidance, cmp.Or(f.Plan, &spec.Document{}).Text, f.Title}
	for _, doc := range f.Specs {
		parts = append(parts, doc.Text)
	}
	return strings.Join(parts, "\n")
}
