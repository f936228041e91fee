// Package lists holds the few slice helpers that several packages need and the
// standard library lacks. None of them changes the slice that it is given.
package lists

import "slices"

// Filter returns the items that keep accepts, or nil if there is none.
func Filter[T any](items []T, keep func(T) bool) []T {
	var kept []T
	for _, item := range items {
		if keep(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

// Count returns how many items fit.
func Count[T any](items []T, fits func(T) bool) (n int) {
	for _, item := range items {
		if fits(item) {
			n++
		}
	}
	return n
}

// Map returns what to makes of each item.
func Map[From, To any](items []From, to func(From) To) []To {
	out := make([]To, len(items))
	for i, item := range items {
		out[i] = to(item)
	}
	return out
}

// Find returns the first item that fits.
func Find[T any](items []T, fits func(T) bool) (item T, ok bool) {
	if at := slices.IndexFunc(items, fits); at >= 0 {
		return items[at], true
	}
	return item, false
}

// First returns the first n items, or all if there are fewer. Appending to the
// result leaves items as they are.
func First[T any](items []T, n int) []T { return slices.Clip(items[:min(n, len(items))]) }
