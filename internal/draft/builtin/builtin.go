// Package builtin drafts a feature's files without a model. It organises what
// people wrote and what the repository shows, and says so where they say nothing.
package builtin

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/lazy"
	"github.com/specbot-dev/specbot/internal/spec"
)

// Drafter is the draft.Drafter that needs no model. The same request always
// gives the same result.
type Drafter struct{}

var _ draft.Drafter = Drafter{}

// writable passes on a feature that has been read, unless it is in another tool's format.
func writable(f *spec.Feature, err error) (*spec.Feature, error) {
	if err != nil {
		return nil, err
	}
	if tool, other := map[spec.Format]string{spec.Kiro: "Kiro", spec.OpenSpec: "OpenSpec"}[f.Format]; other {
		return nil, draft.Refusal(fmt.Sprintf("%s is in %s's format, and the built-in drafter writes only Spec Kit's. "+
			"Write its files with %[2]s or by hand; they are checked all the same.", f.Dir, tool))
	}
	return f, nil
}

// placeholderValues are what every template may ask for.
func placeholderValues(req draft.Request, title string) []string {
	folder := path.Base(req.Dir)
	return []string{
		"/specs/[###-feature-name]", req.Dir, "specs/[###-feature-name]", req.Dir, "specs/[###-feature]", req.Dir,
		"[###-feature-name]", folder, "[###-feature]", folder,
		"[FEATURE NAME]", title, "[FEATURE_NAME]", title, "[FEATURE]", title, "$ARGUMENTS", title,
		"[DATE]", req.Date(), "[YYYY-MM-DD]", req.Date(),
	}
}

func branch(req draft.Request) string {
	if req.Branch == "" {
		return code(path.Base(req.Dir))
	}
	return code(req.Branch)
}

// recordGuidance returns the block that keeps what was typed after a command,
// or "" if nothing was, or existing holds it already.
func recordGuidance(req draft.Request, existing string) string {
	if strings.TrimSpace(prose.Visible(req.Guidance)) == "" {
		return ""
	}
	if quote := prose.Quote(req.Guidance); !strings.Contains("\n"+existing+"\n", "\n"+quote+"\n") {
		return "Given with the command on " + req.Date() + ":\n\n" + quote
	}
	return ""
}

func templateNote(own bool) []string {
	if own {
		return []string{"It follows this repository's own template."}
	}
	return nil
}

func pattern(expr string) *lazy.Regexp { return lazy.MustCompile("(?i)" + expr) }

// reservedHeading names a section that is read as instructions or quotation, not as content.
var reservedHeading = pattern(`original request|execution (flow|status)|acceptance checklist|quick guidelines|for ai generation|task generation rules|resolved (question|clarification)`)

// heading is Escape for a story's title, which must not hide the section under it.
func heading(title string) string {
	return reservedHeading.ReplaceAllStringFunc(prose.Escape(title), func(words string) string { return strings.ReplaceAll(words, " ", "&#32;") })
}

// code sets a name or a path as code, whatever is in it.
func code(name string) string { return prose.Escape("`" + strings.ReplaceAll(name, "`", "'") + "`") }

func bullets(lines []string) string {
	if len(lines) == 0 {
		return ""
	}
	return "- " + strings.Join(lines, "\n- ")
}

func numbered(lines []string) string {
	items := make([]string, len(lines))
	for i, line := range lines {
		items[i] = fmt.Sprintf("%d. %s", i+1, line)
	}
	return strings.Join(items, "\n")
}

// blocks joins the paragraphs that are not empty.
func blocks(paragraphs ...string) string {
	return strings.Join(slices.DeleteFunc(paragraphs, func(p string) bool { return p == "" }), "\n\n")
}

// labelled puts a lead-in above body, if there is one.
func labelled(label, body string) string {
	if body == "" {
		return ""
	}
	return label + "\n\n" + body
}

// series is "a, b and c".
func series(items []string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}

// some is series for a list that may be too long to spell out.
func some(items []string) string {
	const most = 8
	if len(items) > most+1 {
		items = append(slices.Clone(items[:most]), fmt.Sprintf("%d more", len(items)-most))
	}
	return series(items)
}

func count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}

func mapped[From, To any](items []From, to func(From) To) []To {
	out := make([]To, len(items))
	for i, item := range items {
		out[i] = to(item)
	}
	return out
}

func filtered[T any](items []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !keep(item) })
}
