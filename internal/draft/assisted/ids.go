package assisted

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/spec/edit"
	"github.com/specbot-dev/specbot/internal/text/lazy"
)

// keepIDs corrects one kind of item's ids, so that each old item has its old id, each new
// one has an unused id, and none has vanished.
func (v *version) keepIDs(of itemLister) error {
	before := of(v.writer.before)
	if len(before) == 0 {
		return nil
	}
	after, err := v.items(of)
	if err != nil {
		return err
	}
	origin, err := match(before, after, v.writer.allowed)
	if err != nil {
		return err
	}
	if err := v.renumber(after, v.writer.correctIDs(before, after, origin)); err != nil {
		return err
	}
	after, err = v.items(of)
	if err != nil {
		return err
	}
	if err := v.restoreDropped(before, after); err != nil {
		return err
	}
	return v.confirmIDs(of, before)
}

func (v *version) items(of itemLister) ([]item, error) {
	f, err := v.feature()
	if err != nil {
		return nil, err
	}
	return of(f), nil
}

// confirmIDs rejects the version if an item is still missing, as it may be in a layout
// that the corrections do not handle.
func (v *version) confirmIDs(of itemLister, before []item) error {
	after, err := v.items(of)
	for _, was := range before {
		if err == nil && !slices.ContainsFunc(after, hasID(was.id)) && !v.mayBeDeleted(was) {
			return unusable("%s is gone; strike it through with ~~ instead, so that its id stays taken", was.id)
		}
	}
	return err
}

// mayBeDeleted reports whether an item may be deleted outright. That is so only for an
// OpenSpec requirement that the instruction names, since its id is its name and cannot be
// reused by mistake.
func (v *version) mayBeDeleted(it item) bool {
	return v.writer.before.Format == spec.OpenSpec && strings.Contains(strings.ToLower(v.writer.instruction), strings.ToLower(it.id))
}

// correctIDs returns the id that each new item must have.
func (w *writer) correctIDs(before, after []item, origin []int) []string {
	ids := make([]string, len(after))
	old := w.idsInUse(before)
	all := maps.Clone(old)
	for n, it := range after {
		taken := slices.ContainsFunc(before, func(was item) bool { return spec.Key(was.id) == spec.Key(it.id) })
		switch {
		case origin[n] >= 0:
			ids[n] = before[origin[n]].id
		case !taken && (old.IsFree(it.id) || w.allowed.names(it.id)) && !slices.Contains(ids, it.id):
			ids[n] = it.id
			all.Reserve(it.id)
		}
	}
	for n, it := range after {
		if ids[n] == "" {
			ids[n] = all.NextLike(it.id)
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
		if !edit.IsSerial(it.id) || !edit.IsSerial(ids[j]) {
			return unusable("%q is not the item that had that id before; leave existing items under their ids, and add new ones after them", excerpt(it.id))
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
	for _, file := range v.Written() {
		old := strings.Split(v.OriginalText(file), "\n")
		lines := strings.Split(v.Text(file), "\n")
		for i, line := range lines {
			if j, defines := definitions[spec.Place{File: file, Line: i + 1}]; defines {
				lines[i] = redefine(line, items[j].id, ids[j], references)
			} else if !slices.Contains(old, line) {
				lines[i] = replaceReferences(line, references)
			}
		}
		v.SetText(file, strings.Join(lines, "\n"))
	}
	v.note("The model misnumbered some items, and their ids were put right: its %s.", strings.Join(changes, ", "))
	return nil
}

// redefine changes the id that opens a line. A story's heading has only the number.
func redefine(line, from, to string, references map[string]string) string {
	if !strings.Contains(line, from) {
		from, to = strings.TrimLeft(from, "US-"), strings.TrimLeft(to, "US-")
	}
	start, rest, found := strings.Cut(line, from)
	if !found {
		return line
	}
	return start + to + replaceReferences(rest, references)
}

var storyMention = lazy.MustCompile(`\b[Ss]tory \d+\b`)

// replaceReferences replaces the ids in text that have an entry in references,
// and the "Story 2" that stands for US2.
func replaceReferences(text string, references map[string]string) string {
	text = spec.ReplaceIDs(text, func(id spec.ID) string {
		// In US2-AS1, it is US2 that has an entry.
		for end := len(id.Text); end > 0; end = strings.LastIndexByte(id.Text[:end], '-') {
			if replacement, ok := references[id.Text[:end]]; ok {
				return cmp.Or(replacement, id.Text[:end]) + id.Text[end:]
			}
		}
		return id.Text
	})
	return storyMention.ReplaceAllStringFunc(text, func(found string) string {
		word, number, _ := strings.Cut(found, " ")
		return word + " " + cmp.Or(strings.TrimPrefix(references["US"+number], "US"), number)
	})
}

// idsInUse returns an allocator that starts above items. An id that was deleted
// by hand is in use too while a task cites it or a comment records it.
func (w *writer) idsInUse(items []item) edit.IDs {
	ids := edit.NewIDs()
	for _, it := range items {
		ids.Reserve(it.id)
	}
	for _, ref := range w.before.Unknown {
		ids.Reserve(ref.ID)
	}
	for _, doc := range w.before.Documents() {
		for _, comment := range doc.Comments {
			ids.Reserve(comment.Text)
		}
	}
	return ids
}

// nextIDs returns the next unused id of each kind in the files that the model may write,
// for the prompt.
func (w *writer) nextIDs() string {
	var next []string
	for _, of := range itemListers {
		items := of(w.before)
		inUse := w.idsInUse(items)
		for _, it := range items {
			_, writable := w.resolve(it.File)
			if id := maps.Clone(inUse).NextLike(it.id); writable && id != "" && !slices.Contains(next, id) {
				next = append(next, id)
			}
		}
	}
	return strings.Join(next, ", ")
}
