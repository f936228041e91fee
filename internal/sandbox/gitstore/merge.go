package gitstore

import (
	"fmt"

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
	return s.edit(ours, edits), nil
}

func (s *Store) mergeText(base, ours, theirs Entry) (string, bool) {
	for _, e := range []Entry{base, ours, theirs} {
		if e.Mode.Type() != "blob" || s.binary(e) {
			return "", false
		}
	}
	original := s.text(base)
	edits, ok := udiff.Merge(udiff.Lines(original, s.text(ours)), udiff.Lines(original, s.text(theirs)))
	if !ok {
		return "", false
	}
	merged, err := udiff.Apply(original, edits)
	return merged, err == nil
}
