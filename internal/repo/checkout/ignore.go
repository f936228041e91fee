package checkout

import (
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/go-git/go-git/v5/plumbing/format/gitignore"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// IgnorePatterns reads the .gitignore among a folder's entries, if there is
// one. folders is the folder's path, and is empty for the root.
func IgnorePatterns(fsys fs.FS, folders []string, entries []fs.DirEntry) ([]gitignore.Pattern, error) {
	const name = ".gitignore"
	if !slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == name && e.Type().IsRegular() }) {
		return nil, nil
	}
	raw, err := fs.ReadFile(fsys, path.Join(path.Join(folders...), name))
	if err == nil {
		raw, _, err = transform.Bytes(unicode.BOMOverride(transform.Nop), raw)
	}
	if err != nil {
		return nil, fmt.Errorf("reading what git ignores: %w", err)
	}
	var patterns []gitignore.Pattern
	for line := range strings.Lines(string(raw)) {
		if line = strings.TrimRight(line, "\r\n"); strings.TrimSpace(line) != "" && line[0] != '#' {
			patterns = append(patterns, gitignore.ParsePattern(line, folders))
		}
	}
	return patterns, nil
}
