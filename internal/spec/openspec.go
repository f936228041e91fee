package spec

import (
	"path"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/strs"
)

// cutRequirementName reads "Requirement: Name".
func cutRequirementName(text string) (string, bool) {
	label, name, ok := strings.Cut(text, ":")
	return strings.TrimSpace(name), ok && requirementLabels[strings.ToLower(strings.TrimSpace(label))]
}

// The Chinese edition of OpenSpec translates the headings that it parses.
var (
	requirementLabels    = strs.SetOf("requirement 需求")
	scenarioLabels       = strs.SetOf("scenario 场景")
	translatedOperations = map[string]Operation{"新增需求": Added, "修改需求": Modified, "移除需求": Removed, "重命名需求": Renamed}
)

func operationOf(heading string) Operation {
	word, rest, _ := strings.Cut(strings.ToUpper(plain(heading)), " ")
	if op := Operation(word); strings.HasPrefix(rest, "REQUIREMENT") && (op == Added || op == Modified || op == Removed || op == Renamed) {
		return op
	}
	return translatedOperations[word]
}

// isOpenSpec reports whether the folder, at the given path below "openspec", is a change
// or a main spec. Like OpenSpec, it takes any folder directly under changes for a change,
// and passes over hidden ones.
func (f folder) isOpenSpec(below string) bool {
	parts := strings.Split(below, "/")
	switch {
	case strings.Contains(below, "/."):
		return false
	case parts[0] == "specs":
		return f.has("spec.md")
	case parts[1] == "archive":
		return len(parts) == 3 && f.has("proposal.md", "tasks.md", "design.md", "specs")
	}
	return len(parts) == 2 && len(f.entries) > 0
}

func (r *reader) readOpenSpec() {
	if _, below, _ := OpenSpecRoot(r.Dir); strings.HasPrefix(below, "specs/") {
		r.Current = true
		if d := r.loadSpec("spec.md"); d != nil {
			r.readNamed(d, "")
		}
		return
	}
	r.loadSpec("proposal.md")
	r.Plan = r.load("design.md")
	r.loadEach("specs", true, func(d *Document, name string) {
		_, name, _ = strings.Cut(name, "/")
		capability := path.Dir(name)
		if capability == "." {
			capability = strings.TrimSuffix(name, path.Ext(name))
		}
		// A file of another name is a spec if it reads like one, and otherwise a note.
		before := len(r.Deltas) + len(r.Requirements)
		r.readNamed(d, capability)
		if len(r.Deltas)+len(r.Requirements) > before || strings.EqualFold(path.Base(name), "spec.md") {
			r.Specs = append(r.Specs, d)
		}
	})
}

// readNamed reads the requirements of a main spec, or those and the deltas of a delta spec.
// One outside any delta section is still what the author means to require.
func (f *Feature) readNamed(d *Document, capability string) {
	var op Operation
	sectionEnd := 0 // the index that the last section of requirements ends at
	requirementEnd := 0
	for i := range d.Blocks {
		b := &d.Blocks[i]
		if i >= sectionEnd {
			op = ""
		}
		// A removal may be a bullet that quotes the heading.
		if b.Kind != Heading && (op != Removed || b.Kind != Item) {
			continue
		}
		name, named := cutRequirementName(quotedHeading(b))
		switch next := operationOf(b.Text); {
		case b.Kind == Heading && next != "":
			op, sectionEnd = next, b.end
			if !f.Current {
				f.Deltas = append(f.Deltas, Delta{d.place(i), capability, op})
			}
			continue
		case b.Kind == Heading && strings.EqualFold(plain(b.Text), "requirements"):
			op, sectionEnd = "", b.end
			continue
		case !named && b.Kind == Heading && i < sectionEnd && i >= requirementEnd && d.isUnlabelledRequirement(i):
			name = plain(b.Text)
		case !named || name == "" || op == Renamed:
			continue
		}
		r := d.namedRequirement(i, name)
		r.Retired, requirementEnd = op == Removed, b.end
		f.Requirements = append(f.Requirements, r)
	}
}

// isUnlabelledRequirement reports whether a heading with no "Requirement:" opens one all the
// same: a scenario or a demand follows it. A note has neither, and a group has other
// requirements first.
func (d *Document) isUnlabelledRequirement(heading int) bool {
	if isScenarioHeading(d.Blocks[heading].Text) {
		return false
	}
	demands := false
	for _, b := range d.Blocks[heading+1 : d.Blocks[heading].end] {
		if b.Kind == Heading {
			_, named := cutRequirementName(b.Text)
			return !named && (demands || isScenarioHeading(b.Text))
		}
		demands = demands || strs.ContainsAny(b.Text, "SHALL", "MUST")
	}
	return demands
}

func isScenarioHeading(text string) bool {
	label, _, _ := strings.Cut(text, ":")
	return scenarioLabels[strings.ToLower(label)]
}

func quotedHeading(b *Block) string {
	if b.Kind == Heading {
		return b.Text
	}
	return strings.Trim(b.Text, "`# ")
}

func (d *Document) namedRequirement(heading int, name string) Requirement {
	r := Requirement{Place: d.place(heading), ID: name}
	end := d.Blocks[heading].end
	prose := end
	for i := heading + 1; i < end; i++ {
		if b := &d.Blocks[i]; b.Kind == Heading {
			title := b.Text
			if _, rest, ok := strings.Cut(title, ":"); ok && isScenarioHeading(title) {
				title = strings.TrimSpace(rest)
			}
			r.Scenarios = append(r.Scenarios, Scenario{title, d.join("", i+1, b.end)})
			prose, i = min(prose, i), b.end-1
		}
	}
	r.Text = d.join("", heading+1, prose)
	return r
}
