package sandbox

import (
	"cmp"
	"encoding/base64"
	"encoding/json"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/demo/sandbox/gitstore"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

const maxBlobBytes = 100 << 20

type blobInput struct {
	Content  *string `json:"content"`
	Encoding string  `json:"encoding"`
}

type treeEntryJSON struct {
	Path string        `json:"path"`
	Mode gitstore.Mode `json:"mode"`
	Type string        `json:"type"`
	SHA  string        `json:"sha"`
	Size *int          `json:"size,omitempty"`
	URL  string        `json:"url,omitempty"`
}

type treeJSON struct {
	objectJSON
	Tree      []treeEntryJSON `json:"tree"`
	Truncated bool            `json:"truncated"`
}

type treeInput struct {
	Base string           `json:"base_tree"`
	Tree []treeEntryInput `json:"tree"`
}

type treeEntryInput struct {
	Path    string          `json:"path"`
	Mode    gitstore.Mode   `json:"mode"`
	SHA     json.RawMessage `json:"sha"` // raw, because null deletes while absence does not
	Content *string         `json:"content"`
}

type commitInput struct {
	Message string   `json:"message"`
	Tree    string   `json:"tree"`
	Parents []string `json:"parents"`
}

func (r *Repo) objectView(kind, sha string) objectJSON {
	return objectJSON{SHA: sha, URL: r.apiURL() + "/git/" + kind + "s/" + sha}
}

func getBlob(c *call) (reply, error) {
	sha := c.param("sha")
	data, found := c.repo.git.Blob(sha)
	if !found {
		return reply{}, notFound()
	}
	var content strings.Builder
	for line := range slices.Chunk(data, 45) { // GitHub breaks its base64 after 60 characters
		content.WriteString(base64.StdEncoding.EncodeToString(line) + "\n")
	}
	return ok(struct {
		objectJSON
		NodeID   string `json:"node_id"`
		Size     int    `json:"size"`
		Content  string `json:"content"`
		Encoding string `json:"encoding"`
	}{c.repo.objectView("blob", sha), "B_" + sha, len(data), content.String(), "base64"})
}

func createBlob(c *call, input blobInput) (reply, error) {
	if input.Content == nil {
		return reply{}, invalid("Blob", "content")
	}
	data := []byte(*input.Content)
	switch input.Encoding {
	case "", "utf-8":
	case "base64":
		decoded, err := base64.StdEncoding.DecodeString(*input.Content)
		if err != nil {
			return reply{}, invalid("Blob", "content")
		}
		data = decoded
	default:
		return reply{}, invalid("Blob", "encoding")
	}
	if len(data) > maxBlobBytes {
		return reply{}, rejected("Blob", "content is larger than 100 MB")
	}
	return created(c.repo.objectView("blob", c.repo.git.PutBlob(data)))
}

// resolveTree finds the tree that a tree's SHA or a commit names.
func (r *Repo) resolveTree(name string) (sha string, found bool) {
	sha = name
	if c := r.resolve(name); c != nil {
		sha = c.Tree
	}
	_, found = r.git.Tree(sha)
	return sha, found
}

func (r *Repo) treeView(sha string, recursive bool) treeJSON {
	own, _ := r.git.Tree(sha)
	entries := slices.Values(own)
	if recursive {
		entries = r.git.Walk(sha)
	}
	view := treeJSON{objectJSON: r.objectView("tree", sha), Tree: []treeEntryJSON{}}
	for e := range entries {
		if recursive && len(view.Tree) == cmp.Or(r.s.limits.TreeEntries, 100_000) {
			view.Truncated = true
			break
		}
		entry := treeEntryJSON{Path: e.Path, Mode: e.Mode, Type: e.Mode.Type(), SHA: e.SHA}
		if e.Mode != gitstore.Submodule {
			entry.URL = r.objectView(entry.Type, e.SHA).URL
		}
		if e.Mode.Type() == "blob" {
			entry.Size = new(r.git.BlobSize(e.SHA))
		}
		view.Tree = append(view.Tree, entry)
	}
	return view
}

func getTree(c *call) (reply, error) {
	sha, found := c.repo.resolveTree(c.param("ref"))
	if !found {
		return reply{}, notFound()
	}
	// Any value, even 0 or false, turns recursion on.
	return ok(c.repo.treeView(sha, c.query.Has("recursive")))
}

func createTree(c *call, input treeInput) (reply, error) {
	base, found := "", true
	if input.Base != "" {
		base, found = c.repo.resolveTree(input.Base)
	}
	if !found || len(input.Tree) == 0 {
		return reply{}, unprocessable("Invalid tree info")
	}
	edits := make([]gitstore.Entry, len(input.Tree))
	for i, e := range input.Tree {
		edits[i] = gitstore.Entry{Path: e.Path, Mode: e.Mode}
		switch {
		case strings.HasPrefix(e.Path, ".github/workflows/") && !c.token.allows("workflows", "write"):
			return reply{}, notAccessible()
		case (e.SHA == nil) == (e.Content == nil):
			return reply{}, unprocessable("Must supply either tree.sha or tree.content, and not both")
		case e.Content != nil:
			edits[i].SHA = c.repo.git.PutBlob([]byte(*e.Content))
		case json.Unmarshal(e.SHA, &edits[i].SHA) != nil:
			return reply{}, invalid("Tree", "sha")
		}
	}
	sha, err := c.repo.git.Edit(base, edits)
	if err != nil {
		return reply{}, err
	}
	return created(c.repo.treeView(sha, false))
}

func getGitCommit(c *call) (reply, error) {
	commit := c.repo.git.Commit(c.param("sha"))
	if commit == nil {
		return reply{}, notFound()
	}
	return ok(c.repo.gitCommitView(commit))
}

func createGitCommit(c *call, input commitInput) (reply, error) {
	git := c.repo.git
	commit := gitstore.Commit{
		Tree: input.Tree, Parents: lists.Map(input.Parents, git.Commit), Message: input.Message,
		Author: c.signature(c.app.bot), Committer: c.webFlow(),
	}
	switch _, found := git.Tree(input.Tree); {
	case !found:
		return reply{}, unprocessable("Tree SHA does not exist")
	case slices.Contains(commit.Parents, nil):
		return reply{}, unprocessable("Parent SHA does not exist or is not a commit object")
	case input.Message == "":
		return reply{}, invalid("Commit", "message")
	}
	return created(c.repo.gitCommitView(git.PutCommit(commit)))
}
