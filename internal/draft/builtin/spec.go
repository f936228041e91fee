package builtin

import (
	"context"
	"fmt"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/outline"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/spec"
)

const (
	requestHeading = "Original Request"

	// Twice what GitHub lets an issue hold, in characters of up to four bytes.
	maxRequestBytes    = 512 << 10
	maxDiscussionBytes = 128 << 10
	maxEntries         = 500
)

// Spec writes spec.md and its quality checklist. Where there is a spec already,
// it adds only the requirements that the command's own text states.
func (d Drafter) Spec(ctx context.Context, req draft.Request) (draft.Result, error) {
	template, own, err := req.SpecOutline()
	if err != nil {
		return draft.Result{}, err
	}
	f, err := writable(req.Feature())
	if err != nil {
		return draft.Result{}, err
	}
	var result draft.Result
	if len(f.Specs) > 0 && !untouched(f.Specs[0], template) {
		result = extendSpec(req, f)
	} else if result, err = newSpec(req, template, own); err != nil {
		return draft.Result{}, err
	}
	if req.TemplateName() == draft.SmallTemplate {
		next := req
		next.Repo, next.Guidance = req.Overlay(result.Files), ""
		tasks, err := d.Tasks(ctx, next)
		if err != nil {
			return draft.Result{}, err
		}
		result.Files, result.Notes = append(result.Files, tasks.Files...), append(result.Notes, tasks.Notes...)
	}
	result.Files, err = draft.WithChecklist(req, result.Files)
	return result, err
}

// untouched reports whether doc holds nobody's work: Spec Kit's scripts start a file as a copy of its template.
func untouched(doc *spec.Document, template string) bool {
	if doc == nil {
		return true
	}
	text := strings.TrimSpace(doc.Text)
	return text == "" || text == strings.TrimSpace(template)
}

func newSpec(req draft.Request, template string, own bool) (draft.Result, error) {
	if len(req.Issue.Title)+len(req.Issue.Body)+len(req.Guidance) > maxRequestBytes {
		return draft.Result{}, draft.Refusal(fmt.Sprintf("The request is over %d KB. Split it into several features.", maxRequestBytes>>10))
	}
	var notes []string
	if kept := latest(req.Discussion); len(kept) < len(req.Discussion) {
		notes = append(notes, fmt.Sprintf("The discussion is long, so only its last %s were read.", count(len(kept), "comment", "comments")))
		req.Discussion = kept
	}
	if strings.TrimSpace(req.Issue.Title) == "" && len(prose.Read(req.Issue.Body+"\n\n"+req.Guidance, prose.Order)) == 0 {
		return draft.Result{}, draft.Refusal("There is nothing to draft from. Describe the feature in the issue, or after /specify.")
	}
	d := digestOf(req)
	if n := len(d.requirements) + len(d.criteria) + len(d.scenarios); n > maxEntries {
		return draft.Result{}, draft.Refusal(fmt.Sprintf("The request makes %d demands, and one spec takes at most %d. Split it into several features.", n, maxEntries))
	}
	title := prose.Escape(d.title)
	text := outline.Fill(template, outline.Content{
		Title:  title,
		Values: placeholderValues(req, title),
		Fields: specFields(req),
		Parts:  append(d.parts(d.interrogate()), outline.Part{Heading: requestHeading, Match: pattern(`^original request$`), Body: originalRequest(req), Last: true}),
		// The checker knows these words for an empty section, and ticks nothing for it.
		Silence: "Not stated in the request.",
		Unknown: "Not stated",
	})
	file := draft.File{Path: path.Join(req.Dir, "spec.md"), Content: []byte(text)}
	if _, err := spec.Parse(file.Path, file.Content); err != nil {
		return draft.Result{}, draft.Refusal("The request is too much for one spec. " + err.Error())
	}
	return draft.Result{
		Files: []draft.File{file},
		Notes: slices.Concat(d.notes(req), templateNote(own), notes),
	}, nil
}

// latest returns as many of the last remarks as are read.
func latest(remarks []draft.Remark) []draft.Remark {
	size := 0
	for i, remark := range slices.Backward(remarks) {
		if size += len(remark.Body); size > maxDiscussionBytes {
			return remarks[i+1:]
		}
	}
	return remarks
}

