package workflow

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestTheDocsListEveryCommand(t *testing.T) {
	page, err := os.ReadFile("../docs/commands.md")
	if err != nil {
		t.Fatal(err)
	}
	var documented, offered []string
	for _, row := range regexp.MustCompile("(?m)^\\| `(/[^`]+)` \\|").FindAllStringSubmatch(string(page), -1) {
		documented = append(documented, strings.ReplaceAll(row[1], `\|`, "|"))
	}
	for _, command := range commands {
		offered = append(offered, "/"+command.Usage())
	}
	if !slices.Equal(documented, offered) {
		t.Errorf("docs/commands.md lists\n%s\nbut /help lists\n%s", strings.Join(documented, "\n"), strings.Join(offered, "\n"))
	}
}

func TestIsCommandAllocatesNothing(t *testing.T) {
	if n := testing.AllocsPerRun(10, func() { IsCommand("plan") }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
