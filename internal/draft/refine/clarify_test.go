package refine

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/specbot-dev/specbot/internal/spec"
)

const (
	dir      = "specs/001-loans"
	specFile = dir + "/spec.md"
	head     = "# Feature Specification: Loans\n\n## Requirements\n\n"
	today    = "2026-01-02"
)

type fataler interface {
	Helper()
	Fatalf(format string, args ...any)
}

func open(t fataler, text string) *Copy {
	t.Helper()
	repo := fstest.MapFS{specFile: {Data: []byte(text)}}
	f, err := spec.Read(repo, dir)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return Open(repo, f)
}

func (c *Copy) answer(t fataler, q Question, reply string) {
	t.Helper()
	answer, err := q.Answer(reply)
	if err == nil {
		_, err = c.Record(q, answer, today)
	}
	if err != nil {
		t.Fatalf("answering %q with %q: %v", q.Text, reply, err)
	}
}

func (c *Copy) firstMarker() Question { return FromMarker(c.feature, c.feature.OpenQuestions[0]) }

func wantText(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("missing %q in:\n%s", part, text)
		}
	}
}

func TestReadAnswers(t *testing.T) {
	both := Typed{Replies: []Reply{{1, "A"}, {2, "21 days"}}}
	for text, want := range map[string]Typed{
		"Q1: A, Q2: 21 days":                         both,
		"q1:A q2:21 days":                            both,
		"Q1 A, Q2 21 days":                           both,
		"Q1: A and Q2: 21 days":                      both,
		"Q1: A\nQ2 21\ndays":                         both,
		"- **Q1**: A\n- **Q2:** 21 days":             both,
		"Ｑ１：A；Ｑ２：21 days":                            both,
		"> **Q1** How?\nQ1. A\n> Q7: x\nQ2) 21 days": both,
		"Q1: red, green, and blue":                   {Replies: []Reply{{1, "red, green, and blue"}}},
		"Q1: in Q3, Q4 at the latest":                {Replies: []Reply{{1, "in Q3, Q4 at the latest"}}},
		"Q1: A\n\nSent from my phone":                {Replies: []Reply{{1, "A"}}, Stray: "Sent from my phone"},
		"Recommended, Q2: later":                     {Replies: []Reply{{2, "later"}}, Rest: "Recommended"},
		"21 days":                                    {Stray: "21 days"},
		"":                                           {},
	} {
		if diff := cmp.Diff(want, ReadAnswers(text)); diff != "" {
			t.Errorf("%q:\n%s", text, diff)
		}
	}
}

func TestAnswerIsReadAgainstTheOptions(t *testing.T) {
	q := Question{Options: []string{"email", "post"}, Recommended: "post"}
	for reply, want := range map[string]Answer{
		"a": {Text: "email"}, "Ｂ": {Text: "post"}, "Option B.": {Text: "post"}, "B) post": {Text: "post"},
		"A, but only weekly": {Text: "email, but only weekly"}, "A letter": {Text: "A letter"},
		"recommended": {Text: "post", Default: true}, "Later.": {Later: true},
		"C": {}, "A, B": {}, "": {}, strings.Repeat("x", maxAnswerLength+1): {},
	} {
		got, err := q.Answer(reply)
		if _, declined := errors.AsType[Declined](err); got != want || declined != (want == Answer{}) {
			t.Errorf("%.20q is %+v, %v; want %+v", reply, got, err, want)
		}
	}
}

func TestOptionsComeOnlyFromAQuestionsOwnWords(t *testing.T) {
	for question, want := range map[string][]string{
		"auth method not specified - email/password, SSO, OAuth?": {"email/password", "SSO", "OAuth"},
		"Which format (e.g., CSV, JSON, etc.)?":                   {"CSV", "JSON"},
		"Which channel? Email or post?":                           {"Email", "post"},
		"通知方法 - メール、郵便のどれか？":                                      {"メール", "郵便"},
		"21 or 28 days?":                                   {"21 days", "28 days"},
		"Can guests renew?":                                {"Yes", "No"},
		"Should it go by email or by post?":                nil,
		"What should happen if it fails, and who is told?": nil,
		"Which example, or which figure, would show it?":   nil,
		"how long?": nil,
	} {
		if got, _ := optionsIn(question); !slices.Equal(got, want) {
			t.Errorf("%q offers %q, want %q", question, got, want)
		}
	}
}

