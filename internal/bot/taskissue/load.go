package taskissue

import (
	"errors"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
)

// Load reads the tasks of the feature in dir. The list is nil where there are
// none or they cannot be read, and nothing may be concluded from that.
func Load(files fs.FS, dir string) (*List, error) {
	feature, err := spec.Read(files, dir)
	if errors.Is(err, spec.ErrNoFeature) || errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil || len(feature.Tasks) == 0 || slices.ContainsFunc(feature.Problems, func(p spec.Problem) bool { return p.File == feature.TaskList.Path }) {
		return nil, err
	}
	return Read(feature), nil
}

// LoadOrArchived also follows an OpenSpec change into the archive, where it
// often goes with its last ticks.
func LoadOrArchived(files fs.FS, dir string) (*List, error) {
	list, err := Load(files, dir)
	root, _, isOpenSpec := spec.OpenSpecRoot(dir)
	if err != nil || list != nil || !isOpenSpec {
		return list, err
	}
	if _, err := fs.Stat(files, dir); !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	archived, err := spec.Discover(files, path.Join(root, "changes/archive"))
	for _, other := range slices.Backward(archived) {
		if name := path.Base(other); name[min(len(name), len("2006-01-02-")):] == path.Base(dir) {
			return Load(files, other)
		}
	}
	return nil, err
}

// Skim is Load with the feature's other files blank, so that it opens only one.
func Skim(files fs.FS, dir string) (*List, error) {
	skimmed, err := spec.Blank(files, dir, func(below string) bool { return path.Dir(below) != "." || !IsList(below) })
	if err != nil {
		return nil, err
	}
	return Load(skimmed, dir)
}

// IsList reports whether a file is named as a task list is.
func IsList(file string) bool { return strings.EqualFold(path.Base(file), "tasks.md") }

var anyBox = lazy.MustCompile(`\[[^\]]?\]`)

// SameButForTicks reports whether file is a task list in both trees, and differs at most in its boxes.
func SameButForTicks(before, after fs.FS, file string) (bool, error) {
	if !IsList(file) {
		return false, nil
	}
	var texts [2]string
	for i, files := range []fs.FS{before, after} {
		doc, err := spec.Open(files, file)
		if _, unreadable := errors.AsType[*spec.UnreadableError](err); unreadable || errors.Is(err, fs.ErrNotExist) {
			return false, nil
		} else if err != nil {
			return false, err
		}
		texts[i] = anyBox.ReplaceAllString(doc.Text, "[ ]")
	}
	return texts[0] == texts[1], nil
}

// ListPath is the task list in dir, or empty if there is none. It opens no file.
func ListPath(files fs.FS, dir string) (string, error) {
	entries, err := fs.ReadDir(files, dir)
	for _, entry := range entries {
		if !entry.IsDir() && IsList(entry.Name()) {
			return path.Join(dir, entry.Name()), nil
		}
	}
	if errors.Is(err, fs.ErrNotExist) {
		return "", nil
	}
	return "", err
}
