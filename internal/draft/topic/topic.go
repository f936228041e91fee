// Package topic writes a feature's checklist on one topic: questions about how
// well its requirements are written, never tests of its code.
package topic

import (
	"embed"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"
	"sync"

	"go.yaml.in/yaml/v3"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// Topic is what a checklist is about.
type Topic struct {
	Name  string // of its file, without ".md"
	Title string
	set   *questionSet
}

// Item is one question. Its texts are plain.
type Item struct {
	Category string
	Question string
	Quality  string
	Refs     []string // the ids that it is about
	Gap      bool     // it is about something that the spec leaves out
}

//go:embed sets/*.yml
var setFiles embed.FS

type questionSet struct {
	name    string
	Title   string
	Aliases []string
	Groups  []struct {
		Category  string
		Questions []struct{ Quality, About, Ask string }
	}
}

var sets = sync.OnceValue(func() []*questionSet {
	files, _ := fs.Glob(setFiles, "sets/*.yml") // the pattern is sound
	var all []*questionSet
	for _, file := range files {
		set := &questionSet{name: strings.TrimSuffix(path.Base(file), ".yml")}
		text, err := setFiles.ReadFile(file)
		if err == nil {
			err = yaml.Unmarshal(text, set)
		}
		if err != nil {
			panic(err) // the files are part of the program
		}
		all = append(all, set)
	}
	return all
})

// BuiltIn returns the names of the topics that have questions without a model.
func BuiltIn() []string {
	return lists.Map(sets(), func(set *questionSet) string { return set.name })
}

var (
	topicEnd  = lazy.MustCompile(`[:：,，\n]|\s[-–—]\s`)
	firstWord = lazy.MustCompile(`^\S+`)
)

// Read splits what was typed into the topic and any guidance after it.
func Read(typed string) (t Topic, guidance string, err error) {
	words := typed
	if end := topicEnd.FindStringIndex(typed); end != nil {
		words, guidance = typed[:end[0]], typed[end[1]:]
	}
	words = strings.TrimSuffix(strings.Trim(words, " \t.\"'`“”"), ".md")
	first := firstWord.FindString(words)
	for _, set := range sets() {
		if name := strings.ToLower(first); name == set.name || slices.Contains(set.Aliases, name) {
			return Topic{set.name, set.Title, set}, strings.TrimSpace(words[len(first):] + " " + guidance), nil
		}
	}
	name, err := draft.CleanName(words)
	switch {
	case err != nil:
		return t, "", draft.Refusal("A topic names a file, so it must be a few words and not a path, such as security or data retention.")
	case path.Join("checklists", name+".md") == draft.QualityFile:
		return t, "", draft.Refusal(draft.QualityFile + " is the quality checklist, which is kept up to date with the spec. Choose another topic.")
	case draft.Reserved(name + ".md"):
		return t, "", draft.Refusal(fmt.Sprintf("Tools give a file called %s.md a meaning of its own. Add a word, as in %[1]s review.", name))
	}
	return Topic{Name: name, Title: prose.Capital(words)}, strings.TrimSpace(guidance), nil
}

// Items returns the topic's built-in questions, each with the requirements whose words
// match it. There are none for a topic that is not built in.
func (t Topic) Items(f *spec.Feature) []Item {
	if t.set == nil {
		return nil
	}
	var items []Item
	for _, group := range t.set.Groups {
		for _, q := range group.Questions {
			refs := mentioning(f, lazy.MustCompile(`(?i)\b(?:`+q.About+`)`))
			items = append(items, Item{Category: group.Category, Question: q.Ask, Quality: q.Quality, Refs: refs, Gap: len(refs) == 0})
		}
	}
	return items
}

func mentioning(f *spec.Feature, words *lazy.Regexp) []string {
	const most = 4
	var ids []string
	for _, d := range f.Definitions() {
		if !d.Retired && words.MatchString(d.Text) {
			ids = append(ids, d.ID)
		}
	}
	return lists.First(ids, most)
}
