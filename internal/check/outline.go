package check

import (
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// section is a heading of a spec, or a bold line used as one, with the blocks under
// it.
type section struct {
	spec.Place
	title  string // in lower case
	blocks []spec.Block
}

type outline []section

// outlineOf returns the sections of a feature's specs.
var outlineOf = cached(func(in *input) outline {
	// Stories and requirements are left out, or "User Story 2 - Narrow the scope"
	// would count as a section on scope.
	isEntry := make(map[spec.Place]bool, len(in.Stories)+len(in.Requirements))
	for _, s := range in.Stories {
		isEntry[firstLine(s.Place)] = true
	}
	for _, req := range in.Requirements {
		isEntry[firstLine(req.Place)] = true
	}
	var o outline
	for _, d := range in.Specs {
		for i := range d.Blocks {
			b := &d.Blocks[i]
			s := section{Place: spec.Place{File: d.Path, Line: b.Line, EndLine: b.Last}}
			switch {
			case b.Kind != spec.Heading && b.Kind != spec.Paragraph || !b.Authored() || isEntry[line(d.Path, b.Line)]:
			case b.Kind == spec.Heading && (b.Level > 1 || i > 0) && !strings.HasPrefix(b.Text, "Scenario:"):
				s.title, s.blocks = strings.ToLower(b.Text), d.Within(s.Place)[1:]
				o = append(o, s)
			case b.Kind == spec.Paragraph && len(b.Text) < 40 && strings.HasPrefix(b.Text, "**") && strings.HasSuffix(strings.TrimSuffix(b.Text, ":"), "**"):
				end := i + 1
				for end < len(d.Blocks) && d.Blocks[end].Kind == spec.Item {
					end++
				}
				s.title, s.blocks = strings.ToLower(strings.Trim(b.Text, "*: ")), d.Blocks[i+1:end]
				o = append(o, s)
			}
		}
	}
	return o
})

// Words, and starts of words, that identify a section by its title, in the languages
// that specs are most often written in.
var (
	storyWords   = []string{"scenario", "stories", "story", "use case", "journey", "acceptance"}
	successWords = []string{"success", "outcome", "acceptance criteria", "metric", "definition of done"}
	edgeWords    = []string{"edge case", "edge-case", "corner case", "failure", "error handling", "error case", "error scenario", "boundary cond",
		"エッジ", "境界", "边界", "邊界", "边缘", "邊緣", "엣지", "예외", "randf", "grenzf", "cas limite", "casos límite", "casos de borda", "casos extremos", "гранич"}
	scopeWords = []string{"scope", "non-goal", "non goal", "nongoal", "exclusion", "not included", "スコープ", "対象外", "范围", "範圍", "範囲", "범위",
		"abgrenzung", "nicht-ziel", "périmètre", "alcance", "escopo"}
	assumptionWords = []string{"assumption", "dependenc", "prerequisite", "前提", "依存", "假设", "假設", "依赖", "가정", "의존", "annahme", "hypothèse",
		"supuesto", "premissa", "suposi", "допущен"}
)

// find returns the first section with one of the words in its title, preferring one
// that has content.
func (o outline) find(words []string) (first section, found bool) {
	for _, s := range o {
		switch {
		case !strs.ContainsAny(s.title, words...):
		case s.filled():
			return s, true
		case !found:
			first, found = s, true
		}
	}
	return first, found
}

// entries counts the section's blocks that have content.
func (s section) entries() int {
	n := 0
	for i := range s.blocks {
		if hasContent(&s.blocks[i]) {
			n++
		}
	}
	return n
}

func (s section) filled() bool {
	return slices.ContainsFunc(s.blocks, func(b spec.Block) bool { return hasContent(&b) })
}

// hasContent reports whether a block says more than a question, a placeholder or "None".
func hasContent(b *spec.Block) bool {
	if b.Kind == spec.Heading || b.Kind == spec.HeaderRow || b.Quoted {
		return false
	}
	text := strings.ToLower(strings.Trim(b.Text[:min(len(b.Text), 32)], "*_(). "))
	empty := text == "" || text == "none" || text == "n/a" || text == "tbd" || strs.HasAnyPrefix(text, "none stated", "none yet", "not stated", "[needs clarification")
	return !empty && firstPlaceholder(b.Text) == ""
}

// predatesSuccessCriteria reports whether the spec follows Spec Kit's 2025 template,
// which had no success criteria.
func predatesSuccessCriteria(in *input) bool {
	return slices.ContainsFunc(in.Specs[0].Blocks, func(b spec.Block) bool {
		return b.Kind == spec.Heading && strs.ContainsAny(b.Text, "Primary User Story", "Execution Flow", "Acceptance Checklist", "Execution Status")
	})
}
