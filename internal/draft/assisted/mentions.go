package assisted

import (
	"path"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/markdown"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// A mention is a place where a plan or a task list names a file or a folder.
type mention struct {
	spec.Place
	name  string
	isNew bool // it is marked as one to create
	// asCode is set if the name stands in backticks or in a drawn tree, so it is no product's name.
	asCode bool
}

var (
	codeSpan = lazy.MustCompile("`([^`]+)`")
	// wholePath is a code span that is one path, with perhaps a line number or a symbol after it.
	wholePath = lazy.MustCompile(`^(?:\./)?([\pL\pN_.][\pL\pN_.@+$()\[\]/-]*?)(?:(?::|::|#)[\pL\pN_.,()-]+)?$`)
	// treeEntry is a line of a drawn tree: its branches, a name, and a remark.
	treeEntry = lazy.MustCompile("^([\\s│|├└─`+-]*?(?:[├└]─+|[|`+]--+) +|\\s*)(\\S+)(\\s+[#(\\[←<—-].*)?\\s*$")

	// newAfter is "(new)", "[NEW]", "| new file |" and their like, but not "new function".
	newAfter  = lazy.MustCompile("^[`*\\s]*[-–—:|#(\\[（←][-*(\\[\\s]*(?:NEW\\b|(?i:new(?: (?:test )?(?:files?|folder|directory|package|module))?)\\**\\s*(?:[-–—:|)\\]）,;.]|$))")
	newRemark = lazy.MustCompile(`(?i)^\PL*new\b`)
	newBefore = lazy.MustCompile("(?i)\\b(?:create|new(?: (?:test )?(?:file|folder|directory|package|module))?)[`*:|)\\]\\s]*$")
)

// mentionsIn returns the paths that a document names, in order. Of its code blocks, only drawn
// trees count: commands and samples name files that exist only at run time.
func mentionsIn(doc *spec.Document) []mention {
	if doc == nil {
		return nil
	}
	var all []mention
	lines := strings.Split(doc.Text, "\n")
	for i := 0; i < len(lines); i++ {
		fence := markdown.OpeningFence(lines[i])
		if fence == "" {
			all = append(all, mentionsOnLine(spec.Place{File: doc.Path, Line: i + 1}, lines[i])...)
			continue
		}
		block := lines[i+1:]
		if end := slices.IndexFunc(block, func(line string) bool { return markdown.ClosesFence(line, fence) }); end >= 0 {
			block = block[:end]
		}
		all = append(all, mentionsInTree(spec.Place{File: doc.Path, Line: i + 2}, block)...)
		i += len(block) + 1
	}
	return all
}

func mentionsOnLine(at spec.Place, line string) []mention {
	var found []mention
	add := func(name string, start, end int, asCode bool) {
		found = append(found, mention{at, name, newBefore.MatchString(line[:start]) || newAfter.MatchString(line[end:]), asCode})
	}
	for _, span := range codeSpan.FindAllStringSubmatchIndex(line, -1) {
		if m := wholePath.FindStringSubmatch(line[span[2]:span[3]]); m != nil {
			add(m[1], span[0], span[1], true)
		}
	}
	words := markdown.BlankCodeSpans(line)
	for _, name := range spec.Paths(words) {
		if start := strings.Index(words, name); start >= 0 {
			add(name, start, start+len(name), false)
		}
	}
	return found
}

// mentionsInTree returns the full path of each entry of a tree whose first line is at start.
func mentionsInTree(start spec.Place, lines []string) []mention {
	if !slices.ContainsFunc(lines, func(line string) bool { return strings.Contains(line, "── ") || strings.Contains(line, "|-- ") }) {
		return nil
	}
	type folder struct {
		path   string
		indent int
	}
	var found []mention
	open := []folder{{".", -1}}
	for i, line := range lines {
		m := treeEntry.FindStringSubmatch(line)
		if m == nil || !wholePath.MatchString(m[2]) {
			continue
		}
		indent := utf8.RuneCountInString(m[1])
		for open[len(open)-1].indent >= indent {
			open = open[:len(open)-1]
		}
		name := path.Join(open[len(open)-1].path, m[2])
		open = append(open, folder{name, indent})
		found = append(found, mention{spec.Place{File: start.File, Line: start.Line + i}, name, newRemark.MatchString(m[3]), true})
	}
	return found
}

// plannedFiles returns the existing code and configuration that the feature's plan names, in its order.
func (w *writer) plannedFiles() []string {
	var files []string
	for _, m := range mentionsIn(w.before.Plan) {
		if found := w.index.Locate(w.req.Dir, m.name); len(found) == 1 && path.Ext(found[0]) != "" && repo.KindOf(found[0]) != repo.Skipped {
			files = strs.AppendNew(files, found[0])
		}
	}
	return files
}
