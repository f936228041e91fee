package trace

import (
	"path"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/width"

	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
)

// maxLine is the longest line that is scanned. Longer ones are not written by hand.
const maxLine = 2000

const tag = "@req"

// Reference is something in a text that is shaped like an id. Most, such as UTF-8,
// are not requirements: [Reference.In] tells which are.
type Reference struct {
	Line    int
	Feature string // as written: "012", "012-loan-renewal" or a folder; empty for a bare id
	ID      string
	Last    string    // the end of a range
	Tagged  bool      // written after @req
	Kind    repo.Kind // of its file, or Test among a source file's own tests
}

// String spells the reference as it was written.
func (r Reference) String() string {
	if r.Feature == "" {
		return r.ID
	}
	return r.Feature + "/" + r.ID
}

// Scan returns the references in a file's text: none in a Skipped file, and only
// tagged ones in a Support file, where FR-75 is as likely to be Paris.
func Scan(file, text string) []Reference { return scanAs(repo.KindOf(file), file, text) }

func scanAs(kind repo.Kind, file, text string) []Reference {
	if !mayHoldID(text) {
		return nil
	}
	s := scanner{file: file, kind: kind}
	number := 0
	for line := range strings.Lines(text) {
		number++
		s.trackInlineTests(line)
		s.scan(number, line)
	}
	return s.found
}

// scanner reads one file's lines in order.
type scanner struct {
	file  string
	kind  repo.Kind
	found []Reference
}

// trackInlineTests changes the scanner's kind to Test where a source file's own tests begin.
func (s *scanner) trackInlineTests(line string) {
	if s.kind == repo.Code && opensInlineTests(s.file, line) {
		s.kind = repo.Test
	}
}

// opensInlineTests recognises where the tests start in a Rust or Zig source file.
func opensInlineTests(file, line string) bool {
	switch path.Ext(file) {
	case ".rs":
		return strings.Contains(line, "#[cfg(test)]") || strings.Contains(line, "test]") && strings.Contains(line, "#[") || strings.Contains(line, "mod tests {")
	case ".zig":
		return strings.HasPrefix(line, `test "`)
	}
	return false
}

func (s *scanner) scan(number int, line string) {
	if s.kind == repo.Skipped || len(line) > maxLine || !mayHoldID(line) {
		return
	}
	for _, ref := range scanLine(plainIDs(line)) {
		if ref.Tagged || s.kind != repo.Support {
			ref.Line, ref.Kind = number, s.kind
			s.found = append(s.found, ref)
		}
	}
}

// mayHoldID is a quick test that rules out nearly every file, line and word.
func mayHoldID(text string) bool {
	const dashStart = 0xe2 // the first byte of the hyphens that editors put in
	return followsCapital(text, '-') || followsCapital(text, dashStart) || strings.Contains(text, tag) || strings.Contains(text, "Requirement")
}

func followsCapital(text string, c byte) bool {
	for {
		i := strings.IndexByte(text, c)
		if i < 0 {
			return false
		}
		if i > 0 && isUpper(text[i-1]) {
			return true
		}
		text = text[i+1:]
	}
}

var (
	typesetID = lazy.MustCompile(`([A-Z])[\x{2010}-\x{2015}\x{2212}]([0-9A-Z])`)
	spacedID  = lazy.MustCompile(`(@req[ :(]+(?:[\w./-]+/)?[A-Z]{1,8})[ \x{a0}]([0-9])`)
)

// plainIDs respells the ids that were typed with another dash, full-width characters or, after the tag, a space.
func plainIDs(line string) string {
	if strings.ContainsFunc(line, func(r rune) bool { return r >= utf8.RuneSelf }) {
		line = typesetID.ReplaceAllString(width.Fold.String(line), "$1-$2")
	}
	if _, tagged, ok := strings.Cut(line, tag); ok && strings.ContainsAny(strings.TrimSpace(tagged), " \u00a0") {
		line = spacedID.ReplaceAllString(line, "$1-$2")
	}
	return line
}

// bareID returns the id that a word opens with, or has after an underscore as in
// test_FR-003_renews. Without a tag an id needs its capitals and its hyphen.
func bareID(word string) string {
	for more := true; more; _, word, more = strings.Cut(word, "_") {
		if id, ok := spec.LeadingID(word); ok && id.Numbered() && id.Hyphenated() {
			return id.Text
		}
	}
	return ""
}

// isTaggedID reports whether word is an id when it follows the tag. There it may
// lack its capitals or its hyphen, but not both as oauth2 does, or be Kiro's 2.3.
func isTaggedID(word string) bool {
	id, ok := spec.ParseID(word)
	return ok && (id.Hyphenated() || strings.HasPrefix(word, id.Family)) || spec.IsDottedID(word)
}

// lineScanner reads the words of one line. A list, such as "@req 012/FR-003, FR-004",
// passes its tag and its feature on from one id to the next.
type lineScanner struct {
	rest   string
	found  []Reference
	list   Reference // what the next id inherits
	listed bool      // an id has been read since the list began
	ranged bool      // the next id ends a range
	kiro   bool      // the list began with "Requirements:"
	before [2]string // the last word, and the one before it
}

func scanLine(line string) []Reference {
	s := lineScanner{rest: line}
	for {
		gap, word := s.next()
		if word == "" {
			return s.found
		}
		s.readGap(gap)
		switch {
		case word == tag:
			s.endList()
			s.list.Tagged = true
		case s.listed && (word == "and" || word == "to" || word == "through"):
			s.ranged = word != "and"
		case !s.read(word):
			s.endList()
			s.kiro = word == "Requirement" || word == "Requirements" || word == "_Requirements"
		}
		s.before = [2]string{word, s.before[0]}
	}
}

