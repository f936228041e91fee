package taskissue

import (
	"crypto/sha256"
	"encoding/base64"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/lazy"
)

// Stamp holds a short hash of each line that the App wrote in an issue. It tells
// whether the text is out of date, and which lines are someone else's.
type Stamp string

const hashSize = 6

var (
	// A link to an older commit is still true, so a new commit is no reason to rewrite.
	permalink = lazy.MustCompile(`/blob/[0-9a-f]{40,64}/[^)\s]*\)`)
	box       = lazy.MustCompile(`^- \[[ xX]\] `)
)

// StampOf stamps a text. Blank lines, ticks and the targets of permanent links do not count.
func StampOf(text string) Stamp {
	var stamp strings.Builder
	for line := range strings.Lines(text) {
		stamp.WriteString(hashLine(line))
	}
	return Stamp(stamp.String())
}

func hashLine(line string) string {
	line = strings.TrimSpace(line)
	if line == "" {
		return ""
	}
	sum := sha256.Sum256([]byte(box.ReplaceAllString(permalink.ReplaceAllString(line, ")"), "- ")))
	return base64.RawStdEncoding.EncodeToString(sum[:])[:hashSize]
}

// Replace swaps the stamped lines in text for fresh ones. Every line that people
// added or reworded is kept, below the fresh text.
func (s Stamp) Replace(text, fresh string) string {
	ours := map[string]int{}
	for hash := range slices.Chunk([]byte(s), hashSize) {
		ours[string(hash)]++
	}
	var added strings.Builder
	theirs := false
	for line := range strings.Lines(text) {
		// A blank line belongs with the one above it.
		if hash := hashLine(line); hash != "" {
			theirs = ours[hash] <= 0
			ours[hash]--
		}
		if theirs {
			added.WriteString(line)
		}
	}
	if added.Len() == 0 {
		return fresh
	}
	return fresh + "\n\n" + strings.TrimRight(added.String(), "\r\n")
}