func TestTheSentenceStillReadsRight(t *testing.T) {
	const marker = "[NEEDS CLARIFICATION: which?]"
	for _, tt := range []struct{ before, answer, after string }{
		{"Loans MUST last " + marker, "21 days", "Loans MUST last 21 days"},
		{"Loans MUST last for " + marker + ".", "for a year.", "Loans MUST last for a year."},
		{"It MUST give members " + marker + " days to pay.", "21 days", "It MUST give members 21 days to pay."},
		{"It MUST send reminders " + marker + ".", "email", "It MUST send reminders (email)."},
		{"It MUST send reminders " + marker + ".", "by email", "It MUST send reminders by email."},
		{"Search MUST be fast. " + marker, "under 2 seconds", "Search MUST be fast (under 2 seconds)."},
		{"Export fails. " + marker, "the file is saved", "Export fails. The file is saved."},
		{"Loans MUST last " + marker + ".", "A loan lasts three weeks.", "Loans MUST last (as clarified: A loan lasts three weeks)."},
		{"Members MUST renew. [NEEDS CLARIFICATION: can guests?]", "no", "Members MUST renew. Can guests? No."},
		{"Loans MUST last **" + marker + "**.", "21 days", "Loans MUST last 21 days."},
		{"Loans MUST last [NEEDS CLARIFICATION: how\n  long [roughly]?] in all.", "21 days", "Loans MUST last 21 days in all."},
		{"Loans MUST end. **[NEEDS CLARIFICATION]**: when?", "after 21 days", "Loans MUST end (after 21 days)."},
		{"Loans MUST end. NEEDS CLARIFICATION: when?", "after 21 days", "Loans MUST end (after 21 days)."},
		{"Loans MUST end [NEEDS CLARIFICATION]", "after 21 days", "Loans MUST end after 21 days"},
		{"貸出期間は[要明確化: 何日?]とする。", "21日", "貸出期間は21日とする。"},
		{"It MUST match " + marker, "`a|b`", "It MUST match `a|b`"},
		{"The limit: " + marker, "<!-- x --> | **y**", `The limit: &lt;!-- x --> \| \*\*y\*\*.`},
	} {
		c := open(t, head+"- **FR-001**: "+tt.before+"\n")
		c.answer(t, c.firstMarker(), tt.answer)
		wantText(t, c.spec().Text, "- **FR-001**: "+tt.after+"\n")
	}
}

func TestTwinQuestionsAreAnsweredApart(t *testing.T) {
	c := open(t, head+"- **FR-001**: Loans MUST last [NEEDS CLARIFICATION: how long?]\n- **FR-002**: Holds MUST last [NEEDS CLARIFICATION: how long?]\n")
	questions := Questions(c.feature)
	twins := slices.DeleteFunc(questions, func(q Question) bool { return !q.Marked })
	c.answer(t, twins[1], "later")
	c.answer(t, twins[0], "later")
	c.answer(t, twins[1], "7 days")
	c.answer(t, twins[0], "21 days")
	want := "# Feature Specification: Loans\n\n## Clarifications\n\n### Session 2026-01-02\n\n" +
		"- Q: how long? → A: 7 days (FR-002)\n- Q: how long? → A: 21 days (FR-001)\n\n## Requirements\n\n" +
		"- **FR-001**: Loans MUST last 21 days\n- **FR-002**: Holds MUST last 7 days\n"
	if diff := cmp.Diff(want, c.spec().Text); diff != "" {
		t.Error(diff)
	}
}

