package sandbox

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"regexp"
	"strings"
	"time"

	"github.com/specbot-dev/specbot/internal/demo/sandbox/gitstore"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// Files maps paths to their content.
type Files map[string]string

// Settings are a repository's switches. All start off.
type Settings struct {
	Private             bool
	Archived            bool
	IssuesDisabled      bool
	DismissStaleReviews bool     // a push that changes a pull request's diff dismisses its approvals
	Size                int      // in kilobytes, as the API and webhooks state it
	Protected           []string // path.Match patterns of branches that the App may not write to
}

// Repo is a repository.
type Repo struct {
	s  *Server
	id int64

	owner         *user
	name          string
	created       time.Time
	settings      Settings
	parent        *Repo // of a fork
	installation  *installation
	roles         map[*user]Role
	git           *gitstore.Store // shared with forks, as on GitHub
	bare          *gitstore.Bare  // what git serves; nil until the first fetch
	fetches       int
	refs          map[string]*gitstore.Commit
	defaultBranch string
	issues        []*issue // issue n is at n-1
	openIssues    int
	openPulls     []*issue
	labels        []*label
	comments      map[int64]*comment
	checkRuns     map[int64]*checkRun
	checkSuites   map[*gitstore.Commit][]*checkSuite
	dispatches    []Dispatch
	cachedView    json.RawMessage // nil after any change to what it shows
}

var repoName = regexp.MustCompile(`^[\w-]+/[\w.-]+$`)

// CreateRepo makes the public repository "owner/name" with the App installed and files in one commit on main.
// With no files it is empty. An owner that is not yet a user becomes an organisation.
func (s *Server) CreateRepo(name string, files Files) (r *Repo) {
	s.attempt(func() (err error) {
		git := gitstore.New()
		r, err = s.createRepo(name, git, blobs(git, files, gitstore.File))
		return err
	})
	return r
}

// ImportRepo is CreateRepo with the files, executables and symbolic links in fsys, less any .git.
func (s *Server) ImportRepo(name string, fsys fs.FS) (r *Repo, err error) {
	git := gitstore.New()
	entries, err := git.Import(fsys)
	if err != nil {
		return nil, fmt.Errorf("importing %s: %w", name, err)
	}
	s.update(func() { r, err = s.createRepo(name, git, entries) })
	return r, err
}

// ServeRepo is CreateRepo with the branches and history of the bare repository in dir, which is only read, and must
// outlast the server. Nothing is copied, so one folder can stand behind many repositories, each with its own pushes.
func (s *Server) ServeRepo(name, dir string) (r *Repo, err error) {
	s.update(func() { r, err = s.serveRepo(name, dir) })
	return r, err
}

func (s *Server) serveRepo(name, dir string) (*Repo, error) {
	if s.sources[dir] == nil {
		source, err := gitstore.OpenSource(dir)
		if err != nil {
			return nil, fmt.Errorf("reading the bare repository %s: %w", dir, err)
		}
		s.sources[dir] = source
	}
	source := s.sources[dir]
	r, err := s.newRepo(name, source.NewStore())
	if err != nil {
		return nil, err
	}
	r.defaultBranch = source.DefaultBranch
	maps.Copy(r.refs, source.Branches)
	s.install(r.owner, r)
	return r, nil
}

func (s *Server) createRepo(name string, git *gitstore.Store, entries []gitstore.Entry) (*Repo, error) {
	tree, err := git.Edit("", entries)
	if err != nil {
		return nil, err
	}
	r, err := s.newRepo(name, git)
	if err != nil {
		return nil, err
	}
	if len(entries) > 0 {
		by := s.signature(r.owner)
		r.refs[branchPrefix+r.defaultBranch] = git.PutCommit(gitstore.Commit{Tree: tree, Author: by, Committer: by, Message: "Initial commit"})
	}
	s.install(r.owner, r)
	return r, nil
}

func (s *Server) newRepo(name string, git *gitstore.Store) (*Repo, error) {
	r := &Repo{
		s: s, id: s.nextID(), created: s.now(), git: git, defaultBranch: "main",
		roles: map[*user]Role{}, refs: map[string]*gitstore.Commit{}, comments: map[int64]*comment{},
		checkRuns: map[int64]*checkRun{}, checkSuites: map[*gitstore.Commit][]*checkSuite{},
	}
	if err := r.setName(name); err != nil {
		return nil, err
	}
	s.reposByID[r.id] = r
	return r, nil
}

func (r *Repo) setName(name string) error {
	if !repoName.MatchString(name) {
		return fmt.Errorf("%q is not a repository's name: write owner/name in letters, digits and hyphens", name)
	}
	if other := r.s.repos[strings.ToLower(name)]; other != nil && strings.EqualFold(other.fullName(), name) {
		return fmt.Errorf("the repository %s already exists", name)
	}
	owner, short, _ := strings.Cut(name, "/")
	r.owner, r.name, r.cachedView = r.s.account(owner, kindOrg), short, nil
	r.s.repos[strings.ToLower(name)] = r
	return nil
}

// ID is the number that GitHub knows the repository by, whatever its name.
func (r *Repo) ID() int64 { return r.id }

// FullName is "owner/name".
func (r *Repo) FullName() string { return locked(r.s, r.fullName) }

// Rename gives the repository a new name under the same owner. The old address redirects.
func (r *Repo) Rename(name string) {
	r.s.attempt(func() error { return r.setName(r.owner.login + "/" + name) })
}

// Configure replaces the repository's settings.
func (r *Repo) Configure(settings Settings) {
	r.s.update(func() { r.settings, r.cachedView = settings, nil })
}

// SetDefaultBranch makes an existing branch the default or, if there is none of that name, renames the default branch.
func (r *Repo) SetDefaultBranch(name string) {
	r.s.update(func() {
		if head := r.branch(r.defaultBranch); head != nil && r.branch(name) == nil {
			delete(r.refs, branchPrefix+r.defaultBranch)
			r.refs[branchPrefix+name] = head
			for _, i := range lists.Filter(r.openPulls, func(i *issue) bool { return i.pull.baseRef == r.defaultBranch }) {
				i.pull.baseRef = name
			}
		}
		r.defaultBranch, r.cachedView = name, nil
	})
}

func (r *Repo) fullName() string { return r.owner.login + "/" + r.name }
func (r *Repo) apiURL() string   { return r.s.api + "/repos/" + r.fullName() }
func (r *Repo) webURL() string   { return r.s.web + "/" + r.fullName() }
