package refine

import (
	"errors"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

const (
	loans    = "- **FR-001**: Loans MUST last 7 days."
	holds    = "- **FR-002**: Holds MUST last 17 days,\n  or 7 days in summer."
	loanSpec = head + loans + "\n" + holds + "\n\n## Original Request\n\n> Loans of 7 days.\n"
)

func suggest(text string) string { return "```suggestion\r\n" + text + "```" }

func TestExactRevisions(t *testing.T) {
	onLoans := Spot{File: specFile, Lines: []string{loans}, Line: 99}
	onHolds := Spot{File: specFile, Lines: strings.Split(holds, "\n"), Line: 7}
	for _, tt := range []struct {
		order    string
		at       Spot
		old, new string
	}{
		{order: "fr-2: Holds MUST `end`.", old: holds, new: "- **FR-002**: Holds MUST `end`."},
		{order: "Remove FR-002.", old: holds, new: "- ~~**FR-002**: Holds MUST last 17 days, or 7 days in summer.~~ (Removed)"},
		{order: "add a requirement that fines MUST stop", old: holds, new: holds + "\n- **FR-003**: Fines MUST stop."},
		{order: "add assumption: members have cards", old: "## Original", new: "## Assumptions\n\n- Members have cards.\n\n## Original"},
		{order: "replace “7 days” with “a week” in FR-002", old: "or 7 days", new: "or a week"},
		{order: `replace all "7 days" with "a week"`, old: "7 days.\n" + holds, new: "a week.\n" + strings.Replace(holds, " 7 days", " a week", 1)},
		{order: `replace "7" with "9"`, at: onLoans, old: "last 7", new: "last 9"},
		{order: suggest("- **FR-002**: Holds MUST end.\r\n"), at: onHolds, old: holds, new: "- **FR-002**: Holds MUST end."},
		{order: suggest(""), at: onLoans, old: loans, new: "- ~~**FR-001**: Loans MUST last 7 days.~~ (Removed)"},
	} {
		c := open(t, loanSpec)
		if err := c.Revise(tt.order, tt.at); err != nil {
			t.Errorf("%q: %v", tt.order, err)
		}
		if diff := cmp.Diff(strings.Replace(loanSpec, tt.old, tt.new, 1), c.spec().Text); diff != "" {
			t.Errorf("%q:\n%s", tt.order, diff)
		}
	}
}

func TestWhatIsNotExactOrNotSafeChangesNothing(t *testing.T) {
	onLoans := Spot{File: specFile, Lines: []string{loans}, Line: 5}
	for _, tt := range []struct {
		order string
		at    Spot
		why   string // empty for ErrInexact
	}{
		{order: "make it shorter"},
		{order: "FR-001: make this clearer"},
		{order: "FR-001: this should be longer"},
		{order: "add a section on what staff must do"},
		{order: "remove this"},
		{order: "remove FR-001\nand tidy up"},
		{order: "remove FR-009", why: "no requirement"},
		{order: "add Loans MUST last 7 days", why: "FR-001 says that already"},
		{order: `replace "7 days" with "a week"`, why: "2 times"},
		{order: `replace "Loans of" with "x"`, why: "not there"},
		{order: `replace "FR-002" with "FR-003"`, why: "renumber FR-002"},
		{order: suggest("- Loans are short.\n"), at: onLoans, why: "delete FR-001"},
		{order: suggest(loans + "\n- **FR-002**: Fines MUST stop.\n"), at: onLoans, why: "FR-002 twice"},
		{order: suggest("x\n"), at: Spot{File: specFile, Lines: []string{"- gone"}}, why: "has changed"},
		{order: suggest("x\n"), at: Spot{File: specFile, Lines: []string{loans}}, why: "has changed"},
		{order: suggest("x\n"), why: "belongs in a comment"},
	} {
		c := open(t, loanSpec)
		err := c.Revise(tt.order, tt.at)
		why, _ := errors.AsType[Declined](err)
		if errors.Is(err, ErrInexact) != (tt.why == "") || !strings.Contains(string(why), tt.why) || len(c.Files()) > 0 {
			t.Errorf("%q: %v, and %d files changed; want %q", tt.order, err, len(c.Files()), tt.why)
		}
	}
}

func TestARetiredIDIsNotUsedAgain(t *testing.T) {
	c := open(t, loanSpec)
	if err := c.Revise("remove FR-001 and FR-002\nadd Fines MUST stop", Spot{}); err != nil {
		t.Fatal(err)
	}
	wantText(t, c.spec().Text, "summer.~~ (Removed)\n- **FR-003**: Fines MUST stop.\n")
}

func TestARequirementThatWouldLiveOnIsNotCalledRemoved(t *testing.T) {
	c := open(t, head+loans+"\n- **FR-001**: Loans MUST be free.\n")
	if err := c.Revise("remove FR-001", Spot{}); err == nil || len(c.Files()) > 0 {
		t.Errorf("%v:\n%s", err, c.spec().Text)
	}
}

func TestOrdersNameEveryIDThatTheReaderDefines(t *testing.T) {
	for _, id := range []string{"FR\u2011001", "FR-001-a", "FR-AUTH-1.2"} {
		c := open(t, head+"- **"+id+"**: Loans MUST last.\n")
		if err := c.Revise(id+": Loans MUST end.", Spot{}); err != nil {
			t.Errorf("%s: %v", id, err)
		}
		if diff := cmp.Diff(head+"- **"+id+"**: Loans MUST end.\n", c.spec().Text); diff != "" {
			t.Errorf("%s:\n%s", id, diff)
		}
	}
}
