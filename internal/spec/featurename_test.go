package spec

import (
	"testing"
	"time"
)

func TestParseFeatureName(t *testing.T) {
	for name, want := range map[string]FeatureName{
		"012-loans":         {Prefix: "012", Slug: "loans", Numbered: true, Number: 12},
		"specs/1000-x":      {Prefix: "1000", Slug: "x", Numbered: true, Number: 1000},
		"004-":              {Prefix: "004", Numbered: true, Number: 4},
		"add-loans":         {Slug: "add-loans"},
		"2026-01-02-x":      {Prefix: "2026-01-02", Slug: "x", Dated: true},
		"2026-01-02":        {Prefix: "2026-01-02", Dated: true},
		"20260102-093000-x": {Prefix: "20260102-093000", Slug: "x", Dated: true},
		"20260102-x":        {Prefix: "20260102", Slug: "x", Numbered: true, Number: 20260102, Dated: true},

		// A slug keeps its own digits.
		"012-2fa-login":      {Prefix: "012", Slug: "2fa-login", Numbered: true, Number: 12},
		"012-404-page":       {Prefix: "012", Slug: "404-page", Numbered: true, Number: 12},
		"1000-10-100-limits": {Prefix: "1000", Slug: "10-100-limits", Numbered: true, Number: 1000},
		"2026-01-02-3d-view": {Prefix: "2026-01-02", Slug: "3d-view", Dated: true},
		"7c-seeds":           {Slug: "7c-seeds"},
		"012":                {Slug: "012"},

		// These have a prefix that Spec Kit does not count.
		"12-x":                   {Prefix: "12", Slug: "x"},
		"99999999999999999999-x": {Prefix: "99999999999999999999", Slug: "x"},
	} {
		same(t, name, ParseFeatureName(name), want)
	}
}

func TestFeatureNameMatches(t *testing.T) {
	for _, c := range []struct {
		dir, word string
		want      bool
	}{
		{"specs/012-loans", "012-loans", true},
		{"specs/012-loans", "12", true},
		{"specs/012-loans", "0012", true},
		{"specs/012-loans", "Loans", true},
		{"specs/012-loans", "120", false},
		{"specs/012-loans", "loan", false},
		{"specs/000-setup", "", false},
		{"specs/1-loans", "1", true},
		{"specs/1-loans", "loans", true},
		{"specs/012-2fa", "2fa", true},
		{"specs/012-2fa", "fa", false},
		{"specs/012-404-page", "page", false},
		{"specs/2026-01-02-loans", "2026-01-02", true},
		{"specs/2026-01-02-loans", "2026", false},
		{"specs/20260102-093000-loans", "20260102-093000", true},
		{"specs/20260102-093000-loans", "20260102", false},
		{"specs/add-loans", "add-loans", true},
		{"specs/add-loans", "add", false},
		{"specs/add-loans", "0", false},
	} {
		same(t, c.dir+" as "+c.word, ParseFeatureName(c.dir).Matches(c.word), c.want)
	}
}

func TestPrefixes(t *testing.T) {
	same(t, "number", NumberPrefix(7)+" "+NumberPrefix(1000), "007 1000")
	same(t, "timestamp", TimestampPrefix(time.Date(2026, 1, 2, 10, 30, 0, 0, time.FixedZone("", 3600))), "20260102-093000")
}
