package builtin

import (
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/constitution"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/spec/edit"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// extendPlan adds to a plan what the spec and the constitution have gained since.
func (t *repoLayout) extendPlan(req draft.Request, principles []spec.Principle) draft.Result {
	plan := t.feature.Plan
	editor := edit.New(plan)
	var notes []string

	if missing := constitution.Unmentioned(principles, gatesText(plan)); len(missing) > 0 {
		list := bullets(lists.Map(missing, gate))
		if last := lastItem(plan, "constitution", func(b spec.Block) bool { return b.Boxed }); last > 0 {
			editor.Insert(last, list)
		} else {
			editor.AppendTo(gatesHeading, "Principles in the constitution as of "+req.Date()+":\n\n"+list)
		}
		notes = append(notes, "Added a gate for each principle that had none: "+shortSeries(lists.Map(missing, func(p spec.Principle) string { return p.Title }))+".")
	}
	notes = append(notes, t.addNewTargets(editor)...)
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

// gatesText returns the text of a plan's section about the constitution, or of the whole
// plan if it has none.
func gatesText(plan *spec.Document) string {
	section, ok := plan.FindSection("constitution")
	if !ok {
		return plan.Text
	}
	return strings.Join(lists.Map(plan.Within(section.Place), func(b spec.Block) string { return b.Text }), " ")
}

// addNewTargets adds the requirements that the plan does not mention to its list of files,
// if it has such a list.
func (t *repoLayout) addNewTargets(editor *edit.Editor) (notes []string) {
	plan := t.feature.Plan
	last := lastItem(plan, "", func(b spec.Block) bool {
		return leadingCode.MatchString(b.Text) && len(keysIn(b.Text)) > 0
	})
	if last == 0 {
		return nil
	}
	mentioned := keysIn(plan.Text)
	if fresh := lists.Filter(t.targets, func(n target) bool {
		return n.file != "" && !n.unnumbered && !slices.Contains(mentioned, spec.Key(n.id))
	}); len(fresh) > 0 {
		editor.Insert(last, t.fileList(fresh, nil))
		notes = append(notes, "The plan did not mention "+shortSeries(targetIDs(fresh))+", so a likely file is listed for each.")
	}
	live := lists.Map(targetIDs(t.targets), spec.Key)
	planned := plannedFiles(plan)
	var gone []string
	for _, id := range spec.FindIDs(plan.Text) {
		// FR-003a and FR-003.1 may be clauses of a requirement that is still there.
		stem, _, clause := spec.SplitID(id.Text)
		key := spec.Key(id.Text)
		if (stem == "FR-" || stem == "NFR-") && clause == "" && planned[key].file != "" && !slices.Contains(live, key) {
			gone = append(gone, id.Text)
		}
	}
	if len(gone) > 0 {
		notes = append(notes, "The plan still lists "+shortSeries(slices.Compact(slices.Sorted(slices.Values(gone))))+", which the spec no longer asks for.")
	}
	return notes
}

func targetIDs(targets []target) []string {
	return lists.Map(targets, func(n target) string { return n.id })
}

// lastItem returns the last line of the last list item that fits, in the section
// with the given name or, if that is empty, anywhere. It is 0 if there is none.
func lastItem(doc *spec.Document, sectionName string, fits func(spec.Block) bool) int {
	blocks := doc.Blocks
	if sectionName != "" {
		section, _ := doc.FindSection(sectionName) // no section has no lines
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
