package checkout

import (
	"cmp"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/specbot-dev/specbot/internal/text/charset"
)

// Ignored is the rules of the .gitignore files that a walk has met on its way
// down. The walk must not enter a folder that is ignored, as git does not.
//
// It is built on globs because go-git's matcher would bring fifteen more
// packages into the command line's build.
type Ignored []ignoreRule

// An ignoreRule is one line of a .gitignore.
type ignoreRule struct {
	prefix      string // the file's folder and a slash; empty at the root
	glob        string
	anchored    bool // glob is a path from that folder, not a name at any depth
	foldersOnly bool
	negated     bool
}

// With adds the rules of the .gitignore among a folder's entries, if there is one.
func (ig Ignored) With(fsys fs.FS, dir string, entries []fs.DirEntry) (Ignored, error) {
	const name = ".gitignore"
	if !slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == name && e.Type().IsRegular() }) {
		return ig, nil
	}
	file := path.Join(dir, name)
	raw, err := fs.ReadFile(fsys, file)
	if err != nil {
		return nil, fmt.Errorf("reading what git ignores: %w", err)
	}
	ig = slices.Clip(ig)
	// A file of mixed encodings is no text, but git still obeys its readable lines.
	text := cmp.Or(charset.Text(raw), strings.ReplaceAll(string(raw), "\r\n", "\n"))
	for line := range strings.SplitSeq(text, "\n") {
		if line != "" && line[0] != '#' {
			ig = append(ig, parseIgnoreRule(strings.TrimSuffix(file, name), line))
		}
	}
	return ig, nil
}

// literalBraces escapes the one part of a glob that git does not have.
var literalBraces = strings.NewReplacer(`\{`, `\{`, `\}`, `\}`, "{", `\{`, "}", `\}`)

func parseIgnoreRule(prefix, line string) ignoreRule {
	if !strings.HasSuffix(line, `\ `) {
		line = strings.TrimRight(line, " ")
	}
	rule := ignoreRule{prefix: prefix}
	line, rule.negated = strings.CutPrefix(line, "!")
	line, rule.foldersOnly = strings.CutSuffix(line, "/")
	rule.anchored = strings.Contains(line, "/")
	if strings.HasSuffix(line, "/**") {
		line += "/*" // what the folder holds, and not the folder itself
	}
	rule.glob = literalBraces.Replace(strings.TrimPrefix(line, "/"))
	return rule
}

// Has reports whether git ignores a file or a folder. The last rule that matches decides.
func (ig Ignored) Has(name string, isFolder bool) bool {
	for _, rule := range slices.Backward(ig) {
		below, applies := strings.CutPrefix(name, rule.prefix)
		if !applies || rule.foldersOnly && !isFolder {
			continue
		}
		if !rule.anchored {
			below = path.Base(below)
		}
		if doublestar.MatchUnvalidated(rule.glob, below) {
			return !rule.negated
		}
	}
	return false
}
