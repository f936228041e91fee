package feature

import (
	"path"
	"strings"

	"github.com/specbot-dev/specbot/internal/bot/slash"
	"github.com/specbot-dev/specbot/internal/bot/usererr"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// Wanted is what --feature says, if it was given.
type Wanted struct {
	Given bool
	Name  string
}

// WantedBy reads a command's --feature.
func WantedBy(args slash.Args) Wanted {
	return Wanted{Given: args.Has(slash.FeatureFlag), Name: args.Value(slash.FeatureFlag)}
}

// among returns the folders that may be meant: all of them if no name was given.
// A name matches a folder's path or name, or else its number or the words after that.
func (w Wanted) among(dirs ...string) []string {
	if !w.Given {
		return dirs
	}
	name := strings.Trim(w.Name, "/")
	if exact := foldersNamed(dirs, name); len(exact) > 0 || name == "" {
		return exact
	}
	return lists.Filter(dirs, func(dir string) bool { return spec.ParseFeatureName(dir).Matches(name) })
}

func foldersNamed(dirs []string, name string) []string {
	return lists.Filter(dirs, func(dir string) bool { return name == dir || name == path.Base(dir) })
}

// InPull chooses among a pull request's features: the one that is named, the
// only one, or the first whose folder a hint spells out.
func (w Wanted) InPull(dirs []string, hints ...string) (string, error) {
	switch fitting := w.among(dirs...); len(fitting) {
	case 0:
		return "", &usererr.Error{Reason: usererr.NotInPull, Name: w.Name, Names: dirs}
	case 1:
		return fitting[0], nil
	}
	for _, hint := range hints {
		if hinted := foldersNamed(dirs, hint); len(hinted) == 1 && !w.Given {
			return hinted[0], nil
		}
	}
	return "", &usererr.Error{Reason: usererr.SeveralInPull, Names: dirs}
}

// OnDefault chooses the one that is named among the default branch's features.
func (w Wanted) OnDefault(dirs []string) (string, error) {
	switch fitting := w.among(dirs...); len(fitting) {
	case 0:
		return "", &usererr.Error{Reason: usererr.NotOnDefault, Name: w.Name, Names: dirs}
	case 1:
		return fitting[0], nil
	default:
		return "", &usererr.Error{Reason: usererr.SeveralOnDefault, Name: w.Name, Names: fitting}
	}
}

// threadFacts are what a command's thread says about its feature.
type threadFacts struct {
	origin Origin
	pull   github.Pull // the thread itself, or the one that it led to
	task   bool        // the thread is an issue of one of origin's tasks
	merged bool        // that task's feature is on the default branch
	filed  string      // a feature on the default branch whose tasks' issues are under this one
}

// source is where a thread's feature is to be read.
type source int

const (
	nowhere       source = iota
	abandonedPull        // it was closed without being merged
	openPull             // among the features that it changes
	mergedPull           // on the default branch, among the features that it changed
	taskPull             // the task's feature, on its open pull request
	defaultBranch
)

// locate decides where a thread's feature is.
func (c threadFacts) locate(w Wanted) (source, Origin) {
	switch {
	case c.task && c.pull.Open:
		return taskPull, c.origin
	case c.task && (c.pull.Number == 0 || c.pull.Merged || c.merged):
		return defaultBranch, c.origin
	case c.pull.Open:
		return openPull, c.origin
	case c.pull.Merged:
		return mergedPull, c.origin
	case c.filed != "" && len(w.among(c.filed)) > 0:
		return defaultBranch, Origin{Dir: c.filed, Issue: c.origin.Issue}
	case c.pull.Number != 0:
		return abandonedPull, c.origin
	}
	return nowhere, c.origin
}

// IsNone reports whether err means that the thread is not, and never was, about a feature.
func IsNone(err error) bool {
	return usererr.Is(err, usererr.NoFeatureOnIssue, usererr.NoFeatureInPull, usererr.NoFeatureInMerge, usererr.Fork, usererr.HeadIsDefault)
}
