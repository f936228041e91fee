package trace

import (
	"bytes"
	"context"
	"errors"
	"io/fs"
	"slices"
	"strings"
	"sync"

	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/charset"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/similar"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// An attribution works out which feature each reference belongs to.
type attribution struct {
	*catalog
	files   fs.FS // that hold the references
	history func() *history
	// In a pull request, stated are the features that it says it is about, and touched those that its code leads to.
	stated, touched guess
}

// A guess returns the features that a mention may belong to, or nil if it cannot tell.
type guess func(*mention) []string

func noGuess(*mention) []string { return nil }

// A text is a file or a message, with those of its mentions that have no one owner yet.
type text struct {
	file     string
	lines    []string
	mentions []*mention
	cited    []string // the features that its references name
}

// attribute sets each mention's candidates. Those of one file must stand together.
func (a attribution) attribute(ctx context.Context, mentions []mention) {
	var texts []*text
	var searches []search
	for len(mentions) > 0 {
		n := 1
		for n < len(mentions) && mentions[n].file == mentions[0].file && mentions[n].message == mentions[0].message {
			n++
		}
		t := a.open(mentions[:n])
		mentions = mentions[n:]
		if len(t.mentions) == 0 {
			continue
		}
		texts = append(texts, t)
		if t.lines != nil {
			searches = append(searches, a.history().searchOrigins(t.file, t.lines, t.mentions))
		}
	}
	if searches != nil {
		a.history().run(ctx, searches)
	}
	unknown := map[*commit][]*mention{}
	for _, t := range texts {
		a.tryEvidence(t)
		for _, m := range t.mentions {
			if m.isUnknown() && m.origin != nil && len(m.origin.Parents) > 0 {
				unknown[m.origin] = append(unknown[m.origin], m)
			}
		}
	}
	for _, t := range texts {
		a.tryDefiners(t, unknown)
		for _, m := range t.mentions {
			a.choose(t, m)
		}
	}
}

// open settles the mentions that tell their own feature, and reads the file if any other is left.
func (a attribution) open(mentions []mention) *text {
	t := &text{file: mentions[0].file}
	for i := range mentions {
		m := &mentions[i]
		if m.Feature != "" {
			t.cited = strs.AppendNew(t.cited, a.owners(*m)...)
			m.candidates = a.defining(m.Reference, a.owners(*m))
			if m.candidates != nil && !m.isSettled() {
				t.mentions = append(t.mentions, m)
			}
			continue
		}
		switch definers := a.definers(m.Reference); {
		case hasWord(m.ID) && len(definers) == 1:
			m.candidates = definers
		case definers != nil || m.looksLikeRequirement():
			t.mentions = append(t.mentions, m)
		}
	}
	if t.file != "" && t.mentions != nil && !a.partial {
		var raw bytes.Buffer
		if err := readStart(a.files, t.file, &raw); !errors.Is(err, git.ErrTooLarge) {
			a.fail(err)
		}
		t.lines = strings.Split(charset.Text(raw.Bytes()), "\n")
	}
	return t
}

// tryEvidence tries what the line, the history, the pull request and the file say, in that order.
func (a attribution) tryEvidence(t *text) {
	named := sync.OnceValue(func() []string { return a.namedInText(t) })
	for _, m := range t.mentions {
		if m.Feature == "" && a.definers(m.Reference) == nil {
			m.certain = a.certainOwner(m, named())
		}
	}
	// An id that is certainly a mistake says nothing against the feature of the others.
	t.mentions = slices.DeleteFunc(t.mentions, func(m *mention) bool { return m.certain != "" })

	a.try(t, func(m *mention) []string { return a.namedOnLine(t, m.Line) })
	a.try(t, (*mention).writtenFor)
	// What was written for a feature that is gone belongs to none of those that are left.
	t.mentions = slices.DeleteFunc(t.mentions, func(m *mention) bool { return m.candidates == nil && a.areGone(m.writtenFor()) })
	a.try(t, a.stated)
	a.try(t, func(*mention) []string { return named() })
}

// choose narrows a mention's candidates by the hints that are too weak to give it any.
func (a attribution) choose(t *text, m *mention) {
	for _, hint := range []func() []string{
		func() []string { return nearest(m.candidates, t.file) },
		func() []string { return a.namedAbove(t, m.Line) },
		m.writtenAround,
		func() []string { return a.touched(m) },
		func() []string { return a.echoedBy(t, m) },
		func() []string {
			return lists.Filter(m.candidates, func(dir string) bool { return a.tasksName(dir, t.file) })
		},
	} {
		if len(m.candidates) > 1 {
			m.narrow(hint())
		}
	}
}

// namedAbove returns the features on the nearest line at or above this one that names any.
func (a attribution) namedAbove(t *text, line int) []string {
	const reach = 100 // lines
	for above := line; above > max(0, line-reach); above-- {
		if dirs := a.namedOnLine(t, above); dirs != nil {
			return dirs
		}
	}
	return nil
}

// echoedBy returns the candidate whose requirement the words around a mention repeat, if one does so far better than the rest.
func (a attribution) echoedBy(t *text, m *mention) []string {
	const (
		mostCandidates = 40 // each has to be read
		leastScore     = 0.12
		lead           = 2 // times the next best score
	)
	if m.Line > len(t.lines) || len(m.candidates) > mostCandidates {
		return nil
	}
	wordings := lists.Map(m.candidates, func(dir string) string { return m.In(a.feature(dir))[0].Text })
	around := strings.Join(t.lines[max(0, m.Line-2):min(m.Line+1, len(t.lines))], "\n")
	ranked := append(similar.New(wordings).Rank(repo.Stem(t.file)+"\n"+around), similar.Match{}, similar.Match{})
	if ranked[0].Score < max(leastScore, lead*ranked[1].Score) {
		return nil
	}
	return []string{m.candidates[ranked[0].Doc]}
}

// try applies a guess to the mentions that have no one owner yet. Those for which it
// names the same features stand or fall together.
func (a attribution) try(t *text, guess guess) {
	groups := map[string][]*mention{}
	for _, m := range t.mentions {
		if dirs := guess(m); dirs != nil {
			key := strings.Join(dirs, "\n")
			groups[key] = append(groups[key], m)
		}
	}
	for key, group := range groups {
		possible := a.possibleOwners(strings.Split(key, "\n"), group)
		for _, m := range group {
			switch dirs := a.defining(m.Reference, possible); {
			case m.candidates != nil:
				m.narrow(dirs)
			case dirs != nil:
				m.candidates = dirs
			default:
				m.isDoubted = true
			}
		}
	}
	t.mentions = slices.DeleteFunc(t.mentions, func(m *mention) bool { return len(m.candidates) == 1 })
}

// tryDefiners gives the mentions of which nothing is known to the features that define them all, and had been
// begun when the line was written. unknown holds all such mentions by commit, whose other ids must fit as well.
func (a attribution) tryDefiners(t *text, unknown map[*commit][]*mention) {
	group := lists.Filter(t.mentions, (*mention).isUnknown)
	var dirs []string
	for _, m := range group {
		dirs = append(dirs, a.definers(m.Reference)...)
	}
	slices.Sort(dirs)
	possible := a.possibleOwners(slices.Compact(dirs), group)
	for _, m := range group {
		m.candidates = a.possibleOwners(a.defining(m.Reference, possible), unknown[m.origin])
		if m.origin != nil {
			m.candidates = lists.Filter(m.candidates, func(dir string) bool { return a.history().hadBegun(dir, m.origin) })
		}
		if a.isAnyUnread() {
			// Any other feature may define it too, so only those that the change leads to will do.
			m.candidates = common(m.candidates, a.touched(m))
		}
	}
}

// possibleOwners drops each feature that lacks one of the ids, though it has others
// of that form: ids that were written together come from one spec.
func (a attribution) possibleOwners(dirs []string, group []*mention) []string {
	return lists.Filter(dirs, func(dir string) bool {
		if !a.isFeature(dir) {
			return false
		}
		f := a.skeleton(dir)
		return !slices.ContainsFunc(group, func(m *mention) bool {
			return m.Feature == "" && len(m.In(f)) == 0 && matchesIDPattern(f, m.ID)
		})
	})
}

// certainOwner returns the feature of a bare id, or "", where all that is known agrees on it.
func (a attribution) certainOwner(m *mention, named []string) string {
	dirs := named
	if dirs == nil {
		dirs = a.stated(m)
	}
	if len(dirs) != 1 || !matchesIDPattern(a.skeleton(dirs[0]), m.ID) {
		return ""
	}
	for _, other := range [][]string{m.writtenFor(), a.stated(m)} {
		if other != nil && !slices.Contains(other, dirs[0]) {
			return ""
		}
	}
	return dirs[0]
}

func (a attribution) namedOnLine(t *text, line int) []string {
	if line > len(t.lines) {
		return nil
	}
	return nearest(a.namedIn(t.lines[line-1]), t.file)
}

// namedInText returns the features that a file names anywhere, its path included.
func (a attribution) namedInText(t *text) []string {
	whole := strings.Join(t.lines, "\n")
	dirs := strs.AppendNew(t.cited, nearest(a.namedIn(t.file+"\n"+whole), t.file)...)
	for _, ref := range Scan(t.file, whole) {
		dirs = strs.AppendNew(dirs, a.owners(mention{Reference: ref, file: t.file})...)
	}
	return dirs
}

func (a attribution) areGone(dirs []string) bool {
	return dirs != nil && !slices.ContainsFunc(dirs, a.isFeature)
}

// shareRequirements reports whether the features are an OpenSpec capability and its changes.
func shareRequirements(dirs []string) bool {
	_, _, ok := spec.OpenSpecRoot(dirs[0])
	return ok
}