func specFields(req draft.Request) []outline.Field {
	fields := []outline.Field{
		{Label: "Feature Branch", Value: branch(req)},
		{Label: "Created", Value: req.Date()},
		{Label: "Input", Value: "the request quoted under [" + requestHeading + "](#original-request)", Optional: true},
	}
	if name := req.TemplateName(); name != draft.DefaultTemplate {
		fields = append(fields, outline.Field{Label: "Template", Value: name})
	}
	if req.Issue.Number > 0 {
		issue := fmt.Sprintf("#%d", req.Issue.Number)
		if address, err := url.Parse(req.Issue.URL); err == nil && req.Issue.URL != "" {
			issue = "[" + issue + "](" + address.String() + ")"
		}
		fields = append(fields, outline.Field{Label: "Issue", Value: issue})
	}
	return fields
}

func originalRequest(req draft.Request) string {
	var quotes []string
	title := prose.Escape(req.Issue.Title)
	if title != "" {
		title = "> **" + title + "**"
	}
	if body := prose.Quote(req.Issue.Body); body != ">" {
		quotes = append(quotes, strings.TrimPrefix(title+"\n>\n"+body, "\n>\n"))
	} else {
		quotes = append(quotes, title)
	}
	for _, remark := range req.Discussion {
		if quote := prose.Quote(remark.Body); quote != ">" {
			quotes = append(quotes, "Comment by "+code(remark.Author)+":", quote)
		}
	}
	return blocks(append(quotes, recordGuidance(req, ""))...)
}

func (d *digest) notes(req draft.Request) []string {
	var notes []string
	if len(d.statements) >= prose.MaxStatements {
		notes = append(notes, fmt.Sprintf("Only the first %d sentences were sorted; the rest are under %s.", prose.MaxStatements, requestHeading))
	}
	if d.bare {
		notes = append(notes, "The request states no requirement outright, so FR-001 stands for it as a whole.")
	}
	if n := len(filtered(d.statements, isKind(prose.Background))); n > 0 {
		notes = append(notes, fmt.Sprintf("Read as background, not as a requirement: %s.", count(n, "sentence", "sentences")))
	}
	if len(req.Discussion) > 0 {
		notes = append(notes, "From the comments, only what they state outright was used; they are quoted under "+requestHeading+".")
	}
	if recordGuidance(req, "") != "" {
		notes = append(notes, "The text after the command was read as part of the request, and is quoted with it.")
	}
	if req.Language != "" {
		notes = append(notes, "Without a model nothing is translated: the request keeps its language, and the headings are the template's.")
	}
	return notes
}

// extendSpec adds to a spec what the command's own text asks for.
func extendSpec(req draft.Request, f *spec.Feature) draft.Result {
	doc := f.Specs[0]
	guidance := recordGuidance(req, doc.Text)
	if guidance == "" {
		return draft.Result{Notes: []string{"spec.md is there already, and was left as it is."}}
	}
	ids := draft.NewIDs("FR-", doc.Text, textOf(f.Plan), textOf(f.TaskList))
	var added, lines []string
	for _, s := range filtered(prose.Read(req.Guidance, prose.Order), isKind(prose.Requirement, prose.Story, prose.Criterion)) {
		wording := prose.AsRequirement(s)
		if !slices.ContainsFunc(f.Requirements, func(r spec.Requirement) bool { return fingerprint(prose.Plain(r.Text)) == fingerprint(wording) }) {
			e := &entry{id: ids.Next(), wording: wording}
			added, lines = append(added, e.id), append(lines, e.definition())
		}
	}
	editor := draft.Edit(doc)
	note := "spec.md is there already. The text after the command is quoted under " + requestHeading
	if len(added) == 0 {
		note += "; it states no new requirement."
	} else {
		note += ", and added " + some(added) + "."
		addRequirements(editor, f, bullets(lines))
	}
	editor.AppendTo(requestHeading, guidance)
	return draft.Result{Files: editor.Files(), Notes: []string{note}}
}

func addRequirements(editor *draft.Editor, f *spec.Feature, list string) {
	functional := filtered(f.Requirements, func(r spec.Requirement) bool { return strings.HasPrefix(r.ID, "FR") })
	if len(functional) == 0 {
		editor.AppendTo("Functional Requirements", list)
		return
	}
	last := functional[len(functional)-1]
	if first := f.Specs[0].Within(last.Place); len(first) > 0 && first[0].Kind == spec.Item {
		editor.Insert(last.EndLine, list)
	} else {
		editor.InsertBlock(last.EndLine, list)
	}
}

func textOf(doc *spec.Document) string {
	if doc == nil {
		return ""
	}
	return doc.Text
}
