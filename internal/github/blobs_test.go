package github

import (
	"fmt"
	"strings"
	"testing"

	"github.com/aymanbagabas/go-udiff"
	"pgregory.net/rapid"
)

// hunks is a diff as GitHub gives it.
func hunks(before, after string) string {
	_, patch, _ := strings.Cut(udiff.Unified("a", "b", before, after), "+++ b\n")
	return strings.TrimSuffix(patch, "\n")
}

func TestBlobIDIsGits(t *testing.T) {
	equal(t, "id", blobID("hello\n"), "ce013625030ba8dba906f756967f9e9ca394464a")
}

func TestPatchesApplyBothWays(t *testing.T) {
	line := rapid.SampledFrom([]string{"a\n", "b\n", "c\r\n", "\n", "-- x\n", "++ y\n", "@@ -1 +1 @@\n", "\\ z\n", "é"})
	text := rapid.Map(rapid.SliceOfN(line, 0, 30), func(lines []string) string { return strings.Join(lines, "") })
	for seed := range 500 {
		before, after := text.Example(2*seed), text.Example(2*seed+1)
		if before == after {
			continue
		}
		patch := hunks(before, after)
		if got, ok := applyPatch(before, patch, false); !ok || got != after {
			t.Fatalf("applying %q to %q gave %q, want %q", patch, before, got, after)
		}
		if got, ok := applyPatch(after, patch, true); !ok || got != before {
			t.Fatalf("undoing %q on %q gave %q, want %q", patch, after, got, before)
		}
	}
}

func FuzzApplyPatch(f *testing.F) {
	f.Add("a\nb\n", "@@ -1,2 +1,2 @@\n a\n-b\n+c\n\\ No newline at end of file", false)
	f.Add("", "@@ -1 +0,0 @@\n-a", true)
	f.Fuzz(func(t *testing.T, content, patch string, backwards bool) {
		if result, _ := applyPatch(content, patch, backwards); len(result) > len(content)+len(patch)+1 {
			t.Errorf("%d bytes came from %d and %d", len(result), len(content), len(patch))
		}
	})
}

func TestMisleadingPatchOnlyCostsARequest(t *testing.T) {
	// GitHub shows a Windows-1252 file's patch as UTF-8, so what it spells is not the blob.
	const old, actual, shown = "tea\n", "caf\xe9\n", "café\n"
	for status, before := range map[string]string{"added": "", "modified": old} {
		s := newStub(t, inTurn(
			answer(200, `{"encoding":"utf-8","content":"tea\n"}`),
			answer(200, fmt.Sprintf(`[{"filename":"a.md","status":%q,"sha":%q,"patch":%q}]`, status, blobID(actual), hunks(before, shown))),
			answer(200, `{"encoding":"base64","content":"Y2Fm\n6Qo=\n"}`),
		))
		must(s.repo.blob(t.Context(), "a.md", blobID(old)))(t)
		must(s.repo.PullFiles(t.Context(), 1))(t)
		equal(t, status, must(s.repo.blob(t.Context(), "a.md", blobID(actual)))(t), actual)
	}
}

func TestCacheStaysWithinItsBytes(t *testing.T) {
	c := newCache[int](3 * (100 + itemOverhead))
	key := func(name string) cacheKey { return cacheKey{name: name} }
	for _, name := range []string{"a", "b", "b", "c"} {
		c.add(key(name), 1, 100)
	}
	c.get(key("a"))
	c.add(key("d"), 1, 100)
	c.add(key("too large"), 1, c.limit)
	equal(t, "kept, oldest first", each(c.items.Keys(), func(k cacheKey) string { return k.name }), []string{"c", "a", "d"})
	equal(t, "bytes", c.used, c.limit)
}
