package spec

// Limits on what is read. Each is far above real use, and going past one is
// reported as a Problem. Package markdown has those on lists and quotes.
const (
	MaxFileSize = 2 << 20 // bytes in one file
	MaxEntries  = 5000    // requirements, or tasks, in one feature

	maxFiles = 200    // checklists, or delta specs, in one feature
	maxLines = 50_000 // in one file
	maxRange = 500    // ids that one range stands for, and lists of ids read in one paragraph

	maxTaskStories = 50      // that one label stands for
	maxLinks       = 500_000 // citations and dependencies in one feature, ranges expanded
)

// UnreadableError says why a file's bytes are not a document.
type UnreadableError struct{ Problem }

func (e *UnreadableError) Error() string {
	return e.File + ": " + e.Cause + ". " + e.Fix
}

func unreadable(file string, line int, cause, fix string) error {
	return &UnreadableError{Problem{Place{file, line, line}, cause, fix}}
}
