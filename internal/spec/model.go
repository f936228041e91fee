package spec

// Format names the tool whose conventions a feature follows.
type Format string

// The formats that Read understands.
const (
	SpecKit  Format = "speckit"
	Kiro     Format = "kiro"
	OpenSpec Format = "openspec"
)

// Place is a run of lines in a file. File is relative to the repository's
// root; lines count from 1 and EndLine is inclusive.
type Place struct {
	File    string
	Line    int
	EndLine int
}

// Feature is everything read from one feature folder.
type Feature struct {
	Dir    string
	Format Format
	Title  string
	// Template is the spec's "Template" header field in lower case, such as "small".
	Template string
	// Current marks one of OpenSpec's main specs: it states what is true today,
	// so it has no plan, no tasks and no next step.
	Current bool

	// Specs say what is wanted: spec.md, Kiro's requirements.md, or OpenSpec's
	// proposal followed by its delta specs.
	Specs    []*Document
	Plan     *Document // nil when absent
	TaskList *Document // nil when absent

	Requirements  []Requirement
	Criteria      []Criterion
	Stories       []Story
	Tasks         []Task
	Checklists    []Checklist
	OpenQuestions []Question

	// Deltas are the operations of an OpenSpec change, in file order.
	Deltas []Delta
	// Dependencies say where each entry of a task's DependsOn is written, except for
	// those that follow from Kiro's waves.
	Dependencies []Dependency
	// Duplicates are second definitions. Requirements, Criteria and Stories hold
	// only the first; Tasks holds both, since both are work.
	Duplicates []Duplicate
	// Reused are second definitions of task ids that the authors seem to have chosen.
	Reused []Duplicate
	// SecondList is the heading at which the task list starts over, if it does.
	SecondList Place
	// Unknown are the references to ids that exist nowhere in the feature.
	Unknown []Reference

	// Problems are the files that exist but could not be read.
	Problems []Problem
	// Unread are the parts of readable files that look as if they were meant to be read,
	// and were not. Each cause is a sentence without its full stop.
	Unread []Problem
	// UnreadLists are the sections of requirements that were passed over, because the
	// spec's other requirements have ids of a kind that theirs have not.
	UnreadLists []Place
	NearMisses  []NearMiss

	storyIndex *index
}

// Requirement is one definition, never a mention. IDs are spelled as the file
// spells them, but for what [Respell] mends.
type Requirement struct {
	Place
	ID      string
	Text    string
	Retired bool
	// Unnumbered means that the file gives it no id. ID is then its opening words, which
	// change when it is reworded and which code cannot cite.
	Unnumbered bool
	// Story is the story that a Kiro criterion belongs to.
	Story string
	// Scenarios are an OpenSpec requirement's own.
	Scenarios []Scenario
}

// Scenario is one named example under an OpenSpec requirement.
type Scenario struct {
	Name string
	Text string
}

// Operation is what an OpenSpec change does to a requirement.
type Operation string

// The operations, spelled as their section headings spell them.
const (
	Added    Operation = "ADDED"
	Modified Operation = "MODIFIED"
	Removed  Operation = "REMOVED"
	Renamed  Operation = "RENAMED"
)

// Delta is one section of an OpenSpec delta spec.
type Delta struct {
	Place
	Capability string
	Operation  Operation
}

// Dependency says that Task waits for On.
type Dependency struct {
	Place
	Task, On string
	// Stated is true for words that can mean nothing else, such as "depends on",
	// and false for an arrow or a passing "after".
	Stated bool
}

// Duplicate is a second definition of an id.
type Duplicate struct {
	Place
	ID    string
	First Place
}

// Reference is a use of an id.
type Reference struct {
	Place
	ID     string
	By     string // the task that uses it, if any
	IsTask bool   // a dependency rather than a citation
}

// Criterion is a success criterion.
type Criterion struct {
	Place
	ID         string
	Text       string
	Retired    bool
	Unnumbered bool // as in a Requirement
}

// Story is a user story and its acceptance scenarios.
type Story struct {
	Place
	ID        string
	Title     string
	Priority  string
	Text      string
	Scenarios []string
	Retired   bool // struck through, or marked as dropped or deferred
}

// Task is one entry of the task list, with its continuation lines.
type Task struct {
	Place
	ID       string // empty for an unnumbered checkbox
	Title    string // the task's own sentence, without id, labels or continuation lines
	Text     string
	Phase    string
	Heading  int    // the line of the nearest heading above, or 0
	Parent   string // the task that this one is a step of
	Done     bool
	Optional bool // Kiro's starred tasks
	Retired  bool // struck through, or said to be withdrawn
	Parallel bool
	Stories  []string
	// Cites holds the requirements named on the task or paired with it in a
	// coverage table, ranges expanded and spelled as their definitions are.
	Cites []string
	// CitesByGroup are those of Cites that it names through their parent, as "1" names 1.3.
	CitesByGroup []string
	DependsOn    []string
	Paths        []string // files and folders that the task names
	Verify       string   // the text of its "Verify:" line
	Steps        []Step   // the checkboxes under it that are no tasks themselves

	boxLine int // 0 for a task with no checkbox
}

// Step is a checkbox without an id under a task.
type Step struct {
	Line int
	Text string
	Done bool
}

// Checklist is one file under checklists/.
type Checklist struct {
	File     string // relative to the feature folder
	Items    []ChecklistItem
	Document *Document
}

// ChecklistItem is one checkbox of a checklist.
type ChecklistItem struct {
	Place
	ID       string
	Text     string
	Priority string // "P0", "P1" and so on, where marked
	Done     bool
}

// Question is an unanswered NEEDS CLARIFICATION marker.
type Question struct {
	Place
	Text string
}

// Problem says why a file could not be read.
type Problem struct {
	Place
	Cause string
	Fix   string
}
