package check

import (
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/markdown"
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/internal/text/words"
)

// statement is a requirement or a success criterion, with what was found in its
// wording.
type statement struct {
	spec.Place
	id         string
	prose      string // the text without code, quotations and open questions
	lower      string // the prose in lower case
	absolute   bool   // says "all" or "no", which can be counted
	measured   bool   // holds a number
	unfinished bool   // holds an open question or a placeholder
	technical  bool   // holds code or a technical term
	judging    bool   // holds a vague word or a word of opinion, in any role
	technology string // the first that it names
}

// name is the statement's id for a message, in quotation marks if it is several words.
func (s statement) name() string {
	if strings.Contains(s.id, " ") {
		return quote(s.id)
	}
	return clip(s.id)
}

type statements struct{ requirements, criteria []statement }

// statementsOf returns the requirements and success criteria that are not retired.
var statementsOf = cached(func(in *input) statements {
	var all statements
	for _, req := range in.Requirements {
		if !req.Retired {
			all.requirements = append(all.requirements, readStatement(req.Place, req.ID, req.Text))
		}
	}
	for _, c := range in.Criteria {
		if !c.Retired {
			all.criteria = append(all.criteria, readStatement(c.Place, c.ID, c.Text))
		}
	}
	return all
})

var (
	measureWords = strs.SetOf(`zero one two three four five six seven eight nine ten twenty thirty hundred thousand million half twice single percent`)
	// technicalTerms give no finding, but keep the quality checklist from passing a spec as free of technology.
	technicalTerms = strs.SetOf(`Python Java JavaScript TypeScript Rust Go Golang Kotlin Swift Ruby PHP Node NET SQL NoSQL JSON YAML XML HTML CSS HTTP
		REST API SDK JWT OAuth OAuth2 WebSocket Docker AWS S3 Lambda Azure Terraform database endpoint endpoints middleware schema`)
)

// sourceCodeMarks tell source code from a command or a value that users see.
var sourceCodeMarks = []string{"()", "::", "=>", "src/", "internal/", ".go`", ".py`", ".ts`", ".tsx`", ".js`", ".rs`", ".cs`", ".java`", ".rb`", ".kt`"}

// builtWith matches a programming language that is named as the means, not as the
// subject.
var builtWith = lazy.MustCompile(`be (?:written|implemented|built) (?:in|with|using) (Python|Java|JavaScript|TypeScript|Rust|Go|Kotlin|Swift|Ruby|PHP|Node)\b`)

func readStatement(at spec.Place, id, text string) statement {
	s := statement{Place: firstLine(at), id: id}
	text, _, hasQuestion := strings.Cut(text, "[NEEDS CLARIFICATION")
	s.unfinished = hasQuestion || firstPlaceholder(text) != ""
	s.technical = strings.Contains(text, "`") && strs.ContainsAny(text, sourceCodeMarks...)
	prose := withoutQuotations(markdown.BlankCodeSpans(text))
	s.prose, s.lower = prose, strings.ToLower(prose)
	for word := range words.Compounds(prose) {
		if word[0] < 'A' || word[0] > 'Z' && len(word) < 4 {
			continue // a number or a short word in lower case is in neither list
		}
		if s.technology == "" && technologies[word] {
			s.technology = word
		}
		s.technical = s.technical || technicalTerms[word]
	}
	if s.technical && s.technology == "" && strs.ContainsAny(prose, "be written", "be implemented", "be built") {
		if m := builtWith.FindStringSubmatch(prose); m != nil {
			s.technology = m[1]
		}
	}
	for word := range words.Compounds(s.lower) {
		switch {
		case word[0] >= '0' && word[0] <= '9' || measureWords[word] || isPercentile(word):
			s.measured = true
		case word == "all" || word == "every" || word == "no" || word == "never":
			s.absolute = true
		case vagueWords[word] || opinionWords[word]:
			s.judging = true
		}
	}
	return s
}

// isPercentile reports whether word is one such as "p50" or "p99".
func isPercentile(word string) bool { return len(word) == 3 && strs.HasAnyPrefix(word, "p5", "p9") }

// withoutQuotations replaces each text in straight or curly double quotes with a space.
func withoutQuotations(text string) string {
	text = strings.ReplaceAll(strings.ReplaceAll(text, "“", `"`), "”", `"`)
	parts := strings.Split(text, `"`)
	if len(parts) < 3 {
		return text
	}
	for i := 1; i < len(parts)-1; i += 2 {
		parts[i] = " "
	}
	return strings.Join(parts, "")
}
