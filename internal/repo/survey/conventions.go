package survey

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

var testAffix = lazy.MustCompile(`^(test_)?(.+?)([._-](?:test|spec)|Tests?)?$`)

// splitTestName splits a test's name into what it tests and the affixes around that.
func splitTestName(test string) (prefix, name, suffix string) {
	m := testAffix.FindStringSubmatch(repo.Stem(test))
	if m == nil {
		return "", "", ""
	}
	return m[1], m[2], m[3]
}

// MayTest reports whether a test is named after source, and lies where a test of it could.
func MayTest(test, source string) bool {
	if !strings.Contains(test, repo.Stem(source)) { // spares the patterns
		return false
	}
	_, name, _ := splitTestName(test)
	// index.test.ts in another folder tests another index.ts, and Go's tests are always beside their code.
	placed := path.Dir(test) == path.Dir(source) || repo.TestRoot(test) != "" && repo.Language(test) != "Go"
	return name == repo.Stem(source) && placed && !isTestHelper(test)
}

// isTestHelper reports whether a file among tests lacks the affix that a test would have.
func isTestHelper(file string) bool {
	prefix, _, suffix := splitTestName(file)
	return prefix+suffix == "" && repo.Language(file) != "Rust"
}

// TestFor returns the file that tests source or, if there is none, where the
// project's other tests suggest that it belongs. It is "" if source is not code.
func (r *Repository) TestFor(p Project, source string) string {
	switch repo.Language(source) {
	case "":
		return ""
	case "Go":
		return strings.TrimSuffix(source, ".go") + "_test.go"
	}
	tests := r.testsLike(source, p.Dir)
	if len(tests) == 0 && (repo.Language(source) == "C#" || repo.Language(source) == "F#") {
		tests = r.testsLike(source, ".") // they are a project of their own
	}
	if len(tests) == 0 {
		return usualTest(p, source)
	}
	own := lists.Filter(tests, func(test string) bool { return MayTest(test, source) })
	if len(own) > 0 {
		return nearest(own, source)
	}
	model := nearest(tests, source)
	prefix, _, suffix := splitTestName(model)
	extension := path.Ext(source)
	if repo.Language(model) != repo.Language(source) {
		extension = path.Ext(model)
	}
	return path.Join(r.testDir(p, model, source), prefix+repo.Stem(source)+suffix+extension)
}

func (r *Repository) testsLike(source, dir string) []string {
	return lists.Filter(r.Under(dir), func(file string) bool {
		sameKind := repo.Language(file) == repo.Language(source) || (slices.Contains(webLanguages, repo.Language(file)) && slices.Contains(webLanguages, repo.Language(source)))
		return sameKind && repo.IsTest(file) && !IsAuxiliary(file) && !isTestHelper(file)
	})
}

// nearest is the file that shares most of its folders' names with source.
func nearest(files []string, source string) string {
	folders := strings.Split(path.Dir(source), "/")
	shared := func(file string) int {
		count := 0
		for folder := range strings.SplitSeq(path.Dir(file), "/") {
			if slices.Contains(folders, folder) {
				count++
			}
		}
		return count
	}
	return slices.MaxFunc(files, func(a, b string) int { return cmp.Or(cmp.Compare(shared(a), shared(b)), cmp.Compare(len(b), len(a))) })
}

// testDir places a test of source as model is placed.
func (r *Repository) testDir(p Project, model, source string) string {
	dir := path.Dir(source)
	switch {
	case strings.Contains("/"+source, "/src/main/"):
		return strings.Replace(dir, "src/main", "src/test", 1)
	case repo.TestRoot(model) == "":
		return dir
	case path.Base(path.Dir(model)) == "__tests__":
		return path.Join(dir, "__tests__")
	}
	// A tree of tests may mirror the code's, less its top folder: app/models, spec/models.
	root := repo.TestRoot(model)
	if _, below, nested := strings.Cut(relative(p.Dir, dir), "/"); nested && len(r.Under(path.Join(root, below))) > 0 {
		return path.Join(root, below)
	}
	return path.Dir(model)
}

// usualTest follows the language's custom, for a project with no test yet.
func usualTest(p Project, source string) string {
	name, extension := repo.Stem(source), path.Ext(source)
	switch language := repo.Language(source); {
	case language == "Python":
		return path.Join(p.Dir, "tests", "test_"+name+extension)
	case language == "Rust":
		return path.Join(p.Dir, "tests", name+extension)
	case language == "Ruby" && p.TestTool == "RSpec":
		return path.Join(p.Dir, "spec", name+"_spec.rb")
	case language == "Ruby":
		return path.Join(p.Dir, "test", name+"_test.rb")
	case language == "JavaScript", language == "TypeScript":
		return path.Join(path.Dir(source), name+".test"+extension)
	case slices.Contains(webLanguages, language):
		return path.Join(path.Dir(source), name+".test.js")
	case slices.Contains(jvmLanguages, language):
		return path.Join(strings.Replace(path.Dir(source), "src/main", "src/test", 1), name+"Test"+extension)
	case language == "PHP":
		return path.Join(p.Dir, "tests", name+"Test.php")
	case language == "C#", language == "F#", language == "Swift":
		return path.Join("tests", name+"Tests"+extension)
	}
	return path.Join(p.Dir, "tests", name+"_test"+extension)
}
