package openspec

import (
	"slices"
	"sort"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// Obstacle is a reason why OpenSpec would not merge a delta spec into its main spec.
type Obstacle struct {
	Kind  Kind
	Line  int    // in the delta spec
	Name  string // of the requirement
	Other string // see the kinds
	At    int    // a line of the main spec, for InvalidMain and HoldsMore
}

// Kind is what an Obstacle is.
type Kind int

// The kinds of Obstacle.
const (
	NoMain          Kind = iota // there is no main spec to modify, rename in or remove from
	NoTarget                    // the main spec lacks Name; Other, if set, differs only in case or spacing
	NameTaken                   // Other has the name, or differs only in case or spacing
	DroppedScenario             // Other is a scenario that the new text leaves out
	LooseHeading                // the heading Other would become a requirement with no scenario
	InvalidMain                 // the main spec is invalid, and would stay so
	Emptied                     // no requirement is left, and the capability is not retired
	HoldsMore                   // retiring would delete text that belongs to no requirement
)

// Main is a main spec, indexed so that a merge costs only as much as its delta spec is
// long. It is safe for concurrent use.
type Main struct {
	byName  map[string]*Requirement
	byFold  map[string][]string
	flaws   []flaw
	unnamed int // how many entries come before the first requirement, and so outlast any change
	extra   int // the first line that retiring would lose, or 0
}

// flaw is a line that fails validation. Replacing or removing its owner, if it has one,
// mends it.
type flaw struct {
	line  int
	owner *Requirement
}

// NewMain indexes a main spec.
func NewMain(f *File) *Main {
	m := &Main{byName: map[string]*Requirement{}, byFold: map[string][]string{}, extra: f.firstExtraLine()}
	if f.Purpose().Text == "" {
		m.flaws = append(m.flaws, flaw{line: 1})
	}
	for _, s := range f.Sections {
		m.flaws = append(m.flaws, flaw{line: s.Line})
	}
	for i := range f.Requirements {
		r := &f.Requirements[i]
		if !r.Current || m.byName[r.Name] != nil {
			m.flaws = append(m.flaws, flaw{line: r.Line})
		} else if r.Text() == "" {
			m.flaws = append(m.flaws, flaw{r.Line, r})
		}
		m.byName[r.Name], m.byFold[Fold(r.Name)] = r, append(m.byFold[Fold(r.Name)], r.Name)
	}
	for _, e := range f.Entries() {
		owner := f.RequirementAt(e.Line)
		if owner == nil {
			m.unnamed++
		}
		if !e.HasScenario {
			m.flaws = append(m.flaws, flaw{e.Line, owner})
		}
	}
	return m
}

// RequirementAt returns the requirement that holds a line, or nil.
func (f *File) RequirementAt(line int) *Requirement {
	i := sort.Search(len(f.Requirements), func(i int) bool { return f.Requirements[i].Line > line }) - 1
	if i < 0 || line >= f.Requirements[i].Line+len(f.Requirements[i].lines) {
		return nil
	}
	return &f.Requirements[i]
}

var listItem = lazy.MustCompile(`^\s*(?:[-*+]|\d+[.)])\s`)

// firstExtraLine returns the first line of a main spec that is not its title, its purpose
// or a requirement's text or steps. It returns 0 if there is none.
func (f *File) firstExtraLine() int {
	titled, inPurpose, inSteps := false, false, false
	for i, l := range f.lines {
		if l.level == 1 || l.level == 2 {
			inPurpose = l.level == 2 && l.titled(purposeTitles)
		}
		r := f.RequirementAt(l.number)
		switch {
		case l.blank(), inPurpose, l.level == 2 && l.titled(requirementsTitles):
		case l.level == 1 && !titled && r == nil:
			titled = true
		case r == nil:
			return l.number
		case l.number == r.Line, l.level == 4:
			inSteps = l.level == 4
		case l.fenced:
		case l.level > 0, strings.HasPrefix(l.text, "|"), strings.HasPrefix(l.text, "<"):
			return l.number
		case inSteps && !listItem.MatchString(l.text) && (f.lines[i-1].blank() || f.lines[i-1].level > 0):
			return l.number
		}
	}
	return 0
}

// merge is a main spec part of the way through a change.
type merge struct {
	main      *Main
	changed   map[string]*Requirement // nil for a name that has gone
	byFold    map[string][]string     // the new names
	replaced  map[*Requirement]bool
	count     int
	obstacles []Obstacle
}

// Merge applies a delta spec as archiving does, and returns what stands in the way. main
// is nil for a new capability. retire says whether the change may delete a main spec.
// What has been applied already is no obstacle.
func Merge(main *Main, delta *File, retire bool) []Obstacle {
	if delta.Empty() {
		return nil
	}
	top := delta.Sections[0].Line
	renames := lists.Filter(delta.Renames, Rename.Whole)
	if main == nil {
		switch adds := len(delta.Under(spec.Added)) > 0; {
		case len(renames)+len(delta.Under(spec.Modified)) > 0, !adds && !retire:
			return []Obstacle{{Kind: NoMain, Line: top}}
		case !adds: // the capability is retired already
			return nil
		}
		main = &Main{}
	}
	m := merge{main: main, changed: map[string]*Requirement{}, byFold: map[string][]string{}, replaced: map[*Requirement]bool{}, count: len(main.byName)}
	for _, pair := range renames {
		m.rename(pair)
	}
	for _, r := range delta.Under(spec.Removed) {
		m.remove(r)
	}
	for _, r := range delta.Under(spec.Modified) {
		m.modify(r)
	}
	for _, r := range delta.Under(spec.Added) {
		m.add(r)
	}
	if f, flawed := lists.Find(main.flaws, func(f flaw) bool { return !m.replaced[f.owner] }); flawed {
		m.stop(Obstacle{Kind: InvalidMain, Line: top, At: f.line})
	}
	switch {
	case m.count+main.unnamed > 0 || len(m.obstacles) > 0:
	case !retire || len(m.replaced) == 0:
		m.stop(Obstacle{Kind: Emptied, Line: top})
	case main.extra > 0:
		m.stop(Obstacle{Kind: HoldsMore, Line: top, At: main.extra})
	}
	return append(m.obstacles, looseHeadings(delta)...)
}

func (m *merge) stop(o Obstacle) { m.obstacles = append(m.obstacles, o) }

func (m *merge) get(name string) *Requirement {
	if r, changed := m.changed[name]; changed {
		return r
	}
	return m.main.byName[name]
}

func (m *merge) put(name string, r *Requirement) {
	m.changed[name], m.byFold[Fold(name)] = r, append(m.byFold[Fold(name)], name)
}

// like returns a name in use, other than except, that is name or differs from it only in
// case or spacing. It returns "" if there is none.
func (m *merge) like(name, except string) string {
	found, _ := lists.Find(slices.Concat(m.main.byFold[Fold(name)], m.byFold[Fold(name)]), func(other string) bool {
		return other != except && m.get(other) != nil
	})
	return found
}

func (m *merge) rename(pair Rename) {
	r := m.get(pair.From)
	if r == nil {
		if other := m.like(pair.From, pair.To); other != "" || m.get(pair.To) == nil {
			m.stop(Obstacle{Kind: NoTarget, Line: pair.Line, Name: pair.From, Other: other})
		}
		return
	}
	other := m.like(pair.To, pair.From)
	if m.get(pair.To) != nil {
		other = pair.To
	}
	if other != "" {
		m.stop(Obstacle{Kind: NameTaken, Line: pair.Line, Name: pair.To, Other: other})
		return
	}
	m.changed[pair.From] = nil
	m.put(pair.To, r)
}

func (m *merge) remove(r Requirement) {
	if old := m.get(r.Name); old != nil {
		m.changed[r.Name], m.replaced[old] = nil, true
		m.count--
	} else if other := m.like(r.Name, r.Name); other != "" {
		m.stop(Obstacle{Kind: NoTarget, Line: r.Line, Name: r.Name, Other: other})
	}
}

func (m *merge) modify(r Requirement) {
	old := m.get(r.Name)
	if old == nil {
		m.stop(Obstacle{Kind: NoTarget, Line: r.Line, Name: r.Name, Other: m.like(r.Name, r.Name)})
		return
	}
	kept := map[string]int{}
	for _, s := range r.Scenarios() {
		kept[s.Name]++
	}
	for _, s := range old.Scenarios() {
		kept[s.Name]--
		if kept[s.Name] < 0 {
			m.stop(Obstacle{Kind: DroppedScenario, Line: r.Line, Name: r.Name, Other: s.Name})
		}
	}
	m.replaced[old] = true
}

func (m *merge) add(r Requirement) {
	if old := m.get(r.Name); old != nil && (old.Operation == spec.Added || join(old.lines) == join(r.lines)) {
		return // adding a name twice fails validation, before any merge
	}
	if other := m.like(r.Name, ""); other != "" {
		m.stop(Obstacle{Kind: NameTaken, Line: r.Line, Name: r.Name, Other: other})
		return
	}
	m.put(r.Name, &r)
	m.count++
}

// looseHeadings finds the headings that pass in a delta spec and fail in a main spec,
// where each of level 3 ends the requirement and starts another.
func looseHeadings(delta *File) []Obstacle {
	var obstacles []Obstacle
	for _, r := range lists.Filter(delta.Written(), Requirement.HasScenario) {
		all := entries(until(r.lines, 2))
		if i := slices.IndexFunc(all, func(e Entry) bool { return !e.HasScenario }); i >= 0 && len(all) > 1 {
			loose := all[max(i, 1)]
			obstacles = append(obstacles, Obstacle{Kind: LooseHeading, Line: loose.Line, Name: r.Name, Other: loose.Title})
		}
	}
	return obstacles
}
