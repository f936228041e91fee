package assisted

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/specbot-dev/specbot/internal/lazy"
	"github.com/specbot-dev/specbot/internal/spec"
)

// keepIDs makes good what a revision did to one family of ids: each old item
// has its old id, each new one an id never used, and none has vanished.
func (v *version) keepIDs(of family) error {
	before := of(v.job.before)
	if len(before) == 0 {
		return nil
	}
	after, err := v.items(of)
	if err != nil {
		return err
	}
	origin, err := match(before, after, v.job.licence)
	if err != nil {
		return err
	}
	if err := v.renumber(after, v.job.rightIDs(before, after, origin)); err != nil {
		return err
	}
	if after, err = v.items(of); err != nil {
		return err
	}
	if err := v.putBackDropped(before, after); err != nil {
		return err
	}
	return v.confirmIDs(of, before)
}

func (v *version) items(of family) ([]item, error) {
	f, err := v.feature()
	if err != nil {
		return nil, err
	}
	return of(f), nil
}

// confirmIDs catches the shapes of file that the repairs do not understand.
func (v *version) confirmIDs(of family, before []item) error {
	after, err := v.items(of)
	for _, was := range before {
		if err == nil && !slices.ContainsFunc(after, hasID(was.id)) && !v.mayVanish(was) {
			return unusable("%s is gone; strike it through with ~~ instead, so that its id stays taken", was.id)
		}
	}
	return err
}

// mayVanish is true of an OpenSpec requirement that was asked to go. Its id is
// its name, which nothing else can be mistaken for.
func (v *version) mayVanish(it item) bool {
	return v.job.before.Format == spec.OpenSpec && strings.Contains(strings.ToLower(v.job.instruction), strings.ToLower(it.id))
}

var idParts = lazy.MustCompile(`^([A-Z][A-Z-]*)(\d{1,9})(.*)$`)

// counter hands out ids above all that are taken. It never fills a gap, which
// may be where an item was deleted by hand.
type counter map[string]int // the highest number, by prefix

func (c counter) note(id string) {
	if m := idParts.FindStringSubmatch(id); m != nil {
		n, _ := strconv.Atoi(m[2])
		c[m[1]] = max(c[m[1]], n)
	}
}

// unused reports whether id is above all noted so far, or is like FR-003a.
func (c counter) unused(id string) bool {
	m := idParts.FindStringSubmatch(id)
	if m == nil || m[3] != "" {
		return true
	}
	n, _ := strconv.Atoi(m[2])
	return n > c[m[1]]
}

// next returns a new id spelled as like is, or "" for an id that is a name or a position.
func (c counter) next(like string) string {
	m := idParts.FindStringSubmatch(like)
	if m == nil {
		return ""
	}
	c[m[1]]++
	return fmt.Sprintf("%s%0*d", m[1], len(m[2]), c[m[1]])
}


// taken starts a counter above items. An id that was deleted by hand counts too
// while a task cites it or a comment records it, as the built-in drafter's do.
func (j *job) taken(items []item) counter {
	c := counter{}
	for _, it := range items {
		c.note(it.id)
	}
	for _, ref := range j.before.Unknown {
		c.note(ref.ID)
	}
	for _, doc := range j.before.Documents() {
		for _, comment := range doc.Comments {
			for _, id := range anyID.FindAllString(comment.Text, -1) {
				c.note(id)
			}
		}
	}
	return c
}

// nextIDs tells the model where to go on numbering in the files that it may write.
func (j *job) nextIDs() string {
	var next []string
	for _, of := range families {
		items := of(j.before)
		taken := j.taken(items)
		for _, it := range items {
			_, writable := j.resolve(it.File)
			if id := maps.Clone(taken).next(it.id); writable && id != "" && !slices.Contains(next, id) {
				next = append(next, id)
			}
		}
	}
	return strings.Join(next, ", ")
}

// rightIDs returns the id that each new item must have.
func (j *job) rightIDs(before, after []item, origin []int) []string {
	ids := make([]string, len(after))
	old := j.taken(before)
	all := maps.Clone(old)
	for n, it := range after {
		taken := slices.ContainsFunc(before, func(was item) bool { return spec.Key(was.id) == spec.Key(it.id) })
		switch {
		case origin[n] >= 0:
			ids[n] = before[origin[n]].id
		case !taken && (old.unused(it.id) || j.licence.names(it.id)) && !slices.Contains(ids, it.id):
			ids[n] = it.id
			all.note(it.id)
		}
	}
	for n, it := range after {
		if ids[n] == "" {
			ids[n] = all.next(it.id)
		}
	}
	return ids
}

// renumber gives the items their right ids, and corrects the references on the
// lines that the model wrote, which follow its numbering.
func (v *version) renumber(items []item, ids []string) error {
	references := map[string]string{}
	definitions := map[spec.Place]int{}
	var changes []string
	for j, it := range items {
		if it.id == ids[j] {
			continue
		}
		if !idParts.MatchString(it.id) || !idParts.MatchString(ids[j]) {
			return unusable("%q is not the item that had that id before; leave existing items under their ids, and add new ones after them", shorten(it.id))
		}
		definitions[spec.Place{File: it.File, Line: it.Line}] = j
		changes = append(changes, it.id+" is "+ids[j])
		if !slices.ContainsFunc(slices.Concat(items[:j], items[j+1:]), hasID(it.id)) {
			references[it.id] = ids[j]
		}
	}
	if len(changes) == 0 {
		return nil
	}
	for file, text := range v.files {
		old := strings.Split(v.job.original(file), "\n")
		lines := strings.Split(text, "\n")
		for i, line := range lines {
			if j, defines := definitions[spec.Place{File: file, Line: i + 1}]; defines {
				lines[i] = redefine(line, items[j].id, ids[j], references)
			} else if !slices.Contains(old, line) {
				lines[i] = respell(line, references)
			}
		}
		v.files[file] = strings.Join(lines, "\n")
	}
	v.note("The model misnumbered some items, and their ids were put right: its %s.", strings.Join(changes, ", "))
	return nil
}

// redefine changes the id that opens a line. A story's heading has only the number.
func redefine(line, from, to string, references map[string]string) string {
	if !strings.Contains(line, from) {
		from, to = idParts.FindStringSubmatch(from)[2], idParts.FindStringSubmatch(to)[2]
	}
	start, rest, found := strings.Cut(line, from)
	if !found {
		return line
	}
	return start + to + respell(rest, references)
}

var reference = lazy.MustCompile(`\b[Ss]tory \d+\b|` + anyID.String())

func respell(text string, references map[string]string) string {
	return reference.ReplaceAllStringFunc(text, func(found string) string {
		word, number, spelledOut := strings.Cut(found, " ")
		if id, ok := references["US"+number]; ok && spelledOut {
			return word + " " + strings.TrimPrefix(id, "US")
		}
		if id, ok := references[found]; ok {
			return id
		}
		return found
	})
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
