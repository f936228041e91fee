package main

import (
	"io/fs"
	"net/url"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/text"
)

func TestEveryLinkInTheDocsResolves(t *testing.T) {
	project := os.DirFS("../..")
	pages, err := fs.Glob(project, "docs/*.md")
	if err != nil || len(pages) == 0 {
		t.Fatalf("found no pages: %v", err)
	}
	for _, page := range append(pages, "README.md") {
		links, _ := linksAndAnchors(t, project, page)
		for _, link := range links {
			target, err := url.Parse(link)
			if err != nil {
				t.Fatalf("%s: %v", page, err)
			}
			if target.IsAbs() {
				continue
			}
			file := page
			if target.Path != "" {
				file = path.Join(path.Dir(page), target.Path)
			}
			if _, err := fs.Stat(project, file); err != nil {
				t.Errorf("%s links to %s, which does not exist", page, link)
			} else if target.Fragment != "" {
				if _, anchors := linksAndAnchors(t, project, file); !slices.Contains(anchors, target.Fragment) {
					t.Errorf("%s links to %s, but that page has only %v", page, link, anchors)
				}
			}
		}
	}
}

// notInAnchor is what GitHub drops from a heading to make its anchor.
var notInAnchor = regexp.MustCompile(`[^\pL\pN _-]`)

// linksAndAnchors returns the targets of a page's links and images, and the anchors of its headings.
func linksAndAnchors(t *testing.T, project fs.FS, page string) (links, anchors []string) {
	t.Helper()
	source, err := fs.ReadFile(project, page)
	if err != nil {
		t.Fatal(err)
	}
	var visit func(ast.Node)
	visit = func(node ast.Node) {
		switch node := node.(type) {
		case *ast.Link:
			links = append(links, string(node.Destination))
		case *ast.Image:
			links = append(links, string(node.Destination))
		case *ast.Heading:
			title := strings.ToLower(string(node.Lines().Value(source)))
			anchors = append(anchors, strings.ReplaceAll(notInAnchor.ReplaceAllString(title, ""), " ", "-"))
		}
		for child := node.FirstChild(); child != nil; child = child.NextSibling() {
			visit(child)
		}
	}
	visit(goldmark.DefaultParser().Parse(text.NewReader(source)))
	return links, anchors
}
