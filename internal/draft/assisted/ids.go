package assisted

import (
	"maps"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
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
