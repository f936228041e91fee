package rule

import (
	"fmt"
	"os"
	"strings"
	"testing"
)

func TestEveryRuleIsDocumented(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/trace.md")
	if err != nil {
		t.Fatal(err)
	}
	wanted := []string{"`" + SpecFirst.Name + "`", "`" + Frozen.Name + "`"}
	for _, r := range Advisory() {
		wanted = append(wanted, fmt.Sprintf("| `%s` | %s |", r.Name, r.Default))
	}
	for _, text := range wanted {
		if !strings.Contains(string(manual), text) {
			t.Errorf("docs/trace.md lacks %q", text)
		}
	}
}
