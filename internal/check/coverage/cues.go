package coverage

import (
	"math"
	"slices"
	"sync"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/similar"
)

const (
	mostMentioned  = 3  // ids in a line that still says something of each
	mostMentions   = 16 // lines that are read for one requirement
	longestMention = 80 // terms that are read of a line
)

// mentionsOf returns, for each requirement, the lines of spec and plan that name its id.
// A plan says which files and symbols serve a requirement, in the words that the tasks use.
func mentionsOf(f *spec.Feature) [][]string {
	mentions := make([][]string, len(f.Requirements))
	if f.Format != spec.SpecKit {
		return mentions
	}
	positions, definitions := make(map[string]int, len(f.Requirements)), make(map[int]bool, len(f.Requirements))
	for i, req := range f.Requirements {
		positions[req.ID] = i
		for line := req.Line; line <= req.EndLine; line++ {
			definitions[line] = true
		}
	}
	for _, d := range f.Documents() {
		if d == f.TaskList {
			continue
		}
		for i := range d.Blocks {
			b := &d.Blocks[i]
			if d != f.Plan && definitions[b.Line] {
				continue
			}
			for _, at := range namedIn(b.Text, positions) {
				if len(mentions[at]) < mostMentions {
					mentions[at] = append(mentions[at], b.Text)
				}
			}
		}
	}
	return mentions
}

// namedIn returns the positions of the ids in text, or none if it is a list of many.
func namedIn(text string, positions map[string]int) []int {
	var named []int
	for _, id := range spec.FindIDs(text) {
		if at, known := positions[id.Text]; known {
			named = append(named, at)
		}
	}
	if len(named) > mostMentioned {
		return nil
	}
	return named
}

// emphasisAt returns the emphasis of a requirement's nth term: about 3/4 at the twelfth word.
func emphasisAt(n int) float32 { return float32(math.Pow(1+float64(n)/8, -0.2)) }

var documentationTerms = sync.OnceValue(func() []similar.Term {
	var text similar.Text
	text.Read("md mdx readme doc documentation changelog")
	return slices.DeleteFunc(text.Terms, similar.Term.IsPair)
})

func isAboutDocumentation(text similar.Text) bool {
	terms := documentationTerms()
	return slices.ContainsFunc(text.Terms, func(t similar.Term) bool { return slices.Contains(terms, t) })
}

// isAtEdge reports whether a task serves no story and is in the first or the last of
// several phases. In any language, routine work opens and closes a plan.
func isAtEdge(task spec.Task, tasks []spec.Task) bool {
	first, last := tasks[0].Phase, tasks[len(tasks)-1].Phase
	return len(task.Stories) == 0 && first != last && (task.Phase == first || task.Phase == last)
}
