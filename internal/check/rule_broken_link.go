package check

import (
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/markdown"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

var brokenLinkRule = rule{
	name:     "broken-link",
	severity: Warning,
	summary:  "A relative link leads to no file.",
	find:     findBrokenLinks,
}

func findBrokenLinks(in *input) []Finding {
	var findings []Finding
	resolver := linkResolver{in, map[string][]fs.DirEntry{}}
	for _, d := range in.Documents() {
		for i := range d.Blocks {
			b := &d.Blocks[i]
			text := withInlineLinks(b)
			if !strings.Contains(text, "](") || !b.Authored() {
				continue
			}
			at, counted := b.Line, 0
			for offset, target := range relativeLinks(markdown.BlankCodeSpans(text)) {
				at, counted = at+strings.Count(text[counted:offset], "\n"), offset
				if len(findings) < spec.MaxEntries && resolver.isBroken(path.Dir(d.Path), target) {
					findings = append(findings, finding(line(d.Path, at), target, "The link to "+clip(target)+" leads to no file.", "Correct the path, or remove the link."))
				}
			}
		}
	}
	return findings
}

var linkDefinition = lazy.MustCompile(`(?m)^(\[[^\]^\n]+\]): +(\S+)(?: +".*")?$`)

// withInlineLinks returns a block's text with each "[name]: target" written as a link.
func withInlineLinks(b *spec.Block) string {
	if b.Kind != spec.Paragraph || !strings.HasPrefix(b.Text, "[") {
		return b.Text
	}
	return linkDefinition.ReplaceAllString(b.Text, "$1($2)")
}

// relativeLinks yields the offset and the path of each relative link in prose.
func relativeLinks(prose string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		for at := 0; ; {
			n := strings.Index(prose[at:], "](")
			if n < 0 {
				return
			}
			at += n + 2
			target, _, closed := strings.Cut(prose[at:min(len(prose), at+500)], ")")
			target, _, _ = strings.Cut(target, ` "`)
			if !closed || strings.ContainsAny(target, "({$*") {
				continue
			}
			u, err := url.Parse(strings.Trim(target, "<> "))
			relative := err == nil && u.Scheme == "" && u.Host == ""
			if relative && strings.ContainsAny(u.Path, "./") && strings.Trim(u.Path, ".") != "" && !yield(at, u.Path) {
				return
			}
		}
	}
}

// filesOfLaterSteps are written by later steps, so a link to one is not broken until
// there is a task list.
var filesOfLaterSteps = strs.SetOf("plan.md tasks.md research.md data-model.md quickstart.md design.md contracts")

// linkResolver looks up the targets of links, listing each folder once.
type linkResolver struct {
	in       *input
	listings map[string][]fs.DirEntry // by folder
}

// isBroken reports whether a link in the folder from names a file that does not exist.
// It walks folder listings, so that it follows no symbolic link. A target behind one,
// or in a submodule, is not reported.
func (l linkResolver) isBroken(from, target string) bool {
	file := path.Join(from, target)
	if strings.HasPrefix(target, "/") {
		file = path.Clean(target[1:])
	}
	if !fs.ValidPath(file) || file == "." || path.Dir(file) == l.in.Dir && filesOfLaterSteps[path.Base(file)] && l.in.TaskList == nil {
		return false
	}
	dir := "."
	if rest, inside := strings.CutPrefix(file, l.in.Dir+"/"); inside {
		dir, file = l.in.Dir, rest
	}
	for name := range strings.SplitSeq(file, "/") {
		entries := l.list(dir)
		if len(entries) == 0 {
			return false // git keeps no empty folder, so this is a submodule
		}
		i, found := slices.BinarySearchFunc(entries, name, func(e fs.DirEntry, name string) int { return strings.Compare(e.Name(), name) })
		if !found || !entries[i].IsDir() {
			return !found
		}
		dir = path.Join(dir, name)
	}
	return false
}

func (l linkResolver) list(dir string) []fs.DirEntry {
	if entries, ok := l.listings[dir]; ok {
		return entries
	}
	entries, err := fs.ReadDir(l.in.fsys, dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		l.in.fail(fmt.Errorf("listing %s: %w", dir, err))
	}
	l.listings[dir] = entries
	return entries
}
