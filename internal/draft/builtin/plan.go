package builtin

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/outline"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/lazy"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/survey"
)

const (
	gatesHeading    = "Constitution Check"
	guidanceHeading = "Guidance"
	guidanceNote    = "The guidance is recorded under " + guidanceHeading + ". Without a model it is used only to choose files."
	maxGateText     = 200
)

// Plan writes plan.md from the repository's manifests and tree. Where there is
// a plan already, it adds only new gates, new requirements and the guidance.
func (Drafter) Plan(_ context.Context, req draft.Request) (draft.Result, error) {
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
	t, err := surveyFor(req, f)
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
	if unreadable, ok := errors.AsType[*spec.UnreadableError](err); ok {
		return nil, draft.Refusal("The constitution on the default branch cannot be read. " + unreadable.Error())
	}
	if err != nil {
		return nil, fmt.Errorf("reading the constitution: %w", err)
	}
	return principles, nil
}

func (t *terrain) planContent(req draft.Request, principles []spec.Principle) outline.Content {
	title := prose.Escape(t.title)
	return outline.Content{
		Title:  title,
		Values: placeholderValues(req, title),
		Fields: []outline.Field{
			{Label: "Branch", Value: branch(req), Optional: true},
			{Label: "Spec", Value: "[spec.md](spec.md)"},
		},
		Parts: []outline.Part{
			{Heading: "Summary", Match: pattern(`^(summary|overview)$`), Body: t.summary()},
			{Heading: guidanceHeading, Match: pattern(`^guidance$`), Body: recordGuidance(req, ""), Silence: "None was given."},
			{Heading: "Technical Context", Match: pattern(`^technical context$`), Sample: pattern(`\*\*Language/Version`), Fields: t.technicalContext()},
			{
				Heading: gatesHeading, Match: pattern(`constitution`), Body: bullets(mapped(principles, gate)),
				Silence: "The project has no constitution with principles yet, so there are no gates.",
			},
			{Match: pattern(`^documentation$`), Body: "This feature's documents are in " + code(req.Dir+"/") + ".", Optional: true},
			{Heading: "Project Structure", Match: pattern(`^project structure$|^source code$`), Body: t.structure(), Fields: t.structureDecision()},
			{Match: pattern(`^complexity tracking$`), Silence: "No departure from the constitution is recorded.", Optional: true},
		},
		Silence: "Not known from the spec or the repository.",
		Unknown: "Unknown",
	}
}

func (t *terrain) summary() string {
	f := t.feature
	size := []string{count(len(t.needs), "requirement", "requirements")}
	if len(f.Stories) > 0 {
		size = slices.Insert(size, 0, count(len(f.Stories), "story", "stories"))
	}
	text := fmt.Sprintf("The spec for %s has %s. This plan says where the work probably belongs, going by the repository's manifests and file names. It makes no design decision.",
		prose.Escape(quoted(t.title)), series(size))
	var suggestions []string
	if section, ok := draft.FindSection(f.Specs[0], requestHeading); ok {
		lines := strings.Split(f.Specs[0].Text, "\n")[section.Line:section.EndLine]
		request := digest{statements: prose.Read(prose.Unquote(strings.Join(lines, "\n")), prose.Proposal)}
		suggestions = request.texts(isKind(prose.Design))
	}
	return blocks(text, labelled("The request suggests:", bullets(suggestions)))
}

