package gitstore

import (
	"fmt"
	"slices"

	"github.com/aymanbagabas/go-udiff"
)

// Merge applies what changed from base to theirs onto ours, all three being trees. It does not follow renames.
func (s *Store) Merge(base, ours, theirs string) (string, error) {
	var edits []Entry
	for _, d := range s.changes(base, theirs, "") {
		switch mine := s.Find(ours, d.Path()); {
		case mine == d.New:
		case mine == d.Old, mine.Mode == Dir && d.Old.SHA == "":
			edits = append(edits, Entry{d.Path(), d.New.Mode, d.New.SHA})
		default:
			text, ok := s.mergeText(d.Old, mine, d.New)
			if !ok {
				return "", fmt.Errorf("merge conflict in %s", d.Path())
			}
			edits = append(edits, Entry{d.Path(), d.New.Mode, s.PutBlob([]byte(text))})
		}
	}
	merged := s.edit(ours, edits)
	for _, d := range s.changes(base, ours, "") {
		if kept := s.Find(merged, d.Path()); d.New.SHA != "" && (kept.SHA == "" || kept.Mode == Dir) {
			return "", fmt.Errorf("merge conflict in %s, between a file and a folder", d.Path())
		}
	}
	return merged, nil
}

func (s *Store) mergeText(base, ours, theirs Entry) (string, bool) {
	for _, e := range []Entry{base, ours, theirs} {
		if e.Mode.Type() != "blob" || s.binary(e) {
			return "", false
		}
	}
	original := s.text(base)
	mine := udiff.Lines(original, s.text(ours))
	edits := slices.Clone(mine)
	for _, e := range udiff.Lines(original, s.text(theirs)) {
		// As in git, edits conflict even where they only touch.
		switch i := slices.IndexFunc(mine, func(m udiff.Edit) bool { return m.Start <= e.End && e.Start <= m.End }); {
		case i < 0:
			edits = append(edits, e)
		case mine[i] != e:
			return "", false
		}
	}
	merged, err := udiff.Apply(original, edits)
	return merged, err == nil
}
