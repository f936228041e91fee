package draft_test

import (
	"errors"
	"regexp"
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/draft"
)

var slugs = map[string]string{
	"[Feature]: Let members renew their loans online, please": "members-renew-loans-online",
	"feat(api)!: add OAuth2 login":                            "oauth2-login",
	"🚀 [RFC] [WIP] Dark mode":                                 "dark-mode",
	"Support WHERE clauses in filters":                        "where-clauses-filters",
	"Add search":                                              "add-search",
	"Réserver à l'avance":                                     "reserver-avance",
	"Search":                                                  "search-feature",
	"Bug tracker integration":                                 "bug-tracker-integration",
	"[Bug]":                                                   "bug-feature",
	"The user's list doesn't load":                            "user-list-doesnt-load",
	"Größe für Bücher ändern":                                 "grosse-bucher-andern",
	"Añadir búsqueda por título":                              "busqueda-titulo",
	"Добавить напоминания о возврате": "napominaniia-vozvrate",
	"【功能】支持导出借阅记录":                    "daochu-jieyue-jilu",
	"CSVをエクスポートする":                    "csv-ekusupoto",
	"🎉🎉\nExport loans":                "export-loans",
	"https://example.org/a/b":         "new-feature",
	"":                                "new-feature",
}

func TestSlug(t *testing.T) {
	for text, want := range slugs {
		if got := draft.Slug(text); got != want {
			t.Errorf("Slug(%q) = %q, want %q", text, got, want)
		}
	}
}

func FuzzSlug(f *testing.F) {
	for text := range slugs {
		f.Add(text)
	}
	f.Add(strings.Repeat("x", 300) + " " + strings.Repeat("한국어", 50) + " " + strings.Repeat("y", 300))
	shape := regexp.MustCompile(`^[a-z0-9]+(-[a-z0-9]+){1,3}$`)
	f.Fuzz(func(t *testing.T, text string) {
		if slug := draft.Slug(text); !shape.MatchString(slug) || len(slug) > 48 {
			t.Errorf("Slug(%q) = %q", text, slug)
		}
	})
}

func TestCleanName(t *testing.T) {
	for typed, want := range map[string]string{
		"loan-renewal": "loan-renewal", "Loan_ Renewal!": "loan-renewal", "größe": "grosse", "012-loans": "loans", "404-page": "404-page", "sso": "sso",
		"": "", "---": "", "../x": "", "a/b": "", strings.Repeat("x", 65): "",
	} {
		got, err := draft.CleanName(typed)
		if got != want || errors.As(err, new(draft.Refusal)) != (want == "") {
			t.Errorf("CleanName(%q) = %q, %v; want %q", typed, got, err, want)
		}
	}
}
