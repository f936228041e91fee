package outline_test

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/specbot-dev/specbot/internal/draft/outline"
	"github.com/specbot-dev/specbot/internal/text/lazy"
)

func TestFill(t *testing.T) {
	content := outline.Content{
		Title: "Loans [DATE]", Values: []string{"[DATE]", "today"}, EmptyText: "Nothing.", Unknown: "Unknown",
		Parts: []outline.Part{{Heading: "Rules", Match: lazy.MustCompile(`^rules$`), Body: "- Lend"}},
	}
	for name, tt := range map[string]struct{ template, want string }{
		"an empty template": {"", "# Loans [DATE]\n\n## Rules\n\n- Lend\n"},
		"a numbered heading with a remark": {
			"# Spec\n## 2. 📜 Rules *(mandatory)*\nAs of [DATE].\n- [a rule]",
			"# Spec: Loans [DATE]\n\n## 2. 📜 Rules *(mandatory)*\n\nAs of today.\n\n- Lend\n",
		},
		"front matter and directives meant for the document": {
			"---\ndescription: a template\ntags: [spec]\ntitle: [NAME]\n---\n# [NAME]\n<!-- markdownlint-disable -->\n<!-- Write well. -->\n## Rules",
			"---\ntags: [spec]\n---\n\n# Loans [DATE]\n\n<!-- markdownlint-disable -->\n\n## Rules\n\n- Lend\n",
		},
		"questions that nothing answers": {
			"# [NAME]\n## Rules\n## Cost\nState it in euros.\n\n[the cost]\n## People\n- **Sponsor**: [a name]\n## Extras (optional)\n[any]",
			"# Loans [DATE]\n\n## Rules\n\n- Lend\n\n## Cost\n\nState it in euros.\n\nNothing.\n\n## People\n\n- **Sponsor**: Unknown\n",
		},
		"a comment in a fence is code": {
			"# [NAME]\n```\n<!-- kept -->\n```\n<!-- dropped -->",
			"# Loans [DATE]\n\n```\n<!-- kept -->\n```\n\n## Rules\n\n- Lend\n",
		},
		"a fence left open": {
			"# [NAME]\n```\n## Rules",
			"# Loans [DATE]\n\n```\n## Rules\n```\n\n## Rules\n\n- Lend\n",
		},
	} {
		if diff := cmp.Diff(tt.want, outline.Fill(tt.template, content)); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}
