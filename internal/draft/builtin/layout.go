package builtin

import (
	"cmp"
	"context"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/related"
	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/repo/survey"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

const (
	maxLikely = 8
	// maxProjects bounds the manifests opened, since each may be a request.
	maxProjects = 3
)

// A place is a file to work in. Its path is empty if none is known.
type place struct {
	file string
	// settled says that a person chose the file. Any other is a guess, and is shown as one.
	settled bool
}

// target is a requirement that is not retired, or a story without one, and where it is
// to be implemented.
type target struct {
	id, text   string
	unnumbered bool // id is only its opening words
	place
}

// repoLayout ties a feature to the files of the repository that it will be built in.
type repoLayout struct {
	feature *spec.Feature
	title   string
	index   *related.Index
	repo    *survey.Repository
	scope   string
	// projects are those that the feature touches, the main one first.
	projects []survey.Project
	likely   []related.File // the best first
	targets  []target
	// places has the place of each story and criterion, by its text.
	places map[string]place
}

// newRepoLayout takes the likely files from listed, or ranks the repository's if none of those exists.
func newRepoLayout(ctx context.Context, req draft.Request, f *spec.Feature, listed []string) (*repoLayout, error) {
	index, err := related.Open(req.Repo)
	if err != nil {
		return nil, err
	}
	t := &repoLayout{feature: f, index: index, repo: index.Survey(), title: cmp.Or(prose.Plain(f.Title), path.Base(f.Dir))}
	t.scope = scopeOf(t.repo, f.Dir)
	for _, file := range listed {
		if t.repo.Has(file) && t.repo.IsSource(file) && !t.repo.IsTest(file) {
			t.likely = append(t.likely, related.File{Path: file})
		}
	}
	if len(t.likely) == 0 {
		t.likely, err = t.rank(ctx, req.Guidance)
		if err != nil {
			return nil, err
		}
	}
	if err := t.findProjects(); err != nil {
		return nil, err
	}
	return t, t.placeWork(ctx, req.Guidance)
}

var openMarker = lazy.MustCompile(`\[\s*NEEDS CLARIFICATION[^\]]*\]`)

// plainText returns a definition's text without markup or open questions.
func plainText(source string) string { return prose.Plain(openMarker.ReplaceAllString(source, "")) }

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

// rank returns the source files that the feature is likely to change.
func (t *repoLayout) rank(ctx context.Context, guidance string) ([]related.File, error) {
	texts := []string{guidance}
	for _, doc := range t.feature.Specs {
		texts = append(texts, doc.Text)
	}
	if plan := t.feature.Plan; plan != nil && len(listedFiles(plan)) == 0 {
		texts = append(texts, plan.Text)
	}
	result, err := t.index.Rank(ctx, related.Query{Text: strings.Join(texts, "\n"), Limit: maxLikely, Feature: t.feature.Dir, Under: t.scope})
	return lists.Filter(result.Files, func(f related.File) bool { return f.Likely }), err
}

// placeWork finds a place for each requirement, story and criterion.
func (t *repoLayout) placeWork(ctx context.Context, guidance string) error {
	for _, r := range t.feature.Requirements {
		if !r.Retired {
			t.targets = append(t.targets, target{id: r.ID, text: plainText(r.Text), unnumbered: r.Unnumbered})
		}
	}
	texts := slices.Concat(
		lists.Map(t.targets, func(n target) string { return n.text }),
		lists.Map(t.feature.Stories, storyText),
		lists.Map(t.feature.Criteria, func(c spec.Criterion) string { return plainText(c.Text) }))
	closest, err := t.index.Closest(ctx, texts, t.likely)
	if err != nil {
		return err
	}
	t.places = map[string]place{}
	asked := t.newFileIn(guidance)
	for i, text := range texts {
		t.places[text] = cmp.Or(t.manualFor(text), asked, place{file: closest[i]})
	}
	planned := plannedFiles(t.feature.Plan)
	for i, n := range t.targets {
		t.targets[i].place = cmp.Or(planned[spec.Key(n.id)], t.places[n.text])
	}
	return nil
}

func storyText(story spec.Story) string { return plainText(cmp.Or(story.Title, story.Text)) }

// newFileIn returns the first source file that guidance names and that does not exist yet.
func (t *repoLayout) newFileIn(guidance string) place {
	for _, file := range spec.Paths(guidance) {
		if t.repo.IsCode(file) && strings.Contains(file, "/") && isInside(file) && !survey.Secret(file) && len(t.repo.Locate(t.feature.Dir, file)) == 0 {
			return place{file: file, settled: true}
		}
	}
	return place{}
}

var aboutDocs = pattern(`\b(the readme|be documented|update the (docs|documentation))\b|^document the\b`)

// manualFor returns the README for a text that asks for documentation.
func (t *repoLayout) manualFor(text string) place {
	if readme := path.Join(t.scope, "README.md"); aboutDocs.MatchString(text) && t.repo.Has(readme) {
		return place{file: readme}
	}
	return place{}
}

func (t *repoLayout) findProjects() error {
	places := lists.Filter(lists.Map(t.likely, func(f related.File) string { return f.Path }), t.repo.IsCode)
	if len(places) == 0 {
		places = []string{t.scope}
	}
	for _, near := range places {
		if len(t.projects) == maxProjects {
			break
		}
		p, err := t.repo.Project(near)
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

func isInside(file string) bool {
	return path.Clean(file) == strings.TrimSuffix(file, "/") && !strings.HasPrefix(file, "../") && !path.IsAbs(file)
}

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

// testFor returns the existing test of a file, or "".
func (t *repoLayout) testFor(file string) string {
	if test := t.repo.TestFor(t.projectOf(file), file); t.repo.Has(test) && !repo.IsTest(file) {
		return test
	}
	return ""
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
