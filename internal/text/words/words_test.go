package words

import (
	"iter"
	"slices"
	"strings"
	"testing"
)

func TestSplitting(t *testing.T) {
	for _, c := range []struct{ name, text, all, compounds, parts string }{
		{"hyphens and underscores", "User-friendly max_loans", "User friendly max loans", "User-friendly max_loans", "user friendly max loans"},
		{"typographic punctuation", "“fast”—really，好", "fast really 好", "fast really 好", "fast really 好"},
		{"identifiers", "renewLoan HTTPServer URLs", "renewLoan HTTPServer URLs", "renewLoan HTTPServer URLs", "renew loan http server urls"},
		{"digits", "oauth2/v10", "oauth2 v10", "oauth2 v10", "oauth 2 v 10"},
		{"combining marks", "cafe\u0301 किताब", "cafe\u0301 किताब", "cafe\u0301 किताब", "cafe\u0301 किताब"},
		{"full-width forms", "ＡＰＩ ２１", "ＡＰＩ ２１", "ＡＰＩ ２１", "api 21"},
		{"no spaces", "逾期提醒CSV", "逾期提醒CSV", "逾期提醒CSV", "逾期 期提 提醒 csv"},
		{"emoji and damaged bytes", "✔️ a\xffb", "a b", "a b", "a b"},
	} {
		want := func(split string, got iter.Seq[string], want string) {
			if got := strings.Join(slices.Collect(got), " "); got != want {
				t.Errorf("%s: %s gives %q, want %q", c.name, split, got, want)
			}
		}
		want("All", All(c.text), c.all)
		want("Lower", slices.Values(Lower(c.text)), strings.ToLower(c.all))
		want("Compounds", Compounds(c.text), c.compounds)
		want("Parts", Parts(c.text), c.parts)
	}
}

func TestStem(t *testing.T) {
	for _, c := range []struct {
		a, b string
		same bool
	}{
		{"renews", "renewing", true},
		{"renewal", "renew", true},
		{"initial", "initialize", true},
		{"signal", "sign", false},
		{"validation", "validated", true},
		{"copies", "copy", true},
		{"logging", "logs", true},
		{"config", "configuration", true},
		{"уведомления", "уведомление", true},
		{"configure", "confirm", false},
		{"class", "clause", false},
		{"1000000", "10000000", false},
	} {
		if a, b := Stem(c.a), Stem(c.b); (a == b) != c.same {
			t.Errorf("%s gives %q and %s gives %q", c.a, a, c.b, b)
		}
	}
}

func TestStopListKeepsWordsThatChangeMeaning(t *testing.T) {
	list := NewStopList("system")
	for word, want := range map[string]bool{"the": true, "must": true, "system": true, "not": false, "only": false, "before": false, "loan": false} {
		if list[word] != want {
			t.Errorf("%q is a stop word: %t, want %t", word, list[word], want)
		}
	}
}
