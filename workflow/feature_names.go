package workflow

import (
	"context"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/numbering"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// featuresNamed matches a folder by its path or its name, or else by its name
// without the number, or by the number alone.
func featuresNamed(dirs []string, name string) []string {
	name = strings.Trim(name, "/")
	if exact := foldersNamed(dirs, name); len(exact) > 0 || name == "" {
		return exact
	}
	return slices.DeleteFunc(slices.Clone(dirs), func(dir string) bool {
		number, _, _ := strings.Cut(path.Base(dir), "-")
		return name != numbering.Slug(dir) && strings.TrimLeft(name, "0") != strings.TrimLeft(number, "0")
	})
}

func foldersNamed(dirs []string, name string) []string {
	return slices.DeleteFunc(slices.Clone(dirs), func(dir string) bool { return name != dir && name != path.Base(dir) })
}

// mayMean reports whether --feature, if given, names the feature in dir.
func (c *call) mayMean(dir string) bool {
	return !c.has(featureFlag) || len(featuresNamed([]string{dir}, c.value(featureFlag))) > 0
}

// takeAsFeature reads a word after the command as if --feature stood before it.
func (c *call) takeAsFeature(word string) {
	c.flags[featureFlag.name] = strings.Trim(word, "`\"'“”")
}

// chooseFeature chooses among a pull request's features: the one that --feature
// names, the only one, or the first whose folder a hint spells out.
func (c *call) chooseFeature(dirs []string, hints ...string) (string, error) {
	named := dirs
	if c.has(featureFlag) {
		named, hints = featuresNamed(dirs, c.value(featureFlag)), nil
	}
	switch len(named) {
	case 0:
		return "", noFeature{hadOne: true, error: refuse("There is no feature %s here or on %s. The pull request has %s.",
			comments.Code(c.value(featureFlag)), comments.Code(c.trust.branch.Name), codeList(dirs))}
	case 1:
		return named[0], nil
	}
	for _, hint := range hints {
		if hinted := foldersNamed(dirs, hint); len(hinted) == 1 {
			return hinted[0], nil
		}
	}
	return "", refuse("Say which feature you mean, as in %s. The choices are %s.",
		c.slash(c.command.name+" --feature "+dirs[0]), codeList(dirs))
}

// namedFeature looks on the default branch for a feature that is not the thread's own.
func (c *call) namedFeature(ctx context.Context, notHere noFeature, merged opener) (*workspace, error) {
	dirs, err := c.mergedFeatures()
	if err != nil {
		return nil, err
	}
	if notHere.hadOne && !slices.ContainsFunc(dirs, c.mayMean) {
		return nil, notHere
	}
	dir, err := c.flaggedFeature(dirs)
	if err != nil {
		return nil, err
	}
	return merged(ctx, origin{Dir: dir})
}

// flaggedFeature is the one among the default branch's features that --feature names.
func (c *call) flaggedFeature(dirs []string) (string, error) {
	const shown = 20
	name, branch := comments.Code(c.value(featureFlag)), comments.Code(c.trust.branch.Name)
	switch named := featuresNamed(dirs, c.value(featureFlag)); {
	case len(named) == 1:
		return named[0], nil
	case len(named) > 1:
		return "", refuse("%s fits several features: %s. Give the whole path.", name, codeList(lists.First(named, shown)))
	case len(dirs) == 0:
		return "", refuse("There is no feature %s, nor any other, on %s. One that is not merged yet takes commands on its pull request.", name, branch)
	}
	return "", refuse("There is no feature %s on %s, where the list ends with %s. One that is not merged yet takes commands on its pull request.",
		name, branch, codeList(dirs[max(0, len(dirs)-shown):]))
}

// mergedFeatures lists the default branch's features that are not archived. It opens no file.
func (a *attempt) mergedFeatures() ([]string, error) {
	dirs, err := spec.Discover(a.trust.files, ".")
	return slices.DeleteFunc(dirs, func(dir string) bool { return spec.Archived(dir) || !a.trust.policy.Includes(dir) }), err
}

// featureDirs are the features in files that the changed paths belong to.
func (a *attempt) featureDirs(files *github.Tree, changed []github.ChangedFile) ([]string, error) {
	var dirs []string
	for _, file := range changed {
		dir, err := spec.FolderOf(files, file.Path)
		if err != nil {
			return nil, err
		}
		if dir != "" && a.trust.policy.Includes(dir) {
			dirs = append(dirs, dir)
		}
	}
	slices.Sort(dirs)
	return slices.Compact(dirs), nil
}

func codeList(names []string) comments.Markdown {
	shown := lists.Map(names, func(name string) string { return string(comments.Code(name)) })
	return comments.Markdown(strings.Join(shown, ", "))
}
