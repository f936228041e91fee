package related

import "testing"

func TestDeclaredName(t *testing.T) {
	for line, want := range map[string]string{
		"func (s *Shed) Lend(tool string) error {":        "Lend",
		"    async def renew_loan(self):":                 "renew_loan",
		"pub(crate) fn renew(loan: Loan) {":               "renew",
		"export default class LoanList extends View {":    "LoanList",
		"export const maxRenewals = 2":                    "maxRenewals",
		"  async renewLoan(id: string): Promise<void> {":  "renewLoan",
		"    public static List<Loan> Overdue(Date when)": "Overdue",
		"    private int limit = 3;":                      "limit",
		"static char *due_date(struct loan *l) {":         "due_date",
		"    const local = 1":                             "",
		"    if (overdue(loan)) {":                        "",
		"    renew(loan)":                                 "",
		"describe('loans', () => {":                       "",
		"    loans.forEach(function (loan) {":             "",
		"// func commented() {":                           "",
		"public":                                          "",
	} {
		if got := declaredName(line); got != want {
			t.Errorf("%q: got %q, want %q", line, got, want)
		}
	}
}
