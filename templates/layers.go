package templates

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

const (
	defaultPriority = 10
	wrappedOutline  = "{CORE_TEMPLATE}"
)

// A layer is one file's contribution to an outline.
type layer struct {
	file     string
	strategy string // empty means replace
}

func (l layer) replaces() bool { return l.strategy == "" || l.strategy == "replace" }

// over returns the outline that results from applying the layer to the one below it.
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
		found = append(found, l)
		if l.replaces() {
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
