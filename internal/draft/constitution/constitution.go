// Package constitution writes and amends a project's constitution: its
// principles, its version and dates, and the summary of a change's impact.
//
// A command takes 30 principles. The first version is 1.0.0. A model decides how far a rewritten principle
// raises the version; without one, any changed word is a major change.
package constitution

import (
	"cmp"
	"io/fs"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/outline"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/spec/edit"
	"github.com/specbot-dev/specbot/internal/text/lazy"
)

// Amendment is a change to the principles. Its texts are one plain line each.
type Amendment struct {
	Principles []Principle // added or rewritten
	Removed    []spec.Principle
	// Rewriting is how much the rewritten principles raise the version by.
	Rewriting Bump
	// ForcedBump, if set, is the bump whatever has changed.
	ForcedBump Bump
	Impact     string
}

// Principle is a rule. Its title has no number.
type Principle struct {
	Title, Text string
	Replaces    *spec.Principle // nil for a new one
}

// Constitution is one version of the file. An absent file, or a template that
// was never filled in, has no Document.
type Constitution struct {
	Path       string
	Document   *spec.Document
	Principles []spec.Principle
}

// Read finds the constitution that governs dir.
func Read(fsys fs.FS, dir string) (Constitution, error) {
	doc, principles, err := spec.Constitution(fsys, dir)
	if err != nil {
		return Constitution{}, draft.RefuseUnreadable(err)
	}
	file, _ := spec.ConstitutionPath(fsys, dir)
	if doc != nil && len(principles) == 0 && (strings.TrimSpace(doc.Text) == "" || strings.Contains(doc.Text, "[PRINCIPLE_")) {
		doc = nil
	}
	for i, p := range principles {
		// With no section after it, the last principle runs on over the footer.
		if line := footerLine(doc); p.Line < line && line <= p.EndLine {
			blocks := doc.Within(spec.Place{Line: p.Line, EndLine: line - 1})
			principles[i].EndLine = blocks[len(blocks)-1].OwnLines().EndLine
		}
		principles[i].Text = strings.TrimSpace(footer.ReplaceAllString(p.Text, ""))
	}
	return Constitution{file, doc, principles}, nil
}

// Amend applies a to current. The version and the summary are worked out against
// ratified, the default branch's, so that a pull request raises the version once
// however often it is amended. project names a new constitution.
func Amend(req draft.Request, project string, ratified, current Constitution, a Amendment) (draft.Result, error) {
	text, err := current.amendedText(req, project, ratified, a)
	if err != nil {
		return draft.Result{}, err
	}
	amended, err := Read(req.Overlay([]draft.File{{Path: current.Path, Content: []byte(text)}}), req.Dir)
	if err != nil {
		return draft.Result{}, err
	}
	if len(amended.Principles) == 0 {
		return draft.Result{}, draft.Refusal("That would leave the constitution with no principle. Delete the file by hand if it is no longer wanted.")
	}
	if current.Document != nil && text == current.Document.Text && (a.ForcedBump == None || text == cmp.Or(ratified.Document, &spec.Document{}).Text) {
		return draft.Result{}, nil
	}
	change := compare(ratified, amended.Principles)
	change.chooseVersion(ratified, current, a)
	notes := change.summary(a.Impact)
	text = withReport(setFooter(text, change.to, req.Date(), ratified.Document == nil), notes)
	content := []byte(text)
	if current.Document != nil {
		if text == current.Document.Text {
			return draft.Result{}, nil
		}
		content = current.Document.Encode(text)
	}
	return draft.Result{Files: []draft.File{{Path: current.Path, Content: content}}, Notes: notes}, nil
}

// amendedText returns the constitution's text with the amendment's principles.
func (c Constitution) amendedText(req draft.Request, project string, ratified Constitution, a Amendment) (string, error) {
	style := styleOf(c, ratified)
	var added []outline.Section
	for _, p := range a.Principles {
		if p.Replaces == nil {
			added = append(added, outline.Section{Heading: style.nextNumber() + prose.Escape(p.Title), Body: prose.Escape(p.Text)})
		}
	}
	if c.Document == nil {
		return start(req, project, added)
	}
	editor := edit.New(c.Document)
	for _, p := range a.Principles {
		if old := p.Replaces; old != nil {
			title := numbered.FindString(old.Title) + prose.Escape(p.Title)
			editor.Replace(old.Place, style.write(outline.Section{Heading: title, Body: prose.Escape(p.Text)}))
		}
	}
	lines := strings.Split(c.Document.Text, "\n")
	for _, old := range a.Removed {
		if style.level > 0 && old.Line > 1 && lines[old.Line-2] == "" {
			old.Line--
		}
		editor.Replace(old.Place, "")
	}
	c.add(editor, style, added)
	edited := editor.Files()
	if len(edited) == 0 {
		return c.Document.Text, nil
	}
	doc, err := spec.Parse(c.Path, edited[0].Content)
	if err != nil {
		return "", draft.Refusal("The constitution could not be read after that change. " + err.Error())
	}
	return doc.Text, nil
}

func (c Constitution) add(editor *edit.Editor, style style, added []outline.Section) {
	if len(added) == 0 {
		return
	}
	written := make([]string, len(added))
	for i, section := range added {
		written[i] = style.write(section)
	}
	switch {
	case len(c.Principles) == 0:
		block := "## Core Principles\n\n" + strings.Join(written, "\n\n")
		if line := footerLine(c.Document); line > 0 {
			editor.InsertBlock(line-1, block)
		} else {
			editor.Append(block)
		}
	case style.level == 0:
		editor.Insert(c.Principles[len(c.Principles)-1].EndLine, strings.Join(written, "\n"))
	default:
		editor.Insert(c.Principles[len(c.Principles)-1].EndLine, "\n"+strings.Join(written, "\n\n"))
	}
}

var samplePrinciple = lazy.MustCompile(`(?i)principle_\d`)

func start(req draft.Request, project string, principles []outline.Section) (string, error) {
	template, _, err := req.Outline("constitution")
	if err != nil {
		return "", err
	}
	project = prose.Escape(project)
	// The footer is written afresh by setFooter.
	template = footer.ReplaceAllString(template, "")
	return outline.Fill(template, outline.Content{
		Title:     project,
		Values:    []string{"[PROJECT_NAME]", project},
		Parts:     []outline.Part{{Heading: "Core Principles", Sections: principles, Repeats: samplePrinciple}},
		EmptyText: "Not stated.", Unknown: "Not stated",
	}), nil
}
