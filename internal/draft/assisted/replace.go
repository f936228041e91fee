package assisted

import (
	"slices"
	"strings"
)

// applyEdits changes text only where the edits say.
func applyEdits(text string, edits []searchReplace) (string, error) {
	for _, e := range edits {
		var err error
		text, err = e.apply(text)
		if err != nil {
			return "", err
		}
	}
	return text, nil
}

func (e searchReplace) apply(text string) (string, error) {
	search := trimBlank(e.search)
	if len(search) == 0 {
		return strings.TrimLeft(strings.TrimRight(text, "\n")+"\n\n", "\n") + joinLines(trimBlank(e.replace)), nil
	}
	lines := strings.Split(text, "\n")
	starts := e.find(lines)
	if len(starts) == 1 {
		start, end := starts[0], starts[0]+len(search)
		return strings.Join(slices.Concat(lines[:start], keepSpelling(lines[start:end], e.replacement()), lines[end:]), "\n"), nil
	}
	// Models shorten a long line to the phrase that changes.
	phrase := strings.TrimSpace(strings.Join(search, "\n"))
	matches := max(len(starts), strings.Count(text, phrase))
	switch matches {
	case 0:
		return "", unusable("the SEARCH text that starts %q is not in the file", excerpt(search[0]))
	case 1:
		return strings.Replace(text, phrase, strings.TrimSpace(strings.Join(e.replace, "\n")), 1), nil
	}
	return "", unusable("the SEARCH text that starts %q matches %d places in the file", excerpt(search[0]), matches)
}

// find returns each index at which lines match the search, spacing aside.
func (e searchReplace) find(lines []string) []int {
	search := trimBlank(e.search)
	var starts []int
	for i := 0; i+len(search) <= len(lines); i++ {
		if slices.EqualFunc(lines[i:i+len(search)], search, sameLine) {
			starts = append(starts, i)
		}
	}
	return starts
}

// replacement drops the blank lines that mirror those around the search, which
// take no part in the match.
func (e searchReplace) replacement() []string {
	search, replace := e.search, e.replace
	for len(replace) > 0 && isBlank(search[0]) && isBlank(replace[0]) {
		search, replace = search[1:], replace[1:]
	}
	for len(replace) > 0 && isBlank(search[len(search)-1]) && isBlank(replace[len(replace)-1]) {
		search, replace = search[:len(search)-1], replace[:len(replace)-1]
	}
	return replace
}

// keepSpelling returns the new lines, but spelled as before wherever a model
// has only straightened quotes or changed spacing in copying one.
func keepSpelling(before, after []string) []string {
	spellings := make(map[string]string, len(before))
	for _, line := range before {
		spellings[indentOf(line)+normalize(line)] = line
	}
	kept := slices.Clone(after)
	for i, line := range kept {
		if old, ok := spellings[indentOf(line)+normalize(line)]; ok && !slices.Contains(before, line) {
			kept[i] = old
		}
	}
	return kept
}

func indentOf(line string) string { return line[:len(line)-len(strings.TrimLeft(line, " \t"))] }

func sameLine(a, b string) bool { return a == b || normalize(a) == normalize(b) }
