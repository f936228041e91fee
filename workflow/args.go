package workflow

import (
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/lazy"
)

// flag is an option that a command takes on its first line.
type flag struct {
	name    string
	example string // a valid value; empty if the flag takes none
}

// featureFlag chooses among the features of a pull request that changes several.
var featureFlag = flag{name: "feature", example: "012-loan-renewal"}

// arguments are what was typed after a command's name.
type arguments struct {
	text  string // all but the flags
	line  string // the part of text that is on the command's own line
	flags map[string]string
}

func (a arguments) has(f flag) bool {
	_, ok := a.flags[f.name]
	return ok
}

func (a arguments) value(f flag) string { return a.flags[f.name] }

var (
	// Phones and word processors turn "--" into a dash and straighten no quotes.
	// A code span is matched so that it can be passed over.
	flagName  = lazy.MustCompile("`[^`]*`|(?:^|[\\s\\p{Zs}])(?:--|—|–)([A-Za-z][A-Za-z-]*)(=?)")
	flagValue = lazy.MustCompile("^[\\s\\p{Zs}]*(?:[\"“„«]([^\"“”»]*)[\"“”»]|['‘]([^'’]*)['’]|`([^`]*)`|([^\\s\\p{Zs}—–-][^\\s\\p{Zs}]*))")
)

// parseArguments takes out the given flags. Others stay in the text, since
// "/specify Add a --verbose option" is a description.
func parseArguments(typed string, flags []flag) (arguments, error) {
	line, below, _ := strings.Cut(typed, "\n")
	args := arguments{flags: map[string]string{}}
	var text strings.Builder
	for {
		at := flagName.FindStringSubmatchIndex(line)
		if at == nil {
			break
		}
		known := -1
		if at[2] >= 0 {
			known = slices.IndexFunc(flags, func(f flag) bool { return strings.EqualFold(f.name, line[at[2]:at[3]]) })
		}
		if known < 0 {
			text.WriteString(line[:at[1]])
			line = line[at[1]:]
			continue
		}
		text.WriteString(line[:at[0]])
		line = line[at[1]:]
		f := flags[known]
		args.flags[f.name] = ""
		if f.example == "" {
			continue
		}
		value := flagValue.FindStringSubmatch(line)
		if value == nil {
			return args, refuse("`--%s` needs a value, as in `--%s %s`.", f.name, f.name, f.example)
		}
		args.flags[f.name] = strings.Join(value[1:], "")
		line = line[len(value[0]):]
	}
	args.line = strings.TrimSpace(text.String() + line)
	args.text = strings.TrimSpace(text.String() + line + "\n" + below)
	return args, nil
}

// leadingFlag is an unknown flag that the text begins with, or empty. That is a
// mistyped flag far more often than a description.
func (a arguments) leadingFlag() string {
	if at := flagName.FindStringSubmatchIndex(a.line); at != nil && at[0] == 0 && at[2] >= 0 {
		return a.line[:at[3]]
	}
	return ""
}
