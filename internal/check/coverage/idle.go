package coverage

import (
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/markdown"
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/internal/text/words"
)

// idleShare is the part of the feature's usual score that an idle task's best stays under.
const idleShare = 0.25

// Every feature has work that no requirement asks for. These are the prefixes of
// the words for it, in a phase's title or in the task itself: "prepar" for prepare
// and preparation. One of two letters must be the whole word.
var (
	routinePhases = strings.Fields("cross final wrap finish foundation prerequisite infra shared common integration " +
		"harden quality qa review maint housekeep")
	routineWords = strings.Fields("setup prepar scaffold skeleton structure init install configur depend polish clean refactor " +
		"test fixture verif validat confirm check review audit lint format ci run doc readme changelog quickstart " +
		"comment release deploy publish migrat bump commit merge archiv benchmark")
)

// idle lists the tasks that seem to serve no requirement. A task is not idle if it has a
// story label, a citation, a task that depends on it, or a word for routine work.
func idle(f *spec.Feature, g guesses) []string {
	if g.translated {
		return nil
	}
	needed := map[string]bool{}
	for _, task := range f.Tasks {
		needed[task.Parent] = true
		for _, id := range task.DependsOn {
			needed[id] = true
		}
	}

	retired := map[string]bool{}
	for _, req := range f.Requirements {
		// In an OpenSpec change, removing a requirement is itself the work.
		retired[req.ID] = req.Retired && f.Format != spec.OpenSpec
	}

	var names []string
	for i, task := range f.Tasks {
		switch {
		case servesOnlyRetired(task, retired):
			names = append(names, Name(task))
		case g.claims[i].best >= idleShare*g.usual, task.Retired, len(task.Cites)+len(task.Stories) > 0:
		case task.Parent != "", task.ID != "" && needed[task.ID]:
		case hasWordWithPrefix(task.Phase, routinePhases), hasWordWithPrefix(task.Phase, routineWords), hasWordWithPrefix(task.Text, routineWords):
		case g.foreign && isAtEdge(task, f.Tasks): // the lists above are English
		case strings.Contains(task.Text, "SC") && slices.ContainsFunc(f.Criteria, func(c spec.Criterion) bool { return strings.Contains(task.Text, c.ID) }):
		default:
			names = append(names, Name(task))
		}
	}
	return names
}

// servesOnlyRetired reports whether a task is still to be done for requirements that are all retired.
func servesOnlyRetired(task spec.Task, retired map[string]bool) bool {
	if len(task.Cites) == 0 || task.Done || task.Retired || slices.ContainsFunc(task.Cites, func(id string) bool { return !retired[id] }) {
		return false
	}
	return !hasWordWithPrefix(task.Title, withdrawalWords)
}

// withdrawalWords begin the words for the work that withdrawing a requirement calls
// for. Unlike a removal, that may leave its files in place.
var withdrawalWords = strings.Fields("remov delet drop retir deprecat disabl revert")

// removalWords are whole words, since adding a dropdown or a deletion log removes nothing.
var removalWords = strs.SetOf("remove delete drop retire rename move")

// IsRemoval reports whether a task's title says that it takes something away, so
// that the files which it names may be gone. Words in code and in paths do not count.
func IsRemoval(task spec.Task) bool {
	prose := markdown.BlankCodeSpans(task.Title)
	for _, file := range task.Paths {
		prose = strings.ReplaceAll(prose, file, " ")
	}
	return slices.ContainsFunc(slices.Collect(words.Compounds(strings.ToLower(prose))), func(word string) bool { return removalWords[word] })
}

func hasWordWithPrefix(text string, prefixes []string) bool {
	text = strings.ReplaceAll(strings.ToLower(text), "set up", "setup")
	for word := range words.Parts(text) {
		if slices.ContainsFunc(prefixes, func(p string) bool { return word == p || len(p) > 2 && strings.HasPrefix(word, p) }) {
			return true
		}
	}
	return false
}
