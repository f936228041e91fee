package sandbox

import (
	"maps"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox/gitstore"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

const branchPrefix = "refs/heads/"

type objectJSON struct {
	SHA     string `json:"sha"`
	Type    string `json:"type,omitempty"`
	URL     string `json:"url"`
	HTMLURL string `json:"html_url,omitempty"`
}

type refJSON struct {
	Ref    string     `json:"ref"`
	NodeID string     `json:"node_id"`
	URL    string     `json:"url"`
	Object objectJSON `json:"object"`
}

type refInput struct {
	Ref   string `json:"ref"`
	SHA   string `json:"sha"`
	Force bool   `json:"force"`
}

func (r *Repo) branch(name string) *gitstore.Commit { return r.refs[branchPrefix+name] }

// resolve finds the commit that a full SHA, branch, tag or other ref names, or nil.
func (r *Repo) resolve(name string) *gitstore.Commit {
	if name == "HEAD" || name == "" {
		return r.branch(r.defaultBranch)
	}
	for _, prefix := range []string{"", "refs/", "refs/tags/", branchPrefix} {
		if c := r.refs[prefix+name]; c != nil {
			return c
		}
	}
	return r.git.Commit(name)
}

func (r *Repo) refNames(prefix string) []string {
	names := lists.Filter(slices.Collect(maps.Keys(r.refs)), func(name string) bool { return strings.HasPrefix(name, prefix) })
	slices.Sort(names)
	return names
}

func (r *Repo) branchNames() []string {
	return lists.Map(r.refNames(branchPrefix), func(ref string) string { return strings.TrimPrefix(ref, branchPrefix) })
}

func (r *Repo) protected(ref string) bool {
	branch, isBranch := strings.CutPrefix(ref, branchPrefix)
	return isBranch && slices.ContainsFunc(r.settings.Protected, func(pattern string) bool {
		matches, _ := path.Match(pattern, branch)
		return matches
	})
}

// checkNewRef applies git's rules for names, under which a/b cannot exist beside a.
func (r *Repo) checkNewRef(ref string) error {
	if !strings.HasPrefix(ref, "refs/") || strings.Count(ref, "/") < 2 || plumbing.ReferenceName(ref).Validate() != nil {
		return unprocessable("%s is not a valid ref name.", ref)
	}
	for other := range r.refs {
		if other == ref {
			return unprocessable("Reference already exists")
		}
		if strings.HasPrefix(other, ref+"/") || strings.HasPrefix(ref, other+"/") {
			return unprocessable("Reference update failed")
		}
	}
	return nil
}

func escapePath(p string) string { return (&url.URL{Path: p}).EscapedPath() }

func (r *Repo) refView(ref string) refJSON {
	sha := r.refs[ref].SHA
	return refJSON{ref, "REF_" + sha, r.apiURL() + "/git/" + escapePath(ref), objectJSON{SHA: sha, Type: "commit", URL: r.apiURL() + "/git/commits/" + sha}}
}

func getBranch(c *call) (reply, error) {
	r, name := c.repo, c.param("ref")
	if r.branch(name) == nil {
		return reply{}, notFound()
	}
	self, protected := r.apiURL()+"/branches/"+escapePath(name), r.protected(branchPrefix+name)
	return ok(struct {
		Name          string            `json:"name"`
		Commit        commitJSON        `json:"commit"`
		Protected     bool              `json:"protected"`
		Links         map[string]string `json:"_links"`
		Protection    map[string]bool   `json:"protection"`
		ProtectionURL string            `json:"protection_url"`
	}{
		name, r.commitView(r.branch(name)), protected,
		map[string]string{"self": self, "html": r.webURL() + "/tree/" + escapePath(name)},
		map[string]bool{"enabled": protected}, self + "/protection",
	})
}

func getRef(c *call) (reply, error) {
	ref := "refs/" + c.param("ref")
	if c.repo.refs[ref] == nil {
		return reply{}, notFound()
	}
	return ok(c.repo.refView(ref))
}

// listMatchingRefs lists the refs with a prefix. As on GitHub, it is not paged.
func listMatchingRefs(c *call) (reply, error) {
	return ok(lists.Map(c.repo.refNames("refs/"+c.param("ref")), c.repo.refView))
}

func createRef(c *call, input refInput) (reply, error) {
	if err := c.repo.checkNewRef(input.Ref); err != nil {
		return reply{}, err
	}
	if err := c.writeRef(input.Ref, input); err != nil {
		return reply{}, err
	}
	return created(c.repo.refView(input.Ref))
}

func updateRef(c *call, input refInput) (reply, error) {
	ref := "refs/" + c.param("ref")
	if c.repo.refs[ref] == nil {
		return reply{}, unprocessable("Reference does not exist")
	}
	if err := c.writeRef(ref, input); err != nil {
		return reply{}, err
	}
	return ok(c.repo.refView(ref))
}

func (c *call) writeRef(ref string, input refInput) error {
	target := c.repo.git.Commit(input.SHA)
	if target == nil {
		return unprocessable("Object does not exist")
	}
	if err := c.repo.checkWritable(ref); err != nil {
		return err
	}
	if old := c.repo.refs[ref]; old != nil && !input.Force && !target.Contains(old) {
		return unprocessable("Update is not a fast forward")
	}
	c.repo.moveRef(c.app.bot, ref, target)
	return nil
}

func (r *Repo) checkWritable(ref string) error {
	switch {
	case r.protected(ref):
		return unprocessable("Protected branch update failed for %s. Changes must be made through a pull request.", ref)
	case strings.HasPrefix(ref, "refs/pull/"):
		return unprocessable("refs/pull/* is read-only.")
	}
	return nil
}

func deleteRef(c *call) (reply, error) {
	if err := c.repo.checkWritable("refs/" + c.param("ref")); err != nil {
		return reply{}, err
	}
	if err := c.repo.deleteRef(c.app.bot, "refs/"+c.param("ref")); err != nil {
		return reply{}, err
	}
	return noContent()
}

func (r *Repo) deleteRef(by *user, ref string) error {
	switch {
	case r.refs[ref] == nil:
		return unprocessable("Reference does not exist")
	case ref == branchPrefix+r.defaultBranch:
		return unprocessable("Cannot delete the default branch")
	}
	r.moveRef(by, ref, nil)
	return nil
}
