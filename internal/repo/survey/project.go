package survey

import (
	"cmp"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/text/charset"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

const maxManifestBytes = 512 << 10

// Project is one buildable part of a repository. What is not known is empty.
type Project struct {
	Dir      string
	Manifest string
	// Unreadable says that Manifest is malformed, so that only names were used.
	Unreadable bool

	Language     string
	Version      string   // the language's or runtime's, as in "1.24" or "(Node.js >=20)"
	Dependencies []string // direct ones that ship
	Storage      []string // the stores that Dependencies are clients of

	TestTool    string
	TestCommand string // runs every test, from Dir
}

// manifest is what one kind of manifest says.
type manifest struct {
	version      string
	dependencies []string
	development  []string
	testTool     string
	testCommand  string
}

// An ecosystem is a kind of manifest and the languages that it builds.
type ecosystem struct {
	pattern   string
	languages []string
	read      func(text string, hasFile func(name string) bool) (manifest, error)
}

var (
	webLanguages = []string{"JavaScript", "TypeScript", "Vue", "Svelte"}
	jvmLanguages = []string{"Java", "Kotlin", "Scala"}

	// Where a folder has two manifests for one language, the earlier wins.
	ecosystems = []ecosystem{
		{"go.mod", []string{"Go"}, readGoMod},
		{"Cargo.toml", []string{"Rust"}, readCargo},
		{"pyproject.toml", []string{"Python"}, readPyproject},
		{"requirements.txt", []string{"Python"}, readRequirements},
		{"setup.py", []string{"Python"}, readSetup},
		{"pom.xml", jvmLanguages, readPOM},
		{"build.gradle.kts", jvmLanguages, readGradle},
		{"build.gradle", jvmLanguages, readGradle},
		{"*.csproj", []string{"C#"}, readDotNet},
		{"*.fsproj", []string{"F#"}, readDotNet},
		{"Gemfile", []string{"Ruby"}, readGemfile},
		{"composer.json", []string{"PHP"}, readComposer},
		{"package.json", webLanguages, readPackageJSON},
	}
)

func ecosystemOf(file string) int {
	name := path.Base(file)
	return slices.IndexFunc(ecosystems, func(e ecosystem) bool {
		return name == e.pattern || "*"+path.Ext(name) == e.pattern
	})
}

// Manifests returns the manifests of the repository's projects, the shallowest first.
func (r *Repository) Manifests() []string {
	found := lists.Filter(r.Files, func(file string) bool {
		return ecosystemOf(file) >= 0 && !IsAuxiliary(file) && repo.TestRoot(file) == ""
	})
	slices.SortStableFunc(found, func(a, b string) int {
		return cmp.Or(cmp.Compare(strings.Count(a, "/"), strings.Count(b, "/")), cmp.Compare(ecosystemOf(a), ecosystemOf(b)))
	})
	return found
}

// Project describes the project that a source file belongs to or, given a
// folder ("." for the root), the one with the most code in it. It opens at most
// one file, and none twice.
func (r *Repository) Project(near string) (Project, error) {
	manifests := r.Manifests()
	language, file := r.Language(near), ""
	if language != "" {
		file = manifestFor(manifests, near)
	} else {
		language, file = r.mainProject(manifests, near)
	}
	if file == "" {
		return Project{Dir: ".", Language: language}, nil
	}
	p, known := r.projects[file]
	if !known {
		var err error
		p, err = r.readProject(file)
		if err != nil {
			return Project{}, err
		}
		r.projects[file] = p
	}
	return p, nil
}

func (r *Repository) mainProject(manifests []string, dir string) (language, file string) {
	code := r.code(dir)
	if len(code) == 0 {
		code = r.code(".")
	}
	if len(code) == 0 { // the repository is a set of examples or of tests
		code = lists.Filter(r.Files, func(file string) bool { return r.Language(file) != "" })
	}
	owners := map[string]string{} // files of one kind in one folder share an owner
	file = mostCommon(code, func(source string) string {
		key := path.Dir(source) + path.Ext(source)
		if _, known := owners[key]; !known {
			owners[key] = manifestFor(manifests, source)
		}
		return owners[key]
	})
	if file == "" && len(manifests) > 0 {
		file = manifests[0]
	}
	return mostCommon(code, r.Language), file
}

func (r *Repository) code(dir string) []string {
	return lists.Filter(r.Under(dir), r.IsCode)
}

// manifestFor is the nearest manifest above source that builds its language.
func manifestFor(manifests []string, source string) string {
	best := ""
	for _, file := range manifests {
		dir := path.Dir(file)
		if (dir == "." || strings.HasPrefix(source, dir+"/")) && (best == "" || dir != path.Dir(best)) &&
			slices.Contains(ecosystems[ecosystemOf(file)].languages, repo.Language(source)) {
			best = file
		}
	}
	return best
}

func (r *Repository) readProject(file string) (Project, error) {
	kind := ecosystems[ecosystemOf(file)]
	p := Project{Dir: path.Dir(file), Manifest: file}
	p.Language = cmp.Or(mostCommon(r.code(p.Dir), func(source string) string {
		if language := repo.Language(source); slices.Contains(kind.languages, language) {
			return language
		}
		return ""
	}), kind.languages[0])

	if info, err := fs.Stat(r.fsys, file); err == nil && info.Size() > maxManifestBytes {
		p.Unreadable = true
		return p, nil
	}
	raw, err := fs.ReadFile(r.fsys, file)
	if err != nil {
		return Project{}, fmt.Errorf("reading %s: %w", file, err)
	}
	// Lock files and wrappers sit at the root of a workspace.
	hasFile := func(name string) bool { return r.Has(path.Join(p.Dir, name)) || (isLockFile(name) && r.Has(name)) }
	m, ok := parseManifest(kind, raw, hasFile)
	p.Unreadable = !ok
	p.Version, p.Dependencies, p.TestTool, p.TestCommand = m.version, m.dependencies, m.testTool, m.testCommand
	p.Storage = storesOf(m.dependencies)
	return p, nil
}

func isLockFile(name string) bool { return strings.Contains(name, "lock") }

func parseManifest(kind ecosystem, raw []byte, hasFile func(string) bool) (manifest, bool) {
	file, err := charset.Decode(raw)
	if err != nil {
		return manifest{}, false
	}
	m, err := kind.read(file.Text, hasFile)
	return m, err == nil
}

var stores = []struct {
	name   string
	client *lazy.Regexp
}{
	{"PostgreSQL", lazy.MustCompile(`(?i)postgres|psycopg|asyncpg|npgsql|/pgx\b|/pq$|^pg$`)},
	{"MySQL", lazy.MustCompile(`(?i)mysql|mariadb`)},
	{"SQLite", lazy.MustCompile(`(?i)sqlite`)},
	{"SQL Server", lazy.MustCompile(`(?i)mssql|sqlserver|sqlclient`)},
	{"MongoDB", lazy.MustCompile(`(?i)mongo`)},
	{"Redis", lazy.MustCompile(`(?i)redis\b|jedis`)},
	{"DynamoDB", lazy.MustCompile(`(?i)dynamodb`)},
	{"Elasticsearch", lazy.MustCompile(`(?i)elasticsearch`)},
	{"bbolt", lazy.MustCompile(`/bbolt$`)},
}

func storesOf(dependencies []string) []string {
	var found []string
	for _, store := range stores {
		if slices.ContainsFunc(dependencies, store.client.MatchString) {
			found = append(found, store.name)
		}
	}
	return found
}
