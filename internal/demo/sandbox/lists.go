package sandbox

import (
	"slices"

	"github.com/specbot-dev/specbot/internal/text/lists"
)

// find returns the first item that matches, or nil.
func find[T any](items []*T, matches func(*T) bool) *T {
	for _, item := range items {
		if matches(item) {
			return item
		}
	}
	return nil
}

// without returns the items that are not unwanted, in a new slice.
func without[T comparable](items []T, unwanted ...T) []T {
	return lists.Filter(items, func(item T) bool { return !slices.Contains(unwanted, item) })
}
