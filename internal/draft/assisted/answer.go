package assisted

import (
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/markdown"
)

// part is what an answer has for one file: edits to it, or its text.
type part struct {
	name  string // as the model wrote it; empty if it named none
	edits []searchReplace
	lines []string
}

// searchReplace replaces the one run of lines that matches search.
type searchReplace struct{ search, replace []string }

var (
	fileMarker   = lazy.MustCompile("^[\\s*#`]*(?:[=-]{3,}\\s*(?i:file:)\\s*(\\S.*?)\\s*[=-]*|={3,}\\s*(\\S+\\.\\w+)\\s*={3,}|FILE:\\s*(\\S+))[\\s*`]*$")
	searchMarker = lazy.MustCompile(`^\s*<{4,}\s*SEARCH\s*$`)
	editDivider  = lazy.MustCompile(`^\s*={5,9}\s*$`)
	editEnd      = lazy.MustCompile(`^\s*>{4,}\s*REPLACE\s*$`)
	noChanges    = lazy.MustCompile("(?m)^[\\s*`]*NO CHANGES\\b[*`:.\\s]*(.*)")
	heading      = lazy.MustCompile(`^#{1,6}\s+\S`)
	signOff      = lazy.MustCompile(`(?i)^(let me know|i hope|hope this|would you like|feel free)\b`)
)

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "")

// readAnswer splits an answer by file, and drops the chatter and code fences
// that models put around what was asked for.
func readAnswer(text string) ([]part, error) {
	var parts []part
	for _, p := range splitFiles(strings.Split(lineEnds.Replace(text), "\n")) {
		var err error
		switch {
		case slices.ContainsFunc(p.lines, searchMarker.MatchString):
			p.edits, err = readEdits(p.lines)
			p.lines = nil
		case p.name == "" || strings.HasSuffix(p.name, ".md"):
			p.lines = unwrapMarkdown(p.lines, p.name != "")
		default:
			p.lines = unwrapCode(p.lines)
		}
		if err != nil {
			return nil, err
		}
		if len(p.edits)+len(p.lines) > 0 {
			parts = append(parts, p)
		}
	}
	return parts, nil
}

func splitFiles(lines []string) []part {
	// One fence around several files would leave a half of it in two of them.
	if first := slices.IndexFunc(lines, fileMarker.MatchString); first >= 0 {
		if open := openFence(lines[:first]); open >= 0 {
			lines = insideFence(lines[open:])
		}
	}
	parts := []part{{}}
	for _, line := range lines {
		if m := fileMarker.FindStringSubmatch(line); m != nil {
			parts = append(parts, part{name: strings.Trim(m[1]+m[2]+m[3], "`*\"'")})
			continue
		}
		last := &parts[len(parts)-1]
		last.lines = append(last.lines, line)
	}
	return parts
}

func readEdits(lines []string) ([]searchReplace, error) {
	var edits []searchReplace
	for {
		start := slices.IndexFunc(lines, searchMarker.MatchString)
		if start < 0 {
			return edits, nil
		}
		lines = lines[start+1:]
		divider, end := slices.IndexFunc(lines, editDivider.MatchString), slices.IndexFunc(lines, editEnd.MatchString)
		if divider < 0 || end < divider || slices.ContainsFunc(lines[:end], searchMarker.MatchString) {
			return nil, unusable("an edit lacks its ======= or >>>>>>> REPLACE line")
		}
		edits = append(edits, searchReplace{search: lines[:divider], replace: lines[divider+1 : end]})
		lines = lines[end+1:]
	}
}

// unwrapMarkdown returns a document from its first heading or front matter.
// Text with no heading is chatter, unless the model named a file for it.
func unwrapMarkdown(lines []string, named bool) []string {
	first := slices.IndexFunc(lines, heading.MatchString)
	if first < 0 {
		if !named {
			return nil
		}
		return trimBlank(lines)
	}
	if open := openFence(lines[:first]); open >= 0 {
		return trimBlank(insideFence(lines[open:]))
	}
	if start := trimBlank(lines[:first]); len(start) > 2 && start[0] == "---" && start[len(start)-1] == "---" {
		first = 0
	}
	lines = trimBlank(lines[first:])
	if signOff.MatchString(lines[len(lines)-1]) {
		lines = trimBlank(lines[:len(lines)-1])
	}
	return lines
}

func unwrapCode(lines []string) []string {
	lines = trimBlank(lines)
	if len(lines) > 0 && isFence(lines[0]) {
		return trimBlank(insideFence(lines))
	}
	return lines
}

func isFence(line string) bool { return markdown.OpeningFence(line) != "" }

// openFence returns the index of a fence that lines open and do not close, or -1.
func openFence(lines []string) int {
	open := -1
	for i, line := range lines {
		switch {
		case !isFence(line):
		case open < 0:
			open = i
		default:
			open = -1
		}
	}
	return open
}

// insideFence returns what the fence on the first line wraps. Models nest
// fences of one length, so it is the last fence that closes it, not the next.
func insideFence(lines []string) []string {
	mark := markdown.OpeningFence(lines[0])
	lines = lines[1:]
	for i, line := range slices.Backward(lines) {
		if strings.TrimSpace(line) == mark && openFence(lines[:i]) < 0 {
			return lines[:i]
		}
	}
	return lines
}

func isBlank(line string) bool { return strings.TrimSpace(line) == "" }

func trimBlank(lines []string) []string {
	for len(lines) > 0 && isBlank(lines[0]) {
		lines = lines[1:]
	}
	for len(lines) > 0 && isBlank(lines[len(lines)-1]) {
		lines = lines[:len(lines)-1]
	}
	return lines
}
