package prose

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/specbot-dev/specbot/internal/spec"
)

var kindNames = map[Kind]string{
	Background: "background", Requirement: "must", Story: "story", Scenario: "scenario", Criterion: "measure", Edge: "edge", Exclusion: "out",
	Assumption: "assume", Question: "ask", Actual: "actual", Step: "step", Design: "design", Alternative: "alternative", Aside: "aside",
}

func TestRead(t *testing.T) {
	tests := []struct {
		name, text string
		voice      Voice
		want       []string
	}{
		{"today's trouble is no requirement", "Currently users must log in twice. I have to retype it all. They should log in once.", Proposal,
			[]string{"background: Currently users must log in twice.", "background: I have to retype it all.", "must: They should log in once."}},
		{"a wish for now is a requirement", "Admins should see how many users are currently online.", Proposal,
			[]string{"must: Admins should see how many users are currently online."}},
		{"a bullet about now is a requirement", "- Show the loans that are due today\n- List who is currently online", Proposal,
			[]string{"must: Show the loans that are due today", "must: List who is currently online"}},
		{"a thwarted wish", "I want to print it but there is no button.", Proposal, []string{"background: I want to print it but there is no button."}},
		{"an estimate", "This should be easy to add. The form should be easy to fill in.", Proposal,
			[]string{"background: This should be easy to add.", "must: The form should be easy to fill in."}},
		{"questions", "Should it email them? What do you think?", Proposal, []string{"ask: Should it email them?", "aside: What do you think?"}},
		{"a quoted must", `It shows "name must be set". See ` + "`a.b(). Must`.", Proposal,
			[]string{`background: It shows "name must be set".`, "background: See `a.b(). Must`."}},
		{"abbreviations", "It must take files, e.g. PDF. It must take links etc. Both are common.", Proposal,
			[]string{"must: It must take files, e.g. PDF.", "must: It must take links etc.", "background: Both are common."}},
		{"plain rules after a requirement", "Members should be able to renew. A renewal adds 21 days. This saves staff time.", Proposal,
			[]string{"must: Members should be able to renew.", "must: A renewal adds 21 days.", "background: This saves staff time."}},
		{"plain rules with no requirement", "Members can renew a loan online. Each renewal adds 21 days.", Proposal,
			[]string{"must: Members can renew a loan online.", "must: Each renewal adds 21 days."}},
		{"a limit of today", "Members can only renew by phone. Users cannot export anything.", Proposal,
			[]string{"background: Members can only renew by phone.", "background: Users cannot export anything."}},
		{"a negative lead-in", "It must not:\n- Delete files\n- ping people\n\n1. Show a summary", Proposal,
			[]string{"must: It must not delete files", "must: It must not ping people", "must: Show a summary"}},
		{"a binding lead-in", "Reports must never contain:\n- the full card number of a customer\n- passwords", Proposal,
			[]string{"must: Reports must never contain: the full card number of a customer; passwords"}},
		{"a conditional lead-in", "When a loan is overdue:\n- send a reminder\n- the member cannot borrow", Proposal,
			[]string{"must: When a loan is overdue, send a reminder", "must: When a loan is overdue, the member cannot borrow"}},
		{"a list of troubles", "I tried these:\n- restarting\n- logging out", Proposal, []string{"alternative: restarting", "alternative: logging out"}},
		{"a list of what is so", "At the moment the page has:\n- no search\n- no filter", Proposal, []string{"background: At the moment the page has: no search; no filter"}},
		{"a list of what is unwanted", "Things we don't want:\n- Popups\n- Sounds", Proposal, []string{"out: Popups", "out: Sounds"}},
		{"a label inside a list", "- Out of scope:\n  - Fax\n- Email the receipt", Proposal, []string{"out: Fax", "must: Email the receipt"}},
		{"not needing is not excluding", "- Login is not required to view the page\n- SSO is not required for now", Proposal,
			[]string{"must: Login is not required to view the page", "out: SSO is not required for now"}},
		{"a subject that merely mentions a topic", "- Error message: must name the file\n- Contact form: add a phone field\n\n## Contact page\n- Show a map", Proposal,
			[]string{"must: Error message: must name the file", "must: Contact form: add a phone field", "must: Contact page: show a map"}},
		{"the author's own ids", "- FR-7: Loans must end\n- **AC1.** Fines stop", Proposal, []string{"must: Loans must end", "must: Fines stop"}},
		{"a table of requirements", "| ID | Requirement |\n|--|--|\n| 1 | Loans must end |", Proposal, []string{"must: Loans must end"}},
		{"a table of scenarios", "| Given | When | Then |\n|--|--|--|\n| a loan | it is late | a fine is due |", Proposal,
			[]string{"scenario: Given a loan, when it is late, then a fine is due."}},
		{"a scenario in paragraphs", "GIVEN a loan\n\nWHEN it is late\n\nTHEN a fine is due", Proposal, []string{"scenario: Given a loan, when it is late, then a fine is due."}},
		{"given that is no scenario", "Given that we have few staff, it must be automatic.", Proposal, []string{"must: Given that we have few staff, it must be automatic."}},
		{"speed", "Search must answer within 200 ms. Sessions must expire after 30 seconds. Links must expire in 60 seconds.", Proposal,
			[]string{"measure: Search must answer within 200 ms.", "must: Sessions must expire after 30 seconds.", "must: Links must expire in 60 seconds."}},
		{"hidden, struck and quoted text", "<!-- It must hide -->\n~~It must go.~~\n\n> It must be quoted\n\n/specify", Proposal, nil},
		{"code", "```\nIt must be code\n```", Proposal, nil},
		{"a fault and its cure in one sentence", "The total is 12 but it should be 10. It should be red, but it is blue.", Report,
			[]string{"actual: The total is 12 but it should be 10.", "must: it should be 10.", "actual: It should be red, but it is blue.", "must: It should be red"}},
		{"labels in a report", "Actual: users must log in again\nExpected: the session survives", Report, []string{"actual: users must log in again", "must: the session survives"}},
		{"a fault told as when and then", "When I click save, then it crashes.", Report, []string{"actual: When I click save, then it crashes."}},
		{"must in a report", "The limit must keep the first rows. Users must reload twice. It says name must be set.", Report,
			[]string{"must: The limit must keep the first rows.", "actual: Users must reload twice.", "actual: It says name must be set."}},
		{"a question with its answer", "- Is it free? Yes, always.", Proposal, []string{"background: Is it free? Yes, always."}},
		{"a box in the first person", "- [x] I have searched the issues\n- [ ] I am logged out afterwards", Proposal, []string{"must: I am logged out afterwards"}},
		{"details of a demand", "It should be possible to reset.\n\n## Details\nWe send a link.", Proposal, []string{"must: It should be possible to reset.", "must: We send a link."}},
		{"an exclusion with an exception", "Quotas are out of scope, but the limit must be configurable.", Proposal,
			[]string{"out: Quotas are out of scope", "must: the limit must be configurable."}},
		{"steps under two labels", "**To Reproduce**\nSteps to reproduce the behavior:\n1. Upload", Report, []string{"step: Upload"}},
		{"French", "Il doit exporter en PDF.\n\n## Hors périmètre\n- Signature", Proposal, []string{"must: Il doit exporter en PDF.", "out: Signature"}},
		{"Portuguese", "O sistema deve exportar.\n\n## Fora do escopo\n- Assinatura", Proposal, []string{"must: O sistema deve exportar.", "out: Assinatura"}},
		{"chatter", "+1\n\nWe have the same trouble here.\n\nIt should work offline too.", Comment,
			[]string{"aside: +1", "background: We have the same trouble here.", "must: It should work offline too."}},
		{"items that are settled", "- [x] Sort by date (shipped in 2.1)\n- [x] Sort by name\n- [ ] ~~Sort by colour~~ dropped, too slow\n- ~~Fax~~ Email the list", Proposal,
			[]string{"background: Sort by date (shipped in 2.1)", "must: Sort by name", "must: Email the list"}},
		{"a rule that goes without saying", "Guests should see the list. Of course those with no card can't borrow.", Proposal,
			[]string{"must: Guests should see the list.", "must: Of course those with no card can't borrow."}},
		{"a plea after a story", "We used to ask for a PIN, so please don't do that.", Proposal, []string{"must: We used to ask for a PIN, so please don't do that."}},
		{"a regret", "It should never have been free.", Proposal, []string{"background: It should never have been free."}},
		{"a musing", "I was thinking maybe we could add a map.", Proposal, []string{"ask: I was thinking maybe we could add a map."}},
		{"before and after", "Before: it prints nothing\nAfter: it prints the total", Proposal, []string{"background: Before: it prints nothing", "must: it prints the total"}},
		{"greetings", "Hello everyone, new member here, love the library! cc @octocat", Proposal, []string{"aside: new member here, love the library!", "aside: cc @octocat"}},
		{"what German and Chinese rule out", "Fax brauchen wir nicht.\n\n逾期的书不能被续借。", Proposal, []string{"out: Fax brauchen wir nicht.", "must: 逾期的书不能被续借。"}},
		{"an objection", "Returned books are listed. They shouldn't.", Report,
			[]string{"actual: Returned books are listed.", "must: This should no longer be so: “Returned books are listed”"}},
		{"a stack trace with no fence", "TypeError: no loan\n    at renew (src/loan.js:12:5)\n    at Array.map (<anonymous>)", Report, []string{"actual: TypeError: no loan"}},
		{"notes", "## Notes\nNever log the PIN. I don't think we need fax.\nTODO: decide on the fine.", Proposal,
			[]string{"must: Never log the PIN.", "out: I don't think we need fax.", "ask: decide on the fine."}},
		{"a request behind a greeting", "Hi, add a map. Thanks, and it must work offline, thanks!\n\nEDIT: it should zoom :)", Proposal,
			[]string{"must: add a map.", "must: it must work offline", "must: it should zoom"}},
		{"words that only look like chatter", "Personally identifiable data must be hidden.\n\n- EDIT: opens the form\n- Thank you page after checkout", Proposal,
			[]string{"must: Personally identifiable data must be hidden.", "must: EDIT: opens the form", "must: Thank you page after checkout"}},
		{"small talk", "Sorry if this should be a discussion! Let me know what you think. We should discuss this on Monday. We should think about limits.", Proposal,
			[]string{"aside: Sorry if this should be a discussion!", "aside: Let me know what you think.", "aside: We should discuss this on Monday.", "ask: We should think about limits."}},
		{"a demand behind small talk", "Sorry if this is a duplicate, but it must list fines. I can open a PR, but the API must stay. Sorry for the long post; we need a map. " +
			"Let me know what you think, but it must be CSV. We should discuss this with legal, but data must go. We should keep in mind that files must be small.", Proposal,
			[]string{"must: it must list fines.", "must: the API must stay.", "must: we need a map.", "must: it must be CSV.",
				"ask: We should discuss this with legal, but data must go.", "must: We should keep in mind that files must be small."}},
		{"the same with no comma", "Sorry if this is known but it must list fines, fees and dues. Thanks for the tool - we need a map.", Proposal,
			[]string{"must: Sorry if this is known but it must list fines, fees and dues.", "must: Thanks for the tool - we need a map."}},
		{"demands that open like chatter", "Let me know if my hold expires. Keep up to 5 backups. Any update is logged. Sent from my account, mail must bear my name. Add a button that says, love this book.", Proposal,
			[]string{"must: Let me know if my hold expires.", "must: Keep up to 5 backups.", "must: Any update is logged.",
				"must: Sent from my account, mail must bear my name.", "must: Add a button that says, love this book."}},
		{"items that open like chatter", "- Hello screen for new users\n- Need to export loans\n- Need help text on each field\n- N/A", Proposal,
			[]string{"must: Hello screen for new users", "must: Need to export loans", "must: Need help text on each field", "aside: N/A"}},
		{"facts beside chatter", "Hi, CSV is broken.\n\nThanks to the API we have the dates.\n\nThanks!\nPDF export", Proposal,
			[]string{"background: CSV is broken.", "background: Thanks to the API we have the dates.", "aside: Thanks!", "background: PDF export"}},
		{"chatter as a subject", "It must say Goodbye, thank you.\n\nBlock the word lol\n\nSupport emoticons such as :D", Proposal,
			[]string{"must: It must say Goodbye, thank you.", "must: Block the word lol", "must: Support emoticons such as :D"}},
		{"headings that look like a form's", "## How important fields look\n- Bold due date\n## Which areas need changing\n- Due date on top\n## Platform\n- Support tablets", Proposal,
			[]string{"must: Bold due date", "must: Which areas need changing: Due date on top", "background: Support tablets"}},
		{"an answer behind an apology", "Sorry, 21 days. Sorry for the delay, make it 14 days.", Comment, []string{"background: 21 days.", "must: make it 14 days."}},
		{"a polite request", "Could you add a map? Can we drop the fee? Could you show me how?", Proposal,
			[]string{"must: I would like a map", "ask: Can we drop the fee?", "ask: Could you show me how?"}},
		{"few words", "need csv export. no names pls\n\nNeed help please", Proposal, []string{"must: need csv export.", "must: no names pls", "background: Need help please"}},
		{"a pasted mail", "·\tSend a reminder\no\tOnce a day\n\nKind regards,\nSome Name\nDesk Manager\n\nThis e-mail is confidential and must not be forwarded.", Proposal,
			[]string{"must: Send a reminder", "must: Once a day", "aside: Kind regards, Some Name", "aside: Desk Manager", "aside: This e-mail is confidential and must not be forwarded."}},
		{"a form's own questions", "### How important is this to you?\nNice to have\n### Which component?\nAPI", Proposal, []string{"aside: Nice to have", "aside: API"}},
		{"a report in passing", "Steps:\n1. Lend\n\nI'd expect 14 days. Should be a one-liner.", Report, []string{"step: Lend", "must: I'd expect 14 days.", "actual: Should be a one-liner."}},
		{"a plan for failure, and a target", "If the upload fails, keep the old list.\n\nAn import takes under 5 seconds.\n\nIt loads in under 2 s, but saving is slow.", Proposal,
			[]string{"must: If the upload fails, keep the old list.", "measure: An import takes under 5 seconds.", "background: It loads in under 2 s, but saving is slow."}},
		{"replies that say nothing", "Thanks, will check. Sorry, no idea. I'd love to see this! Need to ask the desk.", Comment,
			[]string{"aside: will check.", "aside: no idea.", "aside: I'd love to see this!", "background: Need to ask the desk."}},
		{"French in prose", "Bonjour à tous, et merci ! Ce serait bien de réserver. Pas besoin de payer.", Proposal,
			[]string{"aside: merci !", "must: Ce serait bien de réserver.", "out: Pas besoin de payer."}},
		{"a command's text", "Keep it short. Renewals last 21 days.", Order, []string{"aside: Keep it short.", "must: Renewals last 21 days."}},
	}
	for _, tt := range tests {
		t.Run(tt.name, func(t *testing.T) {
			var got []string
			for _, s := range Read(tt.text, tt.voice) {
				got = append(got, kindNames[s.Kind]+": "+s.Text)
			}
			if diff := cmp.Diff(tt.want, got); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		})
	}
}

