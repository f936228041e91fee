package templates

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

var (
	// ErrUnknown means that neither the repository nor specbot has an outline of that name.
	ErrUnknown = errors.New("unknown template")
	// ErrUnusable means that a file under .specify/ must be corrected first.
	ErrUnusable = errors.New("unusable template")
)

const (
	maxOutlineBytes = 256 << 10
	defaultPriority = 10
	wrappedOutline  = "{CORE_TEMPLATE}"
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
		if text, err = l.over(trusted, text); err != nil {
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

// A layer is one file's contribution to an outline.
type layer struct {
	file     string
	strategy string // empty means replace
}

func (l layer) replaces() bool { return l.strategy == "" || l.strategy == "replace" }

func (l layer) over(fsys fs.FS, lower string) (string, error) {
	text, err := readText(fsys, l.file)
	switch {
	case err != nil:
		return "", err
	case l.replaces():
		return text, nil
	case l.strategy == "prepend":
		return text + "\n\n" + lower, nil
	case l.strategy == "append":
		return lower + "\n\n" + text, nil
	case l.strategy != "wrap":
		return "", fmt.Errorf("%w: the preset gives %s the strategy %q; use replace, prepend, append or wrap", ErrUnusable, l.file, l.strategy)
	case !strings.Contains(text, wrappedOutline):
		return "", fmt.Errorf("%w: %s wraps another template; add %s where that goes", ErrUnusable, l.file, wrappedOutline)
	}
	return strings.ReplaceAll(text, wrappedOutline, lower), nil
}

// findLayers returns the files that make up an outline, topmost first, down to
// the first that hides all below it.
func findLayers(fsys fs.FS, featureDir, name string) ([]layer, error) {
	root, err := specifyDir(fsys, featureDir)
	if root == "" {
		return nil, err
	}
	name += "-template"
	presets, err := presetLayers(fsys, root+"/presets", name)
	if err != nil {
		return nil, err
	}
	extensions, err := extensionLayers(fsys, root+"/extensions", name)
	if err != nil {
		return nil, err
	}
	override := []layer{{file: root + "/templates/overrides/" + name + ".md"}}
	core := []layer{{file: root + "/templates/" + name + ".md"}}

	var found []layer
	for _, l := range slices.Concat(override, presets, extensions, core) {
		ok, err := isFile(fsys, l.file)
		if err != nil {
			return nil, err
		}
		if !ok {
			continue
		}
		if found = append(found, l); l.replaces() {
			break
		}
	}
	return found, nil
}

func presetLayers(fsys fs.FS, dir, name string) ([]layer, error) {
	registry, err := readRegistry(fsys, dir)
	if err != nil {
		return nil, err
	}
	var layers []layer
	for _, id := range registry.Presets.enabled() {
		l, err := presetLayer(fsys, dir+"/"+id, name)
		if err != nil {
			return nil, err
		}
		layers = append(layers, l)
	}
	return layers, nil
}

func presetLayer(fsys fs.FS, dir, name string) (layer, error) {
	l := layer{file: dir + "/templates/" + name + ".md"}
	var manifest struct {
		Provides struct {
			Templates []struct{ Type, Name, File, Strategy string }
		}
	}
	if err := decodeIfPresent(fsys, dir+"/preset.yml", yaml.Unmarshal, &manifest); err != nil {
		return layer{}, err
	}
	for _, t := range manifest.Provides.Templates {
		if t.Name != name || (t.Type != "" && t.Type != "template") {
			continue
		}
		l.strategy = strings.ToLower(t.Strategy)
		if t.File != "" {
			l.file = path.Join(dir, t.File)
		}
		if !strings.HasPrefix(l.file, dir+"/") {
			return layer{}, fmt.Errorf("%w: %s/preset.yml names %q; keep the file inside the preset's folder", ErrUnusable, dir, t.File)
		}
	}
	return l, nil
}

func extensionLayers(fsys fs.FS, dir, name string) ([]layer, error) {
	entries, err := fs.ReadDir(fsys, dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("listing %s: %w", dir, err)
	}
	file := func(id string) string { return dir + "/" + id + "/templates/" + name + ".md" }
	offering := installed{}
	for _, entry := range entries {
		if !entry.IsDir() {
			continue
		}
		ok, err := isFile(fsys, file(entry.Name()))
		if err != nil {
			return nil, err
		}
		if ok {
			offering[entry.Name()] = installation{}
		}
	}
	if len(offering) == 0 {
		return nil, nil // which spares opening the registry
	}
	registry, err := readRegistry(fsys, dir)
	if err != nil {
		return nil, err
	}
	for id := range offering {
		offering[id] = registry.Extensions[id]
	}
	var layers []layer
	for _, id := range offering.enabled() {
		layers = append(layers, layer{file: file(id)})
	}
	return layers, nil
}

type (
	registry     struct{ Presets, Extensions installed }
	installed    map[string]installation
	installation struct {
		Enabled  *bool
		Priority *int
	}
)

func readRegistry(fsys fs.FS, dir string) (registry, error) {
	var r registry
	err := decodeIfPresent(fsys, dir+"/.registry", json.Unmarshal, &r)
	return r, err
}

// enabled returns the ids in use, the one that wins first.
func (in installed) enabled() []string {
	priority := func(id string) int { return *cmp.Or(in[id].Priority, new(defaultPriority)) }
	ids := slices.DeleteFunc(slices.Sorted(maps.Keys(in)), func(id string) bool {
		return !fs.ValidPath(id) || (in[id].Enabled != nil && !*in[id].Enabled)
	})
	slices.SortStableFunc(ids, func(a, b string) int { return cmp.Compare(priority(a), priority(b)) })
	return ids
}

func decodeIfPresent(fsys fs.FS, file string, unmarshal func([]byte, any) error, into any) error {
	if ok, err := isFile(fsys, file); !ok {
		return err
	}
	text, err := readText(fsys, file)
	if err != nil {
		return err
	}
	if err := unmarshal([]byte(text), into); err != nil {
		return fmt.Errorf("%w: correct %s: %w", ErrUnusable, file, err)
	}
	return nil
}

func statIfPresent(fsys fs.FS, file string) (fs.FileInfo, error) {
	info, err := fs.Lstat(fsys, file)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, fmt.Errorf("looking for %s: %w", file, err)
	}
	return info, nil
}

// isFile is false for a symbolic link, which could lead out of the repository.
func isFile(fsys fs.FS, file string) (bool, error) {
	info, err := statIfPresent(fsys, file)
	return info != nil && info.Mode().IsRegular(), err
}

func readText(fsys fs.FS, file string) (string, error) {
	if info, err := fs.Stat(fsys, file); err == nil && info.Size() > maxOutlineBytes {
		return "", fmt.Errorf("%w: %s is over %d KB; shorten it", ErrUnusable, file, maxOutlineBytes>>10)
	}
	raw, err := fs.ReadFile(fsys, file)
	if err != nil {
		return "", fmt.Errorf("reading %s: %w", file, err)
	}
	unmarked := unicode.UTF8.NewDecoder()
	if !utf8.Valid(raw) {
		unmarked = charmap.Windows1252.NewDecoder()
	}
	text, _, err := transform.String(unicode.BOMOverride(unmarked), string(raw))
	if err != nil {
		return "", fmt.Errorf("%w: save %s as UTF-8: %w", ErrUnusable, file, err)
	}
	return strings.ReplaceAll(text, "\r\n", "\n"), nil
}
