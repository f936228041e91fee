package templates

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"
)

var (
	// ErrUnknown means that neither the repository nor specbot has an outline of that name.
	ErrUnknown = errors.New("unknown template")
	// ErrUnusable means that a file under .specify/ must be corrected first.
	ErrUnusable = errors.New("unusable template")
)

var outlineName = regexp.MustCompile(`^[a-z0-9][a-z0-9_-]{0,63}$`)

// Lookup returns the outline called name as UTF-8 with LF line ends, and
// whether any of it is the repository's own. The name is "spec" (also called
// "feature"), "plan", "tasks", "checklist", "constitution", or one of Names.
//
// The .specify folder nearest above featureDir is searched as Spec Kit does:
// overrides, presets, extensions, then its templates. trusted may be nil.
func Lookup(trusted fs.FS, featureDir, name string) (text string, own bool, err error) {
	if name == "feature" {
		name = "spec"
	}
	if !outlineName.MatchString(name) {
		return "", false, fmt.Errorf("%w %q", ErrUnknown, name)
	}
	layers, err := findLayers(trusted, featureDir, name)
	if err != nil {
		return "", false, err
	}
	text, known := builtinArtifact(name)
	if !known && len(layers) == 0 {
		return "", false, fmt.Errorf("%w %q", ErrUnknown, name)
	}
	for _, l := range slices.Backward(layers) {
		text, err = l.over(trusted, text)
		if err != nil {
			return "", false, err
		}
	}
	return text, len(layers) > 0, nil
}

// Names lists the outlines that a spec can be drafted from: specbot's, then the
// repository's. It opens no file.
func Names(trusted fs.FS, featureDir string) ([]string, error) {
	names := []string{"feature", "small", "rfc", "product"}
	root, err := specifyDir(trusted, featureDir)
	if root == "" {
		return names, err
	}
	notSpecs := []string{"spec", "plan", "tasks", "checklist", "constitution", "agent-file"}
	err = fs.WalkDir(trusted, root, func(file string, entry fs.DirEntry, err error) error {
		if err != nil {
			return fmt.Errorf("listing templates: %w", err)
		}
		name, ok := strings.CutSuffix(entry.Name(), "-template.md")
		folder := path.Base(path.Dir(file))
		if ok && (folder == "templates" || folder == "overrides") && outlineName.MatchString(name) &&
			!slices.Contains(notSpecs, name) && !slices.Contains(names, name) {
			names = append(names, name)
		}
		return nil
	})
	return names, err
}

// specifyDir finds the nearest .specify folder, or "" if there is none.
func specifyDir(fsys fs.FS, featureDir string) (string, error) {
	if fsys == nil {
		return "", nil
	}
	for dir := path.Clean(featureDir); fs.ValidPath(dir); dir = path.Dir(dir) {
		root := path.Join(dir, ".specify")
		info, err := statIfPresent(fsys, root)
		if err != nil {
			return "", err
		}
		if info != nil && info.IsDir() {
			return root, nil
		}
		if dir == "." {
			break
		}
	}
	return "", nil
}
