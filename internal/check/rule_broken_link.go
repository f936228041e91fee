package check

import (
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"net/url"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/repo/checkout"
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

// findBrokenLinks reports each missing target once in a document.
func findBrokenLinks(in *input) []Finding {
	var findings []Finding
	resolver := linkResolver{in, map[string][]fs.DirEntry{}}
	for _, d := range in.Documents() {
		seen := map[string]bool{}
		for at, target := range linksIn(d) {
			if seen[target] || len(findings) == spec.MaxEntries {
				continue
			}
			seen[target] = true
			if file := resolveLink(d, target); resolver.isMissing(file) && !resolver.isExpectedToBeMissing(file, target) {
				findings = append(findings, resolver.report(d, at, target))
			}
		}
	}
	return findings
}

// report gives the right path if the file is found where authors often mean it to be. Other
// links to code, or from a task that is done, are notices: they tell how things were.
func (l linkResolver) report(d *spec.Document, at int, target string) Finding {
	f := finding(line(d.Path, at), target, "The link to "+clip(target)+" leads to no file.", "Correct the path, or remove the link.")
	file := resolveLink(d, target)
	for _, meant := range []string{path.Clean(target), path.Join(l.in.Dir, path.Base(target))} {
		if fs.ValidPath(meant) && l.lookUp(meant) == present {
			right, _ := filepath.Rel(path.Dir(d.Path), meant) // both are relative, so it cannot fail
			f.Fix = "Link to " + filepath.ToSlash(right) + ", since a link starts from its own file's folder."
			return f
		}
	}
	return f.noticeIf(!strings.HasPrefix(file, l.in.Dir+"/") && (!isDocument(file) || l.isInDoneTask(d, at)))
}

var documentExtensions = strs.SetOf(".md .mdx .rst .adoc .txt .pdf .png .jpg .jpeg .gif .svg")

func isDocument(file string) bool { return documentExtensions[strings.ToLower(path.Ext(file))] }

func (l linkResolver) isInDoneTask(d *spec.Document, at int) bool {
	return d == l.in.TaskList && slices.ContainsFunc(l.in.Tasks, func(t spec.Task) bool { return t.Done && t.Line <= at && at <= t.EndLine })
}

// resolveLink returns the file that a link in d names.
func resolveLink(d *spec.Document, target string) string {
	if strings.HasPrefix(target, "/") {
		return path.Clean(target[1:])
	}
	return path.Join(path.Dir(d.Path), target)
}

// linksIn yields the line and the path of each relative link in a document.
func linksIn(d *spec.Document) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		for i := range d.Blocks {
			b := &d.Blocks[i]
			text := withInlineLinks(b)
			if !strings.Contains(text, "](") || !b.Authored() {
				continue
			}
			at, counted := b.Line, 0
			for offset, target := range relativeLinks(markdown.BlankCodeSpans(text)) {
				at, counted = at+strings.Count(text[counted:offset], "\n"), offset
				if !isQuoted(text[:offset]) && !yield(at, target) { // a link in quotes is an example
					return
				}
			}
		}
	}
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

// isExpectedToBeMissing reports whether a link's target is yet to be written, is kept out of
// git, or is a page of a website.
func (l linkResolver) isExpectedToBeMissing(file, target string) bool {
	switch {
	case path.Dir(file) == l.in.Dir && filesOfLaterSteps[path.Base(file)] && l.in.TaskList == nil:
		return true
	case strings.HasPrefix(target, "/") && path.Ext(file) == "" && l.isMissing(strings.Split(file, "/")[0]):
		return true
	}
	isCode := !strings.HasPrefix(file, l.in.Dir+"/") && !isDocument(file)
	plans := func(t spec.Task) bool {
		return !t.Done && strs.ContainsAny(t.Text, file, target) && (isCode || strs.HasAnyPrefix(t.Title, "Create", "Add", "Write", "Generate"))
	}
	return slices.ContainsFunc(l.in.Tasks, plans) || l.isIgnored(file)
}

// isIgnored reports whether git ignores a file, or a folder above it.
func (l linkResolver) isIgnored(file string) bool {
	var ignored checkout.Ignored
	dir := "."
	for name := range strings.SplitSeq(file, "/") {
		var err error
		ignored, err = ignored.With(l.in.fsys, dir, l.list(dir))
		if err != nil {
			l.in.fail(err)
		}
		dir = path.Join(dir, name)
		if ignored.Has(dir, dir != file || path.Ext(strings.TrimPrefix(name, ".")) == "") {
			return true
		}
	}
	return false
}

// presence is what folder listings show of a file.
type presence int

const (
	unknowable presence = iota // outside the repository, behind a symbolic link, or in a submodule
	present
	missing
)

func (l linkResolver) isMissing(file string) bool { return l.lookUp(file) == missing }

// lookUp walks folder listings, so that it follows no symbolic link.
func (l linkResolver) lookUp(file string) presence {
	if !fs.ValidPath(file) || file == "." {
		return unknowable
	}
	dir := "."
	if rest, inside := strings.CutPrefix(file, l.in.Dir+"/"); inside {
		dir, file = l.in.Dir, rest
	}
	for {
		name, rest, isFolder := strings.Cut(file, "/")
		entries := l.list(dir)
		i, found := slices.BinarySearchFunc(entries, name, func(e fs.DirEntry, name string) int { return strings.Compare(e.Name(), name) })
		switch {
		case len(entries) == 0: // git keeps no empty folder, so this is a submodule
			return unknowable
		case !found:
			return missing
		case !isFolder:
			return present
		case !entries[i].IsDir():
			return unknowable
		}
		dir, file = path.Join(dir, name), rest
	}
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