// next returns the next word, and what stands before it.
func (s *lineScanner) next() (gap, word string) {
	start := span(s.rest, 0, func(c byte) bool { return !isAlnum(c) && c != '_' && c != '@' })
	end := span(s.rest, min(start+1, len(s.rest)), func(c byte) bool { return isAlnum(c) || strings.IndexByte("_-./", c) >= 0 })
	if dots := strings.Index(s.rest[start:end], ".."); dots > 0 {
		end = start + dots
	}
	word = strings.TrimRight(s.rest[start:end], ".-")
	gap, s.rest = s.rest[:start], s.rest[start+len(word):]
	return gap, word
}

// readGap decides whether a list goes on past the punctuation between two words.
func (s *lineScanner) readGap(gap string) {
	switch strings.Trim(gap, " \t`*") {
	case "", ",", "&", "+", "/", "、":
	case "..", "...", "…", "–":
		s.ranged = s.listed
	case ":", "(":
		if s.listed {
			s.endList()
		}
	default:
		s.endList()
	}
}

func (s *lineScanner) endList() {
	s.list, s.listed, s.ranged, s.kiro = Reference{}, false, false, false
}

// read takes the ids out of a word such as "012/FR-003/FR-004", and reports whether it had any.
func (s *lineScanner) read(word string) bool {
	if !s.list.Tagged && !s.kiro && !mayHoldID(word) {
		return false
	}
	parts := strings.Split(word, "/")
	for i, part := range parts {
		id := s.id(part)
		// A feature's own name may be shaped like an id: "@req oauth-2/1.3".
		if id == "" || i+1 < len(parts) && s.list.Tagged && bareID(part) == "" {
			continue
		}
		switch {
		case i > 0:
			s.list.Feature, s.ranged = strings.Join(parts[:i], "/"), false
		case !s.listed:
			s.list.Feature = s.featureBefore()
		case !s.continues(id):
			s.endList() // "@req 012/FR-003, UTF-8 only"
		}
		s.emit(id)
		if last := s.id(strings.TrimPrefix(part, id+"-")); last != id && s.continues(last) {
			s.found[len(s.found)-1].Last = last
		}
		for _, more := range parts[i+1:] {
			id = s.continuation(id, more)
			if id == "" {
				break
			}
			s.emit(id)
		}
		return true
	}
	return s.readName(parts)
}

// id returns the id in one part of a word, or "".
func (s *lineScanner) id(part string) string {
	if s.kiro && spec.IsDottedID(strings.TrimSuffix(part, "_")) {
		return strings.TrimSuffix(part, "_")
	}
	if id := bareID(part); id != "" {
		return id
	}
	// A list holds ids of one family: in "@req FR-003 1.5 seconds" the list is over.
	if s.list.Tagged && isTaggedID(part) && (!s.listed || s.continues(part)) {
		return part
	}
	return ""
}

// continues reports whether id is of the same family as the last one found.
func (s *lineScanner) continues(id string) bool {
	return spec.Family(id) == spec.Family(s.found[len(s.found)-1].ID)
}

// continuation reads the second half of "FR-001/FR-002" or "FR-001/002".
func (s *lineScanner) continuation(previous, part string) string {
	if stem := strings.TrimRight(previous, "0123456789"); isNumber(part) && len(stem)+len(part) == len(previous) {
		return stem + part
	}
	return s.id(part)
}

// readName reads an OpenSpec requirement: @req loans/renewal-limit, or @req loans/"Renewal limit".
func (s *lineScanner) readName(parts []string) bool {
	last := len(parts) - 1
	if !s.list.Tagged || s.listed || last == 0 {
		return false
	}
	name := parts[last]
	if quoted, ok := strings.CutPrefix(s.rest, `"`); ok && name == "" {
		name, s.rest, _ = strings.Cut(quoted, `"`)
	}
	if name == "" {
		return false
	}
	s.list.Feature = strings.Join(parts[:last], "/")
	s.emit(name)
	return true
}

// featureBefore reads the owner in "spec 12 FR-003" or "012-loan-renewal: FR-003".
func (s *lineScanner) featureBefore() string {
	word := strings.TrimSuffix(s.before[0], "/spec.md")
	_, folder := path.Split(word)
	// A padded number after another word may number anything, as in "Iteration 001".
	opens := s.before[1] == "" && len(word) == 3 && word[0] == '0'
	if spec.ParseFeatureName(folder).Numbered || isNumber(word) && (opens || introducesFeature(s.before[1])) {
		return word
	}
	return ""
}

func (s *lineScanner) emit(id string) {
	if s.ranged {
		s.found[len(s.found)-1].Last, s.ranged = id, false
		return
	}
	ref := s.list
	ref.ID = id
	s.found, s.listed = append(s.found, ref), true
}

func span(s string, i int, in func(byte) bool) int {
	for i < len(s) && in(s[i]) {
		i++
	}
	return i
}

func isNumber(s string) bool { return s != "" && span(s, 0, isDigit) == len(s) }
func isDigit(c byte) bool    { return '0' <= c && c <= '9' }
func isUpper(c byte) bool    { return 'A' <= c && c <= 'Z' }
func isAlnum(c byte) bool    { return isDigit(c) || isUpper(c) || 'a' <= c && c <= 'z' }
