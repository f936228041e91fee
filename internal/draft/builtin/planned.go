package builtin

import (
	"cmp"
	"strings"

	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// keysIn returns the key of every id in text, of whatever family.
func keysIn(text string) []string {
	var keys []string
	for _, id := range spec.AllIDs(text) {
		keys = append(keys, spec.Key(id.Text))
	}
	return keys
}

// plannedFiles returns the file that the plan lists for each requirement, by the key of
// its id. That is how a person's edit to the plan reaches the tasks.
func plannedFiles(plan *spec.Document) map[string]place {
	files := map[string]place{}
	if plan == nil {
		return files
	}
	for _, block := range plan.Blocks {
		paths := lists.Filter(spec.Paths(block.Text), func(file string) bool {
			return isInside(file) && !repo.IsTest(file) && !isFeatureFile.MatchString(file)
		})
		if m := leadingCode.FindStringSubmatch(block.Text); m != nil && isInside(m[1]) && strings.ContainsAny(m[1], "./") && !repo.IsTest(m[1]) {
			paths = m[1:2]
		}
		if len(paths) == 0 || strings.HasPrefix(block.Text, evidenceLabel) || !block.Authored() || block.Boxed || (block.Kind != spec.Item && block.Kind != spec.Row) {
			continue
		}
		own := place{file: paths[0], settled: !strings.Contains(block.Text, "`"+paths[0]+"`"+likelyMark)}
		for _, key := range keysIn(block.Text) {
			files[key] = cmp.Or(files[key], own)
		}
	}
	return files
}

// likelyMark follows a file that is a guess. A person settles the file by deleting it.
const likelyMark = " (likely)"

// leadingCode opens a line of the plan's list of files.
var leadingCode = lazy.MustCompile("^`([^`\\s]+)`(?: \\((?:new|likely)\\))?(?::|$)")

// evidenceLabel opens the line that says why a file is likely. Its paths and ids plan nothing.
const evidenceLabel = "Why: "

// listedFiles returns the files of a plan's list, if it has one in the form that this drafter writes.
func listedFiles(plan *spec.Document) []string {
	if plan == nil {
		return nil
	}
	var files []string
	for _, block := range plan.Blocks {
		if m := leadingCode.FindStringSubmatch(block.Text); m != nil && block.Kind == spec.Item && block.Authored() && isInside(m[1]) {
			files = strs.AppendNew(files, m[1])
		}
	}
	return files
}

var isFeatureFile = lazy.MustCompile(`(^|/)(spec|plan|tasks)\.md$`)
