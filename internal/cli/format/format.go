// Package format holds what the commands' output has in common:
// a list of formats to choose from, and safe ways to print users' text.
package format

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/lists"
)

// Format is one way to print a result of type R.
type Format[R any] struct {
	Name string
	// Print writes the result. It need not check each write, because the buffer
	// remembers the first one that fails.
	Print func(*bufio.Writer, R) error
}

// Write prints result to w.
func (f Format[R]) Write(w io.Writer, result R) error {
	buffered := bufio.NewWriter(w)
	if err := f.Print(buffered, result); err != nil {
		return err
	}
	return buffered.Flush()
}

// Choices are the values that a --format flag accepts.
type Choices[R any] []Format[R]

// String lists their names.
func (all Choices[R]) String() string {
	return strings.Join(lists.Map(all, func(f Format[R]) string { return f.Name }), ", ")
}

// Lookup finds a format by name.
func (all Choices[R]) Lookup(name string) (Format[R], error) {
	i := slices.IndexFunc(all, func(f Format[R]) bool { return f.Name == name })
	if i < 0 {
		return Format[R]{}, fmt.Errorf("unknown format %q; use one of: %s", name, all)
	}
	return all[i], nil
}

// JSONEncoder returns an encoder that indents, and leaves "<" and "&" as they are.
func JSONEncoder(w io.Writer) *json.Encoder {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder
}

// NonNil returns a copy of items that JSON encodes as [] when empty, not as null.
func NonNil(items []string) []string { return append([]string{}, items...) }
