package spec

import (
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

// readDeltas reads one delta spec of a change.
func (f *Feature) readDeltas(d *Document, capability string) {
	inDelta := 0 // the index that the last delta section ends at
	for i := range d.Blocks {
		b := &d.Blocks[i]
		if b.Kind != Heading || i < inDelta {
			continue
		}
		op := operationOf(b.Text)
		if op == "" {
			// Outside any delta section it is still what the author means to require.
			if name, ok := cutRequirementName(b.Text); ok {
				f.Requirements = append(f.Requirements, d.namedRequirement(i, name))
			}
			continue
		}
		inDelta = b.end
		delta := Delta{Place: d.place(i), Capability: capability, Operation: op}
		if op == Renamed {
			delta.Renames = d.renames(i+1, b.end)
		} else {
			delta.Requirements = d.namedRequirements(i+1, b.end, op == Removed)
		}
		f.Deltas, f.Requirements = append(f.Deltas, delta), append(f.Requirements, delta.Requirements...)
	}
}

// NamedRequirements returns the "Requirement: Name" sections of an OpenSpec main spec.
func (d *Document) NamedRequirements() []Requirement {
	return d.namedRequirements(0, len(d.Blocks), false)
}

func (d *Document) namedRequirements(from, to int, removed bool) []Requirement {
	var requirements []Requirement
	for i := from; i < to; i++ {
		b := &d.Blocks[i]
		// A removal may be a bullet that quotes the heading.
		if b.Kind != Heading && (!removed || b.Kind != Item) {
			continue
		}
		if name, ok := cutRequirementName(quotedHeading(b)); ok && name != "" {
			r := d.namedRequirement(i, name)
			r.Retired = removed
			requirements = append(requirements, r)
		}
	}
	return requirements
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
			if label, rest, ok := strings.Cut(title, ":"); ok && scenarioLabels[strings.ToLower(label)] {
				title = strings.TrimSpace(rest)
			}
			r.Scenarios = append(r.Scenarios, Scenario{title, d.join("", i+1, b.end)})
			prose, i = min(prose, i), b.end-1
		}
	}
	r.Text = d.join("", heading+1, prose)
	return r
}

func (d *Document) renames(from, to int) []Rename {
	var renames []Rename
	for i := from; i < to; i++ {
		b := &d.Blocks[i]
		for n, line := range strings.Split(b.Text, "\n") {
			label, value, _ := cutLabel(line)
			name := strings.Trim(value, "`# ")
			if bare, ok := cutRequirementName(name); ok {
				name = bare
			}
			last := len(renames) - 1
			label = strings.ToUpper(label)
			switch {
			case label == "FROM" || label == "从":
				renames = append(renames, Rename{Place: d.at(b.Line + n), From: name})
			case label != "TO" && label != "到":
			case last >= 0 && renames[last].To == "":
				renames[last].To = name
			default:
				renames = append(renames, Rename{Place: d.at(b.Line + n), To: name})
			}
		}
	}
	return renames
}
