package check

import (
	"errors"
	"io/fs"

	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/spec"
)

// input is what a rule reads: one feature, its repository and the options. A rule
// needs no field here. It keeps its own state in local variables, and shares derived
// data with other rules through [cached].
type input struct {
	*spec.Feature
	fsys      fs.FS
	opts      Options
	mainSpecs *mainSpecs
	coverage  coverage.Report
	waivers   []waiver
	cache     map[*byte]any // see cached
	// err is the file system's first failure. It makes the whole check fail, so that
	// a file that could not be fetched is never reported as missing.
	err error
}

// displayID returns a requirement's id for a message. OpenSpec's ids are names of
// several words, and so are those of unnumbered requirements, so they are quoted.
func (in *input) displayID(id string) string {
	if in.Format == spec.OpenSpec || in.isUnnumbered(id) {
		return quote(id)
	}
	return id
}

func (in *input) isUnnumbered(id string) bool { return unnumberedNames(in)[id] }

var unnumberedNames = cached(func(in *input) map[string]bool {
	names := map[string]bool{}
	for _, d := range in.Definitions() {
		names[d.ID] = d.Unnumbered
	}
	return names
})

// open reads a file outside the feature. It returns nil if the file is absent or is
// not readable text, which that file's own check reports.
func (in *input) open(file string) *spec.Document {
	d, err := spec.Open(in.fsys, file)
	in.failUnlessBadFile(err)
	return d
}

// failUnlessBadFile records err, unless it only says that a file is absent or is not
// readable text.
func (in *input) failUnlessBadFile(err error) {
	if _, bad := errors.AsType[*spec.UnreadableError](err); err != nil && !bad && !errors.Is(err, fs.ErrNotExist) {
		in.fail(err)
	}
}

// fail records a failure of the file system.
func (in *input) fail(err error) {
	if in.err == nil {
		in.err = err
	}
}

// cached wraps compute so that it runs at most once for each feature that is checked.
func cached[T any](compute func(*input) T) func(*input) T {
	key := new(byte) // a unique address
	return func(in *input) T {
		value, ok := in.cache[key].(T)
		if !ok {
			value = compute(in)
			in.cache[key] = value
		}
		return value
	}
}
