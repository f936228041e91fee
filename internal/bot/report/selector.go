package report

import (
	"path"
	"slices"
	"strings"
)

// Selector is the value of --feature that tells the feature in dir from others:
// its name or, where a monorepo's projects share that, its path.
func Selector(dir string, among []string) string {
	if slices.ContainsFunc(among, func(other string) bool { return other != dir && path.Base(other) == path.Base(dir) }) {
		return dir
	}
	return path.Base(dir)
}

// Aimed puts --feature between a command's name and its arguments, unless selector is empty.
func Aimed(command, selector string) string {
	if selector == "" {
		return command
	}
	name, args, _ := strings.Cut(command, " ")
	return strings.TrimSpace(name + " --feature " + selector + " " + args)
}
