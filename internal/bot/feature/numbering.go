package feature

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"path"
	"slices"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/specbot-dev/specbot/internal/spec"
)

// Scheme is how a project prefixes its features: with the next number, or with a timestamp.
type Scheme string

// The schemes, as Spec Kit's settings spell them.
const (
	Sequential Scheme = "sequential"
	Timestamp  Scheme = "timestamp"
)

// SchemeOf reads the settings of the Spec Kit project nearest above root, the
// folder of features. A settings file that does not parse leaves the default.
func SchemeOf(fsys fs.FS, root string) (Scheme, error) {
	for project := root; ; project = path.Dir(project) {
		for _, name := range []string{".specify/init-options.json", ".specify/extensions/git/git-config.yml"} {
			raw, err := fs.ReadFile(fsys, path.Join(project, name))
			if errors.Is(err, fs.ErrNotExist) {
				continue
			}
			if err != nil {
				return "", fmt.Errorf("reading the numbering scheme: %w", err)
			}
			if scheme := schemeIn(raw); scheme == Sequential || scheme == Timestamp {
				return scheme, nil
			}
		}
		if project == "." {
			return Sequential, nil
		}
	}
}

func schemeIn(raw []byte) Scheme {
	var settings struct {
		Feature Scheme `yaml:"feature_numbering"`
		Branch  Scheme `yaml:"branch_numbering"`
	}
	// YAML reads JSON too, and byte-order marks, but not tabs as indentation.
	if yaml.Unmarshal(bytes.ReplaceAll(raw, []byte("\t"), []byte(" ")), &settings) != nil {
		return ""
	}
	return cmp.Or(settings.Feature, settings.Branch)
}

// Folders lists what is named under root, down to features in an archive folder.
func Folders(fsys fs.FS, root string) ([]string, error) {
	entries, err := fs.ReadDir(fsys, root)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, fmt.Errorf("listing %s: %w", root, err)
	}
	names, err := spec.Discover(fsys, root)
	for _, entry := range entries {
		if entry.IsDir() {
			names = append(names, entry.Name())
		}
	}
	return names, err
}

// Next is the prefix for a feature begun at now. Taken holds folders and
// branches, of which only the last part of each counts.
func (s Scheme) Next(taken []string, now time.Time) string {
	if s == Timestamp {
		for ; ; now = now.Add(time.Second) {
			stamp := spec.TimestampPrefix(now)
			if !slices.ContainsFunc(taken, func(name string) bool { return spec.ParseFeatureName(name).Prefix == stamp }) {
				return stamp
			}
		}
	}
	var highest int64
	for _, name := range taken {
		if n := spec.ParseFeatureName(name); n.Numbered && n.Number < math.MaxInt64 {
			highest = max(highest, n.Number)
		}
	}
	return spec.NumberPrefix(highest + 1)
}

// HasSlug reports whether a branch or folder is named slug after a number or a timestamp, and nothing else.
func HasSlug(name, slug string) bool {
	prefix, ok := strings.CutSuffix(name, "-"+slug)
	return ok && prefix == spec.ParseFeatureName(prefix+"-x").Prefix // the real slug may look like more of a date
}