func TestAnAnswerToAListedQuestionIsNotPlaced(t *testing.T) {
	c := open(t, head+"- **FR-001**: Loans MUST end.\n\n## Open Questions\n\n- [NEEDS CLARIFICATION: When?]\n")
	if placed, err := c.Record(c.firstMarker(), Answer{Text: "after 14 days"}, today); placed || err != nil {
		t.Errorf("placed = %v, %v", placed, err)
	}
	wantText(t, c.spec().Text, "When? → A: after 14 days", "## Open Questions\n\nNone.")
}

func TestANewDayStartsANewSession(t *testing.T) {
	c := open(t, "# Loans\n\n## Clarifications\n\n### Session 2025-12-01\n\n- Q: Who? → A: members\n\n## Requirements\n\n- **FR-001**: Loans MUST last [NEEDS CLARIFICATION: how long?]")
	c.answer(t, c.firstMarker(), "21 days")
	wantText(t, c.spec().Text, "members\n\n### Session 2026-01-02\n\n- Q: how long? → A: 21 days (FR-001)\n\n## Requirements")
}

func TestTheEncodingIsKept(t *testing.T) {
	utf16 := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	saved, _ := utf16.NewEncoder().String(strings.ReplaceAll(head+"- **FR-001**: Loans MUST last [NEEDS CLARIFICATION: how long?]\n", "\n", "\r\n"))
	c := open(t, saved)
	c.answer(t, c.firstMarker(), "21 días")
	text, _ := utf16.NewDecoder().Bytes(c.Files()[0].Content)
	wantText(t, string(text), "## Clarifications\r\n", "MUST last 21 días\r\n")
}

func TestAWindowsFileTakesTheArrow(t *testing.T) {
	c := open(t, head+"- **FR-001**: Caf\xe9s MUST open [NEEDS CLARIFICATION: when?]\n")
	q := c.firstMarker()
	c.answer(t, q, "at 9")
	wantText(t, c.spec().Text, "Cafés MUST open at 9\n")
	if !IsAnswered(c.feature, q) {
		t.Errorf("the answer cannot be read back from:\n%s", c.spec().Text)
	}
}

func TestGapsAreAskedOnceAndAnsweredInPlace(t *testing.T) {
	c := open(t, head+"- **FR-001**: Search MUST be fast.\n- **FR-002**: Users MUST be able to delete an upload.\n\n## Out of Scope\n\nNot stated in the request.\n")
	answers := map[string]string{"What might": "audio books", "Which figure": "100 searches a day", "Who may": "only its owner", "What should": "it is kept", "By what": "under 2 seconds"}
	var order []string
	for _, q := range Questions(c.feature) {
		order = append(order, q.Category)
		c.answer(t, q, answers[strings.Join(strings.Fields(q.Text)[:2], " ")])
	}
	if want := []string{scope, scope, security, experience, technical}; !slices.Equal(order, want) {
		t.Errorf("asked in the order %v", order)
	}
	wantText(t, c.spec().Text, "fast (under 2 seconds).", "upload (only its owner).", "## Out of Scope\n\n- Audio books.\n", "- **SC-001**: 100 searches a day.", "is told? It is kept.")
	if again := Questions(c.feature); len(again) > 0 {
		t.Errorf("asked again: %+v", again)
	}
}

func TestAnAnswerStaysText(t *testing.T) {
	pieces := []string{"\n", " ", "# ", "- ", "**FR-009**: ", "[NEEDS CLARIFICATION: x?]", "[待澄清: x?]", "<!--", "`", "```", "~~", "|", "]", "word", "Removed"}
	rapid.Check(t, func(t *rapid.T) {
		answer := "so " + strings.Join(rapid.SliceOfN(rapid.SampledFrom(pieces), 0, 8).Draw(t, "answer"), "")
		c := open(t, head+"- **FR-001**: Loans MUST last [NEEDS CLARIFICATION: how long?]\n- **FR-002**: Fines MUST stop.\n")
		c.answer(t, c.firstMarker(), answer)
		if f := c.feature; len(f.Requirements) != 2 || f.Requirements[0].Retired || len(f.OpenQuestions)+len(c.spec().Comments) > 0 {
			t.Fatalf("the answer changed the spec's structure:\n%s", c.spec().Text)
		}
	})
}
