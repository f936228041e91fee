// Package spec reads a feature's Markdown files into one model with true line
// numbers, whichever tool wrote them, and edits them without disturbing the
// bytes around the edit.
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

	// Problems are the files that exist but could not be read.
	Problems []Problem
}

// Requirement is one definition, never a mention. IDs are spelled as the file
// spells them.
type Requirement struct {
	Place
	ID      string
	Text    string
	Retired bool
}

// Criterion is a success criterion.
type Criterion struct {
	Place
	ID   string
	Text string
}

// Story is a user story and its acceptance scenarios.
type Story struct {
	Place
	ID        string
	Title     string
	Priority  string
	Text      string
	Scenarios []string
}

// Task is one entry of the task list, with its continuation lines.
type Task struct {
	Place
	ID       string // empty for an unnumbered checkbox
	Text     string
	Phase    string
	Done     bool
	Parallel bool
	Stories  []string
	// Cites holds the requirements named on the task or paired with it in a
	// coverage table, ranges expanded and spelled as their definitions are.
	Cites     []string
	DependsOn []string
	Paths     []string // files and folders that the task names
	Verify    string   // the text of its "Verify:" line
}

// Checklist is one file under checklists/.
type Checklist struct {
	File  string // relative to the feature folder
	Items []ChecklistItem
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

// Document is one decoded Markdown file.
type Document struct {
	Path string // relative to the repository's root
	Text string // UTF-8 with LF line ends, line for line as on disk
}
