package coverage

import (
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/spec/edit"
)

// Pair is [edit.Link].
type Pair = edit.Link

// Linkable is [edit.Linkable].
func Linkable(f *spec.Feature, links []Pair) []Pair { return edit.Linkable(f, links) }

// WriteTable is [edit.AddLinks].
func WriteTable(f *spec.Feature, links []Pair) (content []byte, changed bool) {
	return edit.AddLinks(f, links)
}