func TestAsRequirement(t *testing.T) {
	for text, want := range map[string]string{
		"it shouldn't crash":                                    "It SHOULD NOT crash.",
		"Also, I think admins must never see `should`":          "Admins MUST never see `should`.",
		"I want to be able to sort my loans":                    "Users MUST be able to sort their loans.",
		"It would be nice if guests could search":               "Guests SHOULD be able to search.",
		"It would be nice if the page could not scroll":         "The page SHOULD NOT scroll.",
		"I'd like the list to show covers":                      "The list SHOULD show covers.",
		"I must be able to cancel my hold":                      "Users MUST be able to cancel their hold.",
		"I want a button to export":                             "There MUST be a button to export.",
		"I don't want emails at night":                          "I don't want emails at night.",
		"Members need to renew online":                          "Members need to renew online.",
		"Nobody needs to be told":                               "Nobody needs to be told.",
		"Guests don't need to be verified":                      "Guests don't need to be verified.",
		"We need to be careful":                                 "We need to be careful.",
		"Don't send a receipt":                                  "The system MUST NOT send a receipt.",
		"Log entries are kept":                                  "Log entries are kept.",
		"I expected the upload to finish":                       "The upload SHOULD finish.",
		"I'd like `status` to print JSON":                       "`status` SHOULD print JSON.",
		"I think we should probably add a map":                  "There SHOULD be a map.",
		"We were talking and I think we should log scans":       "The system SHOULD log scans.",
		"I believe that we shouldn't store images":              "The system SHOULD NOT store images.",
		"We really need to show the borrower":                   "The system MUST show the borrower.",
		"I don't think it should beep":                          "It SHOULD NOT beep.",
		"It'd be great if it followed the clock":                "It SHOULD follow the clock.",
		"It'd be great if it never showed adverts":              "It'd be great if it never showed adverts.",
		"We were told it must beep and I think we should wait":  "We were told it MUST beep and I think we SHOULD wait.",
		"We should keep in mind that files must be small":       "Files MUST be small.",
		"Errors must end with the word please":                  "Errors MUST end with the word please.",
		"no names pls":                                          "No names.",
		"Delete a loan":                                         "Delete a loan.",
		"Allow only admins to delete":                           "Allow only admins to delete.",
		"iOS must be supported":                                 "iOS MUST be supported.",
		"Show a must-read shelf":                                "The system MUST show a must-read shelf.",
		"As an admin, I want to be notified of failures":        "An admin MUST be notified of failures.",
		"As a member I would like to pay, so that I can borrow": "A member SHOULD be able to pay.",
		"As a member, I want to never see adverts":              "A member wants to never see adverts.",
		"As a member, I don't want to see adverts":              "As a member, I don't want to see adverts.",
		"As a clerk I want the report to include totals":        "For a clerk, the report MUST include totals.",
	} {
		s, ok := story(text)
		if !ok {
			s = Statement{Kind: Requirement, Text: text}
		}
		if got := AsRequirement(s); got != want {
			t.Errorf("%q became %q, want %q", text, got, want)
		}
	}
}

