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
	"github.com/specbot-dev/specbot/internal/repo"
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

// scan lists the repository's files, once. The listing is empty after an error.
func (c *promptContext) scan() *survey.Repository {
	if c.repo == nil && c.err == nil {
		c.repo, c.err = survey.Scan(c.req.Repo)
	}
	return cmp.Or(c.repo, &survey.Repository{})
}

// addRepository adds the repository's instructions for agents, its tree and manifests, and
// up to files of the source files most related to about.
func (c *promptContext) addRepository(about string, files int) {
	repo := c.scan()
	var related []string
	for _, match := range repo.Related(about, 4*files) {
		if !strings.HasPrefix(match.Path, c.req.Dir+"/") {
			related = append(related, match.Path)
		}
	}
	c.addInstructions()
	c.addTree(related)
	for _, file := range lists.First(nearest(repo.Manifests(), related), maxManifests) {
		c.addFile(file, manifestBudget)
	}
	if len(related) == 0 && repo.Has("README.md") {
		related = []string{"README.md"}
	}
	for _, file := range lists.First(related, files) {
		c.addFile(file, fileBudget)
	}
}

// addTree adds a listing of the repository. It leaves out the feature folders, which would
// crowd it and may change while a command is retried.
func (c *promptContext) addTree(related []string) {
	features := c.req.Dir + "/"
	if root := path.Dir(c.req.Dir); root != "." {
		features = root + "/"
	}
	files := slices.DeleteFunc(slices.Clone(c.scan().Files), func(file string) bool {
		return strings.HasPrefix(file, features) && repo.Language(file) == ""
	})
	c.addUpTo(block{name: "tree", text: tree(files, related), droppable: true}, treeBudget)
}

func (c *promptContext) addInstructions() {
	if c.req.Trusted == nil {
		return
	}
	for _, file := range instructionFiles {
		if text := c.read(c.req.Trusted, file); text != "" {
			c.addUpTo(block{name: "repository file " + file, text: prose.Visible(text), droppable: true}, instructionsBudget)
			c.shown[file] = text
			return
		}
	}
}

func (c *promptContext) addFile(file string, limit int) {
	if _, done := c.shown[file]; done {
		return
	}
	text := c.read(c.req.Repo, file)
	if path.Ext(file) == ".md" {
		text = prose.Visible(text)
	}
	c.shown[file] = c.addUpTo(block{name: "repository file " + file, text: text, droppable: true}, limit)
}

// addEvidence adds the files that an answer must be based on, as far as the budget goes,
// and returns those of which the model sees at least a part.
func (c *promptContext) addEvidence(files []string, numbered bool) (read []string) {
	end := c.used + evidenceBudget
	for _, file := range files {
		if _, done := c.shown[file]; done || !c.scan().Has(file) {
			continue
		}
		if len(c.shown) == maxEvidenceFiles || end-c.used < fileBudget/10 {
			break
		}
		text := c.read(c.req.Repo, file)
		if numbered {
			text = numberLines(text)
		}
		c.shown[file] = c.addUpTo(block{name: "repository file " + file, text: text}, min(end-c.used, evidenceBudget/3))
		if c.shown[file] != "" {
			read, c.whole[file] = append(read, file), c.shown[file] == text
		}
	}
	return read
}

// read returns a file's text, or "" if it is absent or not to be sent: a link,
// too large, not text, or like a secret by name or content.
func (c *promptContext) read(fsys fs.FS, file string) string {
	if c.err != nil || survey.Secret(file) {
		return ""
	}
	doc, err := spec.Open(fsys, file)
	if _, unreadable := errors.AsType[*spec.UnreadableError](err); !unreadable && !errors.Is(err, fs.ErrNotExist) {
		c.err = err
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

// nearest sorts manifests so that those closest above the most related file come first.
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

// requestText returns the issue, the guidance and the discussion as one text, for finding
// related files.
func requestText(req draft.Request) string {
	parts := []string{req.Issue.Title, prose.Visible(req.Issue.Body), prose.Visible(req.Guidance)}
	for _, remark := range req.Discussion {
		parts = append(parts, prose.Visible(remark.Body))
	}
	return strings.Join(parts, "\n")
}

// subjectOf returns a feature's documents as one text, for finding related files. The plan
// comes before the specs, since the files that it names are the best evidence.
func subjectOf(req draft.Request, f *spec.Feature) string {
	parts := []string{req.Guidance, cmp.Or(f.Plan, &spec.Document{}).Text, f.Title}
	for _, doc := range f.Specs {
		parts = append(parts, doc.Text)
	}
	return strings.Join(parts, "\n")
}
