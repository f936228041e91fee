package openspec

import (
	"strings"
	"unicode/utf16"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// File is a delta spec or a main spec.
type File struct {
	Sections     []Section     // the delta sections
	Requirements []Requirement // wherever they stand
	Renames      []Rename
	Misspellings []Misspelling
	// Translated means that the headings are those of OpenSpec's Chinese edition.
	Translated bool

	lines []line
}

// Section is the heading of a delta section.
type Section struct {
	Line      int
	Operation spec.Operation
}

// Requirement is a "### Requirement: Name" line and all up to the next, or to the end of
// its section.
type Requirement struct {
	Line      int
	Name      string
	Operation spec.Operation // empty outside a delta section
	Current   bool           // it is under the first "## Requirements"

	lines []line // the heading first
}

// Rename is a FROM and TO pair. Either is empty where its line is missing.
type Rename struct {
	Line     int
	From, To string
}

// The spellings that OpenSpec reads, each beside that of its Chinese edition.
var (
	requirementHeading = pattern(`^###\s*(?:(?i:requirement):|(需求)[:：])(.+)`)
	removalBullet      = pattern("^\\s*[-*+]\\s*`?###\\s*(?:Requirement:|需求[:：])(.+?)`?\\s*$")
	renameLine         = pattern("^\\s*[-*+]?\\s*(?:(FROM:|从[:：])|TO:|到[:：])\\s*`?###\\s*(?:Requirement:|需求[:：])(.+?)`?\\s*$")
	scenarioLabel      = lazy.MustCompile(`^(?:(?i:scenario):|场景[:：])`)
	fieldLine          = lazy.MustCompile(`^\*\*[^*]+\*\*:`)
	keyword            = lazy.MustCompile(`\b(?:SHALL|MUST)\b`)

	operations = map[string]spec.Operation{
		"added requirements": spec.Added, "modified requirements": spec.Modified,
		"removed requirements": spec.Removed, "renamed requirements": spec.Renamed,
		"新增需求": spec.Added, "修改需求": spec.Modified, "移除需求": spec.Removed, "重命名需求": spec.Renamed,
	}
	purposeTitles      = []string{"purpose", "目的"}
	requirementsTitles = []string{"requirements", "需求"}
)

// pattern gives \s the meaning that it has in JavaScript, where a no-break space is a space.
func pattern(expr string) *lazy.Regexp {
	return lazy.MustCompile(strings.ReplaceAll(expr, `\s`, `[\s\pZ]`))
}

// Parse reads text, which has LF line ends.
func Parse(text string) *File {
	f := &File{lines: splitLines(text)}
	start, seenCurrent := 0, false
	for i := 1; i <= len(f.lines); i++ {
		if i < len(f.lines) && f.lines[i].level != 2 {
			continue
		}
		s := section{lines: f.lines[start:i]}
		if head := s.lines[0]; head.level == 2 {
			s.operation = operations[strings.ToLower(head.title)]
			s.current = !seenCurrent && head.titled(requirementsTitles)
		}
		f.readSection(s)
		start, seenCurrent = i, seenCurrent || s.current
	}
	return f
}

// section is a heading of level 2 and all up to the next, or what precedes the first.
type section struct {
	lines     []line
	operation spec.Operation
	current   bool
}

func (f *File) readSection(s section) {
	if s.operation != "" {
		f.Sections = append(f.Sections, Section{s.lines[0].number, s.operation})
	}
	open, firstRename := -1, len(f.Renames)
	for i, l := range s.lines {
		if l.fenced || l.blank() {
			continue
		}
		r := Requirement{Line: l.number, Operation: s.operation, Current: s.current, lines: s.lines[i:]}
		if m := matchIf(strings.HasPrefix(l.text, "###"), requirementHeading, l); m != nil {
			if open >= 0 {
				previous := &f.Requirements[open]
				previous.lines = previous.lines[:l.number-previous.Line]
			}
			r.Name, open = name(m[2]), len(f.Requirements)
			f.Requirements, f.Translated = append(f.Requirements, r), f.Translated || m[1] != ""
			if l.level == 0 { // it is no heading once it is in the main spec
				f.misspelled(l, "### Requirement: "+r.Name)
			}
		} else if m := matchIf(s.operation == spec.Removed, removalBullet, l); m != nil {
			r.Name, r.lines = name(m[1]), r.lines[:1]
			f.Requirements = append(f.Requirements, r)
		} else if m := matchIf(s.operation == spec.Renamed, renameLine, l); m != nil {
			f.addRename(l.number, m[1] != "", name(m[2]), firstRename)
		} else if want := s.intended(i); want != "" {
			f.misspelled(l, want)
		}
	}
}

func matchIf(possible bool, re *lazy.Regexp, l line) []string {
	if !possible {
		return nil
	}
	return re.FindStringSubmatch(l.text)
}

// addRename records a FROM or a TO line. A pair is within one section, whose renames
// start at index first.
func (f *File) addRename(number int, from bool, name string, first int) {
	switch last := len(f.Renames) - 1; {
	case from:
		f.Renames = append(f.Renames, Rename{Line: number, From: name})
	case last >= first && f.Renames[last].To == "":
		f.Renames[last].To = name
	default:
		f.Renames = append(f.Renames, Rename{Line: number, To: name})
	}
}

// name trims a heading's text of spaces and of closing hashes.
func name(text string) string {
	text = strings.TrimRight(text, " \t")
	if bare := strings.TrimRight(text, "#"); strings.HasSuffix(bare, " ") || strings.HasSuffix(bare, "\t") {
		text = bare
	}
	return strings.TrimSpace(text)
}

// Fold returns what two names share if they differ only in letter case or spacing.
func Fold(name string) string { return strings.ToLower(strings.Join(strings.Fields(name), " ")) }

// Under returns the requirements in the sections of one operation.
func (f *File) Under(op spec.Operation) []Requirement {
	return lists.Filter(f.Requirements, func(r Requirement) bool { return r.Operation == op })
}

// Written returns the requirements that a delta spec adds or modifies.
func (f *File) Written() []Requirement { return append(f.Under(spec.Added), f.Under(spec.Modified)...) }

// Current returns the requirements of a main spec.
func (f *File) Current() []Requirement {
	return lists.Filter(f.Requirements, func(r Requirement) bool { return r.Current })
}

// Empty reports whether a delta spec changes nothing.
func (f *File) Empty() bool {
	return len(f.Written())+len(f.Under(spec.Removed))+lists.Count(f.Renames, Rename.Whole) == 0
}

// Whole reports whether the rename has both of its lines.
func (r Rename) Whole() bool { return r.From != "" && r.To != "" }

// Text returns what the requirement says before its first heading, outside fences. Fields
// such as "**ID**: 7" count only if there is nothing else.
func (r Requirement) Text() string {
	prose := lists.Filter(until(r.lines[1:], 6), func(l line) bool { return !l.fenced && !l.blank() })
	if rest := lists.Filter(prose, func(l line) bool { return !fieldLine.MatchString(strings.TrimSpace(l.text)) }); len(rest) > 0 {
		return join(rest)
	}
	return join(prose)
}

// HasKeyword reports whether the requirement's text says SHALL or MUST.
func (r Requirement) HasKeyword() bool { return keyword.MatchString(r.Text()) }

// Scenario is any heading of level 4 in a requirement.
type Scenario struct {
	Line     int
	Name     string
	HasSteps bool
}

// Scenarios returns the requirement's scenarios.
func (r Requirement) Scenarios() []Scenario {
	var all []Scenario
	for i, l := range r.lines {
		if l.level == 4 {
			title := strings.TrimSpace(scenarioLabel.ReplaceAllString(name(l.title), ""))
			all = append(all, Scenario{l.number, title, hasText(until(r.lines[i+1:], 4))})
		}
	}
	return all
}

// HasScenario reports whether the requirement has a scenario with steps.
func (r Requirement) HasScenario() bool {
	return lists.Count(r.Scenarios(), func(s Scenario) bool { return s.HasSteps }) > 0
}

// Purpose is what a main spec is for.
type Purpose struct {
	Line int
	Text string
}

// Purpose returns the main spec's purpose. Its text is empty if there is none.
func (f *File) Purpose() Purpose {
	p := findPart(f.lines, purposeTitles)
	return Purpose{p.number, join(p.body)}
}

// Length counts as JavaScript does.
func (p Purpose) Length() int { return len(utf16.Encode([]rune(p.Text))) }

// In lower case "todo" is also a Spanish word, so it needs punctuation after it.
var unwritten = lazy.MustCompile(`^(?:TBD|TODO)(?:$|[^\pL\pN_])|^(?i:tbd|todo)[ \t]*(?:$|[-–—\n:.,;()\[\]{}])|TBD - created by archiving`)

// Unwritten reports whether the purpose is a placeholder, as archiving leaves in a new spec.
func (p Purpose) Unwritten() bool { return unwritten.MatchString(p.Text) }

// Entry is a heading directly under a main spec's "Requirements". Validation takes each
// for a requirement, whatever it is called, and any heading in it for a scenario.
type Entry struct {
	Line        int
	Title       string
	HasScenario bool
}

// Entries returns the main spec's entries.
func (f *File) Entries() []Entry {
	p := findPart(f.lines, requirementsTitles)
	return entries(p.body)
}

func entries(lines []line) []Entry {
	return lists.Map(parts(lines), func(p part) Entry {
		return Entry{p.number, p.title, lists.Count(parts(p.body), func(s part) bool { return hasText(s.body) }) > 0}
	})
}
