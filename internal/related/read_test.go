package related_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/related"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

func longFile() string {
	var text strings.Builder
	for n := range 30 {
		fmt.Fprintf(&text, "func step%d() {\n%s}\n", n, strings.Repeat("\tdoSomething()\n", 20))
	}
	return text.String() + "func last() {\n" + strings.Repeat("\tdoSomething()\n", 20) + "\twaive(fine)\n}\n"
}

func TestAnExcerptHasTheMatchAndTheOutline(t *testing.T) {
	e := must(open(files{"long.go": longFile()}).Excerpt("long.go", "Fines can be waived", 2000))
	for _, want := range []string{"682| \twaive(fine)\n", "661| func last() {\n…\n", "331| func step15() {\n"} {
		if !strings.Contains(e.Text, want) || e.Whole() {
			t.Errorf("%q is missing from:\n%s", want, e.Text)
		}
	}
}

func TestAnExcerptKeepsToItsSizeAndItsRanges(t *testing.T) {
	x := open(files{"long.go": longFile()})
	for size := 0; size < 20_000; size = size*2 + 7 {
		for _, e := range []related.Excerpt{must(x.Excerpt("long.go", "waive step", size)), must(x.Lines("long.go", related.Range{From: 600, To: 9999}, size))} {
			lines := 0
			for _, r := range e.Ranges {
				lines += r.To - r.From + 1
			}
			if len(e.Text) > size || lines != strings.Count(e.Text, "| ") || e.Lines != 683 {
				t.Errorf("in %d bytes: %+v", size, e)
			}
		}
	}
	if !must(x.Excerpt("long.go", "", 20_000)).Whole() {
		t.Error("a file that fits is cut")
	}
}

func TestSecretsAreNeverShown(t *testing.T) {
	withheld := files{
		".env": "hunter", "deploy/server.pem": "hunter", "b/keyed.go": "// hunter AKIA" + strings.Repeat("Z", 16),
		"b/binary.go": "hunter\x00", "b/huge.go": strings.Repeat("hunter\n", 200_000),
	}
	x := open(shed, withheld)
	for name := range withheld {
		if _, err := x.Excerpt(name, "hunter", 1000); !errors.Is(err, related.ErrWithheld) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	if found := must(x.Search(t.Context(), "hunter", "", 10)); len(found.Hits) > 0 {
		t.Errorf("found %+v", found)
	}
}

func TestSearch(t *testing.T) {
	x := open(shed, files{"a/aside.go": "roundPennies(2)\n", "README.md": "Use roundPennies.\n"})
	for _, test := range []struct {
		text, under string
		limit       int
		want        []string
		more        bool
	}{
		{"ROUNDPENNIES", "", 9, []string{"a/one.go:4", "a/aside.go:1", "a/two.go:3", "README.md:1"}, false},
		{"roundPennies", "", 1, []string{"a/one.go:4"}, true},
		{"roundPennies", "a/two.go", 9, []string{"a/two.go:3"}, false},
		{"sweeping the floors", "", 9, []string{"b/four.go:3"}, false},
		{"three.go", "", 9, []string{"b/three.go:0"}, false},
		{"sweep the zebra enclosure", "", 9, []string{}, false},
		{" ", "", 9, []string{}, false},
	} {
		found := must(x.Search(t.Context(), test.text, test.under, test.limit))
		got := lists.Map(found.Hits, func(h related.Hit) string { return fmt.Sprint(h.Path, ":", h.Line) })
		if !slices.Equal(got, test.want) || found.More != test.more {
			t.Errorf("%q: got %v, more %v; want %v", test.text, got, found.More, test.want)
		}
	}
}
