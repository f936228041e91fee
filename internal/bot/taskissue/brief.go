package taskissue

import (
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// Brief is what someone needs to know, besides the tasks, to work on an item.
type Brief struct {
	Requirements []spec.Requirement // success criteria included
	Stories      []spec.Story
	Files        []string
}

// Brief gathers what an item's tasks refer to.
func (l *List) Brief(item Item) Brief {
	var cites, stories, files []string
	for _, task := range item.Tasks {
		cites, stories, files = append(cites, task.Cites...), append(stories, task.Stories...), append(files, task.Paths...)
	}
	slices.Sort(files)
	brief := Brief{Requirements: l.cited(cites), Files: slices.Compact(files)}
	for _, story := range l.Feature.Stories {
		if !slices.Contains(stories, story.ID) {
			continue
		}
		// Kiro's scenarios are its requirements.
		story.Scenarios = slices.DeleteFunc(slices.Clone(story.Scenarios), func(scenario string) bool {
			return slices.ContainsFunc(brief.Requirements, func(r spec.Requirement) bool { return r.Text == scenario })
		})
		brief.Stories = append(brief.Stories, story)
	}
	return brief
}

func (l *List) cited(ids []string) []spec.Requirement {
	return lists.Filter(l.Feature.Definitions(), func(r spec.Requirement) bool { return slices.Contains(ids, r.ID) })
}

var (
	emphasis = lazy.MustCompile(`\*\*([\pL\pN][^*]*)\*\*`)
	bullet   = lazy.MustCompile(`^\s*[-*+] `)
)

// Plain drops the bold marks that would show once text is escaped.
func Plain(text string) string { return emphasis.ReplaceAllString(text, "$1") }

// Lines are a text's plain lines, without their bullets.
func Lines(text string) []string {
	var lines []string
	for line := range strings.SplitSeq(text, "\n") {
		line = Plain(bullet.ReplaceAllString(line, ""))
		if strings.TrimSpace(line) != "" {
			lines = append(lines, line)
		}
	}
	return lines
}

// Details are the lines under a task's own, less the one that only cites requirements.
func (t Task) Details() []string {
	_, below, _ := strings.Cut(t.Text, "\n")
	return slices.DeleteFunc(Lines(below), func(line string) bool { return len(t.Cites) > 0 && strings.HasPrefix(line, "_Requirements:") })
}
