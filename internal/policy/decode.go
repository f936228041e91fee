package policy

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/specbot-dev/specbot/internal/text/lists"
)

// decoder walks the YAML tree along the schema, and goes on after a mistake so
// that one run reports them all.
type decoder struct {
	policy   Policy
	schema   []key
	mistakes []Mistake
	lines    map[string]int // where each key was set, by its full name
}

func decode(root *yaml.Node) (Policy, []Mistake) {
	d := &decoder{policy: Default(), lines: map[string]int{}}
	d.schema = schema(&d.policy)
	d.value("", key{keys: d.schema}, root)
	d.checkCombinations()
	if d.policy.Approval.Unreadable {
		d.policy.Approval.failClosed()
	}
	slices.SortStableFunc(d.mistakes, func(a, b Mistake) int { return cmp.Compare(a.Line, b.Line) })
	return d.policy, d.mistakes[:min(len(d.mistakes), maxMistakes)]
}

// report records mistakes in the key called name; "" is the file as a whole.
func (d *decoder) report(name string, mistakes ...Mistake) {
	d.mistakes = append(d.mistakes, mistakes...)
	if section, _, _ := strings.Cut(name, "."); len(mistakes) > 0 && (section == "" || section == "approval") {
		d.policy.Approval.Unreadable = true
	}
}

func (d *decoder) value(name string, k key, node *yaml.Node) {
	node = resolve(node)
	switch {
	case node.Kind == yaml.ScalarNode && node.ShortTag() == "!!null":
		// A key whose entries are all commented out keeps its default.
	case k.read != nil:
		d.report(name, k.read(name, node)...)
	case node.Kind != yaml.MappingNode:
		d.report(name, mistakeAt(node.Line,
			fmt.Sprintf("%s takes keys, not %s", cmp.Or(name, "the policy"), describe(node)),
			`Write one "key: value" on each line, indented under its section. `+suggest("", names(k.keys))))
	default:
		for pair := range slices.Chunk(node.Content, 2) {
			d.entry(name, k.keys, resolve(pair[0]), pair[1])
		}
	}
}

func (d *decoder) entry(section string, keys []key, label, value *yaml.Node) {
	name := strings.TrimPrefix(section+"."+label.Value, ".")
	k, known := find(keys, label.Value)
	if !known {
		d.unknown(section, keys, label)
		return
	}
	if first, repeated := d.lines[name]; repeated {
		d.report(name, mistakeAt(label.Line, fmt.Sprintf("%s is also set on line %d", name, first), "Merge the two; only the first applies."))
		return
	}
	d.lines[name] = label.Line
	d.value(name, k, value)
}

// unknown reports a key that the section does not have, with the likeliest fix.
func (d *decoder) unknown(section string, keys []key, label *yaml.Node) {
	message := "unknown key " + describe(label)
	switch section {
	case "":
	case "rules":
		message = "unknown rule " + describe(label)
	default:
		message += " under " + section
	}
	fix := suggest(label.Value, names(keys))

	// Blame the section that the writer probably meant, so that a typo in
	// "approval" fails closed and a typo in "labels" does not.
	meant := section
	outer, inner, dotted := strings.Cut(label.Value, ".")
	parent, _ := find(keys, outer)
	switch sectionOf, misplaced := d.sectionOf(label.Value); {
	case section == "rules" && ruleSwitches[label.Value] != "":
		message, fix = label.Value+" has no severity to set", "It is turned on and off by "+ruleSwitches[label.Value]+"."
	case misplaced && sectionOf == "":
		meant, fix = label.Value, "It belongs at the top level, with no indent."
	case misplaced:
		meant, fix = sectionOf, fmt.Sprintf("Indent it under %q.", sectionOf+":")
	case dotted && parent.keys != nil: // as the manual's tables spell it
		meant, fix = outer, fmt.Sprintf("Write %.60q on a line of its own, indented under %q.", inner+":", outer+":")
	case section == "":
		meant, _ = closest(label.Value, names(keys))
	}
	d.report(meant, mistakeAt(label.Line, message, fix))
	if section == "approval" {
		d.policy.Approval.Unreadable = true
	}
}

// sectionOf finds the section that a misplaced key belongs in; "" is the top level.
func (d *decoder) sectionOf(name string) (section string, ok bool) {
	for _, k := range d.schema {
		if k.name == name {
			return "", true
		}
		if _, ok := find(k.keys, name); ok {
			return k.name, true
		}
	}
	return "", false
}

// checkCombinations reports values that are valid alone and useless together.
func (d *decoder) checkCombinations() {
	if a := d.policy.Approval; !a.Unreadable && len(a.Teams) == 0 && len(a.Users) > 0 && a.Required > len(a.Users) {
		d.report("approval", mistakeAt(d.lines["approval.required"],
			fmt.Sprintf("approval.required is %d, but only the %d in approval.users can approve", a.Required, len(a.Users)), "Lower it, or list more users or a team."))
	}
	if impl := &d.policy.Implement; impl.Mode == Assign && len(impl.Assignees) == 0 {
		impl.Mode = Default().Implement.Mode
		d.report("implement", mistakeAt(d.lines["implement.mode"], "implement.mode is assign, but there is nobody to assign", "List logins in implement.assignees."))
	}
	if line, ok := d.lines["spec_first"]; ok && d.lines["spec_first.paths"] == 0 && d.policy.SpecFirst.hasSizes() {
		d.report("spec_first", mistakeAt(line, "spec_first has sizes but no paths, so it never applies", `Add paths; "**" is every file.`))
	}
}

func (s SpecFirst) hasSizes() bool {
	return max(s.MinLines, s.PlanLines, s.ChecklistLines, s.DecisionLines) > 0
}

func find(keys []key, name string) (key, bool) {
	return lists.Find(keys, func(k key) bool { return k.name == name })
}

func names(keys []key) []string {
	return lists.Map(keys, func(k key) string { return k.name })
}

func resolve(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

// asTyped is a scalar as it was typed: YAML takes an unquoted "!docs" for a tag.
func asTyped(node *yaml.Node) string {
	if node.Style&yaml.TaggedStyle != 0 && !strings.HasPrefix(node.Tag, "!!") {
		return node.Tag + node.Value
	}
	return node.Value
}
