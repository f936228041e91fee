package comments

import (
	"fmt"
	"net/url"
	"regexp"
	"strings"
	"sync"
	"text/template"
	"text/template/parse"

	"github.com/specbot-dev/specbot/internal/text/markdown"
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/templates"
)

// Message is the data of one template in templates/comments.
type Message interface {
	Template() string
}

// Template makes Markdown a [Message] that needs no template, and renders as it is.
func (Markdown) Template() string { return "" }

// Render fills in a message's template. Every value is escaped unless it is Markdown.
func Render(m Message) (Markdown, error) {
	if text, ok := m.(Markdown); ok {
		return text, nil
	}
	var out strings.Builder
	if err := loadTemplates().ExecuteTemplate(&out, m.Template()+".tmpl", m); err != nil {
		return "", fmt.Errorf("rendering the %s comment: %w", m.Template(), err)
	}
	return Markdown(strings.TrimSpace(blankLines.ReplaceAllString(out.String(), "\n\n"))), nil
}

// blankLines lets templates be laid out for reading, without trimming every action.
var blankLines = regexp.MustCompile(`\n(?:[ \t]*\n){2,}`)

var loadTemplates = sync.OnceValue(func() *template.Template {
	all := template.Must(template.New("").Funcs(template.FuncMap{
		"escape": escapeValue,
		"code":   Code,
		"link":   Link,
		"count":  strs.Count,
		"join":   func(items []string) string { return strings.Join(items, ", ") },
		"clip":   Clip,
		"short":  func(sha string) string { return sha[:min(len(sha), 7)] },
	}).ParseFS(templates.Comments(), "*.tmpl"))
	for _, t := range all.Templates() {
		if t.Tree != nil {
			escapeActions(t.Root)
		}
	}
	return all
})

// escapeActions ends every printing action with "| escape", as html/template
// does, so that a template cannot forget to.
func escapeActions(list *parse.ListNode) {
	if list == nil {
		return
	}
	for _, node := range list.Nodes {
		var branch *parse.BranchNode
		switch node := node.(type) {
		case *parse.ActionNode:
			if len(node.Pipe.Decl) == 0 {
				escape := &parse.CommandNode{NodeType: parse.NodeCommand, Args: []parse.Node{parse.NewIdentifier("escape")}}
				node.Pipe.Cmds = append(node.Pipe.Cmds, escape)
			}
		case *parse.IfNode:
			branch = &node.BranchNode
		case *parse.RangeNode:
			branch = &node.BranchNode
		case *parse.WithNode:
			branch = &node.BranchNode
		}
		if branch != nil {
			escapeActions(branch.List)
			escapeActions(branch.ElseList)
		}
	}
}

var linkTarget = strings.NewReplacer("(", "%28", ")", "%29", " ", "%20", "<", "%3C", ">", "%3E", "|", "%7C", "\n", "", `\`, "%5C")

// Link is a label that leads to an address.
func Link(label, address string) Markdown {
	return "[" + Escape(label) + "](" + Markdown(linkTarget.Replace(address)) + ")"
}

// Snapshot is a repository at one commit, for links that stay true.
type Snapshot struct {
	RepoURL string
	Commit  string
}

// URL leads to a line of a file, or to the whole file if line is 0.
func (s Snapshot) URL(file string, line int) string {
	address := s.RepoURL + "/blob/" + s.Commit + "/" + (&url.URL{Path: file}).EscapedPath()
	if line > 0 {
		// Without plain=1 GitHub renders Markdown and has no line to scroll to.
		address += fmt.Sprintf("?plain=1#L%d", line)
	}
	return address
}

// At links "spec.md:44" to that line.
func (s Snapshot) At(file string, line int) Markdown {
	label := file[strings.LastIndexByte(file, '/')+1:]
	if line > 0 {
		label += fmt.Sprintf(":%d", line)
	}
	return Link(label, s.URL(file, line))
}

// Clip shortens text to at most limit characters. It closes a code span that it cuts into.
func Clip(limit int, s string) string {
	return markdown.Clip(s, limit)
}
