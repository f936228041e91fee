// Package slash is the syntax of slash commands: it parses their arguments, and
// writes them out for people to type.
package slash

import (
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
)

// Prefix is what commands start with in a repository.
type Prefix string

// The prefixes.
const (
	Bare Prefix = "/"
	Long Prefix = "/specbot " // where policy leaves the bare names to other bots
)

// Text is how to type a command, with --feature after its name unless selector is empty.
func (p Prefix) Text(selector, command string) string {
	if selector == "" {
		return string(p) + command
	}
	name, args, _ := strings.Cut(command, " ")
	return string(p) + strings.TrimSpace(name+" --feature "+selector+" "+args)
}

// Code is a command in a code span.
func (p Prefix) Code(command string) comments.Markdown { return p.On("", command) }

// On is [Prefix.Text] in a code span.
func (p Prefix) On(selector, command string) comments.Markdown {
	return comments.Code(p.Text(selector, command))
}

// Selector is the value of --feature that tells the feature in dir from others:
// its name or, where a monorepo's projects share that, its path.
func Selector(dir string, among []string) string {
	if slices.ContainsFunc(among, func(other string) bool { return other != dir && path.Base(other) == path.Base(dir) }) {
		return dir
	}
	return path.Base(dir)
}
