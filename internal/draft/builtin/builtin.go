package builtin

import (
	"fmt"
	"path"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
)

// Drafter is the draft.Drafter that needs no model. The same request always
// gives the same result.
type Drafter struct{}

var _ draft.Drafter = Drafter{}

// writable passes on the result of reading a feature, but refuses one that is not in Spec
// Kit's format.
func writable(f *spec.Feature, err error) (*spec.Feature, error) {
	if err != nil {
		return nil, err
	}
	if f.Format != spec.SpecKit {
		return nil, draft.Refusal(fmt.Sprintf("%s is in %s's format, and the built-in drafter writes only Spec Kit's. "+
			"Write its files with %[2]s or by hand; they are checked all the same.", f.Dir, draft.Tool(f)))
	}
	return f, nil
}

// placeholderValues returns the placeholders that any template may use, each followed by
// its value.
func placeholderValues(req draft.Request, title string) []string {
	folder := path.Base(req.Dir)
	return []string{
		"/specs/[###-feature-name]", req.Dir, "specs/[###-feature-name]", req.Dir, "specs/[###-feature]", req.Dir,
		"[###-feature-name]", folder, "[###-feature]", folder,
		"[FEATURE NAME]", title, "[FEATURE_NAME]", title, "[FEATURE]", title, "$ARGUMENTS", title,
		"[DATE]", req.Date(), "[YYYY-MM-DD]", req.Date(),
	}
}

// recordGuidance returns a block that quotes what was typed after the command, or "" if
// nothing was or existing has it already.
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

// untouched reports whether doc is absent, blank or still the template, as Spec Kit's
// scripts leave it.
func untouched(doc *spec.Document, template string) bool {
	if doc == nil {
		return true
	}
	text := strings.TrimSpace(doc.Text)
	return text == "" || text == strings.TrimSpace(template)
}
