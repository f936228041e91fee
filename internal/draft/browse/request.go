package browse

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/related"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// MaxRequests is how many requests of one answer are served.
const MaxRequests = 8

const (
	maxHits       = 30
	listingBudget = 1000 // for one search or folder
)

// A Request is a line in which a model asks to see something:
//
//	SEARCH: text
//	SEARCH folder: text
//	LIST: folder
//	READ: path
//	READ: path 120-180
type Request struct {
	Kind  Kind
	Path  string        // "." for the whole repository
	Text  string        // to search for
	Lines related.Range // zero for the parts that matter
}

var (
	requestLine = lazy.MustCompile("^[\\s*`>-]*(?:\\d+[.)] +)?[*`]*(SEARCH|LIST|READ)(?: +(?:(?i:in) +)?([^\\s:]+))?\\**:\\**\\s*(.*)$")
	withLines   = lazy.MustCompile("^(.+?)[`\"']?(?:[\\s,]+\\(?(?:lines? +)?|[:#])L?(\\d{1,9})(?:\\s*(?:[-–:]|to)\\s*L?(\\d{1,9})?)?\\)?$")
)

// Requests returns the requests among an answer's lines, once each. It allows for the bullets,
// backticks and remarks that models add.
func Requests(answer string) []Request {
	var requests []Request
	for line := range strings.Lines(answer) {
		m := requestLine.FindStringSubmatch(strings.TrimSpace(line))
		if m == nil {
			continue
		}
		argument := strs.Head(strings.Trim(m[3], "`\"' "), 300)
		r := Request{Kind: Folder, Path: cleanPath(argument)}
		switch m[1] {
		case "SEARCH":
			r = Request{Kind: Search, Path: cleanPath(m[2]), Text: argument}
		case "READ":
			r = readRequest(argument)
		}
		if (argument != "" || r.Kind == Folder) && !slices.Contains(requests, r) {
			requests = append(requests, r)
		}
	}
	return requests
}

func readRequest(argument string) Request {
	m := withLines.FindStringSubmatch(argument)
	if m == nil {
		return Request{Kind: File, Path: cleanPath(argument)}
	}
	from, _ := strconv.Atoi(m[2])
	to, err := strconv.Atoi(m[3])
	if err != nil {
		to = math.MaxInt32
	}
	return Request{Kind: File, Path: cleanPath(m[1]), Lines: related.Range{From: max(1, min(from, to)), To: max(1, from, to)}}
}

// cleanPath returns a path from the repository's root. It cannot lead out of the repository.
func cleanPath(typed string) string {
	return path.Join(".", path.Clean("/"+strings.ReplaceAll(strings.Trim(typed, "`\"' "), `\`, "/")))
}

// Serve answers requests within a budget, with one part for each. about is the work in hand, which
// chooses the parts of a long file. What cannot be shown is explained in its part.
func (b *Browser) Serve(ctx context.Context, requests []Request, about string, budget int) ([]Part, error) {
	// Files come last, since they can use whatever the others leave.
	served := lists.First(requests, MaxRequests)
	isFile := func(r Request) bool { return r.Kind == File }
	served = append(slices.DeleteFunc(slices.Clone(served), isFile), lists.Filter(served, isFile)...)

	var parts []Part
	for i, r := range served {
		part, err := b.serve(ctx, r, about, budget/(len(served)-i))
		if err != nil {
			return nil, err
		}
		parts, budget = append(parts, part), budget-model.EstimateTokens(part.Text)
	}
	if extra := len(requests) - len(served); extra > 0 {
		parts = append(parts, Part{Name: "not served", Text: fmt.Sprintf("The last %d of the requests: the limit is %d.", extra, MaxRequests)})
	}
	return parts, nil
}

func (b *Browser) serve(ctx context.Context, r Request, about string, budget int) (Part, error) {
	switch {
	case r.Kind == Search:
		return b.search(ctx, r, min(budget, listingBudget))
	case r.Kind == Folder && !b.Survey().Has(r.Path), len(b.Survey().Under(r.Path)) > 0:
		return b.list(r.Path, min(budget, listingBudget)), nil
	}
	part, err := b.cut(r.Path, budget, func(size int) (related.Excerpt, error) {
		if r.Lines == (related.Range{}) {
			return b.Excerpt(r.Path, about, size)
		}
		return b.Lines(r.Path, r.Lines, size)
	})
	switch {
	case errors.Is(err, related.ErrWithheld):
		return Part{Name: "repository file " + r.Path, Text: "Not shown: " + related.ErrWithheld.Error() + "." + b.namesakes(r.Path)}, nil
	case len(part.Source.Ranges) == 0:
		return Part{Name: part.Name, Text: "Not shown: it has no such lines, or they are too long."}, err
	}
	return part, nil
}

// namesakes returns a sentence on the other files that have a file's name, if there are any.
func (b *Browser) namesakes(file string) string {
	others := lists.Filter(b.Survey().Files, func(other string) bool { return other != file && path.Base(other) == path.Base(file) })
	if len(others) == 0 {
		return ""
	}
	return " These exist: " + strings.Join(lists.First(others, 5), ", ")
}

func (b *Browser) search(ctx context.Context, r Request, budget int) (Part, error) {
	found, err := b.Search(ctx, r.Text, r.Path, maxHits)
	if err != nil {
		return Part{}, err
	}
	var lines []string
	for _, hit := range found.Hits {
		if hit.Line == 0 {
			lines = append(lines, hit.Path)
			continue
		}
		shows, err := b.visibleIn(hit.Path)
		if err != nil {
			return Part{}, err
		}
		if shows(hit.Text) {
			lines = append(lines, fmt.Sprintf("%s:%d: %s", hit.Path, hit.Line, hit.Text))
		}
	}
	text, whole := fit(lines, budget)
	switch {
	case len(lines) == 0:
		text = "Nothing was found.\n"
	case found.More || !whole:
		text += "There is more. Search for a rarer text, or in one folder.\n"
	}
	if found.NamesOnly {
		text += "Only the files' paths were searched, not their content.\n"
	}
	name := "search for " + r.Text
	if r.Path != "." {
		name += " in " + r.Path
	}
	return Part{Name: name, Text: text, Source: Source{Kind: Search, Name: r.Text}}, nil
}

// list returns what lies directly in a folder: its folders, each with a count, and then its files.
func (b *Browser) list(dir string, budget int) Part {
	var folders, files []string
	counts := map[string]int{}
	for _, file := range b.Survey().Under(dir) {
		name, _, nested := strings.Cut(strings.TrimPrefix(file, dir+"/"), "/")
		if !nested {
			files = append(files, name)
			continue
		}
		if counts[name] == 0 {
			folders = append(folders, name)
		}
		counts[name]++
	}
	lines := append(lists.Map(folders, func(name string) string { return name + "/ (" + strs.Count(counts[name], "file") + ")" }), files...)
	if len(lines) == 0 {
		return Part{Name: "folder " + dir, Text: "There is no such folder, or nothing in it may be shown."}
	}
	text, whole := fit(lines, budget)
	if !whole {
		text += fmt.Sprintf("and %d more\n", len(lines)-strings.Count(text, "\n"))
	}
	return Part{Name: "folder " + dir, Text: text, Source: Source{Kind: Folder, Name: dir}}
}

// fit joins the first lines that fit in a budget.
func fit(lines []string, budget int) (text string, whole bool) {
	return model.FitLines(strings.Join(lines, "\n")+"\n", budget)
}
