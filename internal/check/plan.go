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
)

var (
	gateWords = []string{"constitution", "charter", "gate", "principle", "憲法", "憲章", "宪法", "宪章", "章程", "헌법", "헌장", "verfassung",
		"konstitution", "constituci", "constituiç", "costituzion", "конституци"}
	justificationWords = []string{"complexity", "justif", "deviation", "exception", "複雑", "复杂", "複雜", "복잡"}
)

func constitutionGates(r *review) []Finding {
	if r.Format != spec.SpecKit || r.Plan == nil || r.isTemplate(r.Plan) {
		return nil
	}
	var gates []spec.Block
	found, justified, end := false, false, 0
	for _, s := range r.Plan.Sections() {
		switch title := strings.ToLower(s.Title); {
		case containsAny(title, justificationWords...):
			justified = justified || section{blocks: r.Plan.Within(s.Place)}.entries() > 0 && !saysNothingToJustify(r.Plan.Within(s.Place))
		case s.Level > 1 && s.Line > end && containsAny(title, gateWords...):
			gates, found, end = append(gates, r.Plan.Within(s.Place)...), true, s.EndLine
		}
	}
	if !found {
		return r.missingGate()
	}
	var findings []Finding
	for i := range gates {
		if b := &gates[i]; !justified && b.Authored() && failsGate(b.Text) && !explains(r.Plan.Within(spec.Place{Line: b.Line, EndLine: b.Last})) {
			findings = append(findings, finding(line(r.Plan.Path, b.Line), quote(strings.Trim(b.Text, "|* ")), "This constitution gate fails, and the plan does not justify it.",
				`Change the plan to pass it, or give the reason under "Complexity Tracking".`))
		}
	}
	return findings
}

func saysNothingToJustify(blocks []spec.Block) bool {
	return !slices.ContainsFunc(blocks, func(b spec.Block) bool {
		text := strings.ToLower(strings.Trim(b.Text, "|*_>( "))
		return b.Kind != spec.Heading && b.Kind != spec.HeaderRow && !b.Quoted && !hasAnyPrefix(text, "no ", "none", "n/a", "fill ", "[", "-", "—")
	})
}

// failsGate looks for a verdict, not for the word: "tests MUST FAIL first" passes.
func failsGate(text string) bool {
	if !containsAny(text, "FAIL", "VIOLAT", "❌", "Fail") || containsAny(text, "PASS", "✅", "N/A") {
		return false
	}
	text = strings.ReplaceAll(spec.WithoutCode(text), "*", "")
	for _, verdict := range [...]string{"FAILED", "FAILS", "FAIL", "VIOLATED", "VIOLATION", "Fail"} {
		before, after, found := strings.Cut(text, verdict)
		before = strings.TrimRight(before, " ❌⚠\ufe0f")
		if found && (before == "" || strings.ContainsAny(before[len(before)-1:], ":|-([") || strings.HasSuffix(before, "—")) &&
			(after == "" || hasAnyPrefix(after, " |", " -", " —", " (", ".", ":", ",", ")", "]", " ❌")) {
			return true
		}
	}
	_, after, crossed := strings.Cut(text, "❌")
	return crossed && !hasAnyPrefix(strings.ToLower(strings.TrimSpace(after)), "no ", "not app", "none", "never", "don't", "do not")
}

func explains(blocks []spec.Block) bool {
	return slices.ContainsFunc(blocks, func(b spec.Block) bool {
		return containsAny(strings.ToLower(b.Text), "justified", "justification:", "justification**", "because", "rationale", "accepted", "exception", "mitigat")
	})
}

// missingGate is the one place that opens the constitution.
func (r *review) missingGate() []Finding {
	if containsAny(r.Plan.Text, "Constitution Check**", "Constitution Check:", "Constitution check") {
		return nil
	}
	trusted := r.opts.Trusted
	if trusted == nil {
		trusted = r.fsys
	}
	_, principles, err := spec.Constitution(trusted, r.Dir)
	r.failUnlessBadFile(err)
	if len(principles) == 0 {
		return nil
	}
	return []Finding{finding(top(r.Plan), "", fmt.Sprintf("The plan is not checked against the constitution's %s.", count(len(principles), "principle")),
		`Add a "Constitution Check" section with a line for each principle.`)}
}

// laterFiles are written by later steps, so a link to one is early, not broken.
var laterFiles = setOf("plan.md tasks.md research.md data-model.md quickstart.md design.md contracts")

func brokenLinks(r *review) []Finding {
	var findings []Finding
	for _, d := range r.Documents() {
		for i := range d.Blocks {
			b := &d.Blocks[i]
			if !strings.Contains(b.Text, "](") || !b.Authored() {
				continue
			}
			for offset, target := range links(spec.WithoutCode(b.Text)) {
				if len(findings) < spec.MaxEntries && r.leadsNowhere(path.Dir(d.Path), target) {
					findings = append(findings, finding(line(d.Path, b.LineAt(offset)), target, "The link to "+clip(target)+" leads to no file.", "Correct the path, or remove the link."))
				}
			}
		}
	}
	return findings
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
		i, found := slices.BinarySearchFunc(entries, name, func(e fs.DirEntry, name string) int { return strings.Compare(e.Name(), name) })
		if !found || !entries[i].IsDir() {
			return !found
		}
		dir = path.Join(dir, name)
	}
	return false
}

func (r *review) list(dir string) []fs.DirEntry {
	entries, known := r.listings[dir]
	if !known {
		var err error
		if entries, err = fs.ReadDir(r.fsys, dir); err != nil && !errors.Is(err, fs.ErrNotExist) {
			r.fail(fmt.Errorf("listing %s: %w", dir, err))
		}
		r.listings[dir] = entries
	}
	return entries
}
