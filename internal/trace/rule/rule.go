// Package rule names the findings of a trace. It stands alone so that policy,
// which tracing obeys, can check the names in a repository's settings.
package rule

import "github.com/specbot-dev/specbot/internal/check"

// The rules that advise. Policy may give each another severity.
var (
	UnknownReference   = check.Rule{Name: "unknown-reference", Default: check.Warning, Summary: "Code or a message cites a requirement or a feature that does not exist."}
	RetiredReference   = check.Rule{Name: "retired-reference", Default: check.Warning, Summary: "Code or a message cites a retired requirement."}
	AmbiguousReference = check.Rule{Name: "ambiguous-reference", Default: check.Notice, Summary: "An id in code could belong to several features."}
	EmptyTick          = check.Rule{Name: "empty-tick", Default: check.Warning, Summary: "A task is ticked, but none of the files that it names changed or exist."}
	MissingVerifyFile  = check.Rule{Name: "missing-verify-file", Default: check.Warning, Summary: "A task's Verify line names a file that does not exist."}
	MissingTaskFile    = check.Rule{Name: "missing-task-file", Default: check.Notice, Summary: "A ticked task names a source file that never existed."}
	Untested           = check.Rule{Name: "untested-requirement", Default: check.Warning, Summary: "A requirement has code and no test."}
	Unimplemented      = check.Rule{Name: "unimplemented-requirement", Default: check.Notice, Summary: "A requirement is not linked to code or a test."}
	Renumbered         = check.Rule{Name: "renumbered-requirement", Default: check.Warning, Summary: "A requirement has a new id, so references now point elsewhere."}
	Stale              = check.Rule{Name: "stale-document", Default: check.Warning, Summary: "A plan or task list is older than a change to the requirements."}
)

// The rules that policy turns on with settings of their own. They always fail.
var (
	SpecFirst = check.Rule{Name: "spec-first", Default: check.Error, Summary: "A change lacks the spec, plan, checklist or decision record that its size calls for."}
	Frozen    = check.Rule{Name: "frozen-spec", Default: check.Error, Summary: "A merged spec is changed although the lifecycle is frozen."}
)

// Advisory lists the rules whose severity policy may set.
func Advisory() []check.Rule {
	return []check.Rule{
		UnknownReference, RetiredReference, AmbiguousReference, EmptyTick, MissingVerifyFile, MissingTaskFile,
		Untested, Unimplemented, Renumbered, Stale,
	}
}
