package github

import (
	"cmp"
	"context"
	"crypto/sha1"
	"encoding/base64"
	"fmt"
	"strings"

	"github.com/bluekeyes/go-gitdiff/gitdiff"
	gh "github.com/google/go-github/v60/github"
)

// blob returns the content of the file at path, whose id is sha. It asks GitHub only if the content
// is not cached and cannot be worked out from a patch.
func (r *Repo) blob(ctx context.Context, path, sha string) (string, error) {
	objects := r.app.objects
	content, ok := objects.blobs.get(r.key(sha))
	if !ok {
		content, ok = r.deriveBlob(path, sha)
	}
	if !ok {
		var err error
		if content, err = r.fetchBlob(ctx, sha); err != nil {
			return "", err
		}
	}
	objects.blobs.add(r.key(sha), content, len(content))
	objects.lastRead.add(r.key(path), sha, len(path))
	return content, nil
}

func (r *Repo) fetchBlob(ctx context.Context, sha string) (string, error) {
	var blob gh.Blob
	req := get("reading the blob "+sha, r.path("git/blobs/%s", segment(sha)))
	if err := r.client.do(ctx, req, &blob); err != nil {
		return "", err
	}
	if blob.GetEncoding() == "utf-8" {
		return blob.GetContent(), nil
	}
	content, err := base64.StdEncoding.DecodeString(blob.GetContent())
	if err != nil || blob.GetEncoding() != "base64" {
		return "", fmt.Errorf("%s: GitHub's answer is not in base64", req.activity)
	}
	return string(content), nil
}

// keepBlob caches content under the id that it hashes to, so wrong content is never found.
func (r *Repo) keepBlob(content string) {
	r.app.objects.blobs.add(r.key(blobID(content)), content, len(content))
}

// keepPatch caches the content of an added or removed file, which its patch holds whole. Of any
// other file it remembers the latest patch, under both of the file's names.
func (r *Repo) keepPatch(file ChangedFile) {
	if file.Patch == "" {
		return
	}
	if file.Status == "added" || file.Status == "removed" {
		if content, ok := applyPatch("", file.Patch, file.Status == "removed"); ok {
			r.keepBlob(content)
		}
		return
	}
	for _, path := range []string{file.Path, file.Previous} {
		if path != "" {
			r.app.objects.patches.add(r.key(path), file, len(file.Patch)+2*len(path))
		}
	}
}

// deriveBlob works out one side of a known patch from the other. The result counts only if it hashes
// to the id wanted.
func (r *Repo) deriveBlob(path, sha string) (string, bool) {
	objects := r.app.objects
	file, ok := objects.patches.get(r.key(path))
	if !ok {
		return "", false
	}
	otherSHA, backwards := file.SHA, file.SHA != sha
	if !backwards { // a diff does not name its old blob
		otherSHA, _ = objects.lastRead.get(r.key(cmp.Or(file.Previous, file.Path)))
	}
	other, ok := objects.blobs.get(r.key(otherSHA))
	if !ok {
		return "", false
	}
	content, ok := applyPatch(other, file.Patch, backwards)
	return content, ok && blobID(content) == sha
}

// applyPatch applies, or undoes, hunks as GitHub gives them: with no file header or last line end.
func applyPatch(content, hunks string, backwards bool) (string, bool) {
	files, _, err := gitdiff.Parse(strings.NewReader("--- a/file\n+++ b/file\n" + hunks + "\n"))
	if err != nil || len(files) != 1 {
		return "", false
	}
	if backwards {
		for _, hunk := range files[0].TextFragments {
			reverse(hunk)
		}
	}
	var result strings.Builder
	err = gitdiff.Apply(&result, strings.NewReader(content), files[0])
	return result.String(), err == nil
}

func reverse(hunk *gitdiff.TextFragment) {
	hunk.OldPosition, hunk.NewPosition = hunk.NewPosition, hunk.OldPosition
	hunk.OldLines, hunk.NewLines = hunk.NewLines, hunk.OldLines
	hunk.LinesAdded, hunk.LinesDeleted = hunk.LinesDeleted, hunk.LinesAdded
	for i, line := range hunk.Lines {
		switch line.Op {
		case gitdiff.OpAdd:
			hunk.Lines[i].Op = gitdiff.OpDelete
		case gitdiff.OpDelete:
			hunk.Lines[i].Op = gitdiff.OpAdd
		}
	}
}

// blobID is git's name for a file's content.
func blobID(content string) string {
	return fmt.Sprintf("%x", sha1.Sum(fmt.Appendf(nil, "blob %d\x00%s", len(content), content)))
}
