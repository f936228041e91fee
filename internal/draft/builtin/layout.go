package builtin

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/repo/survey"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/markdown"
)

const (
	maxRelated = 6
	// maxProjects bounds the manifests opened, since each is a request.
	maxProjects = 3
	candidates  = 40
)

// target is a requirement that is not retired, or a story without one, and the file in
// which it is to be implemented.
type target struct {
	id, text string
	file     string
}

// repoLayout ties a feature to the files of the repository that it will be built in.
type repoLayout struct {
	feature *spec.Feature
	title   string
	repo    *survey.Repository
	scope   string
	// projects are those that the feature touches, the main one first.
	projects []survey.Project
	related  []survey.Match
	// actors are the people in the spec. They are in most of its sentences, and
	// seldom say where the work goes.
	actors []string
	// defaultFile takes the requirements that match no other file.
	defaultFile string
	targets     []target
}

func newRepoLayout(req draft.Request, f *spec.Feature) (*repoLayout, error) {
	repo, err := survey.Scan(req.Repo)
	if err != nil {
		return nil, err
	}
	t := &repoLayout{feature: f, repo: repo, title: cmp.Or(prose.Plain(f.Title), path.Base(f.Dir))}
	for _, r := range f.Requirements {
		if !r.Retired {
			t.targets = append(t.targets, target{id: r.ID, text: plainText(r.Text)})
		}
	}
	t.actors, t.scope = t.findActors(), scopeOf(repo, f.Dir)
	subject := t.title + "\n" + strings.ReplaceAll(path.Base(f.Dir), "-", " ")
	t.findRelated(req.Guidance, subject)
	if err := t.findProjects(); err != nil {
		return nil, err
	}
	t.defaultFile = t.findDefaultFile(req.Guidance, subject)
	planned := plannedFiles(f.Plan)
	for i, n := range t.targets {
		t.targets[i].file = cmp.Or(planned[spec.Key(n.id)], t.fileFor(n.text))
	}
	return t, nil
}

var openMarker = lazy.MustCompile(`\[\s*NEEDS CLARIFICATION[^\]]*\]`)

// plainText returns a definition's text without markup or open questions.
func plainText(source string) string { return prose.Plain(openMarker.ReplaceAllString(source, "")) }

var actor = pattern(`\bas an? (?:\w+ )??(\w+?)s?,? I\b|\b(\w+?)s? (?:must|should) be able to|\b(?:let|allow) (\w+?)s\b`)

func (t *repoLayout) findActors() []string {
	openings := []string{t.title}
	for _, story := range t.feature.Stories {
		openings = append(openings, markdown.ClipWords(story.Text, maxTitle))
	}
	for _, n := range t.targets {
		if strings.Contains(n.text, "be able to") {
			openings = append(openings, n.text)
		}
	}
	return lists.Map(actor.FindAllStringSubmatch(strings.Join(openings, "\n"), -1), func(m []string) string { return strings.ToLower(strings.Join(m[1:], "")) })
}

func (t *repoLayout) withoutActors(text string) string {
	return strings.Join(lists.Filter(strings.Fields(text), func(word string) bool {
		return !slices.Contains(t.actors, strings.TrimRight(strings.ToLower(word), "s'’.,:;"))
	}), " ")
}

// scopeOf returns the folder of the project that a feature belongs to, which is "." except
// in a monorepo.
func scopeOf(repo *survey.Repository, featureDir string) string {
	manifests := repo.Manifests()
	for dir := path.Dir(featureDir); dir != "."; dir = path.Dir(dir) {
		if slices.ContainsFunc(manifests, func(manifest string) bool { return strings.HasPrefix(manifest, dir+"/") }) {
			return dir
		}
	}
	return "."
}

// matches returns the files that text concerns: any that it names, and code in scope.
func (t *repoLayout) matches(text string) []survey.Match {
	return lists.Filter(t.repo.RelatedIn(t.scope, t.withoutActors(text), candidates), t.isWorkFile)
}

// isWorkFile reports whether a match is a file to work in: code, or a named file other
// than a feature's own.
func (t *repoLayout) isWorkFile(m survey.Match) bool {
	if m.Named {
		return !strings.HasPrefix(m.Path, path.Dir(t.feature.Dir)+"/") && !isFeatureFile.MatchString(m.Path)
	}
	return t.repo.IsCode(m.Path)
}

var isFeatureFile = lazy.MustCompile(`(^|/)(spec|plan|tasks)\.md$`)

func (t *repoLayout) findRelated(guidance, subject string) {
	wording := strings.Join(lists.Map(t.targets, func(n target) string { return n.text }), "\n")
	named := lists.Filter(t.repo.Named(guidance+"\n"+t.feature.Specs[0].Text), t.isWorkFile)
	for _, m := range slices.Concat(named, t.matches(strings.Join([]string{subject, subject, guidance, wording}, "\n"))) {
		if len(t.related) < maxRelated && !t.isRelated(m.Path) {
			t.related = append(t.related, m)
		}
	}
}

func (t *repoLayout) isRelated(file string) bool {
	return slices.ContainsFunc(t.related, func(m survey.Match) bool { return m.Path == file })
}

