package demo

import (
	_ "embed"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/tools/txtar"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

//go:embed sample.txtar
var sampleArchive []byte

// sample returns the files in sample.txtar whose names begin with prefix, with that removed.
func sample(prefix string) sandbox.Files {
	files := sandbox.Files{}
	for _, file := range txtar.Parse(sampleArchive).Files {
		if name, ok := strings.CutPrefix(file.Name, prefix); ok {
			files[name] = string(file.Data)
		}
	}
	return files
}

type issue struct{ title, body string }

const (
	maxTitle     = 120   // characters; a longer first line is prose
	maxIssueBody = 65536 // characters: GitHub's limit
)

var (
	frontMatter = lazy.MustCompile(`(?s)\A---\n.*?\n---(\n|\z)`) // as an issue template has
	underline   = lazy.MustCompile(`\A(=+|-+) *(\n|\z)`)         // of a heading
)

// loadIssue reads the sample's issue or, given a file, that one.
func loadIssue(file string) (issue, error) {
	raw := []byte(sample("")["issue.md"])
	if file != "" {
		source, err := os.Open(file)
		if err == nil {
			defer source.Close()
			raw, err = io.ReadAll(io.LimitReader(source, spec.MaxFileSize+1))
		}
		if err != nil {
			return issue{}, fmt.Errorf("--issue needs a text file: %w", err)
		}
	}
	doc, err := spec.Parse(file, raw)
	if err != nil {
		return issue{}, fmt.Errorf("--issue: %w", err)
	}
	text := strings.TrimSpace(frontMatter.ReplaceAllString(doc.Text, ""))
	first, rest, _ := strings.Cut(text, "\n")
	title := strings.TrimSpace(strings.TrimLeft(first, "#"))
	switch {
	case title == "":
		return issue{}, fmt.Errorf("--issue %s has no title; write one on its first line, and the request below it", file)
	case utf8.RuneCountInString(text) > maxIssueBody:
		return issue{}, fmt.Errorf("--issue %s is longer than the %d characters that GitHub allows an issue; shorten it", file, maxIssueBody)
	case utf8.RuneCountInString(title) > maxTitle:
		return issue{strs.Clip(title, maxTitle), text}, nil
	}
	return issue{title, strings.TrimSpace(underline.ReplaceAllString(rest, ""))}, nil
}
