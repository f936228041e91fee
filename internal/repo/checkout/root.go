package checkout

import (
	"os"
	"path/filepath"
)

// findRoot returns the repository that holds abs. Outside git it goes by what
// projects usually hold. A path that was typed relative to the working directory
// (local) is then never given a root below that directory, so it keeps its name.
func findRoot(abs string, local bool) string {
	start := abs
	if info, err := os.Stat(abs); err == nil && !info.IsDir() {
		start = filepath.Dir(abs)
	}
	for _, marker := range []string{".git", ".github/specbot.yml"} {
		if dir, ok := nearest(start, marker); ok {
			return dir
		}
	}
	root := guessRoot(start)
	if cwd, err := os.Getwd(); err == nil && local && contains(cwd, root) && !holds(root, ".github") {
		return cwd
	}
	return root
}

func guessRoot(start string) string {
	// The home folder has tools' own settings under the same names.
	home, _ := os.UserHomeDir()
	if dir, ok := nearest(start, ".github", ".specify", ".kiro", "openspec"); ok && dir != home {
		return dir
	}
	if feature, ok := nearest(start, "spec.md", "requirements.md", "proposal.md", "tasks.md"); ok && feature != home {
		start = filepath.Dir(feature)
	}
	for dir := start; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if holds(dir, "specs") && (dir == start || contains(filepath.Join(dir, "specs"), start)) {
			return dir
		}
	}
	return start
}

// nearest returns the first folder, from dir upwards, that holds one of names.
func nearest(dir string, names ...string) (string, bool) {
	for !holds(dir, names...) {
		parent := filepath.Dir(dir)
		if parent == dir {
			return "", false
		}
		dir = parent
	}
	return dir, true
}

func holds(dir string, names ...string) bool {
	for _, name := range names {
		if _, err := os.Lstat(filepath.Join(dir, filepath.FromSlash(name))); err == nil {
			return true
		}
	}
	return false
}
