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
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

const (
	requestHeading = "Original Request"

	// Twice what GitHub lets an issue hold, in characters of up to four bytes.
	maxRequestBytes    = 512 << 10
	maxDiscussionBytes = 128 << 10
	maxEntries         = 500
)

// Spec writes spec.md and its quality checklist.
func (d Drafter) Spec(ctx context.Context, req draft.Request) (draft.Result, error) {
	if _, err := writable(req.Unspecified()); err != nil {
		return draft.Result{}, err
	}
	result, err := newSpec(req)
	if err != nil {
		return draft.Result{}, err
	}
	result, err = draft.WithTasks(ctx, d, req, result)
	if err != nil {
		return draft.Result{}, err
	}
	result.Files, err = draft.WithChecklist(req, result.Files)
	return result, err
}

func newSpec(req draft.Request) (draft.Result, error) {
	template, own, err := req.SpecOutline()
	if err != nil {
		return draft.Result{}, err
	}
	if len(req.Issue.Title)+len(req.Issue.Body)+len(req.Guidance) > maxRequestBytes {
		return draft.Result{}, draft.Refusal(fmt.Sprintf("The request is over %d KB. Split it into several features.", maxRequestBytes>>10))
	}
	var notes []string
	if kept := latest(req.Discussion); len(kept) < len(req.Discussion) {
		notes = append(notes, fmt.Sprintf("The discussion is long, so only its last %s were read.", strs.Count(len(kept), "comment")))
		req.Discussion = kept
	}
	if strings.TrimSpace(req.Issue.Title) == "" && len(prose.Read(req.Issue.Body+"\n\n"+req.Guidance, prose.Order)) == 0 {
		return draft.Result{}, draft.ErrNothingToDraft
	}
	d := parseRequest(req)
	if n := len(d.requirements) + len(d.criteria) + len(d.scenarios); n > maxEntries {
		return draft.Result{}, draft.Refusal(fmt.Sprintf("The request makes %d demands, and one spec takes at most %d. Split it into several features.", n, maxEntries))
	}
	title := prose.Escape(d.title)
	text := outline.Fill(template, outline.Content{
		Title:  title,
		Values: placeholderValues(req, title),
		Fields: specFields(req),
		Parts:  append(d.parts(d.findQuestions()), outline.Part{Heading: requestHeading, Match: pattern(`^original request$`), Body: originalRequest(req), Last: true}),
		// The checker recognises this line as an empty section.
		EmptyText: "Not stated in the request.",
		Unknown:   "Not stated",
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

// latest returns the most recent remarks that fit in maxDiscussionBytes.
func latest(remarks []draft.Comment) []draft.Comment {
	size := 0
	for i, remark := range slices.Backward(remarks) {
		size += len(remark.Body)
		if size > maxDiscussionBytes {
			return remarks[i+1:]
		}
	}
	return remarks
}

func specFields(req draft.Request) []outline.Field {
	fields := []outline.Field{
		{Label: "Feature Branch", Value: code(req.BranchName())},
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

func (d *parsedRequest) notes(req draft.Request) []string {
	var notes []string
	if len(d.statements) >= prose.MaxStatements {
		notes = append(notes, fmt.Sprintf("Only the first %d sentences were sorted; the rest are under %s.", prose.MaxStatements, requestHeading))
	}
	if d.noRequirement {
		notes = append(notes, "The request states no requirement outright, so FR-001 stands for it as a whole.")
	}
	if n := lists.Count(d.statements, isKind(prose.Background)); n > 0 {
		notes = append(notes, fmt.Sprintf("Read as background, not as a requirement: %s.", strs.Count(n, "sentence")))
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
