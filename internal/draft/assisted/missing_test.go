package assisted_test

import (
	"testing"
)

const stillMissing = "These files are named, but do not exist and are not marked as new: "

func TestFilesThatAPlanNames(t *testing.T) {
	for text, missing := range map[string]string{
		"Change `internal/loan/rules.go` and internal/web/renew.go.":                          "`internal/loan/rules.go`, `internal/web/renew.go`",
		"Change `rules.go:12`, `src/größe.go` and `migrations/003.sql`.":                      "`rules.go`, `src/größe.go`, `migrations/003.sql`",
		"`internal/loan/rules.go`: new function `Renew`.":                                     "`internal/loan/rules.go`",
		"`internal/loan/` (new) holds `internal/loan/rules.go`.":                              "`internal/loan/rules.go`",
		"```text\ninternal/\n├── loan/\n│   ├── loan.go\n│   └── fee.go\n└── x.go # NEW\n```": "`internal/loan/fee.go`",

		"Change `loan.go`, `store/loans.go` and `./internal/web/loans.go:3`.":                                   "",
		"Call `internal/loan/rules.go`. Add `internal/loan/rules.go` (new), and test `rules.go`.":               "",
		"Create `internal/a.go`, **internal/b.go** [NEW], and\n\n| `internal/c.go` | new |":                     "",
		"`internal/fee/` (new) holds `internal/fee/fee.go` and `rate.go`.":                                      "",
		"Use `net/http`, Node.js, `point.r`, `internal/loan.Renew`, `GET /loans.json` and `github.com/a/b.go`.": "",
		"It writes `out/report.json`, `config.yml`, `~/.shed/a.go` and `dist/app.js`.":                          "",
		"See `contracts/renew.md` and `specs/012-loan-renewal/tasks.md`.\n\n```sh\ngo run cmd/try.go\n```":      "",
	} {
		b := newBench(t, testdata(t, "drafted/plan.md")+"\n"+text+"\n", "NO CHANGES: it is right.").drafted("spec.md")
		want, calls := "", 1
		if missing != "" {
			want, calls = stillMissing+missing+".", 2
		}
		if got := notes(b.commit(b.Plan(t.Context(), b.req))); got != want {
			t.Errorf("%s\n got: %s\nwant: %s", text, got, want)
		}
		b.wantCalls(calls)
	}
}

func TestATaskMayNameWhatThePlanOrAnEarlierTaskCreates(t *testing.T) {
	const more = "- [ ] T008 [US1] Test `internal/fee/fee.go` (FR-001)\n" +
		"- [ ] T009 [US1] Add `internal/fee/fee.go` (new) (FR-001)\n" +
		"- [ ] T010 [US1] Call `internal/fee/fee.go` from `internal/loans/loan.go` (FR-001)\n\n## Dependencies"
	b := newBench(t, swap(t, testdata(t, "drafted/tasks.md"), "\n## Dependencies", more),
		searchReplace("internal/loans/loan.go", "internal/loan/loan.go"), "NO CHANGES: it is right.").drafted("spec.md", "plan.md")
	same(t, notes(b.commit(b.Tasks(t.Context(), b.req))), stillMissing+"`internal/fee/fee.go`.")
	holds(t, b.server.Requests()[0].Text(), "repository file internal/web/loans.go") // as the plan names it
	lacks(t, b.server.Requests()[0].Text(), "repository file internal/store/reservations.go")
	repair := b.server.Requests()[1].Text()
	holds(t, repair, "tasks.md:12: internal/fee/fee.go does not exist.", "These exist: internal/loan/loan.go.")
	lacks(t, repair, "tasks.md:14: internal/fee/fee.go", "002_loan_renewals.sql does not exist")
}

func TestAMissingFileThatPeopleNamedIsLeftAlone(t *testing.T) {
	b := newBench(t, searchReplace("One web service", "One service")).drafted("spec.md").put("plan.md", testdata(t, "drafted/plan.md")+"\nSee `internal/gone.go`.\n")
	same(t, b.commit(b.Plan(t.Context(), b.req)).Notes, nil)
	b.wantCalls(1)
}
