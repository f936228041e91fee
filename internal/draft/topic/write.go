package topic

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/outline"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/spec/edit"
	"github.com/specbot-dev/specbot/internal/text/lazy"
)

// Write starts the topic's checklist, or adds to it the items that it lacks.
// What is there already keeps its ids, ticks and wording.
func (t Topic) Write(req draft.Request, f *spec.Feature, items []Item) (draft.Result, error) {
	name := path.Join("checklists", t.Name+".md")
	list := spec.Checklist{Document: &spec.Document{}}
	at := slices.IndexFunc(f.Checklists, func(list spec.Checklist) bool { return strings.EqualFold(list.File, name) })
	if at >= 0 {
		list = f.Checklists[at]
	}
	items = slices.DeleteFunc(slices.Clone(items), func(item Item) bool {
		return slices.ContainsFunc(list.Items, func(old spec.ChecklistItem) bool {
			return strings.Contains(prose.Plain(old.Text), prose.Plain(prose.Escape(item.Question)))
		})
	})
	if len(items) == 0 {
		return draft.Result{}, nil
	}
	result := draft.Result{Notes: []string{countsNote(items)}}
	sections := byCategory(items, edit.NewIDs(list.Document.Text))
	if at >= 0 {
		result.Files = extend(list.Document, sections)
		return result, nil
	}
	text, err := t.start(req, f, sections)
	result.Files = []draft.File{{Path: path.Join(f.Dir, name), Content: []byte(text)}}
	return result, err
}

func countsNote(items []Item) string {
	pointing, gaps := 0, 0
	for _, item := range items {
		if len(item.Refs) > 0 {
			pointing++
		} else if item.Gap {
			gaps++
		}
	}
	return fmt.Sprintf("New questions: %d. Pointing at a requirement: %d. Marked as a gap: %d.", len(items), pointing, gaps)
}

// byCategory returns a section for each category, with its items numbered. The items of a
// category must be adjacent.
func byCategory(items []Item, ids edit.IDs) []outline.Section {
	var sections []outline.Section
	for _, item := range items {
		heading, line := prose.Escape(item.Category), "- [ ] "+ids.Next("CHK")+" "+prose.Escape(item.Question)+" "+item.tags()
		if last := len(sections) - 1; last >= 0 && sections[last].Heading == heading {
			sections[last].Body += "\n" + line
		} else {
			sections = append(sections, outline.Section{Heading: heading, Body: line})
		}
	}
	return sections
}

func (i Item) tags() string {
	tags := []string{i.Quality}
	if i.Gap {
		tags = append(tags, "Gap")
	}
	for _, id := range i.Refs {
		tags = append(tags, "Spec §"+id)
	}
	return "[" + strings.Join(tags, ", ") + "]"
}

var sampleCategory = lazy.MustCompile(`(?i)^\[?category`)

func (t Topic) start(req draft.Request, f *spec.Feature, sections []outline.Section) (string, error) {
	template, _, err := req.Outline("checklist")
	if err != nil {
		return "", err
	}
	title, feature := prose.Escape(t.Title), prose.Escape(prose.Plain(f.Title))
	file := strings.TrimPrefix(f.Specs[0].Path, f.Dir+"/")
	return outline.Fill(template, outline.Content{
		Title:  title + " Checklist: " + feature,
		Values: []string{"[CHECKLIST TYPE]", title, "[FEATURE NAME]", feature, "[DATE]", req.Date()},
		Fields: []outline.Field{
			{Label: "Purpose", Value: "Judge how well the requirements are written on this topic. Tick a question once the spec answers it, or it does not apply."},
			{Label: "Created", Value: req.Date()},
			{Label: "Feature", Value: "[" + file + "](../" + file + ")"},
		},
		Parts:     []outline.Part{{Sections: sections, Repeats: sampleCategory}},
		EmptyText: "None.", Unknown: "Not stated",
	}), nil
}

// extend adds sections to an existing checklist: each to the section of that name, or else
// before the notes.
func extend(doc *spec.Document, sections []outline.Section) []draft.File {
	editor, existing := edit.New(doc), doc.Sections()
	called := func(title string) int {
		return slices.IndexFunc(existing, func(s spec.Section) bool { return s.Level > 1 && strings.EqualFold(s.Title, title) })
	}
	var fresh []string
	for _, section := range sections {
		at := called(section.Heading)
		if at < 0 {
			fresh = append(fresh, "## "+section.Heading, section.Body)
			continue
		}
		blocks := doc.Within(existing[at].Place)
		if last := blocks[len(blocks)-1]; last.Kind == spec.Item {
			editor.Insert(last.Last, section.Body)
		} else {
			editor.InsertBlock(existing[at].EndLine, section.Body)
		}
	}
	switch notes := called("Notes"); {
	case len(fresh) == 0:
	case notes >= 0:
		editor.InsertBlock(existing[notes].Line-1, strings.Join(fresh, "\n\n"))
	default:
		editor.Append(strings.Join(fresh, "\n\n"))
	}
	return editor.Files()
}
