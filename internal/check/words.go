package check

import (
	"iter"
	"strings"
	"unicode"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// phrases finds any of many pieces of lower-case text in one pass, by their first two letters.
type phrases [256][]string

func slotOf(s string) byte { return (s[0]|0x20)*31 + (s[1] | 0x20) }

func phrasesOf(all ...string) *phrases {
	var p phrases
	for _, phrase := range all {
		p[slotOf(phrase)] = append(p[slotOf(phrase)], phrase)
	}
	return &p
}

// first returns the first of the phrases that text has, in any letter case, or "".
func (p *phrases) first(text string) string {
	for ; len(text) >= 2; text = text[1:] {
		for _, phrase := range p[slotOf(text)] {
			if len(text) >= len(phrase) && strings.EqualFold(text[:len(phrase)], phrase) {
				return phrase
			}
		}
	}
	return ""
}

func inWord(c byte) bool {
	return 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9' || c == '-' || c == '_' || c >= 0x80
}

// words yields the words of text; a hyphenated one stays whole.
func words(text string) iter.Seq[string] {
	return func(yield func(string) bool) {
		start := 0
		for i := 0; i <= len(text); i++ {
			if i < len(text) && inWord(text[i]) {
				continue
			}
			if i > start && !yield(text[start:i]) {
				return
			}
			start = i + 1
		}
	}
}

var (
	englishWords = strs.SetOf("the and of to with that for be is are when then from by it can not their or on each if all must shall should")
	otherWords   = strs.SetOf(`der die das und nicht mit ist werden wird muss ein eine für le la les des et est une dans pour doit être du
		el los las que por para con una debe del se em não uma deve ser di che il het een van moet och att som är się nie jest dan yang untuk ve bir için`)
)

// isEnglish judges by what the spec states, since a template's headings and
// labels are English in every language.
func isEnglish(f *spec.Feature) bool {
	var sample []string
	for _, req := range f.Requirements[:min(len(f.Requirements), 12)] {
		sample = append(sample, req.Text)
	}
	if len(sample) < 3 && len(f.Specs) > 0 {
		for _, b := range f.Specs[0].Blocks[:min(len(f.Specs[0].Blocks), 60)] {
			if b.Kind != spec.Heading && b.Authored() {
				sample = append(sample, b.Text)
			}
		}
	}
	english, other := 0, 0
	for _, text := range sample {
		for word := range words(spec.WithoutCode(clipTo(text, 300))) {
			switch {
			case englishWords[word]:
				english++
			case otherWords[word]:
				other++
			default:
				other += foreignLetters(word)
			}
		}
	}
	return english >= 2*other
}

// foreignLetters weighs a word in another script; such a word may be a whole clause.
func foreignLetters(word string) int {
	n := 0
	for _, r := range word {
		if r >= 0x250 && unicode.IsLetter(r) {
			n++
		}
	}
	return (n + 3) / 4
}

var (
	// vagueWords judge a quality, and two readers would draw the line in two places.
	vagueWords = strs.SetOf(`fast quickly rapidly promptly speedy snappy timely intuitive intuitively user-friendly easy easily easy-to-use
		efficient efficiently performant scalable robust seamless seamlessly adequate adequately reasonable reasonably acceptable
		smooth smoothly effortless effortlessly optimal sufficiently`)
	// termsOfArt hold a vague word and are not vague.
	termsOfArt = strings.NewReplacer("fail fast", "", "fails fast", "", "failing fast", "", "fast path", "", "fast test", "", "fast unit", "", "fast mode", "",
		"fast and slow", "", "acceptable value", "", "acceptable range", "", "acceptable format", "", "acceptable use", "", "is acceptable", "", "are acceptable", "",
		"happy path", "", "known good", "", "false positive", "", "quick start", "", "quick action", "", "smooth scroll", "")
	// judgementWords make a success criterion a matter of opinion.
	judgementWords = strs.SetOf(`better improved improves improve satisfied happy pleased delighted enjoy love feel feels significantly noticeably
		faster easier good great nice pleasant enjoyable satisfaction quick reliable responsive useful helpful convenient appreciate`)
	judgementPhrases = phrasesOf("works well", "work well", "performs well", "users like the", "high quality")
	measureWords     = strs.SetOf(`zero one two three four five six seven eight nine ten twenty thirty hundred thousand million half twice single percent`)
	// failureStems start the words with which a spec speaks of things going wrong.
	failureStems = phrasesOf("error", "fail", "invalid", "reject", "refus", "denie", "deny", "unavailab", "timeout", "timed out", "times out", "missing", "cannot",
		"unable", "exception", "fallback", "falls back", "fall back", "retry", "edge case", "malformed", "not found", "conflict", "crash", "corrupt", "wrong", "expire", "warn", "exceed")
	// technologies are names that a spec could state its need without. Languages
	// and formats are left out: they are as often the product's subject.
	technologies = strs.SetOf(`PostgreSQL Postgres MySQL MariaDB SQLite MongoDB Redis Memcached DynamoDB Cassandra Elasticsearch Kafka RabbitMQ DuckDB
		React Angular Vue Svelte jQuery Redux Tailwind Django Flask FastAPI Rails Laravel Hibernate SQLAlchemy Prisma Pydantic Celery
		GraphQL gRPC Nginx Kubernetes bcrypt localStorage IndexedDB`)
	// technicalTerms are no finding, but a spec that has them is not vouched for.
	technicalTerms = strs.SetOf(`Python Java JavaScript TypeScript Rust Go Golang Kotlin Swift Ruby PHP Node NET SQL NoSQL JSON YAML XML HTML CSS HTTP
		REST API SDK JWT OAuth OAuth2 WebSocket Docker AWS S3 Lambda Azure Terraform database endpoint endpoints middleware schema`)
)
