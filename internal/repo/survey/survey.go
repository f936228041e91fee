// Package survey says what a repository is: its languages, projects and test
// conventions. Opening a file may cost a request, so all but Repository.Project
// work from names alone.
package survey

import (
	"cmp"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/text/lazy"
)

// maxFiles bounds the work on a very large repository.
const maxFiles = 100_000

// Repository is the files that people wrote: nothing vendored, generated,
// linked or named like a secret.
type Repository struct {
	Files []string // sorted

	fsys     fs.FS
	projects map[string]Project // by manifest
	index    *repo.Index        // of Files
	learned  map[string]bool    // the extensions that are source code here, though package repo does not know them
}

// Scan lists a repository. It opens no file.
func Scan(fsys fs.FS) (*Repository, error) {
	r := &Repository{fsys: fsys, projects: map[string]Project{}}
	err := fs.WalkDir(fsys, ".", func(file string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return fmt.Errorf("listing the repository: %w", err)
		case entry.IsDir() && file != "." && isLeftOut(entry.Name()):
			return fs.SkipDir
		case len(r.Files) == maxFiles:
			return fs.SkipAll
		case entry.Type().IsRegular() && !Secret(file) && !mayBeGenerated(file):
			r.Files = append(r.Files, file)
		}
		return nil
	})
	slices.Sort(r.Files)
	r.index, r.learned = repo.IndexOf(r.Files), learnLanguages(r.Files)
	return r, err
}

// isLeftOut adds two folders of build output to the foreign ones. A trace searches
// them, since a package may have such a name, but they are poor places to suggest.
func isLeftOut(folder string) bool {
	return repo.IsForeignFolder(folder) || folder == "target" || folder == "obj"
}

var (
	secretName = lazy.MustCompile(`^(\.env.*|.*\.env|\.(npmrc|pypirc|netrc|pgpass|htpasswd|git-credentials|dockercfg)|id_(rsa|dsa|ecdsa|ed25519).*|kubeconfig.*|` +
		`.*\.(pem|key|p8|p12|pfx|jks|keystore|kdbx|ppk|gpg|asc|ovpn|tfvars|tfvars\.json|tfstate|tfstate\.backup)|wp-config\.php|auth\.json)$`)
	secretWord   = lazy.MustCompile(`(^|[^a-z])(secrets?|credentials?|creds|passwords?|passwd|tokens?|api.?keys?|private.?keys?|service.?account)([^a-z]|$)`)
	secretFolder = lazy.MustCompile(`(^|/)(\.?secrets?|\.?credentials|\.ssh|\.aws|\.gnupg|\.kube)/`)
	secretModule = lazy.MustCompile(`^(secrets?|credentials|local_settings)\.\w+$`)
)

// Secret reports whether a file's name suggests that it holds keys or
// passwords. Code that only handles them, such as password_reset.go, does not.
func Secret(file string) bool {
	file = strings.ToLower(file)
	name := path.Base(file)
	if secretName.MatchString(name) || secretModule.MatchString(name) || secretFolder.MatchString(file) {
		return true
	}
	return !repo.IsProgram(file) && secretWord.MatchString(name)
}

// Has reports whether file is one of Files.
func (r *Repository) Has(file string) bool {
	_, found := slices.BinarySearch(r.Files, file)
	return found
}

// Locate is [repo.Index.Locate] among Files.
func (r *Repository) Locate(dir, name string) []string { return r.index.Locate(dir, name) }

// Under returns the files in dir and below it. The caller must not change them.
func (r *Repository) Under(dir string) []string {
	if dir == "." {
		return r.Files
	}
	from, _ := slices.BinarySearch(r.Files, dir+"/")
	to, _ := slices.BinarySearch(r.Files, dir+"0") // the byte after '/'
	return r.Files[from:to]
}

// Share is how many source files a language or a folder has.
type Share struct {
	Name  string
	Files int
}

// Layout counts the source files in each folder directly under dir, the fullest first.
func (r *Repository) Layout(dir string) []Share {
	return countBy(r.Under(dir), func(file string) string {
		top, _, nested := strings.Cut(relative(dir, file), "/")
		if !nested || r.Language(file) == "" {
			return ""
		}
		return path.Join(dir, top)
	})
}

// countBy groups files by key, leaving out those whose key is empty.
func countBy(files []string, key func(string) string) []Share {
	counts := map[string]int{}
	for _, file := range files {
		if k := key(file); k != "" {
			counts[k]++
		}
	}
	var shares []Share
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		shares = append(shares, Share{name, counts[name]})
	}
	slices.SortStableFunc(shares, func(a, b Share) int { return cmp.Compare(b.Files, a.Files) })
	return shares
}

// mostCommon is the key that most files have, or "" if none has any.
func mostCommon(files []string, key func(string) string) string {
	if shares := countBy(files, key); len(shares) > 0 {
		return shares[0].Name
	}
	return ""
}

func relative(dir, file string) string { return strings.TrimPrefix(file, dir+"/") }

// mayBeGenerated also leaves out names such as wire_gen.go. Missing a file to change costs less than naming a generated one.
func mayBeGenerated(file string) bool {
	return repo.IsGenerated(file) || strings.HasSuffix(repo.Stem(file), "_gen")
}
