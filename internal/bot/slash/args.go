package slash

import (
	"maps"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// Flag is an option that a command takes on its first line.
type Flag struct {
	Name    string
	Example string // a valid value; empty if the flag takes none
}

// FeatureFlag names the feature that a command is for.
var FeatureFlag = Flag{Name: "feature", Example: "012-loan-renewal"}

// Args are one command as it was given.
type Args struct {
	Command string // its name
	Usage   string // its name and arguments, as /help shows them
	// Key identifies it on GitHub, in its reply and its commits. It comes from the
	// comment and not the delivery, so it is the same however often that arrives.
	Key string

	Text  string // what follows the name, less the flags
	Line  string // the part of Text that is on the command's own line
	flags map[string]string
}

// Has reports whether a flag was given.
func (a Args) Has(f Flag) bool {
	_, ok := a.flags[f.Name]
	return ok
}

// Value is a flag's value, or empty.
func (a Args) Value(f Flag) string { return a.flags[f.Name] }

// With returns a copy of the arguments in which a flag is set.
func (a Args) With(f Flag, value string) Args {
	flags := map[string]string{}
	maps.Copy(flags, a.flags)
	flags[f.Name] = value
	a.flags = flags
	return a
}

// WithFeatureWord takes a lone word after the command as the value of --feature, unless that was given.
func (a Args) WithFeatureWord() Args {
	words := strings.Fields(a.Line)
	if len(words) != 1 || a.Has(FeatureFlag) {
		return a
	}
	a = a.With(FeatureFlag, strings.Trim(words[0], "`\"'“”"))
	a.Line = ""
	return a
}

// StepKey is the key of one of the command's commits or checkpoints.
func (a Args) StepKey(step string) string { return a.Key + "/" + step }

var (
	// Phones and word processors turn "--" into a dash and straighten no quotes.
	// A code span is matched so that it can be passed over.
	flagName  = lazy.MustCompile("`[^`]*`|(?:^|[\\s\\p{Zs}])(?:--|—|–)([A-Za-z][A-Za-z-]*)(=?)")
	flagValue = lazy.MustCompile("^[\\s\\p{Zs}]*(?:[\"“„«]([^\"“”»]*)[\"“”»]|['‘]([^'’]*)['’]|`([^`]*)`|([^\\s\\p{Zs}—–-][^\\s\\p{Zs}]*))")
)

// MissingValueError is a flag that was given without its value.
type MissingValueError struct{ Flag }

func (e *MissingValueError) Error() string { return "--" + e.Name + " needs a value" }

// Parse returns the arguments with typed, which follows the command's name, split into the given flags and text.
// Other flags stay in the text, since "/specify Add a --verbose option" is a description.
func (a Args) Parse(typed string, flags []Flag) (Args, error) {
	line, below, _ := strings.Cut(typed, "\n")
	args := Args{Command: a.Command, Usage: a.Usage, Key: a.Key, flags: map[string]string{}}
	var text strings.Builder
	for {
		at := flagName.FindStringSubmatchIndex(line)
		if at == nil {
			break
		}
		f, known := lists.Find(flags, func(f Flag) bool { return at[2] >= 0 && strings.EqualFold(f.Name, line[at[2]:at[3]]) })
		if !known {
			text.WriteString(line[:at[1]])
			line = line[at[1]:]
			continue
		}
		text.WriteString(line[:at[0]])
		line = line[at[1]:]
		args.flags[f.Name] = ""
		if f.Example == "" {
			continue
		}
		value := flagValue.FindStringSubmatch(line)
		if value == nil {
			return args, &MissingValueError{f}
		}
		args.flags[f.Name] = strings.Join(value[1:], "")
		line = line[len(value[0]):]
	}
	args.Line = strings.TrimSpace(text.String() + line)
	args.Text = strings.TrimSpace(text.String() + line + "\n" + below)
	return args, nil
}

// UnknownFlag returns the flag that the text begins with, if any. That is a
// mistyped flag far more often than a description.
func (a Args) UnknownFlag() string {
	if at := flagName.FindStringSubmatchIndex(a.Line); at != nil && at[0] == 0 && at[2] >= 0 {
		return a.Line[:at[3]]
	}
	return ""
}
