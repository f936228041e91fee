package github

import (
	"context"
	"crypto/sha1"
	"encoding/base64"
	"fmt"

	gh "github.com/google/go-github/v60/github"
)

// blob returns a file's content, from the cache if it is there.
func (r *Repo) blob(ctx context.Context, sha string) (string, error) {
	if content, ok := r.app.objects.blobs.get(r.key(sha)); ok || sha == blobID("") {
		return content, nil
	}
	var blob gh.Blob
	req := get("reading the blob "+sha, r.path("git/blobs/%s", segment(sha)))
	if err := r.client.do(ctx, req, &blob); err != nil {
		return "", err
	}
	content := blob.GetContent()
	if blob.GetEncoding() != "utf-8" {
		decoded, err := base64.StdEncoding.DecodeString(content)
		if err != nil || blob.GetEncoding() != "base64" {
			return "", fmt.Errorf("%s: GitHub's answer is not in base64", req.activity)
		}
		content = string(decoded)
	}
	r.keepBlob(content)
	return content, nil
}

// keepBlob caches content under the id that it hashes to, so wrong content is never found.
func (r *Repo) keepBlob(content string) {
	r.app.objects.blobs.add(r.key(blobID(content)), content, len(content))
}

// blobID is git's name for a file's content.
func blobID(content string) string {
	return fmt.Sprintf("%x", sha1.Sum(fmt.Appendf(nil, "blob %d\x00%s", len(content), content)))
}