func TestIsBug(t *testing.T) {
	for _, tt := range []struct {
		title, body string
		want        bool
	}{
		{"[Bug] Totals", "", true},
		{"Export fails on Sundays", "", true},
		{"Totals", "### Steps to reproduce\n1. Add", true},
		{"Totals", "I expected 10, but it shows 12.", true},
		{"Holds vanish", "```\npanic: no hold\n\ngoroutine 1 [running]:\n```", true},
		{"Add context to errors", "    at renew (src/loan.js:12:5)", false},
		{"Clearer errors", "- Name the loan\n\n```\ngoroutine 1 [running]:\n```", false},
		{"Retry when the export fails", "", false},
		{"Report broken links", "", false},
		{"Crash reporting", "We need it.", false},
		{"feat: explain why a payment fails", "", false},
		{"Totals", "## Expected behaviour\nTotals are shown", false},
	} {
		if got := IsBug(tt.title, tt.body); got != tt.want {
			t.Errorf("IsBug(%q, %q) = %v", tt.title, tt.body, got)
		}
	}
}

func TestVisible(t *testing.T) {
	for text, want := range map[string]string{
		"a <!-- b --> c\r\nd":              "a  c\nd",
		"a\n\n<!-- never closed\n\nb":      "a",
		"a\n\n<?php b ?>\n\n[//]: # (c)\n": "a",
		"`<!-- a -->`":                     "`<!-- a -->`",
		"```\n<!-- a -->\n\n\nb\n```":      "```\n<!-- a -->\n\n\nb\n```",
		"a\u202eb\U000e0041\x00":           "ab",
	} {
		if got := Visible(text); got != want {
			t.Errorf("Visible(%q) = %q, want %q", text, got, want)
		}
	}
}

