package feature

import (
	"testing"
	"testing/fstest"
	"time"
)

func TestNext(t *testing.T) {
	now := time.Date(2026, 1, 2, 9, 30, 0, 0, time.UTC)
	for _, test := range []struct {
		scheme Scheme
		taken  []string
		want   string
	}{
		{Sequential, nil, "001"},
		{Sequential, []string{"main", "specs/004-a", "ada/011-b", "12-short", "20260101-101500-stamped"}, "012"},
		{Sequential, []string{"999-last"}, "1000"},
		{Sequential, []string{"007-a", "9223372036854775807-full", "99999999999999999999-over"}, "008"},
		{Timestamp, []string{"004-a"}, "20260102-093000"},
		{Timestamp, []string{"specs/20260102-093000-a", "20260102-093001-b"}, "20260102-093002"},
	} {
		if got := test.scheme.Next(test.taken, now); got != test.want {
			t.Errorf("%s after %v: got %s, want %s", test.scheme, test.taken, got, test.want)
		}
	}
}

func TestSchemeOf(t *testing.T) {
	for _, test := range []struct {
		file, content string
		want          Scheme
	}{
		{"README.md", "", Sequential},
		{".specify/init-options.json", `{"feature_numbering": "timestamp"}`, Timestamp},
		{".specify/init-options.json", "\ufeff{\r\n\t\"branch_numbering\": \"timestamp\"\r\n}", Timestamp},
		{".specify/init-options.json", `{"feature_numbering": "sequential", "branch_numbering": "timestamp"}`, Sequential},
		{".specify/init-options.json", `{"feature_numbering`, Sequential},
		{"apps/shop/.specify/extensions/git/git-config.yml", "branch_numbering: timestamp", Timestamp},
		{"apps/other/.specify/init-options.json", `{"feature_numbering": "timestamp"}`, Sequential},
	} {
		got, err := SchemeOf(fstest.MapFS{test.file: {Data: []byte(test.content)}}, "apps/shop/specs")
		if err != nil || got != test.want {
			t.Errorf("%s holding %q: got %s, %v", test.file, test.content, got, err)
		}
	}
}
