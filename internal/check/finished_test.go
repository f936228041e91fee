package check

import (
	"fmt"
	"strings"
	"testing"
)

func TestFinished(t *testing.T) {
	ticked := func(n int) string {
		var list strings.Builder
		for i := range n {
			fmt.Fprintf(&list, "- [x] T%03d Build part %d\n", i+1, i)
		}
		return list.String()
	}
	for _, c := range []struct {
		name, status, tasks string
		want                bool
	}{
		{"no tasks", "Draft", "", false},
		{"all ticked", "Draft", ticked(1), true},
		{"half ticked", "Draft", ticked(1) + "- [ ] T099 Release\n", false},
		{"only the release is left", "Draft", ticked(4) + "- [ ] T099 Release\n", true},
		{"a story is left", "Draft", ticked(4) + "- [ ] T099 [US1] Lend\n", false},
		{"one in ten is left", "Draft", ticked(9) + "- [ ] T099 [US1] Lend\n", true},
		{"an optional task is left", "Draft", ticked(1) + "- [ ]* T099 Test\n", true},
		{"only optional tasks", "Draft", "- [ ]* T099 Test\n", false},
		{"shipped", "✅ Shipped (2026-01-02, v1.4)", "- [ ] T001 Lend\n", true},
		{"shipped in part", "Implemented in part", "", false},
		{"not shipped", "Not implemented", "", false},
	} {
		text := strings.Replace(goodSpec, "\n", "\n\n**Status**: "+c.status+"\n", 1)
		r := mustCheck(t, files(dir+"/spec.md", text, dir+"/tasks.md", c.tasks), dir, Options{})
		same(t, c.name, Finished(r.Feature), c.want)
	}
}
