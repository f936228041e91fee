package assisted

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/prose"
)

// A spec's origin is the link to its issue and the quoted request. Only code
// writes those, never the model.
const (
	requestSection = "original request"
	issueField     = "**Issue**:"
)

func isRequest(s section) bool { return s.level > 1 && s.name() == requestSection }

func isIssueField(line string) bool { return strings.HasPrefix(line, issueField) }

// keepOrigin undoes whatever the model did to a file's issue link and original request.
func (v *version) keepOrigin(file string) error {
	old, err := splitSections(v.OriginalText(file))
	if err != nil {
		return err
	}
	var link string
	if lines := old[titleOf(old)].lines; slices.ContainsFunc(lines, isIssueField) {
		link = lines[slices.IndexFunc(lines, isIssueField)]
	}
	var request []string
	if i := slices.IndexFunc(old, isRequest); i >= 0 {
		request = old[i].lines
	}
	return v.setOrigin(file, link, request)
}

// addOrigin adds to a new spec its origin and its header fields, among them the template's
// name for later commands.
func addOrigin(v *version) error {
	req := v.writer.req
	var link string
	if req.Issue.Number != 0 {
		link = fmt.Sprintf("%s [#%d](%s)", issueField, req.Issue.Number, cmp.Or(req.Issue.URL, "#original-request"))
	}
	var request []string
	asked := strings.Join([]string{prose.Escape(req.Issue.Title), prose.Visible(req.Issue.Body), prose.Visible(req.Guidance)}, "\n\n")
	if !isBlank(asked) {
		request = strings.Split("## Original Request\n\n"+prose.Quote(asked)+"\n", "\n")
	}
	if err := v.setOrigin(v.writer.main, link, request); err != nil {
		return err
	}
	fields := [][2]string{{"**Feature Branch**:", "`" + req.BranchName() + "`"}, {"**Created**:", req.Date()}}
	if name := req.TemplateName(); name != draft.DefaultTemplate {
		fields = append(fields, [2]string{"**Template**:", name})
	}
	sections, err := splitSections(v.Text(v.writer.main))
	if err != nil {
		return err
	}
	for _, field := range fields {
		sections[titleOf(sections)].setField(field[0], field[0]+" "+field[1])
	}
	v.SetText(v.writer.main, joinSections(sections))
	return nil
}

func (v *version) setOrigin(file, link string, request []string) error {
	sections, err := splitSections(v.Text(file))
	if err != nil {
		return err
	}
	if link != "" || path.Base(file) == "spec.md" {
		sections[titleOf(sections)].setField(issueField, link)
	}
	at := slices.IndexFunc(sections, isRequest)
	sections = slices.DeleteFunc(sections, isRequest)
	switch {
	case request == nil:
	case at >= 0:
		sections = slices.Insert(sections, at, section{lines: request})
	default:
		sections = append(sections, section{level: added, lines: request})
	}
	v.SetText(file, joinSections(sections))
	return nil
}

// fillPlaceholders fills in the date, the branch and the folder. The model is not told
// those, so that a prompt stays the same when a retry comes a day or a feature number
// later.
func (v *version) fillPlaceholders() {
	req := v.writer.req
	values := strings.NewReplacer(
		"[DATE]", req.Date(),
		"[###-feature-name]", req.BranchName(),
		"specs/[###-feature-name]", req.Dir,
		"specs/[###-feature]", req.Dir,
		": [link]", ": [spec.md](spec.md)",
	)
	for _, file := range v.Written() {
		// A placeholder that the file had before may be deliberate, so such a file is left alone.
		if original := v.OriginalText(file); values.Replace(original) == original {
			v.SetText(file, values.Replace(v.Text(file)))
		}
	}
}
