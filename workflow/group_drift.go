package workflow

import (
	"slices"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/spec"
)

func driftCommands() []command { return []command{convergeCommand(), fixCommand(), baselineCommand()} }

// livingFeatures are the folders on the default branch that policy includes and
// that are not archived. Finding them opens no file.
func (a *attempt) livingFeatures() ([]string, error) {
	if a.trust.empty() {
		return nil, errEmptyRepository
	}
	dirs, err := spec.Discover(a.trust.files, ".")
	return slices.DeleteFunc(dirs, func(dir string) bool { return !a.trust.policy.Includes(dir) || spec.Archived(dir) }), err
}

// flaggedFeature is the one among dirs that --feature names.
func (c *call) flaggedFeature(dirs []string) (string, error) {
	const shown = 10
	name := c.value(featureFlag)
	switch named := featuresNamed(dirs, name); {
	case len(named) == 1:
		return named[0], nil
	case len(named) > 1:
		return "", refuse("%s could be any of %s. Give the whole folder.", comments.Code(name), codeList(named[:min(len(named), shown)]))
	case len(dirs) == 0:
		return "", refuse("There is no feature on %s yet.", comments.Code(c.trust.branch.Name))
	}
	return "", refuse("There is no feature %s on %s. Give a feature's folder, name or number, such as %s.",
		comments.Code(name), comments.Code(c.trust.branch.Name), codeList(dirs[max(0, len(dirs)-shown):]))
}
