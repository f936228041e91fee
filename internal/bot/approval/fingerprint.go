package approval

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
)

// Scope is which of a feature's files an approval covers.
type Scope int

// The scopes.
const (
	Spec Scope = iota
	SpecAndPlan
)

// Covers reports whether a file, named from the feature's folder, is in scope.
func (s Scope) Covers(name string) bool {
	name = strings.ToLower(name)
	switch name {
	case "spec.md", "requirements.md", "bugfix.md", "proposal.md":
		return true
	case "plan.md", "design.md":
		return s == SpecAndPlan
	}
	return strings.HasPrefix(name, "specs/") && path.Ext(name) == ".md" // OpenSpec's deltas
}

// Fingerprint identifies the text that an approval of the feature in dir is
// bound to. Encoding, line ends and ticks are not part of it, nor is the
// folder's name. It is empty where the folder has no such text.
func (s Scope) Fingerprint(fsys fs.FS, dir string) (string, error) {
	digest, found := sha256.New(), false
	err := fs.WalkDir(fsys, dir, func(file string, entry fs.DirEntry, err error) error {
		name := strings.TrimPrefix(file, dir+"/")
		switch {
		case errors.Is(err, fs.ErrNotExist):
			return nil
		case err != nil:
			return err
		case entry.IsDir() && file != dir && !strings.HasPrefix(strings.ToLower(name)+"/", "specs/"):
			return fs.SkipDir
		case entry.IsDir() || !s.Covers(name):
			return nil
		}
		text, err := normalText(fsys, file)
		fmt.Fprintf(digest, "%q %d\n%s", name, len(text), text)
		found = true
		return err
	})
	if err != nil {
		return "", fmt.Errorf("reading the spec of %s: %w", dir, err)
	}
	if !found {
		return "", nil
	}
	return fmt.Sprintf("%x", digest.Sum(nil)), nil
}

var tick = regexp.MustCompile(`(?m)^([ \t>]*(?:[-*+]|\d+[.)])[ \t]+)\[[xX~✓-]\]`)

// objectIDs is a file system that knows its files' git object ids.
type objectIDs interface {
	BlobSHA(path string) (string, bool)
}

func normalText(fsys fs.FS, file string) (string, error) {
	doc, err := spec.Open(fsys, file)
	if _, unreadable := errors.AsType[*spec.UnreadableError](err); unreadable {
		// A file that is too large or is not text still changes when its bytes do.
		if ids, ok := fsys.(objectIDs); ok {
			id, _ := ids.BlobSHA(file)
			return id, nil
		}
	}
	if err != nil {
		return "", err
	}
	return strings.TrimRight(tick.ReplaceAllString(doc.Text, "$1[ ]"), "\n"), nil
}
