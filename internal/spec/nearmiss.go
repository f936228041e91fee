package spec

import (
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/strs"
)

// NearMiss is a file that is not read, and whose name is nearly that of one which the
// feature lacks.
type NearMiss struct {
	File string // relative to the repository's root
	Want string // the name that would be read
}

// fileNames are the names that each format's features have their files under.
var fileNames = map[Format][]string{
	SpecKit:  {"spec.md", "plan.md", "tasks.md"},
	Kiro:     {"requirements.md", "design.md", "tasks.md"},
	OpenSpec: {"proposal.md", "design.md", "tasks.md"},
}

func (f folder) nearMisses(format Format) []NearMiss {
	var misses []NearMiss
	for _, want := range fileNames[format] {
		if name := f.nearMissOf(want); name != "" {
			misses = append(misses, NearMiss{path.Join(f.path, name), want})
		}
	}
	return misses
}

// nearMissOf returns the name of a file that was probably meant to be want, or "" if there
// is none or the folder has want itself.
func (f folder) nearMissOf(want string) string {
	if f.has(want) {
		return ""
	}
	want = strings.TrimSuffix(want, ".md")
	for _, name := range slices.Sorted(maps.Keys(f.entries)) {
		stem, isText := textStem(name)
		// One wrong letter makes another word of a name as short as "plan".
		typo := strs.Distance(stem, want) == 1 && (len(stem) != len(want) || len(want) > 5) || isShuffled(stem, want)
		if e := f.entries[name]; isText && !e.IsDir() && (typo || want == "spec" && strings.HasPrefix(stem, "specification")) {
			return e.Name()
		}
	}
	return ""
}

var textExtensions = strs.SetOf("md txt markdown mdx mdown mkd")

// textStem returns a name without its extensions and without the mark of a copy, as in
// "tasks (1).md.txt". isText is false if an extension is not one of a text.
func textStem(name string) (stem string, isText bool) {
	stem, extensions, _ := strings.Cut(name, ".")
	for extension := range strings.FieldsFuncSeq(extensions, func(r rune) bool { return r == '.' || r == ' ' }) {
		if !textExtensions[extension] {
			return "", false
		}
	}
	stem, _, _ = strings.Cut(stem, " (")
	return strings.TrimSuffix(strings.TrimSpace(stem), " copy"), true
}

// isShuffled reports whether two words have the same letters, in any order.
func isShuffled(a, b string) bool {
	x, y := []byte(a), []byte(b)
	slices.Sort(x)
	slices.Sort(y)
	return slices.Equal(x, y)
}
