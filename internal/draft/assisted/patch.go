package assisted

import (
	"cmp"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/lazy"
)

// patch puts lines in the place of a file's lines from start up to end, counted from 0.
type patch struct {
	file       string
	start, end int
	lines      []string
}

// patch applies patches that do not overlap. Those at one place keep their order.
func (v *version) patch(patches []patch) {
	slices.SortStableFunc(patches, func(a, b patch) int { return cmp.Or(cmp.Compare(a.start, b.start), cmp.Compare(a.end, b.end)) })
	for _, p := range slices.Backward(patches) {
		lines := strings.Split(v.text(p.file), "\n")
		v.files[p.file] = strings.Join(slices.Replace(lines, p.start, p.end, p.lines...), "\n")
	}
}

// placeFor finds where before[i], which is gone, belongs in the new text: beside
// a neighbour from its own section, else under its heading, else beside any
// neighbour, else at the end.
func (v *version) placeFor(i int, before, after []item, origin []int, lines []string) patch {
	was := before[i]
	old, now := strings.Split(v.job.original(was.File), "\n"), strings.Split(v.text(was.File), "\n")
	home := headingAbove(old, was.Line)
	inList := strings.Trim(lineStart.FindString(lines[0]), "# \t") != ""

	insert := func(at int, apart bool) patch {
		if apart && at > 0 && !isBlank(now[at-1]) {
			lines = append([]string{""}, lines...)
		}
		if apart && (at == len(now) || !isBlank(now[at])) {
			lines = append(slices.Clone(lines), "")
		}
		return patch{was.File, at, at, lines}
	}
	beside := func(near func(item) bool) (at int, found bool) {
		for _, step := range []int{-1, 1} {
			for k := i + step; k >= 0 && k < len(before) && before[k].File == was.File && near(before[k]); k += step {
				if j := slices.Index(origin, k); j >= 0 && step < 0 {
					return after[j].EndLine, true
				} else if j >= 0 {
					return after[j].Line - 1, true
				}
			}
		}
		return 0, false
	}

	isSection := heading.MatchString(lines[0])
	if at, found := beside(func(it item) bool { return isSection || headingAbove(old, it.Line) == home }); found {
		return insert(at, !inList)
	}
	if at := slices.Index(now, old[max(home, 0)]); home >= 0 && at >= 0 {
		return insert(at+1, true)
	}
	if at, found := beside(func(item) bool { return true }); found {
		return insert(at, !inList)
	}
	return insert(len(now), true)
}

// headingAbove returns the index of the last heading before a line, or -1.
func headingAbove(lines []string, line int) int {
	for i, text := range slices.Backward(lines[:line-1]) {
		if heading.MatchString(text) {
			return i
		}
	}
	return -1
}

// putBackDropped retires what the revision dropped. A finished task and an
// item that was retired already come back as they were.
func (v *version) putBackDropped(before, after []item) error {
	origin := pairUp(before, after, func(a, b item) bool { return a.id == b.id })
	var patches []patch
	for i, was := range before {
		lines := linesAt(v.job.before, was.Place)
		if j := slices.Index(origin, i); j >= 0 {
			if was.retired && !after[j].retired && !v.job.licence.names(was.id) {
				patches = append(patches, patch{after[j].File, after[j].Line - 1, after[j].EndLine, lines})
			}
			continue
		}
		switch {
		case v.mayVanish(was):
			continue
		case was.done:
			v.note("%s is done, so it was kept although the model dropped it.", was.id)
		case !was.retired:
			lines = []string{struck(lines)}
			v.note("%s was retired: it stays in the file, struck through, so that its id is not used again.", was.id)
		}
		patches = append(patches, v.placeFor(i, before, after, origin, lines))
	}
	v.patch(patches)
	return nil
}

var lineStart = lazy.MustCompile(`^\s*(?:#+\s+|(?:[-*+]|\d+[.)])\s+(?:\[.\]\*?\s+)?|\|\s*)?`)

// struck returns an item as one line that the reader takes for retired.
func struck(lines []string) string {
	start := lineStart.FindString(lines[0])
	text := strings.ReplaceAll(strings.TrimPrefix(lines[0], start), "~~", "")
	switch {
	case strings.Contains(start, "|"):
		id, rest, _ := strings.Cut(text, "|")
		return start + "~~" + strings.TrimSpace(id) + "~~ | (Removed) " + strings.TrimSpace(rest)
	case !strings.Contains(start, "#"):
		for _, line := range lines[1:] {
			if isBlank(line) || lineStart.FindString(line) != indentOf(line) {
				break
			}
			text += " " + line // the rest of a wrapped sentence
		}
	}
	return start + "~~" + oneLine(text) + "~~ (Removed)"
}
