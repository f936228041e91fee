package check

import (
	"io/fs"
	"iter"
	"net/url"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// laterFiles are written by later steps, so a link to one is early, not broken.
var laterFiles = strs.SetOf("plan.md tasks.md research.md data-model.md quickstart.md design.md contracts")

func brokenLinks(r *review) []Finding {
	var findings []Finding
	for _, d := range r.Documents() {
		for i := range d.Blocks {
			b := &d.Blocks[i]
			text := inlined(b)
			if !strings.Contains(text, "](") || !b.Authored() {
				continue
			}
			at, counted := b.Line, 0
			for offset, target := range links(spec.WithoutCode(text)) {
				at, counted = at+strings.Count(text[counted:offset], "\n"), offset
				if len(findings) < spec.MaxEntries && r.leadsNowhere(path.Dir(d.Path), target) {
					findings = append(findings, finding(line(d.Path, at), target, "The link to "+clip(target)+" leads to no file.", "Correct the path, or remove the link."))
				}
			}
		}
	}
	return findings
}

var linkDefinition = regexp.MustCompile(`(?m)^(\[[^\]^\n]+\]): +(\S+)(?: +".*")?$`)

// inlined returns a block's text with each "[name]: target" written as a link.
func inlined(b *spec.Block) string {
	if b.Kind != spec.Paragraph || !strings.HasPrefix(b.Text, "[") {
		return b.Text
	}
	return linkDefinition.ReplaceAllString(b.Text, "$1($2)")
}

// links yields the offset and the path of each relative link in prose.
func links(prose string) iter.Seq2[int, string] {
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

// leadsNowhere walks listings rather than asking for the file, so that it follows
// no symbolic link and has no opinion on what is behind one, or in a submodule.
func (r *review) leadsNowhere(from, target string) bool {
	file := path.Join(from, target)
	if strings.HasPrefix(target, "/") {
		file = path.Clean(target[1:])
	}
	if !fs.ValidPath(file) || file == "." || path.Dir(file) == r.Dir && laterFiles[path.Base(file)] && r.TaskList == nil {
		return false
	}
	dir := "."
	if rest, inside := strings.CutPrefix(file, r.Dir+"/"); inside {
		dir, file = r.Dir, rest
	}
	for name := range strings.SplitSeq(file, "/") {
		entries := r.list(dir)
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