func TestEscapedTextReadsAsTyped(t *testing.T) {
	for _, text := range []string{
		"# a *b* _c_ ~~d~~ [e](f) <g> &amp; \\* snake_case", "1. FR-009 and T001 (P0)", "[NEEDS CLARIFICATION: x] $ARGUMENTS", "a ` b", "use `a[0] * <b>` here",
	} {
		escaped := Escape(text)
		if got := Plain(escaped); got != text {
			t.Errorf("%q was escaped as %q, which reads %q", text, escaped, got)
		}
		for _, forged := range []string{"FR-009", "T001", "NEEDS CLARIFICATION", "$ARGUMENTS"} {
			if strings.Contains(escaped, forged) {
				t.Errorf("%q still has %s", escaped, forged)
			}
		}
	}
}

func TestEscapedTextAsksNoQuestion(t *testing.T) {
	for _, text := range []string{"[待澄清: 颜色?]", "Bold [needs clarification: how?]", "[Needs Clarification]", "[NEEDS_CLARIFICATION: x]", "[명확화 필요: 색]", "[要明確化：色]"} {
		escaped := Escape(text)
		doc, err := spec.Parse("spec.md", []byte("- **FR-001**: It is shown "+escaped))
		if err != nil {
			t.Fatal(err)
		}
		if len(doc.Questions()) > 0 || Plain(escaped) != text {
			t.Errorf("%q was escaped as %q, which reads %q and asks %v", text, escaped, Plain(escaped), doc.Questions())
		}
	}
}

