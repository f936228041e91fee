package spec

import (
	"strings"

	"github.com/specbot-dev/specbot/internal/text/strs"
)

// phase is the heading that a task stands under.
type phase struct {
	title   string
	stories []string
}

type phaseReader struct {
	*Document
	feature *Feature
	read    map[int]phase
}

// of returns the phase of the tasks under a heading: the outermost "Phase" heading at or
// above it, or else the heading itself, with the stories that those headings name.
func (r phaseReader) of(heading int) phase {
	if heading < 0 || heading == 0 && r.Blocks[0].Level == 1 {
		return phase{}
	}
	p, ok := r.read[heading]
	if ok {
		return p
	}
	b := &r.Blocks[heading]
	p = r.of(b.heading)
	if p.title == "" || !r.Blocks[b.heading].about(aboutPhase) {
		p.title = plain(b.Text)
	}
	if stories := r.feature.StoriesNamedIn(b.Text); len(stories) > 0 {
		p.stories = stories
	}
	r.read[heading] = p
	return p
}

// StoriesNamedIn returns the ids of the stories that a heading or a short note names.
func (f *Feature) StoriesNamedIn(text string) []string {
	text = head(text, 300)
	stories := f.storiesIn(text)
	const initials = "USHRBN" // of the words for a story that storyName knows
	for i := range len(text) {
		if i > 0 && !strings.ContainsRune(" :(", rune(text[i-1])) || text[i] < 0x80 && !strings.ContainsRune(initials, rune(text[i])) {
			continue
		}
		// "User Story 1 & 2" and "User Stories 1, 3" name several.
		if id, rest, ok := cutStory(strings.Replace(text[i:], "Stories", "Story", 1)); ok {
			for {
				stories = strs.AppendNew(stories, f.storiesIn(id)...)
				kind, skip := joinerAt(rest)
				id, rest = cutNumber(rest[skip:])
				if kind != listJoiner || id == "" {
					break
				}
				id = "US" + id
			}
		}
	}
	return stories
}