func (t *terrain) technicalContext() []outline.Field {
	// each answers for every project touched, naming them if there are several.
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
		{Label: "Language/Version", Value: each("Unknown: the repository has no source code yet", func(p survey.Project) string {
			return prose.Escape(p.Language + " " + p.Version)
		})},
		{Label: "Primary Dependencies", Value: each(noDependencies, func(p survey.Project) string { return some(mapped(p.Dependencies, code)) })},
		{Label: "Storage", Value: each("Unknown: no dependency is a known database client", func(p survey.Project) string { return series(p.Storage) })},
		{Label: "Testing", Value: each("Unknown: no test tool was found", describeTesting)},
		{Label: "Project Type", Value: t.projectType()},
	}
	if criteria := t.feature.Criteria; len(criteria) > 0 {
		ids := mapped(criteria, func(c spec.Criterion) string { return c.ID })
		fields = append(fields, outline.Field{Label: "Performance Goals", Value: "See " + some(ids) + " in the spec", Optional: true})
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

func (t *terrain) projectType() string {
	var dirs []string
	for _, manifest := range t.repo.Manifests() {
		dirs = append(dirs, path.Dir(manifest))
	}
	manifests := filtered(mapped(t.projects, func(p survey.Project) string { return p.Manifest }), func(file string) bool { return file != "" })
	switch n := len(slices.Compact(slices.Sorted(slices.Values(dirs)))); {
	case len(manifests) == 0:
		return "Unknown"
	case n == 1:
		return "One project, defined by " + series(mapped(manifests, code))
	default:
		return fmt.Sprintf("%d projects in one repository; this feature concerns %s", n, series(mapped(manifests, code)))
	}
}

func gate(p spec.Principle) string {
	text := "[ ] **" + prose.Escape(p.Title) + "**"
	first, _, _ := strings.Cut(strings.TrimPrefix(p.Text, "- "), "\n")
	if sentences := prose.Sentences(prose.Plain(first)); len(sentences) > 0 && !strings.HasSuffix(sentences[0], ":") {
		text += ": " + prose.Escape(prose.Shorten(sentences[0], maxGateText))
	}
	return text
}

func (t *terrain) structure() string {
	changed, _ := byFile(t.needs, func(n need) string { return n.file })
	others := filtered(t.related, func(m survey.Match) bool { return !slices.Contains(changed, m.Path) })
	layout := ""
	if folders := t.repo.Layout(t.projects[0].Dir); len(folders) > 0 {
		layout = "The code is in " + some(mapped(folders, func(s survey.Share) string {
			return code(s.Name+"/") + " (" + count(s.Files, "file", "files") + ")"
		})) + "."
	}
	work := t.placements(t.needs)
	if work == "" {
		work = "- " + t.show(t.home)
	}
	return blocks(
		layout,
		labelled("Files to change. Correct this list before `/tasks`, which follows it:", work),
		labelled("Other files that look related:", bullets(mapped(others, func(m survey.Match) string { return code(m.Path) + ": " + reason(m) }))),
	)
}

// placements lists each file with the requirements that it is to meet, as plannedFiles reads them.
func (t *terrain) placements(needs []need) string {
	files, ids := byFile(needs, func(n need) string { return n.file })
	return bullets(mapped(files, func(file string) string {
		line := t.show(file) + ": " + strings.Join(ids[file], ", ")
		if at := slices.IndexFunc(t.related, func(m survey.Match) bool { return m.Path == file }); at >= 0 {
			line += "; " + reason(t.related[at])
		}
		if test := t.testFor(file); test != "" {
			line += "\n  - Tests: " + t.show(test)
		}
		return line
	}))
}

func reason(m survey.Match) string {
	if m.Named {
		return "named in the spec or the guidance"
	}
	return "its path has " + series(mapped(m.Words, quoted))
}

func (t *terrain) structureDecision() []outline.Field {
	return []outline.Field{{Label: "Structure Decision", Value: "Keep to the repository's layout.", Optional: true}}
}

func (t *terrain) planNotes(req draft.Request, principles []spec.Principle) []string {
	note := "The files were chosen by their names, not their content, so check them."
	if len(t.related) == 0 && !t.exists(t.home) {
		note = "No file's name matches the spec, so " + t.home + " is proposed; change it in plan.md if the work belongs elsewhere."
	}
	notes := []string{note}
	if len(principles) > 0 {
		notes = append(notes, fmt.Sprintf("The constitution gives %s, left for a reviewer to tick.", count(len(principles), "gate", "gates")))
	}
	if recordGuidance(req, "") != "" {
		notes = append(notes, guidanceNote)
	}
	return notes
}

var principleNumber = lazy.MustCompile(`(?i)^(?:(?:principle|article) +[IVX\d]+|[IVX\d]+[.:)])[\s:.–—-]*|\s*\(.*\)$`)

// extendPlan adds to a plan what the spec and the constitution have gained since.
func (t *terrain) extendPlan(req draft.Request, principles []spec.Principle) draft.Result {
	plan := t.feature.Plan
	editor := draft.Edit(plan)
	var notes []string

	written := strings.ToLower(prose.Plain(gatesText(plan)))
	missing := filtered(principles, func(p spec.Principle) bool {
		return !strings.Contains(written, strings.ToLower(prose.Plain(principleNumber.ReplaceAllString(p.Title, ""))))
	})
	if len(missing) > 0 {
		list := bullets(mapped(missing, gate))
		if last := lastItem(plan, "constitution", func(b spec.Block) bool { return b.Boxed }); last > 0 {
			editor.Insert(last, list)
		} else {
			editor.AppendTo(gatesHeading, "Principles in the constitution as of "+req.Date()+":\n\n"+list)
		}
		notes = append(notes, "Added a gate for each principle that had none: "+some(mapped(missing, func(p spec.Principle) string { return p.Title }))+".")
	}
	notes = append(notes, t.placeNewNeeds(editor)...)
	if guidance := recordGuidance(req, plan.Text); guidance != "" {
		editor.AppendTo(guidanceHeading, guidance)
		notes = append(notes, "The guidance is recorded under "+guidanceHeading+". Without a model, what the plan already says is not rewritten to follow it.")
	}
	files := editor.Files()
	if len(files) == 0 {
		notes = append(notes, "plan.md has nothing to gain from the spec or the constitution, and was left as it is.")
	}
	return draft.Result{Files: files, Notes: notes}
}

// gatesText is the part of a plan that answers to the constitution.
func gatesText(plan *spec.Document) string {
	section, ok := draft.FindSection(plan, "constitution")
	if !ok {
		return plan.Text
	}
	return strings.Join(mapped(plan.Within(section.Place), func(b spec.Block) string { return b.Text }), " ")
}

// placeNewNeeds carries on a plan's list of files, if it keeps one.
func (t *terrain) placeNewNeeds(editor *draft.Editor) (notes []string) {
	plan := t.feature.Plan
	last := lastItem(plan, "", func(b spec.Block) bool { return leadingCode.MatchString(b.Text) && idLike.MatchString(b.Text) })
	if last == 0 {
		return nil
	}
	mentioned := keysIn(plan.Text)
	if fresh := filtered(t.needs, func(n need) bool { return !slices.Contains(mentioned, spec.Key(n.id)) }); len(fresh) > 0 {
		editor.Insert(last, t.placements(fresh))
		notes = append(notes, "The plan did not mention "+some(needIDs(fresh))+", so a file is now proposed for each.")
	}
	live := mapped(needIDs(t.needs), spec.Key)
	planned := plannedFiles(plan)
	gone := filtered(requirementID.FindAllString(plan.Text, -1), func(id string) bool { return planned[spec.Key(id)] != "" && !slices.Contains(live, spec.Key(id)) })
	if len(gone) > 0 {
		notes = append(notes, "The plan still lists "+some(slices.Compact(slices.Sorted(slices.Values(gone))))+", which the spec no longer asks for.")
	}
	return notes
}

var requirementID = lazy.MustCompile(`\bN?FR-\d+\b`)

func needIDs(needs []need) []string { return mapped(needs, func(n need) string { return n.id }) }

// lastItem returns the last line of the last list item that fits, in the section
// with the given name or, if that is empty, anywhere. It is 0 if there is none.
func lastItem(doc *spec.Document, sectionName string, fits func(spec.Block) bool) int {
	blocks := doc.Blocks
	if sectionName != "" {
		section, _ := draft.FindSection(doc, sectionName) // no section has no lines
		blocks = doc.Within(section.Place)
	}
	last := 0
	for _, block := range blocks {
		if block.Kind == spec.Item && !block.Quoted && fits(block) {
			last = max(last, block.Last)
		}
	}
	return last
}