func TestRisk(t *testing.T) {
	for text, want := range map[string]string{"Staff MUST be able to import loans.": "import", "Staff SHOULD no longer see the Import button.": ""} {
		if got := Risk(text); got != want {
			t.Errorf("Risk(%q) = %q, want %q", text, got, want)
		}
	}
}

func TestEscapeBreaksTheIDsThatTheReaderFinds(t *testing.T) {
	for plain, want := range map[string]string{
		"conforme RN-001":        `conforme RN\-001`,
		"FR-001 and FR\u2011002": `FR\-001 and FR\-002`,
		"_FR-001":                `\_FR\-001`,
		"US1-T003":               "US" + wordJoiner + "1-T" + wordJoiner + "003",
		"US-EAST-1, F1, UTF-8":   "US-EAST-1, F1, UTF-8",
	} {
		if got := Escape(plain); got != want {
			t.Errorf("Escape(%q) = %q, want %q", plain, got, want)
		}
	}
}

func TestWithoutOwnID(t *testing.T) {
	for text, want := range map[string]string{
		"FR-1: It renews":      "It renews",
		"[NFR-2] It is quick":  "It is quick",
		"AC1.2 - It renews":    "It renews",
		"R2 stores the files":  "R2 stores the files",
		"US-EAST-1: It is hot": "US-EAST-1: It is hot",
	} {
		if got := withoutOwnID(text); got != want {
			t.Errorf("withoutOwnID(%q) = %q, want %q", text, got, want)
		}
	}
}