func (t *repoLayout) findProjects() error {
	places := lists.Map(lists.Filter(t.related, func(m survey.Match) bool { return t.repo.IsCode(m.Path) }), func(m survey.Match) string { return m.Path })
	if len(places) == 0 {
		places = []string{t.scope}
	}
	for _, place := range places {
		if len(t.projects) == maxProjects {
			break
		}
		p, err := t.repo.Project(place)
		if err != nil {
			return err
		}
		known := slices.ContainsFunc(t.projects, func(other survey.Project) bool { return other.Manifest == p.Manifest })
		if !known && (p.Manifest != "" || len(t.projects) == 0) {
			t.projects = append(t.projects, p)
		}
	}
	return nil
}

// findDefaultFile chooses the default file: one that someone named, else one that matches
// the title, else a new one.
func (t *repoLayout) findDefaultFile(guidance, subject string) string {
	for _, file := range spec.Paths(guidance) {
		if t.repo.IsCode(file) && strings.Contains(file, "/") && isInside(file) && !survey.Secret(file) {
			return file
		}
	}
	named := lists.Filter(t.related, func(m survey.Match) bool { return m.Named })
	for _, m := range slices.Concat(named, t.matches(subject)) {
		if t.repo.IsCode(m.Path) && t.isRelated(m.Path) {
			return m.Path
		}
	}
	if all := lists.Filter(t.repo.Under(t.scope), t.repo.IsCode); len(all) == 1 {
		return all[0]
	}
	// Few languages let a package's name begin with a digit.
	slug := strings.TrimSuffix(draft.Slug(strings.TrimLeft(spec.ParseFeatureName(t.feature.Dir).Slug, "0123456789-")), "-feature")
	return cmp.Or(t.repo.NewSource(t.projects[0], slug), "src/"+slug+"/")
}

func isInside(file string) bool {
	return path.Clean(file) == strings.TrimSuffix(file, "/") && !strings.HasPrefix(file, "../") && !path.IsAbs(file)
}

var aboutDocs = pattern(`\b(the readme|be documented|update the (docs|documentation))\b|^document the\b`)

func (t *repoLayout) fileFor(text string) string {
	if readme := path.Join(t.scope, "README.md"); aboutDocs.MatchString(text) && t.repo.Has(readme) {
		return readme
	}
	for _, m := range t.matches(text) {
		if m.Named || m.Path == t.defaultFile || (t.isRelated(m.Path) && t.isDistinctive(m)) {
			return m.Path
		}
	}
	return t.defaultFile
}

// isDistinctive reports whether a match has a word that the default file's path lacks.
func (t *repoLayout) isDistinctive(m survey.Match) bool {
	return slices.ContainsFunc(m.Words, func(word string) bool { return !strings.Contains(strings.ToLower(t.defaultFile), word) })
}

// keysIn returns the key of every id in text, of whatever family.
func keysIn(text string) []string {
	var keys []string
	for _, id := range spec.AllIDs(text) {
		keys = append(keys, spec.Key(id.Text))
	}
	return keys
}

// plannedFiles returns the file that the plan lists for each requirement, by the key of
// its id. That is how a person's edit to the plan reaches the tasks.
func plannedFiles(plan *spec.Document) map[string]string {
	files := map[string]string{}
	if plan == nil {
		return files
	}
	for _, block := range plan.Blocks {
		paths := lists.Filter(spec.Paths(block.Text), func(file string) bool {
			return isInside(file) && !repo.IsTest(file) && !isFeatureFile.MatchString(file)
		})
		if m := leadingCode.FindStringSubmatch(block.Text); m != nil && isInside(m[1]) && strings.ContainsAny(m[1], "./") && !repo.IsTest(m[1]) {
			paths = m[1:]
		}
		if len(paths) == 0 || !block.Authored() || block.Boxed || (block.Kind != spec.Item && block.Kind != spec.Row) {
			continue
		}
		for _, key := range keysIn(block.Text) {
			files[key] = cmp.Or(files[key], paths[0])
		}
	}
	return files
}

var leadingCode = lazy.MustCompile("^`([^`\\s]+)`(?: \\(new\\))?:")

// projectOf returns the known project that holds file, or else the main one.
func (t *repoLayout) projectOf(file string) survey.Project {
	best := t.projects[0]
	holds := func(p survey.Project) bool { return p.Dir == "." || strings.HasPrefix(file, p.Dir+"/") }
	for _, p := range t.projects[1:] {
		if holds(p) && (!holds(best) || len(p.Dir) > len(best.Dir) || (p.Dir == best.Dir && p.Language == repo.Language(file))) {
			best = p
		}
	}
	return best
}

// testFor returns the file for file's tests, or "" for a file that gets none, such as a manual.
func (t *repoLayout) testFor(file string) string {
	switch {
	case strings.HasSuffix(file, "/"):
		return "tests/" + path.Base(file) + "/"
	case repo.IsTest(file):
		return ""
	}
	return t.repo.TestFor(t.projectOf(file), file)
}

func (t *repoLayout) exists(file string) bool {
	return t.repo.Has(file) || len(t.repo.Under(strings.TrimSuffix(file, "/"))) > 0
}

// show returns a path as code, followed by "(new)" if it does not exist.
func (t *repoLayout) show(file string) string {
	if t.exists(file) {
		return code(file)
	}
	return code(file) + " (new)"
}

// byFile groups the ids of targets by file, with the files in the order in which they
// first appear.
func byFile(targets []target, file func(target) string) (files []string, ids map[string][]string) {
	ids = map[string][]string{}
	for _, n := range targets {
		if f := file(n); f != "" {
			if ids[f] == nil {
				files = append(files, f)
			}
			ids[f] = append(ids[f], n.id)
		}
	}
	return files, ids
}
