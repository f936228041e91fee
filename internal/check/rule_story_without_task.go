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
	for i, s := range in.coverage.Stories {
		if len(s.Tasks) > 0 {
			served++
		} else if !in.Stories[i].Retired && !settledStories(in)[s.ID] {
			findings = append(findings, finding(firstLine(in.Stories[i].Place), s.ID, "No task is labelled "+s.ID+" or stands in a phase for it.",
				"Add tasks for it, or put ["+s.ID+"] on the ones that serve it."))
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

// postponedWords say that a story is left for later, or needs no work.
var postponedWords = phrasesOf("out of scope", "deferred", "postponed", "future", "descoped", "no task", "no further task", "no new task", "no additional",
	"covered by", "delivered by", "satisfied by", "already")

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
	for i := range in.TaskList.Blocks {
		b := &in.TaskList.Blocks[i]
		if b.Boxed {
			continue
		}
		named := in.StoriesNamedIn(b.Text)
		if len(named) > 0 && (postponedWords.first(b.Text) != "" || b.Kind == spec.Heading && isAccountedFor(in, b)) {
			for _, id := range named {
				settled[id] = true
			}
		}
	}
	return settled
})

// phaseLabels start the lines that the template gives every phase.
var phaseLabels = []string{"**Goal", "**Purpose", "**Independent Test", "**Checkpoint", "**Story Goal", "**Why"}

// isAccountedFor reports whether a heading has a task under it, or a note of the authors' own.
func isAccountedFor(in *input, heading *spec.Block) bool {
	if slices.ContainsFunc(in.Tasks, func(t spec.Task) bool { return t.Line > heading.Line && t.Line <= heading.Last }) {
		return true
	}
	return slices.ContainsFunc(in.TaskList.Within(spec.Place{Line: heading.Line, EndLine: heading.Last}), func(b spec.Block) bool {
		// The template has a quoted note too, which names no story.
		isOwn := b.Kind == spec.Paragraph && !strs.HasAnyPrefix(b.Text, phaseLabels...) && (!b.Quoted || len(in.StoriesNamedIn(b.Text)) > 0)
		return isOwn || postponedWords.first(b.Text) != ""
	})
}
