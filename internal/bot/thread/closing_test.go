package thread

import (
	"slices"
	"testing"
)

func TestClosingNumbers(t *testing.T) {
	got := ClosingNumbers("acme/library",
		"Closes #1, #2 and fixed: Acme/Library#3. Resolves https://example.com/acme/library/issues/4",
		"Fixes other/repo#5, prefix #6, see #7, fix #99999999999, closes #1\n<!-- Closes #8 -->\n```\nCloses #9\n```\nRESOLVED #10",
	)
	if want := []int{1, 3, 4, 10}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
