package related

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/internal/text/words"
)

const (
	maxReasons = 3
	// minCitedCredit is the least that a further reason must add to the score.
	minCitedCredit = 0.4
	// These keep an explanation from calling a distant feature similar.
	maxCitedFeatures = 3
	minCitedLikeness = 0.1
)

// A citedCommit is the commit that speaks most for a file.
type citedCommit struct {
	credit float64
	shared *heaviest // by its subject and the text
}

// why returns a file's strongest reasons, or "" if none is worth giving. best is the best source files.
func (r *ranking) why(c *candidate, best []*candidate) string {
	var used heaviest
	r.eachMatch(c, func(s signal, spelling string, credit float64) {
		if s != declares {
			used.add(spelling, credit)
		}
	})
	var reasons [signalCount]string
	reasons[named] = whyNamed(c)
	reasons[declares] = r.declaredIn(c).after("declares ")
	reasons[sharedWords] = used.after("uses ")
	reasons[inFileName] = r.sharedWith(repo.Stem(c.path)).after("its name has ")
	reasons[inFolder] = r.sharedWith(path.Dir(c.path)).after("its folder has ")
	if c.subject != nil {
		reasons[tests] = "named after " + code(c.subject.path)
	}
	if c.feature != nil {
		reasons[inFeatures] = "part of the similar feature " + code(path.Base(c.feature.dir))
	}
	if c.commit.shared != nil {
		reasons[inCommits] = c.commit.shared.after("changed in a commit about ")
	}
	if partner, times := partnerOf(c, best, r.commits); times > 1 {
		reasons[together] = fmt.Sprintf("changed with %s in %d commits", code(partner.path), times)
	}
	if c.recentEdits > 1 {
		reasons[active] = fmt.Sprintf("changed in %d recent commits", c.recentEdits)
	}

	var given []signal
	for s := range signalCount {
		if reasons[s] != "" {
			given = append(given, s)
		}
	}
	slices.SortStableFunc(given, func(a, b signal) int { return cmp.Compare(c.credits[b], c.credits[a]) })
	given = lists.First(given, maxReasons)
	for len(given) > 1 && c.credits[given[len(given)-1]] < minCitedCredit {
		given = given[:len(given)-1]
	}
	slices.Sort(given) // the plainest first
	return strings.Join(lists.Map(given, func(s signal) string { return reasons[s] }), "; ")
}

func whyNamed(c *candidate) string {
	switch {
	case c.mention == "":
		return ""
	case c.signals[named] == 1:
		return "the text names it"
	case strings.HasSuffix(c.mention, "/"):
		return "the text names its folder"
	}
	return "the text names a file " + code(path.Base(c.mention))
}

// declaredIn returns the names that a file declares and that the text spells out.
// A profile has only their terms, so the file is read again.
func (r *ranking) declaredIn(c *candidate) *heaviest {
	var declared heaviest
	if c.signals[declares] == 0 {
		return &declared
	}
	text, _ := r.Read(c.path) // a file that cannot be shown has other reasons
	for line := range strings.Lines(text) {
		name := declaredName(line)
		if len(termsOf(name)) > 1 && strings.Contains(r.text.text, name) {
			declared.add(name, float64(len(name)*strings.Count(r.text.text, name)))
		}
	}
	return &declared
}

// sharedWith returns the words of a name that the text has.
func (r *ranking) sharedWith(name string) *heaviest {
	var shared heaviest
	for word, t := range keywords(name) {
		shared.add(word, r.text.find(t).weight())
	}
	return &shared
}

// heaviest keeps the three words of the greatest weight, in that order.
type heaviest [3]struct {
	word   string
	weight float64
}

func (h *heaviest) add(word string, weight float64) {
	for i := range h {
		if h[i].word == word {
			return
		}
	}
	for i := range h {
		if weight > h[i].weight {
			copy(h[i+1:], h[i:])
			h[i].word, h[i].weight = word, weight
			return
		}
	}
}

func (h *heaviest) String() string {
	var spans []string
	for _, entry := range h {
		if entry.word != "" && !h.repeats(entry.word) {
			spans = append(spans, code(strs.Clip(entry.word, 60)))
		}
	}
	return strings.Join(spans, ", ")
}

// repeats reports whether a word is a part of one of the others.
func (h *heaviest) repeats(word string) bool {
	for _, other := range h {
		if len(other.word) > len(word) && slices.Contains(slices.Collect(words.Parts(other.word)), word) {
			return true
		}
	}
	return false
}

// after returns the words after a lead, or "" if there are none.
func (h *heaviest) after(lead string) string {
	if h[0].word == "" {
		return ""
	}
	return lead + h.String()
}

func code(s string) string { return "`" + strings.ReplaceAll(strs.OneLine(s), "`", "'") + "`" }
