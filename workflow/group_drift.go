package workflow

import "github.com/specbot-dev/specbot/comments"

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
