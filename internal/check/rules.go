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

// rule is a rule with its implementation. Each is declared in rule_NAME.go.
type rule struct {
	name     string
	severity Severity // unless the policy sets another
	summary  string
	// find returns what is wrong with a feature. The caller fills in each finding's
	// rule and severity, applies waivers, and groups and sorts.
	find func(*input) []Finding
	// findInPull replaces find in a rule that applies only to pull requests.
	findInPull func(*input, pullContext) ([]Finding, error)
	// replaces is a rule whose findings say nothing more once findInPull has found something.
	replaces *rule

	opensFiles   bool // it reads files outside the feature, so it is not run when off
	wholeFile    bool // a waiver anywhere in the file covers its findings
	neverGrouped bool // its findings stay separate, because each needs its own answer
	neverWaived  bool // waivers have no effect on it
}

// rules lists every rule, in the order of docs/rules.md.
var rules = []rule{
	// Errors
	duplicateIDRule,
	unknownIDRule,
	dependencyCycleRule,
	unfilledTemplateRule,
	unreadableFileRule,
	duplicateNumberRule,
	lowCoverageRule,

	// OpenSpec
	missingDeltaRule,
	misplacedDeltaRule,
	incompleteRequirementRule,
	conflictingDeltaRule,
	droppedScenarioRule,
	incompleteMainSpecRule,
	unknownDeltaTargetRule,
	blockedArchiveRule,
	ignoredByOpenSpecRule,
	invalidSkipSpecsRule,
	missingKeywordRule,
	shortPurposeRule,
	misnumberedTaskRule,

	// What was not read
	unreadTextRule,
	unreadListRule,
	nearMissNameRule,
	guessedEncodingRule,

	// The spec
	openQuestionRule,
	placeholderRule,
	missingSectionRule,
	storyWithoutScenarioRule,
	vagueWordingRule,
	unmeasurableCriterionRule,
	similarRequirementsRule,
	implementationDetailRule,
	missingFailureCaseRule,
	sharedNumberRule,

	// Tasks
	emptyTaskListRule,
	requirementWithoutTaskRule,
	storyWithoutTaskRule,
	unknownStoryRule,
	openStepRule,
	reusedIDRule,
	taskOrderRule,
	parallelConflictRule,
	wrongTaskTotalRule,

	// Plan, links and checklists
	constitutionGateRule,
	brokenLinkRule,
	blockingChecklistItemRule,
	openChecklistItemRule,
	invalidWaiverRule,
}

// Rules lists every rule.
func Rules() []Rule {
	return lists.Map(rules, func(r rule) Rule { return Rule{Name: r.name, Default: r.severity, Summary: r.summary} })
}

// ruleNamed returns the rule with that name, or nil.
func ruleNamed(name string) *rule {
	if i := slices.IndexFunc(rules, func(r rule) bool { return r.name == name }); i >= 0 {
		return &rules[i]
	}
	return nil
}
