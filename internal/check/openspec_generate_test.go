package check

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
)

// sample is a change and the main spec that it changes. Both are named after it, so that
// many samples share a project and one run of OpenSpec judges them all.
type sample struct {
	name  string
	files map[string]string
}

func (s sample) change() string { return "openspec/changes/" + s.name }
func (s sample) main() string   { return "openspec/specs/" + s.name }

// generator makes samples that start out sound and are then edited at random. It knows
// nothing of what OpenSpec accepts.
type generator struct{ *rand.Rand }

func (g generator) oneIn(n int) bool              { return g.IntN(n) == 0 }
func (g generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

// rarely returns the usual text, but one time in n one of the others.
func (g generator) rarely(n int, usual string, others ...string) string {
	if g.oneIn(n) {
		return g.pick(others...)
	}
	return usual
}

func (g generator) sample(name string) sample {
	s := sample{name, map[string]string{}}
	current := []string{"Booking", "Firing fees", "Glaze log"}[:1+g.IntN(3)]
	if !g.oneIn(8) {
		s.files[s.main()+"/spec.md"] = g.edit(5, g.mainSpec(current))
	}
	add := func(file, text string) { s.files[s.change()+"/"+file] = text }
	add("proposal.md", "## Why\nPotters lose firings because nobody knows who is next in line.\n\n## What Changes\n- Keep a list\n")
	add("tasks.md", g.edit(6, "## 1. Desk\n- [ ] 1.1 Store the list\n- [ ] 1.2 Show the list\n\n## 2. Kiln\n- [ ] 2.1 Call the next potter\n"))
	if !g.oneIn(15) {
		add(g.rarely(15, "specs/"+name+"/spec.md", "specs/spec.md", "specs/"+name+".md", "specs/"+name+"/delta.md", "specs/"+name+"/Spec.md",
			"specs/"+name+"/more/spec.md", "specs/.old/spec.md", "spec.md"), g.edit(2, g.deltaSpec(current)))
	}
	if g.oneIn(12) {
		add(g.pick("specs/README.md", "specs/"+name+"/notes.md", "specs/.drafts/spec.md", "specs/"+name+"-b/spec.md", "specs/plan.txt", "specs/.gitkeep"),
			g.pick("", "Rough notes.\n", block("Shelves"), "## ADDED Requirements\n"+block("Shelves")))
	}
	if g.oneIn(4) || len(s.files) < 4 {
		add(settingsFile, g.settings())
	}
	if g.oneIn(60) {
		for file, text := range maps.Clone(s.files) {
			if rest, ok := strings.CutPrefix(file, s.change()); ok {
				delete(s.files, file)
				s.files[s.change()+"/inner"+rest] = text
			}
		}
	}
	return s
}

func block(name string, scenarios ...string) string {
	text := "### Requirement: " + name + "\nThe studio SHALL keep a record of it.\n\n"
	for _, scenario := range append([]string{"Free kiln"}, scenarios...) {
		text += "#### Scenario: " + scenario + "\n- **WHEN** a potter asks\n- **THEN** the studio answers\n\n"
	}
	return text
}

func (g generator) mainSpec(names []string) string {
	text := "# Kiln\n\n## Purpose\n" + g.rarely(12, "Lets potters reserve the kilns and see who fires what and when.",
		"Kilns.", "TBD", "TODO: say what this is for once the studio has agreed on its rules.", "Todo el estudio reserva los hornos y ve quién cuece qué y cuándo.") + "\n\n## Requirements\n\n"
	for _, name := range names {
		text += g.rarely(10, block(name), block(name, "Full kiln"), block(name, "Free kiln"))
	}
	return text
}

// deltaSpec returns one to three operations, most of them on names that suit them.
func (g generator) deltaSpec(current []string) string {
	others := []string{"Booking", "booking", "Firing  fees", "Waitlist", "waitlist", "Slots", "Glaze log"}
	old := func() string { return g.rarely(6, g.pick(current...), others...) }
	fresh := func() string { return g.rarely(6, g.pick("Waitlist", "Slots", "Deposits", "C#"), others...) }
	var text strings.Builder
	for range 1 + g.IntN(2)*g.IntN(3) {
		switch g.IntN(6) {
		case 0:
			text.WriteString("## MODIFIED Requirements\n\n" + g.rarely(2, block(old()), block(old(), "Full kiln")))
		case 1:
			fmt.Fprintf(&text, "## REMOVED Requirements\n\n"+g.pick("### Requirement: %s\n**Reason**: unused\n\n", "- `### Requirement: %s`\n\n"), old())
		case 2:
			to := fresh()
			fmt.Fprintf(&text, "## RENAMED Requirements\n\n- FROM: `### Requirement: %s`\n- TO: `### Requirement: %s`\n\n", old(), to)
			text.WriteString(g.rarely(3, "", "## MODIFIED Requirements\n\n"+block(to), "- FROM: `### Requirement: "+to+"`\n- TO: `### Requirement: Turns`\n"))
		default:
			text.WriteString("## ADDED Requirements\n\n" + block(fresh()) + g.rarely(3, "", block("Reminders")))
		}
	}
	return text.String()
}

func (g generator) settings() string {
	return g.rarely(4, "schema: spec-driven\n", "", "schema: other\n", "schema:\n", "schema: [\n") +
		g.rarely(3, "", "created: 2026-01-02\n", "created: today\n", "owner: desk\n", "goal: 7\n") +
		g.pick("", "skip_specs: ", "retire_capabilities: ", "retire_capabilities: ", "# ") + g.rarely(4, "true", "false", "yes", `"true"`, "True") + "\n"
}

// Each pair is a piece of a line, and what someone might write in its place.
var respellings = [][2]string{
	{"# ", "#"}, {"# ", "## "}, {"## ", "# "}, {"# ", "#  "}, {"# ", "#\t"}, {"# ", "#\u00a0"}, {"# ", "# 1. "}, {"# ", "# 🔥 "},
	{": ", ":"}, {": ", " "}, {": ", " - "}, {": ", "："}, {": ", " 1: "}, {": ", " : "}, {"`", ""}, {"- ", "* "}, {"- ", ""}, {"- ", "1. "},
	{"Requirements", "Requirement"}, {" Requirements", ""}, {"Requirements", "Requirements (draft)"}, {"Requirement: ", ""}, {"Scenario: ", ""},
	{"### Requirement: ", ""}, {"ADDED", "NEW"}, {"MODIFIED", "CHANGED"}, {"SHALL", "MUST"}, {"SHALL", "should"}, {"SHALL", "**SHALL**"},
	{"SHALL", "SHALLOW"}, {"The studio", "**Rule**: It"}, {"Purpose", "Overview"}, {"[ ]", ""}, {"[ ]", "[~]"}, {"[ ]", "[x]"},
	{"1.2", "1.1"}, {"1.2", "2.2"}, {"1.1", "01.1"}, {"1.2", "1.1a"}, {"2.", "3."},
}

var insertions = []string{
	"", "None.", "Some more words.", "---", "```", "~~~", "<!--", "-->", "<!-- a note -->", "**Priority**: high", "| a | b |", "- a bullet",
	"# Title", "## Notes", "### Notes", "### Notes\nMind the heat.", "#### Notes", "##### Detail\nMind the heat.", "### Requirement:", "#### Scenario: Later",
	"## REMOVED Requirements", "## ADDED Requirements", "## Requirements", "## Purpose\nA short one.", "```md\n### Requirement: Sample\n## Sample\n```",
}

// edit returns text as it is, or one time in n with a few random edits.
func (g generator) edit(n int, text string) string {
	if !g.oneIn(n) {
		return text
	}
	lines := strings.Split(text, "\n")
	for range 1 + g.IntN(2) {
		lines = g.editLine(lines)
	}
	return g.rarely(8, "", "\ufeff", "---\ntitle: Kiln\n---\n") + strings.Join(lines, g.rarely(8, "\n", "\r\n"))
}

func (g generator) editLine(lines []string) []string {
	for {
		i, before := g.IntN(len(lines)), slices.Clone(lines)
		switch kind := g.IntN(30); kind {
		case 0:
			lines = slices.Delete(lines, i, min(i+1+g.IntN(3), len(lines)-1))
		case 1:
			lines = slices.Insert(lines, i, g.pick(insertions...))
		case 2:
			lines = slices.Insert(lines, i, g.rarely(3, g.pick(insertions...), lines...))
		case 3, 4:
			l := lines[i]
			if l != "" {
				lines[i] = g.pick(strings.ToLower(l), strings.ToUpper(l), " "+l, "> "+l, l+" ", l+" ##", l+":", "**"+strings.TrimLeft(l, "# ")+"**")
			}
		default:
			pair := respellings[g.IntN(len(respellings))]
			lines[i] = strings.Replace(lines[i], pair[0], pair[1], 1)
		}
		if !slices.Equal(lines, before) {
			return lines
		}
	}
}
