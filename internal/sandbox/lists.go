package sandbox

import "slices"

// each maps a slice. The result is never nil, so it encodes as a list.
func each[T, V any](items []T, view func(T) V) []V {
	views := make([]V, len(items))
	for i, item := range items {
		views[i] = view(item)
	}
	return views
}

// where returns the items that keep accepts, in a new slice.
func where[T any](items []T, keep func(T) bool) []T {
	var kept []T
	for _, item := range items {
		if keep(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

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
	return where(items, func(item T) bool { return !slices.Contains(unwanted, item) })
}

func capped[T any](items []T, limit int) []T { return items[:min(len(items), limit)] }
