package coverage

import (
	"math"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/similar"
)

// A word that more tasks use than any real list has tells none of them apart.
// Keeping only a few of its uses makes inference linear in the size of the feature.
const commonFrom, commonKept = 256, 16

// term is a word or a pair of words that some requirement uses. No other can
// affect a score, so no other is kept.
type term struct {
	pair         bool
	requirements int // how many use it in their own text
	lastUser     int // 1 + the last requirement that was given it
	tasks        int // how many use it in their own text
	inTasks      []posting
	inStories    []posting
	weight       float64
}

// posting says how often a task or a story uses a term.
type posting struct {
	at    int32
	count float32
}

// use is a term of one requirement.
type use struct {
	term int32
	// emphasis is 1 for the requirement's first word and falls from there, since a
	// requirement names its subject before its details.
	emphasis float32
	borrowed bool // it is from a line that mentions the requirement, not from its text
}

// index finds the tasks and the stories that use each requirement's terms.
type index struct {
	terms        []term
	ids          map[similar.Term]int32
	requirements [][]use // each one's distinct terms; none for a retired one

	// Which requirements, and which tasks, are about documentation.
	documentsRequirement, documentsTask []bool

	specLanguage, taskLanguage language
	text                       similar.Text
}

func newIndex(f *spec.Feature) *index {
	size := 0
	for _, req := range f.Requirements {
		size += len(req.Text)
	}
	const bytesPerTerm = 6
	x := &index{terms: make([]term, 0, size/bytesPerTerm), ids: make(map[similar.Term]int32, size/bytesPerTerm)}
	x.addRequirements(f)
	x.addTasks(f.Tasks)
	x.addStories(f.Stories)
	for i := range x.terms {
		x.terms[i].setWeight(len(f.Requirements), len(f.Tasks))
	}
	return x
}

func (x *index) addRequirements(f *spec.Feature) {
	x.requirements, x.documentsRequirement = make([][]use, len(f.Requirements)), make([]bool, len(f.Requirements))
	mentions := mentionsOf(f)
	for i, req := range f.Requirements {
		if req.Retired {
			continue
		}
		x.text.Read(requirementText(f.Format, req))
		x.specLanguage.add(x.text)
		x.documentsRequirement[i] = isAboutDocumentation(x.text)
		x.requirements[i] = make([]use, 0, len(x.text.Terms))
		for n, t := range x.text.Terms {
			x.addUse(i, t, use{emphasis: emphasisAt(n)})
		}
		for _, text := range mentions[i] {
			x.text.Read(text)
			for _, t := range lists.First(x.text.Terms, longestMention) {
				if !t.IsPair() {
					x.addUse(i, t, use{emphasis: mentionWeight, borrowed: true})
				}
			}
		}
	}
}

// addUse gives a requirement a term, unless it has it already. Positions must not decrease.
func (x *index) addUse(requirement int, t similar.Term, u use) {
	id, known := x.ids[t]
	if !known {
		id = int32(len(x.terms))
		x.ids[t], x.terms = id, append(x.terms, term{pair: t.IsPair()})
	}
	if x.terms[id].lastUser == requirement+1 {
		return
	}
	u.term, x.terms[id].lastUser = id, requirement+1
	x.requirements[requirement] = append(x.requirements[requirement], u)
	if !u.borrowed {
		x.terms[id].requirements++
	}
}

// requirementText is the text to match. In OpenSpec it includes the name, which says the most.
func requirementText(format spec.Format, req spec.Requirement) string {
	if format != spec.OpenSpec {
		return req.Text
	}
	text := []string{req.ID, req.Text}
	for _, scenario := range req.Scenarios {
		text = append(text, scenario.Name)
	}
	return strings.Join(text, "\n")
}

func (x *index) addTasks(tasks []spec.Task) {
	titles := make(map[string]string, len(tasks))
	var context string
	var contextTerms []int32
	x.documentsTask = make([]bool, len(tasks))
	for i, task := range tasks {
		if task.Retired {
			continue
		}
		x.text.Read(task.Text)
		x.taskLanguage.add(x.text)
		x.documentsTask[i] = isAboutDocumentation(x.text)
		for _, t := range x.text.Terms {
			id, known := x.ids[t]
			if !known {
				continue
			}
			first := addPosting(&x.terms[id].inTasks, i, 1)
			if first {
				x.terms[id].tasks++
			}
		}

		above := task.Phase
		if task.Parent != "" {
			above += "\n" + titles[task.Parent]
		}
		if above != context {
			context, contextTerms = above, x.known(above)
		}
		for _, id := range contextTerms {
			addPosting(&x.terms[id].inTasks, i, contextWeight)
		}
		titles[task.ID] = task.Title
	}
}

func (x *index) addStories(stories []spec.Story) {
	for i, story := range stories {
		for _, text := range append([]string{story.Title, story.Text}, story.Scenarios...) {
			x.text.Read(text)
			for _, t := range x.text.Terms {
				if id, known := x.ids[t]; known && x.terms[id].requirements > 0 {
					addPosting(&x.terms[id].inStories, i, 1)
				}
			}
		}
	}
}

// known returns the distinct terms of a heading that some requirement uses.
func (x *index) known(heading string) []int32 {
	const longest = 400
	x.text.Read(heading[:min(len(heading), longest)])
	var ids []int32
	for _, t := range x.text.Terms {
		if id, known := x.ids[t]; known && !slices.Contains(ids, id) {
			ids = append(ids, id)
		}
	}
	return ids
}

// addPosting counts a use, and reports whether it is the first at that position.
// Positions must not decrease.
func addPosting(postings *[]posting, at int, count float32) (first bool) {
	if n := len(*postings); n > 0 && (*postings)[n-1].at == int32(at) {
		(*postings)[n-1].count += count
		return false
	}
	*postings = append(*postings, posting{int32(at), count})
	return true
}

// setWeight sets how much a term counts. Terms that tell one requirement from the
// others count for more than those that name the feature's topic. Rarity among
// tasks matters less, since several tasks often serve one requirement.
func (t *term) setWeight(requirements, tasks int) {
	t.weight = math.Sqrt(rarity(t.requirements, requirements) * math.Sqrt(rarity(t.tasks, tasks)))
	if t.pair {
		t.weight *= pairWeight
	}
	t.inTasks, t.inStories = capPostings(t.inTasks), capPostings(t.inStories)
}

func capPostings(postings []posting) []posting {
	if len(postings) > commonFrom {
		return postings[:commonKept]
	}
	return postings
}

// rarity is 1 for a term that at most one of all texts uses, and falls towards 0.
func rarity(using, all int) float64 {
	if using <= 1 {
		return 1
	}
	return 1 - math.Log(float64(using))/math.Log(float64(all+1))
}

// language is evidence of whether a side of the feature is written in English.
type language struct {
	words, grammar int
}

func (l *language) add(text similar.Text) {
	l.words += text.Words
	l.grammar += text.Grammar
}

// Terse English task lists have 2 to 15 such words in 100, and other languages
// none. Between the two tests nothing is claimed.
func (l language) english() bool { return l.grammar*25 >= l.words }
func (l language) foreign() bool { return l.words >= 80 && l.grammar*100 < l.words }

// translated reports whether only one of spec and task list is in English.
func (x *index) translated() bool {
	return x.specLanguage.english() && x.taskLanguage.foreign() || x.specLanguage.foreign() && x.taskLanguage.english()
}
