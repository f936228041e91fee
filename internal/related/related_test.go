package related_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/specbot-dev/specbot/internal/git/gittest"
	"github.com/specbot-dev/specbot/internal/related"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

type files = map[string]string

// shed is a small repository whose file names say nothing.
var shed = files{
	"a/one.go":      "package a\n\n// Charges are worked out in pennies.\nfunc roundPennies(n int) int { return n }\n",
	"a/one_test.go": "package a\n\nfunc TestIt() {}\n",
	"a/two.go":      "package a\n\nfunc Lend(tool string) { roundPennies(1) }\n",
	"b/three.go":    "package b\n\nfunc Greet(visitor string) {}\n",
	"b/four.go":     "package b\n\nfunc Sweep(floor string) {}\n",
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func tree(layers ...files) fstest.MapFS {
	fsys := fstest.MapFS{}
	for _, layer := range layers {
		for name, text := range layer {
			fsys[name] = &fstest.MapFile{Data: []byte(text)}
		}
	}
	return fsys
}

func open(layers ...files) *related.Index { return must(related.Open(tree(layers...))) }

func paths(ranked []related.File) []string {
	return lists.Map(ranked, func(f related.File) string { return f.Path })
}

func wantFirst(t *testing.T, ranked []related.File, path, why string) {
	t.Helper()
	if len(ranked) == 0 || ranked[0].Path != path || !strings.Contains(ranked[0].Why, why) {
		t.Errorf("want %s first, because %q; got %+v", path, why, ranked)
	}
}

func TestEachKindOfEvidenceCanLead(t *testing.T) {
	for name, test := range map[string]struct {
		more            files
		text, path, why string
	}{
		"content":          {text: "Greeting visitors", path: "b/three.go", why: "uses `greeting`, `visitors`"},
		"a declaration":    {text: "`roundPennies` is off by one", path: "a/one.go", why: "declares `roundPennies`"},
		"a path":           {text: "See /home/me/shed/b/four.go.", path: "b/four.go", why: "the text names it"},
		"a file's name":    {more: files{"b/invoice.go": ""}, text: "Invoices", path: "b/invoice.go", why: "its name has `invoice`"},
		"a folder":         {more: files{"src/x/y.go": ""}, text: "Under `src/x/`", path: "src/x/y.go", why: "names its folder"},
		"Chinese comments": {more: files{"b/five.go": "// 计算逾期罚款\n"}, text: "逾期罚款应当封顶", path: "b/five.go", why: "`逾期`"},
		"Japanese over English code": {
			more: files{"specs/001-x/spec.md": "# 床を掃除する\n", "specs/001-x/tasks.md": "- [x] T001 b/four.go\n"},
			text: "毎晩、床を掃除する", path: "b/four.go", why: "similar feature `001-x`",
		},
		"a style sheet":       {more: files{"web/site.css": ".banner-colour { top: 0 }"}, text: "The banner colour is too dark", path: "web/site.css", why: "uses `banner colour`"},
		"an unknown language": {more: files{"x.gleam": "", "y.gleam": "", "z.gleam": ""}, text: "Mend y.gleam.", path: "y.gleam", why: "the text names it"},
		"a file in UTF-16":    {more: files{"b/wide.cs": "\xff\xfeq\x00u\x00o\x00t\x00a\x00"}, text: "Quotas", path: "b/wide.cs", why: "uses `quotas`"},
	} {
		t.Run(name, func(t *testing.T) {
			wantFirst(t, must(open(shed, test.more).Rank(t.Context(), related.Query{Text: test.text})).Files, test.path, test.why)
		})
	}
}

func TestWhatIsListedWhere(t *testing.T) {
	x := open(shed, files{
		"a/secrets.go": "roundPennies", "vendor/x/x.go": "roundPennies", "a/one.pb.go": "roundPennies", ".env": "roundPennies", "go.mod": "module shed\n",
		"specs/001-x/spec.md": "Pennies", "specs/001-x/contracts/sketch.go": "roundPennies",
	})
	result := must(x.Rank(t.Context(), related.Query{Text: "roundPennies, as in a/secrets.go and go.mod"}))
	if got := paths(result.Files); !slices.Equal(got, []string{"a/one.go", "a/two.go"}) || !slices.Equal(result.Others, []string{"go.mod"}) {
		t.Errorf("got %v and %v", got, result.Others)
	}
	wantFirst(t, result.Tests, "a/one_test.go", "named after `a/one.go`")

	for text, want := range map[string][]string{"pennies, a visitor": {"b/three.go"}, "a/two.go": {"a/two.go"}, "zebra": {}} {
		if got := paths(must(x.Rank(t.Context(), related.Query{Text: text, Under: "b", Limit: 1})).Files); !slices.Equal(got, want) {
			t.Errorf("%q under b: got %v, want %v", text, got, want)
		}
	}
}

func TestHistory(t *testing.T) {
	r := gittest.New(t)
	r.Commit("Begin", shed)
	for i := range 2 {
		r.Commit("Tidy", files{"b/three.go": shed["b/three.go"] + fmt.Sprint(i), "a/two.go": shed["a/two.go"] + fmt.Sprint(i)})
	}
	head := r.Commit("Mend the broom", files{"b/four.go": shed["b/four.go"] + "\n"})
	x := must(related.Open(must(r.Open().Tree(t.Context(), head))))

	wantFirst(t, must(x.Rank(t.Context(), related.Query{Text: "A new broom"})).Files, "b/four.go", "a commit about `broom`")
	ranked := must(x.Rank(t.Context(), related.Query{Text: "Greet visitors"})).Files
	wantFirst(t, ranked, "b/three.go", "uses")
	wantFirst(t, ranked[1:], "a/two.go", "changed with `b/three.go` in 3 commits")
	if ranked[1].Likely {
		t.Error("a file is likely by its history alone")
	}
	if written := r.Git("status", "--porcelain") + strings.Join(must(glob(r.Dir+"/.git")), ""); written != "" {
		t.Errorf("a checkout was written to: %s", written)
	}
}

func TestFeatures(t *testing.T) {
	const frame = "# Feature Specification\n\n## Requirements\n\nThe system MUST let a user "
	x := open(files{
		"specs/001-late-fines/spec.md":        frame + "pay a late fine, and cap late fines at ten pounds.",
		"specs/002-opening-hours/spec.md":     frame + "see the opening hours of a branch.",
		".kiro/specs/shelves/requirements.md": frame + "label shelves.",
		"specs/004-own/spec.md":               frame + "have a late fine waived. Late fines are capped.",
	})
	features := must(x.Features(t.Context(), related.Query{
		Text: frame + "have a late fine waived. Late fines are capped.", Feature: "specs/004-own",
		Pending: files{"specs/005-waive-fines": frame + "have a late fine waived."},
	}))
	overlaps := map[string]bool{}
	for _, f := range features {
		overlaps[f.Dir] = f.Overlaps
	}
	want := map[string]bool{"specs/005-waive-fines": true, "specs/001-late-fines": true, "specs/002-opening-hours": false, ".kiro/specs/shelves": false}
	if !maps.Equal(overlaps, want) || features[0].Dir != "specs/005-waive-fines" {
		t.Errorf("got %+v", features)
	}
}

func TestNamesOnlyOpensAFewSpecsAndNoCode(t *testing.T) {
	more := files{"b/pennies.go": ""}
	for n := range 20 {
		more[fmt.Sprintf("specs/%03d-pennies/spec.md", n)], more[fmt.Sprintf("specs/%03d-pennies/tasks.md", n)] = "Pennies", "- [ ] T001 a/one.go"
	}
	remote := gittest.NewRemote(t, tree(shed, more))
	x := must(related.Open(remote.Tree))
	result, found := must(x.Rank(t.Context(), related.Query{Text: "Round pennies"})), must(x.Search(t.Context(), "pennies", "b", 5))
	if !result.NamesOnly || !slices.Equal(paths(result.Files), []string{"b/pennies.go"}) || len(result.Features) != 10 || remote.Opened() != 3 {
		t.Errorf("opened %d files for %+v", remote.Opened(), result)
	}
	if !found.NamesOnly || !slices.Equal(found.Hits, []related.Hit{{Path: "b/pennies.go"}}) {
		t.Errorf("found %+v", found)
	}
}

func TestClosest(t *testing.T) {
	got := must(open(shed).Closest(t.Context(), []string{"Sweep the floor", "Nothing in common"}, []related.File{{Path: "b/three.go"}, {Path: "b/four.go"}}))
	if want := []string{"b/four.go", "b/three.go"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
