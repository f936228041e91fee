package constitution

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/markdown"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// Bump is the part of the version that an amendment raises.
type Bump int

// The bumps, the smallest first.
const (
	None Bump = iota
	Patch
	Minor
	Major
)

var bumpNames = []string{"none", "patch", "minor", "major"}

func (b Bump) String() string { return bumpNames[b] }

// BumpNamed returns the bump called patch, minor or major, and None for any other name.
func BumpNamed(name string) Bump { return Bump(max(0, slices.Index(bumpNames, strings.ToLower(name)))) }

type version struct{ major, minor, patch int }

func (v version) String() string { return fmt.Sprintf("%d.%d.%d", v.major, v.minor, v.patch) }

func (v version) raised(by Bump) version {
	switch by {
	case Major:
		return version{v.major + 1, 0, 0}
	case Minor:
		return version{v.major, v.minor + 1, 0}
	case Patch:
		v.patch++
	}
	return v
}

func field(label string) *lazy.Regexp {
	return lazy.MustCompile(`(?im)((?:^|\|) *(?:- )?\*\*` + label + `(?:\*\*[:：]|[:：]\*\*) *)([^\s|]*)`)
}

var (
	versionField  = field("Version")
	ratifiedField = field("Ratified")
	amendedField  = field("Last Amended")
	footer        = lazy.MustCompile(`(?im)^\*\*Version(?:\*\*[:：]|[:：]\*\*).*$`)
	semantic      = lazy.MustCompile(`^v?(\d{1,6})(?:\.(\d{1,6}))?(?:\.(\d{1,6}))?`)
)

func footerLine(doc *spec.Document) int {
	at := footer.FindStringIndex(doc.Text)
	if at == nil {
		return 0
	}
	return strings.Count(doc.Text[:at[0]], "\n") + 1
}

// Version returns the version that the file states, or 1.0.0 if it states none.
func (c Constitution) Version() string { return c.version().String() }

func (c Constitution) version() version {
	if m := versionField.FindStringSubmatch(cmp.Or(c.Document, &spec.Document{}).Text); m != nil {
		m = semantic.FindStringSubmatch(m[2])
		if m != nil {
			number := func(digits string) int {
				n, _ := strconv.Atoi(digits) // a part that is left out is 0
				return n
			}
			return version{number(m[1]), number(m[2]), number(m[3])}
		}
	}
	return version{1, 0, 0}
}

// change is how the amended principles differ from the ratified ones.
type change struct {
	added, rewritten, removed []string
	first                     bool
	from, to                  version
	bump                      Bump
}

func compare(ratified Constitution, amended []spec.Principle) change {
	c := change{first: ratified.Document == nil, from: ratified.version()}
	for _, p := range amended {
		switch old := samePrinciple(ratified.Principles, p); {
		case old == nil:
			c.added = append(c.added, prose.Plain(p.Title))
		case old.Title != p.Title || old.Text != p.Text:
			c.rewritten = append(c.rewritten, prose.Plain(p.Title))
		}
	}
	for _, p := range ratified.Principles {
		if samePrinciple(amended, p) == nil {
			c.removed = append(c.removed, prose.Plain(p.Title))
		}
	}
	return c
}

// samePrinciple returns the one of principles that has p's number or, failing that, its
// title.
func samePrinciple(principles []spec.Principle, p spec.Principle) *spec.Principle {
	if number := numbered.FindString(p.Title); number != "" {
		if at := slices.IndexFunc(principles, func(other spec.Principle) bool { return numbered.FindString(other.Title) == number }); at >= 0 {
			return &principles[at]
		}
	}
	return Titled(principles, p.Title)
}

// chooseVersion sets the bump, and the version that it leads to.
func (c *change) chooseVersion(ratified, current Constitution, a Amendment) {
	if len(c.rewritten) > 0 {
		c.bump = max(Patch, a.Rewriting)
		// An earlier amendment in this pull request may have rewritten more.
		for _, earlier := range []Bump{Minor, Major} {
			if current.version() == c.from.raised(earlier) && len(compare(ratified, current.Principles).rewritten) > 0 {
				c.bump = max(c.bump, earlier)
			}
		}
	}
	if len(c.added) > 0 {
		c.bump = max(c.bump, Minor)
	}
	if len(c.removed) > 0 {
		c.bump = Major
	}
	c.bump = cmp.Or(a.ForcedBump, c.bump)
	c.to = c.from
	if !c.first {
		c.to = c.from.raised(c.bump)
	}
}

// summary describes the change in plain sentences.
func (c *change) summary(impact string) []string {
	lines := []string{fmt.Sprintf("Version: %s → %s (%s).", c.from, c.to, c.bump)}
	if c.first {
		lines[0] = fmt.Sprintf("Version: %s, the first.", c.to)
	} else if c.bump == None {
		lines[0] = fmt.Sprintf("Version: still %s, since the principles are as they were.", c.to)
	}
	list := func(label string, titles []string) {
		if len(titles) > 0 {
			lines = append(lines, label+": "+strs.TrimPunctuation(strings.Join(titles, "; "))+".")
		}
	}
	list("Added", c.added)
	list("Rewritten", c.rewritten)
	list("Removed", c.removed)
	switch {
	case c.first:
		impact += " Once this is merged, plans are weighed against these principles."
	case len(c.added)+len(c.rewritten) > 0:
		impact += " Plans written before this have not been weighed against what is added or rewritten."
	case len(c.removed) > 0:
		impact += " Plans need no longer answer to what is removed."
	default:
		return lines
	}
	return append(lines, "Impact: "+strings.TrimSpace(impact))
}

// setFooter sets the version and the dates, adding the fields that the text lacks.
func setFooter(text string, v version, today string, first bool) string {
	var missing []string
	set := func(field *lazy.Regexp, label, value string) {
		if at := field.FindStringSubmatchIndex(text); at != nil {
			text = text[:at[4]] + value + text[at[5]:]
		} else {
			missing = append(missing, "**"+label+"**: "+value)
		}
	}
	set(versionField, "Version", v.String())
	if m := ratifiedField.FindStringSubmatch(text); first || m != nil && strings.HasPrefix(m[2], "[") {
		set(ratifiedField, "Ratified", today)
	}
	set(amendedField, "Last Amended", today)
	if len(missing) == 0 {
		return text
	}
	if at := footer.FindStringIndex(text); at != nil {
		return text[:at[1]] + " | " + strings.Join(missing, " | ") + text[at[1]:]
	}
	return strings.TrimRight(text, "\n") + "\n\n" + strings.Join(missing, " | ") + "\n"
}

const reportTitle = "Sync Impact Report"

var (
	frontMatter          = lazy.MustCompile(`(?s)\A---\n.*?\n---\n+`)
	replaceAngleBrackets = strings.NewReplacer("<", "‹", ">", "›")
)

// withReport puts the summary in a comment at the top, in place of the last one.
func withReport(text string, summary []string) string {
	front := frontMatter.FindString(text)
	text = text[len(front):]
	if comments := markdown.Comments(text); len(comments) > 0 && strings.Contains(strings.ToLower(comments[0]), strings.ToLower(reportTitle)) {
		if rest, atTop := strings.CutPrefix(strings.TrimLeft(text, " \t\n"), comments[0]); atTop {
			text = strings.TrimLeft(rest, " \t\n")
		}
	}
	return front + "<!--\n" + reportTitle + "\n- " + replaceAngleBrackets.Replace(strings.Join(summary, "\n- ")) + "\n-->\n\n" + text
}
