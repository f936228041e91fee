package check

import (
	"slices"

	"github.com/specbot-dev/specbot/internal/text/strs"
)

var (
	// technologies are names that a spec could state its need without. Languages
	// and formats are left out: they are as often the product's subject.
	technologies = strs.SetOf(`PostgreSQL Postgres MySQL MariaDB SQLite MongoDB Redis Memcached DynamoDB Cassandra Elasticsearch Kafka RabbitMQ DuckDB
		React Angular Vue Svelte jQuery Redux Tailwind Django Flask FastAPI Rails Laravel Hibernate SQLAlchemy Prisma Pydantic Celery
		GraphQL gRPC Nginx Kubernetes bcrypt localStorage IndexedDB`)
	exclusionWords = strs.SetOf("no not never without neither cannot instead rather e.g. such existing")
	// toolWords introduce what something is built with.
	toolWords = strs.SetOf("in with using use uses on via to into through")
)

// choosesTechnology reports whether a statement demands the technology. It does not if it
// rules it out, gives it as an example, or lists it among the things that it is about.
func choosesTechnology(prose, name string) bool {
	for _, d := range demandsIn(prose) {
		whole := demand{tokens: slices.Concat(d.subject, d.tokens)}
		at := slices.IndexFunc(whole.tokens, func(t token) bool { return t.typed == name })
		if at >= 0 && !anyOf(whole.tokens[max(0, at-6):at], exclusionWords) && !whole.isListedSubject(at) {
			return true
		}
	}
	return false
}

// isListedSubject reports whether the name at i is one of several, in a list that no word
// such as "using" introduces.
func (d demand) isListedSubject(i int) bool {
	isName := func(at int) bool { return d.word(at) != "" && d.tokens[at].isName() }
	start := i
	for d.joins(start-1) && (isName(start-2) || d.joins(start-2)) {
		start--
		if isName(start - 1) {
			start--
		}
	}
	return (start < i || d.joins(i+1) && isName(i+2)) && !toolWords[d.word(start-1)]
}
