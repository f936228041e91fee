package checkformat

import (
	"bufio"
	"math"
	"path/filepath"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/cli/format"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// schemaVersion changes only when a field is removed or changes its meaning.
const schemaVersion = 1

type jsonReport struct {
	SchemaVersion  int           `json:"schema_version"`
	Base           string        `json:"base,omitempty"`
	OldErrors      int           `json:"old_errors,omitempty"`
	Features       []jsonFeature `json:"features"`
	PolicyFindings []jsonFinding `json:"policy_findings"`
	Skipped        []string      `json:"skipped"`
}

type jsonFeature struct {
	Root          string            `json:"root"`
	Dir           string            `json:"dir"`
	Format        spec.Format       `json:"format"`
	Title         string            `json:"title"`
	Finished      bool              `json:"finished,omitempty"`
	ErrorsOnly    bool              `json:"errors_only,omitempty"`
	Requirements  []jsonRequirement `json:"requirements"`
	Criteria      []jsonCriterion   `json:"criteria"`
	Stories       []jsonStory       `json:"stories"`
	Tasks         []jsonTask        `json:"tasks"`
	IdleTasks     []string          `json:"idle_tasks"`
	Checklists    []jsonChecklist   `json:"checklists"`
	OpenQuestions []jsonQuestion    `json:"open_questions"`
	Findings      []jsonFinding     `json:"findings"`
	Waived        []jsonWaiver      `json:"waived"`
}

type jsonRequirement struct {
	ID         string         `json:"id"`
	File       string         `json:"file"`
	Line       int            `json:"line"`
	Text       string         `json:"text"`
	Coverage   coverage.State `json:"coverage"`
	CitedBy    []string       `json:"cited_by"`
	Likely     []jsonLink     `json:"likely"`
	Unnumbered bool           `json:"unnumbered,omitempty"`
}

type jsonLink struct {
	Task  string  `json:"task"`
	Score float64 `json:"score"`
}

type jsonCriterion struct {
	ID      string `json:"id"`
	Line    int    `json:"line"`
	Text    string `json:"text"`
	Retired bool   `json:"retired"`
}

type jsonStory struct {
	ID       string   `json:"id"`
	Line     int      `json:"line"`
	Title    string   `json:"title"`
	Priority string   `json:"priority"`
	Tasks    []string `json:"tasks"`
	Retired  bool     `json:"retired"`
}

type jsonTask struct {
	ID        string   `json:"id"`
	Line      int      `json:"line"`
	Text      string   `json:"text"`
	Done      bool     `json:"done"`
	Parallel  bool     `json:"parallel"`
	Stories   []string `json:"stories"`
	DependsOn []string `json:"depends_on"`
	Retired   bool     `json:"retired"`
}

type jsonChecklist struct {
	File  string `json:"file"`
	Total int    `json:"total"`
	Done  int    `json:"done"`
}

type jsonQuestion struct {
	File string `json:"file"`
	Line int    `json:"line"`
	Text string `json:"text"`
}

type jsonFinding struct {
	Rule     string         `json:"rule"`
	Severity check.Severity `json:"severity"`
	File     string         `json:"file"`
	Line     int            `json:"line"`
	EndLine  int            `json:"end_line"`
	Message  string         `json:"message"`
	Fix      string         `json:"fix"`
}

type jsonWaiver struct {
	jsonFinding
	Reason string `json:"reason"`
}

func writeJSON(w *bufio.Writer, r Report) error {
	out := jsonReport{SchemaVersion: schemaVersion, Base: r.Base, Features: []jsonFeature{}, PolicyFindings: []jsonFinding{}, Skipped: []string{}}
	for _, repo := range r.Repositories {
		for _, result := range repo.Results {
			out.Features = append(out.Features, featureJSON(repo, result))
		}
		out.PolicyFindings = append(out.PolicyFindings, lists.Map(repo.Policy, findingJSON)...)
		out.OldErrors += repo.OldErrors
		out.Skipped = append(out.Skipped, repo.Skipped...)
	}
	return format.JSONEncoder(w).Encode(out)
}

func featureJSON(repo *Repository, result *check.Result) jsonFeature {
	f := result.Feature
	out := jsonFeature{
		Root: filepath.ToSlash(repo.Display(".")), Dir: f.Dir, Format: f.Format, Title: f.Title,
		Finished: check.Finished(f), ErrorsOnly: result.ErrorsOnly,
		Requirements: make([]jsonRequirement, len(f.Requirements)),
		Criteria:     lists.Map(f.Criteria, criterionJSON),
		Stories:      make([]jsonStory, len(f.Stories)),
		Tasks:        lists.Map(f.Tasks, taskJSON),
		IdleTasks:    format.NonNil(result.Coverage.Idle),
		Checklists:   lists.Map(f.Checklists, checklistJSON),
		OpenQuestions: lists.Map(f.OpenQuestions, func(q spec.Question) jsonQuestion {
			return jsonQuestion{q.File, q.Line, q.Text}
		}),
		Findings: lists.Map(result.Findings, findingJSON),
		Waived:   lists.Map(result.Waived, func(w check.Waiver) jsonWaiver { return jsonWaiver{findingJSON(w.Finding), w.Reason} }),
	}
	for i, req := range f.Requirements {
		row := result.Coverage.Requirements[i]
		out.Requirements[i] = jsonRequirement{req.ID, req.File, req.Line, req.Text, row.State, format.NonNil(row.CitedBy), lists.Map(row.Likely, linkJSON), req.Unnumbered}
	}
	for i, story := range f.Stories {
		out.Stories[i] = jsonStory{story.ID, story.Line, story.Title, story.Priority, format.NonNil(result.Coverage.Stories[i].Tasks), story.Retired}
	}
	return out
}

// criterionJSON gives a criterion that has no id an empty one, as a task gets. Only a
// requirement needs a name, for its coverage.
func criterionJSON(c spec.Criterion) jsonCriterion {
	if c.Unnumbered {
		c.ID = ""
	}
	return jsonCriterion{c.ID, c.Line, c.Text, c.Retired}
}

func linkJSON(link coverage.Link) jsonLink {
	return jsonLink{link.Task, math.Round(link.Score*100) / 100}
}

func taskJSON(t spec.Task) jsonTask {
	return jsonTask{t.ID, t.Line, t.Text, t.Done, t.Parallel, format.NonNil(t.Stories), format.NonNil(t.DependsOn), t.Retired}
}

func checklistJSON(c spec.Checklist) jsonChecklist {
	return jsonChecklist{c.File, len(c.Items), c.Ticked()}
}

func findingJSON(f check.Finding) jsonFinding {
	line := max(f.Line, 1)
	return jsonFinding{f.Rule, f.Severity, f.File, line, max(f.EndLine, line), f.Message, f.Fix}
}
