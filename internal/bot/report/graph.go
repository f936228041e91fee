package report

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/specbot-dev/specbot/comments"
)

// maxEdges is the most arrows worth drawing: past it nobody can read the graph.
const maxEdges = 80

// TaskGraph draws the stated dependencies as a Mermaid flowchart, or is empty.
func (s Section) TaskGraph() comments.Markdown {
	tasks := s.feature().Tasks
	node := map[string]int{}
	for i, task := range tasks {
		node[task.ID] = i
	}
	var edges []string
	drawn := make([]bool, len(tasks))
	for i, task := range tasks {
		for _, id := range task.DependsOn {
			if before, ok := node[id]; ok {
				edges = append(edges, fmt.Sprintf("  t%d --> t%d\n", before, i))
				drawn[before], drawn[i] = true, true
			}
		}
	}
	if len(edges) == 0 || len(edges) > maxEdges {
		return ""
	}
	var graph strings.Builder
	for i, task := range tasks {
		if !drawn[i] {
			continue
		}
		label := graphLabel(task.ID)
		if task.Done {
			label += " ✓"
		}
		fmt.Fprintf(&graph, "  t%d[\"%s\"]\n", i, label)
	}
	return comments.Markdown("```mermaid\nflowchart LR\n" + graph.String() + strings.Join(edges, "") + "```")
}

// graphLabel keeps only what cannot be Mermaid syntax.
func graphLabel(id string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '.' || r == '-' {
			return r
		}
		return -1
	}, id)
}
