package workflow

import (
	"os"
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
	for _, section := range strings.Split(strings.ReplaceAll(string(page), "\r\n", "\n"), "\n### `")[1:] {
		usage, text, _ := strings.Cut(section, "`\n")
		documented = append(documented, usage)
		if name, _, _ := strings.Cut(usage, " "); !strings.Contains(text, "\n```\n"+name) {
			t.Errorf("docs/commands.md has no example of %s", name)
		}
	}
	for _, command := range commands {
		offered = append(offered, "/"+command.Usage())
	}
	slices.Sort(documented)
	slices.Sort(offered)
	if !slices.Equal(documented, offered) {
		t.Errorf("docs/commands.md lists\n%s\nbut /help lists\n%s", strings.Join(documented, "\n"), strings.Join(offered, "\n"))
	}
}

func TestIsCommandAllocatesNothing(t *testing.T) {
	if n := testing.AllocsPerRun(10, func() { IsCommand("plan") }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
