package builtin

import (
	"cmp"
	"context"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/outline"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/related"
	"github.com/specbot-dev/specbot/internal/repo/survey"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/markdown"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

const (
	gatesHeading    = "Constitution Check"
	guidanceHeading = "Guidance"
	guidanceNote    = "The guidance is recorded under " + guidanceHeading + ". Without a model it is used only to choose files."
	maxGateText     = 200
)

// Plan writes plan.md from the repository's manifests and likely files. Where there is
// a plan already, it adds only new gates, new requirements and the guidance.
func (Drafter) Plan(ctx context.Context, req draft.Request) (draft.Result, error) {
	f, err := writable(req.Specified())
	if err != nil {
		return draft.Result{}, err
	}
	template, own, err := req.Outline("plan")
	if err != nil {
		return draft.Result{}, err
	}
	principles, err := readPrinciples(req)
	if err != nil {
		return draft.Result{}, err
	}
	if untouched(f.Plan, template) {
		f.Plan = nil
	}
	t, err := newRepoLayout(ctx, req, f, nil)
	if err != nil {
		return draft.Result{}, err
	}
	if f.Plan != nil {
		return t.extendPlan(req, principles), nil
	}
	text := outline.Fill(template, t.planContent(req, principles))
	return draft.Result{
		Files: []draft.File{{Path: path.Join(req.Dir, "plan.md"), Content: []byte(text)}},
		Notes: append(t.planNotes(req, principles), templateNote(own)...),
	}, nil
}

func readPrinciples(req draft.Request) ([]spec.Principle, error) {
	if req.Trusted == nil {
		return nil, nil
	}
	_, principles, err := spec.Constitution(req.Trusted, req.Dir)
	return principles, draft.RefuseUnreadable(err)
}

func (t *repoLayout) planContent(req draft.Request, principles []spec.Principle) outline.Content {
	title := prose.Escape(t.title)
	return outline.Content{
		Title:  title,
		Values: placeholderValues(req, title),
		Fields: []outline.Field{
			{Label: "Branch", Value: code(req.BranchName()), Optional: true},
			{Label: "Spec", Value: "[spec.md](spec.md)"},
		},
		Parts: []outline.Part{
			{Heading: "Summary", Match: pattern(`^(summary|overview)$`), Body: t.summary()},
			{Heading: guidanceHeading, Match: pattern(`^guidance$`), Body: recordGuidance(req, ""), EmptyText: "None was given."},
			{Heading: "Technical Context", Match: pattern(`^technical context$`), Sample: pattern(`\*\*Language/Version`), Fields: t.technicalContext()},
			{
				Heading: gatesHeading, Match: pattern(`constitution`), Body: bullets(lists.Map(principles, gate)),
				EmptyText: "The project has no constitution with principles yet, so there are no gates.",
			},
			{Match: pattern(`^documentation$`), Body: "This feature's documents are in " + code(req.Dir+"/") + ".", Optional: true},
			{Heading: "Project Structure", Match: pattern(`^project structure$|^source code$`), Body: t.structure(), Fields: t.structureDecision()},
			{Match: pattern(`^complexity tracking$`), EmptyText: "No departure from the constitution is recorded.", Optional: true},
		},
		EmptyText: "Not known from the spec or the repository.",
		Unknown:   "Unknown",
	}
}

func (t *repoLayout) summary() string {
	f := t.feature
	size := []string{strs.Count(len(t.targets), "requirement")}
	if len(f.Stories) > 0 {
		size = slices.Insert(size, 0, strs.Count(len(f.Stories), "story"))
	}
	text := fmt.Sprintf("The spec for %s has %s. This plan says where the work probably belongs, and makes no design decision.",
		prose.Escape(quoted(t.title)), series(size))
	var suggestions []string
	if section, ok := f.Specs[0].FindSection(requestHeading); ok {
		lines := strings.Split(f.Specs[0].Text, "\n")[section.Line:section.EndLine]
		request := parsedRequest{statements: prose.Read(prose.Unquote(strings.Join(lines, "\n")), prose.Proposal)}
		suggestions = request.texts(isKind(prose.Design))
	}
	return blocks(text, labelled("The request suggests:", bullets(suggestions)))
}

func (t *repoLayout) technicalContext() []outline.Field {
	// each joins the answers of all the touched projects, with their names if there are several.
	each := func(unknown string, answer func(survey.Project) string) string {
		var answers []string
		for _, p := range t.projects {
			if text := answer(p); text != "" && len(t.projects) > 1 {
				answers = append(answers, text+" in "+code(cmp.Or(p.Manifest, p.Dir)))
			} else if text != "" {
				answers = append(answers, text)
			}
		}
		return cmp.Or(strings.Join(answers, "; "), unknown)
	}
	main := t.projects[0]
	noDependencies := "Unknown: no manifest was found"
	if main.Unreadable {
		noDependencies = "Unknown: " + code(main.Manifest) + " could not be read"
	} else if main.Manifest != "" {
		noDependencies = "No direct one is listed in " + code(main.Manifest)
	}
	fields := []outline.Field{
		{Label: "Language/Version", Value: each("Unknown: no source code was found", func(p survey.Project) string {
			if strings.HasPrefix(p.Language, ".") {
				return "That of the " + code(p.Language) + " files"
			}
			return prose.Escape(p.Language + " " + p.Version)
		})},
		{Label: "Primary Dependencies", Value: each(noDependencies, func(p survey.Project) string { return shortSeries(lists.Map(p.Dependencies, code)) })},
		{Label: "Storage", Value: each("Unknown: no dependency is a known database client", func(p survey.Project) string { return series(p.Storage) })},
		{Label: "Testing", Value: each("Unknown: no test tool was found", describeTesting)},
		{Label: "Project Type", Value: t.projectType()},
	}
	if criteria := t.feature.Criteria; len(criteria) > 0 {
		ids := lists.Map(criteria, func(c spec.Criterion) string { return c.ID })
		if criteria[0].Unnumbered {
			ids = []string{"the success criteria"}
		}
		fields = append(fields, outline.Field{Label: "Performance Goals", Value: "See " + shortSeries(ids) + " in the spec", Optional: true})
	}
	return fields
}

func describeTesting(p survey.Project) string {
	switch {
	case p.TestCommand == "":
		return p.TestTool
	case strings.HasPrefix(p.TestCommand, p.TestTool):
		return code(p.TestCommand)
	}
	return p.TestTool + ", run with " + code(p.TestCommand)
}

func (t *repoLayout) projectType() string {
	var dirs []string
	for _, manifest := range t.repo.Manifests() {
		dirs = append(dirs, path.Dir(manifest))
	}
	manifests := lists.Filter(lists.Map(t.projects, func(p survey.Project) string { return p.Manifest }), func(file string) bool { return file != "" })
	switch n := len(slices.Compact(slices.Sorted(slices.Values(dirs)))); {
	case len(manifests) == 0:
		return "Unknown"
	case n == 1:
		return "One project, defined by " + series(lists.Map(manifests, code))
	default:
		return fmt.Sprintf("%d projects in one repository; this feature concerns %s", n, series(lists.Map(manifests, code)))
	}
}

// gate returns the unticked checklist item for a principle.
func gate(p spec.Principle) string {
	text := "[ ] **" + prose.Escape(p.Title) + "**"
	first, _, _ := strings.Cut(strings.TrimPrefix(p.Text, "- "), "\n")
	if sentences := prose.Sentences(prose.Plain(first)); len(sentences) > 0 && !strings.HasSuffix(sentences[0], ":") {
		text += ": " + prose.Escape(markdown.ClipWords(sentences[0], maxGateText))
	}
	return text
}

func (t *repoLayout) structure() string {
	layout := ""
	if folders := t.repo.Layout(t.projects[0].Dir); len(folders) > 0 {
		layout = "The code is in " + shortSeries(lists.Map(folders, func(s survey.Share) string {
			return code(s.Name+"/") + " (" + strs.Count(s.Files, "file") + ")"
		})) + "."
	}
	files := t.fileList(t.targets, t.likely)
	if files == "" {
		return blocks(layout, "No existing file was found for this work. List its files here before `/tasks`, each as a bullet: the path in backticks, a colon, and the ids of its requirements.")
	}
	return blocks(layout, labelled("Likely files, best first. Correct this list before `/tasks`, which follows it; delete “(likely)” where you are sure:", files))
}

// fileList lists some files and those of targets, each with its requirements and its
// evidence, in the form that plannedFiles reads.
func (t *repoLayout) fileList(targets []target, files []related.File) string {
	places := lists.Map(files, func(f related.File) place { return place{file: f.Path} })
	ids := map[place][]string{}
	for _, n := range targets {
		if n.file != "" && !slices.Contains(places, n.place) {
			places = append(places, n.place)
		}
		if !n.unnumbered {
			ids[n.place] = append(ids[n.place], n.id)
		}
	}
	settled, guessed := lists.Filter(places, func(p place) bool { return p.settled }), lists.Filter(places, func(p place) bool { return !p.settled })
	return bullets(lists.Map(append(settled, guessed...), func(p place) string { return t.fileLine(p, ids[p]) }))
}

func (t *repoLayout) fileLine(p place, ids []string) string {
	line := t.show(p.file)
	if !p.settled {
		line += likelyMark
	}
	if len(ids) > 0 {
		line += ": " + strings.Join(ids, ", ")
	}
	if file, ranked := lists.Find(t.likely, func(f related.File) bool { return f.Path == p.file }); ranked {
		line += "\n  - " + evidenceLabel + prose.Escape(file.Why)
	} else if !p.settled {
		line += "\n  - " + evidenceLabel + "the spec asks for documentation"
	}
	if test := t.testFor(p.file); test != "" {
		line += "\n  - Tests: " + code(test)
	}
	return line
}

func (t *repoLayout) structureDecision() []outline.Field {
	return []outline.Field{{Label: "Structure Decision", Value: "Keep to the repository's layout.", Optional: true}}
}

func (t *repoLayout) planNotes(req draft.Request, principles []spec.Principle) []string {
	note := "The files are guesses, each with its evidence, so check them."
	switch {
	case t.fileList(t.targets, t.likely) == "":
		note = "No existing file was found for this work, so the plan names none. List them in plan.md if the tasks should."
	case t.index.NamesOnly():
		note = "The files are guesses from their names alone, since the repository's content could not be searched, so check them."
	}
	notes := []string{note}
	if len(principles) > 0 {
		notes = append(notes, fmt.Sprintf("The constitution gives %s, left for a reviewer to tick.", strs.Count(len(principles), "gate")))
	}
	if recordGuidance(req, "") != "" {
		notes = append(notes, guidanceNote)
	}
	return notes
}
