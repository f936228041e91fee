package trace

import (
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/text/lazy"
)

// diff indexes a change's files.
type diff struct {
	files map[string]git.ChangedFile // under both names of a rename
	index *repo.Index                // of those names
	// baseNames are their last elements, which rule out most paths quickly.
	baseNames map[string]bool
	// inlineTests are the source files whose own tests gain lines.
	inlineTests map[string]bool
}

func newDiff(files []git.ChangedFile) *diff {
	d := &diff{files: map[string]git.ChangedFile{}, baseNames: map[string]bool{}, inlineTests: map[string]bool{}}
	for _, file := range files {
		for _, name := range []string{file.Path, file.Previous} {
			if _, taken := d.files[name]; name != "" && (!taken || name == file.Path) {
				d.files[name], d.baseNames[path.Base(name)] = file, true
			}
		}
	}
	d.index = repo.IndexOf(slices.Sorted(maps.Keys(d.files)))
	return d
}

var hunkHeader = lazy.MustCompile(`^@@ -\S+ \+(\d+)`)

// scan returns the references on the lines that a file's patch adds and removes.
func (d *diff) scan(file git.ChangedFile) (added, removed []Reference) {
	kind := repo.KindOf(file.Path)
	after, before := scanner{file: file.Path, kind: kind}, scanner{file: file.Path, kind: kind}
	number := 0
	for line := range strings.Lines(file.Patch) {
		switch line[0] {
		case '@':
			if m := hunkHeader.FindStringSubmatch(line); m != nil {
				number, _ = strconv.Atoi(m[1])
				after.trackInlineTests(line) // git names the enclosing block here
			}
		case '-':
			before.scan(0, line[1:])
		case '+':
			after.trackInlineTests(line[1:])
			after.scan(number, line[1:])
			d.inlineTests[file.Path] = after.kind != kind
			number++
		case ' ':
			after.trackInlineTests(line[1:])
			number++
		}
	}
	return after.found, before.found
}
