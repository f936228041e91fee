package survey

import (
	"cmp"
	"path"
	"slices"
	"strings"
	"unicode"

	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// NewSource proposes a path for new code called slug ("loan-renewal"), placed
// and spelled like the project's other code. It is "" if the language is unknown.
func (r *Repository) NewSource(p Project, slug string) string {
	if p.Language == "" {
		return ""
	}
	code := slices.DeleteFunc(r.code(p.Dir), func(file string) bool {
		return repo.Language(file) != p.Language || toolFile.MatchString(relative(p.Dir, file))
	})
	words := lists.First(strings.Split(slug, "-"), 3)
	name := fileName(words, p.Language, code) + cmp.Or(mostCommon(code, path.Ext), repo.Extension(p.Language))
	if p.Language == "Go" {
		for _, parent := range []string{"internal", "pkg"} {
			if dir := path.Join(p.Dir, parent); len(r.Under(dir)) > 0 {
				pkg := strings.Join(lists.First(words, 2), "")
				return path.Join(dir, pkg, pkg+".go")
			}
		}
	}
	return path.Join(cmp.Or(sourceRoot(p.Dir, code), path.Join(p.Dir, usualRoot(p.Language))), name)
}

var toolFile = lazy.MustCompile(`^(scripts?|tools|docs?|bin|config|db|\.github)/|^(setup|manage|noxfile)\.py$|^build\.rs$|\.config\.\w+$|\.d\.ts$`)

// sourceRoot descends from dir for as long as one folder holds most of the code.
func sourceRoot(dir string, code []string) string {
	if len(code) == 0 {
		return ""
	}
	for {
		below := countBy(code, func(file string) string {
			if dir != "." && !strings.HasPrefix(file, dir+"/") {
				return ""
			}
			if top, _, nested := strings.Cut(relative(dir, file), "/"); nested {
				return path.Join(dir, top)
			}
			return ""
		})
		hasOwnFiles := dir != "." && slices.ContainsFunc(code, func(file string) bool { return path.Dir(file) == dir })
		if len(below) == 0 || below[0].Files*2 <= len(code) || (hasOwnFiles && strings.Contains(dir, "src")) {
			return dir
		}
		dir = below[0].Name
	}
}

func usualRoot(language string) string {
	switch language {
	case "Go", "Python", "C#", "F#":
		return "."
	case "Java", "Kotlin", "Scala":
		return "src/main/" + strings.ToLower(language)
	case "Ruby":
		return "lib"
	}
	return "src"
}

// fileName joins words in the style of the project's other file names.
func fileName(words []string, language string, code []string) string {
	style := mostCommon(code, func(file string) string {
		name := repo.Stem(file)
		switch {
		case strings.Contains(name, "-"):
			return "kebab"
		case strings.Contains(strings.Trim(name, "_"), "_"):
			return "snake"
		case name == strings.ToLower(name):
			return ""
		case unicode.IsUpper(rune(name[0])):
			return "pascal"
		}
		return "camel"
	})
	switch {
	case style == "kebab", style == "" && slices.Contains(webLanguages, language):
		return strings.Join(words, "-")
	case style == "camel":
		return words[0] + capitalised(words[1:])
	case style == "pascal", style == "" && (slices.Contains(jvmLanguages, language) || slices.Contains([]string{"C#", "F#", "PHP", "Swift"}, language)):
		return capitalised(words)
	}
	return strings.Join(words, "_")
}

func capitalised(words []string) string {
	var b strings.Builder
	for _, word := range words {
		if word != "" {
			b.WriteString(strings.ToUpper(word[:1]) + word[1:])
		}
	}
	return b.String()
}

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
