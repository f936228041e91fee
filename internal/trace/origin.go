package trace

import (
	"bytes"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/words"
)

// This file finds the commit that wrote a reference, or ticked a task: the first
// whose version of the file has it. Unlike a blame for each file, that takes one
// run of git in all, and it sees past a later commit that moved or reworded the line.

// A soughtLine is the line of a reference, as it is now.
type soughtLine struct {
	mention *mention
	anchor  []byte // the id, which every version of the line has
	text    string
	next    string // the line below, where the file has this one more than once
}

// searchOrigins returns a search that sets the origin of each mention in a file that has these lines.
func (h *history) searchOrigins(file string, lines []string, mentions []*mention) search {
	sought := seek(lines, mentions)
	return search{lastOfEachRun(h.versions[file]), func(v version, content []byte) {
		sought = slices.DeleteFunc(sought, func(line soughtLine) bool {
			found := line.isIn(content)
			if found {
				line.mention.origin = v.commit
			}
			return found
		})
	}}
}

// lastOfEachRun drops each version whose next was written for the same features.
func lastOfEachRun(versions []version) []version {
	var kept []version
	for i, v := range versions {
		if i == len(versions)-1 || !sameWork(v.commit, versions[i+1].commit) {
			kept = append(kept, v)
		}
	}
	return kept
}

func sameWork(a, b *commit) bool {
	return a != nil && a.features != nil && slices.Equal(a.features, b.features)
}

func seek(lines []string, mentions []*mention) []soughtLine {
	count := map[string]int{}
	for _, line := range lines {
		if mayHoldID(line) {
			count[strings.TrimSpace(line)]++
		}
	}
	var sought []soughtLine
	for _, m := range mentions {
		if m.Line > len(lines) {
			continue
		}
		line := soughtLine{mention: m, anchor: []byte(m.ID), text: strings.TrimSpace(lines[m.Line-1])}
		if !strings.Contains(line.text, m.ID) { // it is the 004 of FR-003/004
			line.anchor = []byte(spec.Family(m.ID))
		}
		if count[line.text] > 1 && m.Line < len(lines) {
			line.next = strings.TrimSpace(lines[m.Line])
		}
		sought = append(sought, line)
	}
	return sought
}

// isIn reports whether a version of the file has the line, or an earlier wording of it.
func (s soughtLine) isIn(content []byte) bool {
	for len(s.anchor) > 0 {
		at := bytes.Index(content, s.anchor)
		if at < 0 {
			break
		}
		line, rest, _ := bytes.Cut(content[bytes.LastIndexByte(content[:at], '\n')+1:], []byte("\n"))
		next, _, _ := bytes.Cut(rest, []byte("\n"))
		same := string(bytes.TrimSpace(line)) == s.text
		if s.next != "" && same && string(bytes.TrimSpace(next)) == s.next || s.next == "" && (same || len(line) <= maxLine && isRewording(string(line), s.text)) {
			return true
		}
		content = rest
	}
	return false
}

// isRewording reports whether two lines share most of their words, and enough of them to tell.
func isRewording(a, b string) bool {
	const enough = 5 // an id is two
	some, others := slices.Collect(words.All(a)), slices.Collect(words.All(b))
	shared := lists.Count(some, func(word string) bool { return slices.Contains(others, word) })
	return shared >= enough && 3*shared >= 2*max(len(some), len(others))
}

// searchTicks returns a search that puts in ticks the commit that ticked each of a feature's tasks, by the task's line.
func (h *history) searchTicks(f *spec.Feature, ticks map[int]*commit) search {
	lines := strings.Split(f.TaskList.Text, "\n")
	open := map[string][]int{}
	for _, task := range f.Tasks {
		if key := tickKey(lines[task.Line-1]); task.Done && key != "" {
			open[key] = append(open[key], task.Line)
		}
	}
	return search{h.versions[f.TaskList.Path], func(v version, content []byte) {
		for line := range strings.Lines(string(content)) {
			key := tickKey(line)
			for _, number := range open[key] {
				if v.commit != nil && !h.isCutOff(v.commit) {
					ticks[number] = v.commit
				}
			}
			delete(open, key)
		}
	}}
}

// tickKey returns what tells a ticked line from the others in any version of its list: its id or else its words.
// It is empty for any other line.
func tickKey(line string) string {
	marker, rest, _ := strings.Cut(line, "[")
	mark, text, _ := strings.Cut(rest, "]")
	if strings.Trim(marker, " \t>#|-*+.)0123456789") != "" || mark != "x" && mark != "X" && mark != "✓" {
		return ""
	}
	text = strings.TrimSpace(text)
	if first, _, _ := strings.Cut(text, " "); strings.ContainsAny(first, "0123456789") {
		return strings.Trim(first, "*:.[]")
	}
	return text
}
