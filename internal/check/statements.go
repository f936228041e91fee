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
	lower      string // the text in lower case, without code, quotations and open questions
	absolute   bool   // says "all" or "no", which can be counted
	measured   bool   // holds a number
	unfinished bool   // holds an open question or a placeholder
	technical  bool   // holds code or a technical term
	vague      string // the first of vagueWords
	opinion    string // the first of opinionWords
	technology string // the first that it names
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
	// vagueWords describe a quality without saying how much of it is enough.
	vagueWords = strs.SetOf(`fast quickly rapidly promptly speedy snappy timely intuitive intuitively user-friendly easy easily easy-to-use
		efficient efficiently performant scalable robust seamless seamlessly adequate adequately reasonable reasonably acceptable
		smooth smoothly effortless effortlessly optimal sufficiently`)
	// termsOfArt removes the phrases that hold a vague word but have a precise meaning.
	termsOfArt = strings.NewReplacer("fail fast", "", "fails fast", "", "failing fast", "", "fast path", "", "fast test", "", "fast unit", "", "fast mode", "",
		"fast and slow", "", "acceptable value", "", "acceptable range", "", "acceptable format", "", "acceptable use", "", "is acceptable", "", "are acceptable", "",
		"happy path", "", "known good", "", "false positive", "", "quick start", "", "quick action", "", "smooth scroll", "")
	// opinionWords make a success criterion a matter of opinion.
	opinionWords = strs.SetOf(`better improved improves improve satisfied happy pleased delighted enjoy love feel feels significantly noticeably
		faster easier good great nice pleasant enjoyable satisfaction quick reliable responsive useful helpful convenient appreciate`)
	measureWords = strs.SetOf(`zero one two three four five six seven eight nine ten twenty thirty hundred thousand million half twice single percent`)
	// technologies are names that a spec could state its need without. Languages
	// and formats are left out: they are as often the product's subject.
	technologies = strs.SetOf(`PostgreSQL Postgres MySQL MariaDB SQLite MongoDB Redis Memcached DynamoDB Cassandra Elasticsearch Kafka RabbitMQ DuckDB
		React Angular Vue Svelte jQuery Redux Tailwind Django Flask FastAPI Rails Laravel Hibernate SQLAlchemy Prisma Pydantic Celery
		GraphQL gRPC Nginx Kubernetes bcrypt localStorage IndexedDB`)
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
	s.lower = strings.ToLower(prose)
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
	s.scanWords(s.lower)
	if s.vague != "" || s.opinion != "" { // look again without the terms of art, which is slower
		s.vague, s.opinion = "", ""
		s.scanWords(termsOfArt.Replace(s.lower))
	}
	return s
}

// scanWords records the first vague word and the first word of opinion in text, and
// any measure.
func (s *statement) scanWords(text string) {
	for word := range words.Compounds(text) {
		switch {
		case word[0] >= '0' && word[0] <= '9' || measureWords[word] || isPercentile(word):
			s.measured = true
		case word == "all" || word == "every" || word == "no" || word == "never":
			s.absolute = true
		case s.vague == "" && vagueWords[word]:
			s.vague = word
		case s.opinion == "" && opinionWords[word]:
			s.opinion = word
		}
	}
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
