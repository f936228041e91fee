package gitstore

import (
	"iter"
	"slices"
)

// Comparison is how two commits relate.
type Comparison struct {
	MergeBase *Commit   // nil if they share no history
	Ahead     []*Commit // reachable from the head alone, oldest first
	Behind    int       // how many are reachable from the base alone
}

// Compare says how two commits relate. It walks back only as far as their histories differ.
// A nil base has no history.
func Compare(base, head *Commit) Comparison {
	const fromBase, fromHead, fromBoth = 1, 2, 3
	var (
		result  Comparison
		pending frontier
		reached = map[*Commit]int{}
	)
	reach := func(c *Commit, from int) {
		reached[c] |= from
		pending.add(c)
	}
	if base != nil {
		reach(base, fromBase)
	}
	reach(head, fromHead)
	unshared := func(c *Commit) bool { return reached[c] != fromBoth }
	for len(pending) > 0 && (result.MergeBase == nil || slices.ContainsFunc(pending, unshared)) {
		c := pending.pop()
		switch {
		case reached[c] == fromHead:
			result.Ahead = append(result.Ahead, c)
		case reached[c] == fromBase:
			result.Behind++
		case result.MergeBase == nil:
			result.MergeBase = c
		}
		for _, parent := range c.Parents {
			reach(parent, reached[c])
		}
	}
	slices.Reverse(result.Ahead)
	return result
}

// Contains reports whether other is c or one of its ancestors.
func (c *Commit) Contains(other *Commit) bool { return Compare(other, c).Behind == 0 }

// Log yields head and its ancestors, newest first. Given a path, it yields those that changed it
// and, as git does, follows only the side of a merge that the path came from.
func (s *Store) Log(head *Commit, path string) iter.Seq[*Commit] {
	return func(yield func(*Commit) bool) {
		for pending := (frontier{head}); len(pending) > 0; {
			c := pending.pop()
			parents, changed := s.sources(c, path)
			if changed && !yield(c) {
				return
			}
			for _, parent := range parents {
				pending.add(parent)
			}
		}
	}
}

func (s *Store) sources(c *Commit, path string) (parents []*Commit, changed bool) {
	if path == "" {
		return c.Parents, true
	}
	entry := s.Find(c.Tree, path)
	for _, parent := range c.Parents {
		if s.Find(parent.Tree, path) == entry {
			return []*Commit{parent}, false
		}
	}
	return c.Parents, len(c.Parents) > 0 || entry.SHA != ""
}

// frontier is a set of commits that yields children before their parents.
type frontier []*Commit

func (f *frontier) add(c *Commit) {
	if i, found := slices.BinarySearchFunc(*f, c, func(a, b *Commit) int { return a.order - b.order }); !found {
		*f = slices.Insert(*f, i, c)
	}
}

func (f *frontier) pop() *Commit {
	last := len(*f) - 1
	c := (*f)[last]
	*f = (*f)[:last]
	return c
}
