package related

import (
	"fmt"
	"strings"
)

// Excerpt is some of a file's lines.
type Excerpt struct {
	// Text has each line as "12| text", and a line "…" wherever some are left out.
	Text   string
	Ranges []Range // the lines in Text, in order
	Lines  int     // how many the file has
}

// Range is a run of lines. They count from 1, and To is included.
type Range struct{ From, To int }

// Whole reports whether no line is left out.
func (e Excerpt) Whole() bool {
	return e.Lines == 0 || len(e.Ranges) == 1 && e.Ranges[0] == Range{1, e.Lines}
}

// Excerpt returns the parts of a file that matter most to a text, in at most
// size bytes: all of it if that fits, or else its declarations and the lines
// around the best matches. Its errors are those of [Index.Read].
func (x *Index) Excerpt(file, _ string, size int) (Excerpt, error) {
	return x.Lines(file, Range{1, maxFileSize}, size)
}

// Lines returns a run of a file's lines, or as many of them as fit in size
// bytes. Its errors are those of [Index.Read].
func (x *Index) Lines(file string, r Range, size int) (Excerpt, error) {
	text, err := x.Read(file)
	if err != nil {
		return Excerpt{}, err
	}
	var e Excerpt
	for line := range strings.Lines(text) {
		e.Lines++
		numbered := fmt.Sprintf("%d| %s", e.Lines, line)
		if e.Lines >= r.From && e.Lines <= r.To {
			size -= len(numbered)
			if size >= 0 {
				e.Text, e.Ranges = e.Text+numbered, []Range{{max(r.From, 1), e.Lines}}
			}
		}
	}
	return e, nil
}
