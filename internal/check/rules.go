package check

import (
	"slices"

	"github.com/specbot-dev/specbot/internal/text/lists"
)

// Rule describes one rule. Its name never changes.
type Rule struct {
	Name    string
	Default Severity
	Summary string
}

type rule struct {
	Rule
	// find is nil for the rules that judge a pull request or the waivers.
	find func(*review) []Finding
	// opensFiles rules cost requests, so they are not run when off.
	opensFiles bool
	// wholeFile rules are waived by a comment anywhere in the file.
	wholeFile bool
	// apart rules are not grouped: each finding needs its own answer.
	apart bool
}

// The rules that other code refers to.
const (
	duplicateNumber      = "duplicate-number"
	invalidWaiver        = "invalid-waiver"
	unfilledTemplate     = "unfilled-template"
	placeholder          = "placeholder"
	vagueWording         = "vague-wording"
	unmeasurable         = "unmeasurable-criterion"
	implementationDetail = "implementation-detail"
	missingSection       = "missing-section"
	storyWithoutScenario = "story-without-scenario"
)

var rules = []rule{
	{Rule: Rule{"duplicate-id", Error, "An id is defined twice."}, find: duplicateIDs},
	{Rule: Rule{"unknown-id", Error, "A task cites, or depends on, an id that exists nowhere."}, find: unknownIDs},
	{Rule: Rule{"dependency-cycle", Error, "Tasks wait for one another in a circle."}, find: dependencyCycles},
	{Rule: Rule{unfilledTemplate, Error, "A file is still its template."}, find: unfilledTemplates, wholeFile: true},
	{Rule: Rule{"unreadable-file", Error, "A file, or the tasks in it, cannot be read."}, find: unreadableFiles},
	{Rule: Rule{duplicateNumber, Error, "A pull request gives a feature a number that another has."}, wholeFile: true},
	{Rule: Rule{"low-coverage", Error, "Tasks cite fewer requirements than the policy's minimum."}, find: lowCoverage, wholeFile: true},

	{Rule: Rule{"missing-delta", Error, "An OpenSpec change has no delta, or an empty delta section."}, find: missingDeltas, wholeFile: true},
	{Rule: Rule{"incomplete-requirement", Error, "An OpenSpec requirement has no text or no scenario."}, find: incompleteRequirements},
	{Rule: Rule{"conflicting-delta", Error, "An OpenSpec change does two things to one requirement."}, find: conflictingDeltas},
	{Rule: Rule{"dropped-scenario", Error, "A MODIFIED requirement leaves out a scenario that the main spec has."}, find: droppedScenarios, opensFiles: true},
	{Rule: Rule{"incomplete-main-spec", Error, "An OpenSpec main spec has no purpose or no requirement."}, find: incompleteMainSpec, wholeFile: true},
	{Rule: Rule{"unknown-delta-target", Warning, "A change modifies or renames a requirement that the main spec lacks."}, find: unknownDeltaTargets, opensFiles: true},
	{Rule: Rule{"missing-keyword", Warning, "An OpenSpec requirement says neither SHALL nor MUST."}, find: missingKeywords},
	{Rule: Rule{"short-purpose", Warning, "An OpenSpec main spec's purpose is under 50 characters."}, find: shortPurpose},
	{Rule: Rule{"misnumbered-task", Warning, "An OpenSpec task's number is repeated, or belongs to another group."}, find: misnumberedTasks},

	{Rule: Rule{"open-question", Warning, "A NEEDS CLARIFICATION marker is unanswered."}, find: openQuestions, apart: true},
	{Rule: Rule{placeholder, Warning, "A template's placeholder, or a TBD, is left in."}, find: placeholders},
	{Rule: Rule{missingSection, Warning, "A part that the format requires is absent."}, find: missingSections, wholeFile: true, apart: true},
	{Rule: Rule{storyWithoutScenario, Warning, "A user story has no acceptance scenario."}, find: storiesWithoutScenario},
	{Rule: Rule{vagueWording, Warning, "A requirement rests on a vague word and gives no measure."}, find: vagueRequirements},
	{Rule: Rule{unmeasurable, Warning, "A success criterion rests on a judgement and gives no measure."}, find: unmeasurableCriteria},
	{Rule: Rule{"similar-requirements", Warning, "Two requirements say nearly the same."}, find: similarRequirements},
	{Rule: Rule{implementationDetail, Notice, "A requirement or criterion names a technology."}, find: implementationDetails},
	{Rule: Rule{"missing-failure-case", Notice, "The spec never says what happens when something goes wrong."}, find: missingFailureCase, wholeFile: true},

	{Rule: Rule{"empty-task-list", Warning, "tasks.md holds no task."}, find: emptyTaskList, wholeFile: true},
	{Rule: Rule{"requirement-without-task", Warning, "No task was found for a requirement."}, find: requirementsWithoutTask},
	{Rule: Rule{"story-without-task", Warning, "Other stories have tasks, and this one has none."}, find: storiesWithoutTask},
	{Rule: Rule{"unknown-story", Warning, "A task belongs to a story that the spec does not define."}, find: unknownStories},
	{Rule: Rule{"task-order", Notice, "A task depends on one further down the list."}, find: tasksOutOfOrder},
	{Rule: Rule{"parallel-conflict", Warning, "Tasks marked [P] to run together change the same file."}, find: parallelConflicts},

	{Rule: Rule{"constitution-gate", Warning, "The plan has no constitution check, or fails one without a justification."}, find: constitutionGates, opensFiles: true, wholeFile: true},
	{Rule: Rule{"broken-link", Warning, "A relative link leads to no file."}, find: brokenLinks},
	{Rule: Rule{"blocking-checklist-item", Warning, "A checklist item marked P0 or P1 is open."}, find: blockingChecklistItems},
	{Rule: Rule{"open-checklist-item", Notice, "Any other checklist item is open."}, find: openChecklistItems},
	{Rule: Rule{invalidWaiver, Warning, "A specbot:ignore comment names no rule or gives no reason."}},
}

// Rules lists every rule.
func Rules() []Rule {
	return lists.Map(rules, func(r rule) Rule { return r.Rule })
}

// ruleNamed returns nil for an unknown name.
func ruleNamed(name string) *rule {
	if i := slices.IndexFunc(rules, func(r rule) bool { return r.Name == name }); i >= 0 {
		return &rules[i]
	}
	return nil
}
