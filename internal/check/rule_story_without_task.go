package check

import (
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

var storyWithoutTaskRule = rule{
	name:     "story-without-task",
	severity: Warning,
	summary:  "Other stories have tasks, and this one has none.",
	find:     findStoriesWithoutTask,
}

// findStoriesWithoutTask reports a story with no task if most stories have tasks, or
// the open work is arranged by story. It applies only to Spec Kit: in Kiro, a story is
// its requirements.
func findStoriesWithoutTask(in *input) []Finding {
	if in.Format != spec.SpecKit || len(in.Problems) > 0 || len(in.Tasks) == 0 {
		return nil
	}
	var findings []Finding
	served := 0
	lacksOnlyALabel := Finished(in.Feature) && slices.ContainsFunc(in.Tasks, func(t spec.Task) bool { return len(t.Stories) == 0 })
	for i, s := range in.coverage.Stories {
		if len(s.Tasks) > 0 {
			served++
		} else if !in.Stories[i].Retired && !settledStories(in)[s.ID] {
			findings = append(findings, finding(firstLine(in.Stories[i].Place), s.ID, "No task is labelled "+s.ID+" or stands in a phase for it.",
				"Add tasks for it, or put ["+s.ID+"] on the ones that serve it.").noticeIf(lacksOnlyALabel))
		}
	}
	if unserved := len(findings); served == 0 || served < 2*unserved && unserved > 1 && !plannedByStory(in) {
		return nil
	}
	return findings
}

// plannedByStory reports whether an open task is in a story's phase, or has a story's
// label in a list without phases.
func plannedByStory(in *input) bool {
	return slices.ContainsFunc(in.Tasks, func(t spec.Task) bool {
		return !t.Done && len(t.Stories) > 0 && (t.Phase == "" || strs.ContainsAny(t.Phase, "Story", t.Stories[0]))
	})
}

var (
	// postponedWords say that a story is left for later.
	postponedWords = phrasesOf("out of scope", "defer", "postpon", "future", "descoped", "on hold", "⏸", "🚫", "⛔")
	// servedWords say that it needs no work of its own.
	servedWords = phrasesOf("no task", "no further task", "no new task", "no additional task", "covered by", "delivered by", "satisfied by")
)

func saysSettled(text string) bool {
	text = strs.Head(text, 160) // a longer text is about something else
	return postponedWords.first(text) != "" || servedWords.first(text) != ""
}

// settledStories returns the stories that the authors have accounted for without a labelled
// task: by a phase that has tasks or a note, or by saying that the story needs none.
var settledStories = cached(func(in *input) map[string]bool {
	settled := map[string]bool{}
	for _, s := range in.Stories {
		for _, b := range in.Document(s.File).Within(firstLine(s.Place)) {
			_, remark, _ := strings.Cut(b.Text, "(") // as in "(Priority: P3, deferred)"
			settled[s.ID] = postponedWords.first(remark) != ""
		}
	}
	hasPhase := map[string]bool{}
	for i := range in.TaskList.Blocks {
		b := &in.TaskList.Blocks[i]
		if b.Kind == spec.Heading {
			for _, id := range storiesOfHeading(in, b.Text) {
				// Later headings, such as those of a delivery strategy, hold no phase's note.
				settled[id] = settled[id] || hasTasks(in, b) || !hasPhase[id] && hasNote(in, b)
				hasPhase[id] = true
			}
		}
		if named := in.StoriesNamedIn(b.Text); len(named) > 0 && !b.Boxed && saysSettled(b.Text) {
			settled[named[0]] = true
		}
	}
	return settled
})

// storiesOfHeading returns the stories that a heading names, by number or by title.
func storiesOfHeading(in *input, heading string) []string {
	ids := in.StoriesNamedIn(heading)
	for _, s := range in.Stories {
		if strings.Contains(s.Title, " ") && strings.Contains(heading, s.Title) {
			ids = append(ids, s.ID)
		}
	}
	return ids
}

func hasTasks(in *input, heading *spec.Block) bool {
	return slices.ContainsFunc(in.Tasks, func(t spec.Task) bool { return t.Line > heading.Line && t.Line <= heading.Last })
}

// hasNote reports whether a phase has a note in place of tasks: one that points to a task or
// a story, or says that none is needed.
func hasNote(in *input, heading *spec.Block) bool {
	return slices.ContainsFunc(in.TaskList.Within(spec.Place{Line: heading.Line, EndLine: heading.Last}), func(b spec.Block) bool {
		// The template gives every phase labelled lines, such as "**Goal**:".
		label := strings.ToLower(strs.Head(b.Text, 12))
		if b.Kind == spec.Heading || strings.HasPrefix(label, "**") && !strs.HasAnyPrefix(label, "**no", "**status") {
			return false
		}
		for _, id := range spec.FindIDs(b.Text) {
			if id.Family == spec.Family(in.Tasks[0].ID) {
				return true
			}
		}
		return saysSettled(b.Text) || len(in.StoriesNamedIn(b.Text)) > 0
	})
}
