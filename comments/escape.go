package comments

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
)

// Markdown is text that is safe to post as it is. Plain strings never are.
type Markdown string

// joiner is invisible, and stops GitHub seeing a mention or a reference.
const joiner = "\u2060"

var (
	mention   = regexp.MustCompile(`(^|[^\pL\pN])@([\pL\pN])`)
	reference = regexp.MustCompile(`(?i)(#|\bGH-)(\d)`)
	closesURL = regexp.MustCompile(`(?i)\b(clos|fi|resolv)(e[sd]?|x(?:e[sd])?)(:?\s*<?https?://)`)
)

// Inert makes a user's text one plain line that pings nobody and closes
// nothing: fit for a title or a commit message, which are not Markdown.
func Inert(s string) string {
	s = strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case unicode.IsControl(r), unicode.Is(unicode.Bidi_Control, r):
			return -1
		}
		return r
	}, s)
	s = strings.Join(strings.Fields(s), " ")
	// Twice, because in "@a@b" the first match uses up what precedes the second.
	for range 2 {
		s = mention.ReplaceAllString(s, "$1@"+joiner+"$2")
	}
	s = reference.ReplaceAllString(s, "$1"+joiner+"$2")
	return closesURL.ReplaceAllString(s, "$1"+joiner+"$2$3")
}

var (
	// plainCode is a code span that can stay one: nothing in it ends a table
	// cell or reads as a marker.
	plainCode  = regexp.MustCompile("`[^`<|\\\\\u2060]+`")
	blockStart = regexp.MustCompile(`^(\d*)([-+=#]|[.)] )`)
	looseUnder = regexp.MustCompile(`(^|[^\pL\pN])_+|_+($|[^\pL\pN])`)
	special    = strings.NewReplacer(
		`\`, `\\`, "`", "\\`", "*", `\*`, "[", `\[`, "]", `\]`, "|", `\|`, "~", `\~`, "$", `\$`,
		"&", "&amp;", "<", "&lt;", ">", "&gt;")
)

// Escape makes a user's text one line of Markdown that shows as typed, in a
// sentence or a table cell. Simple `code` is the only markup that survives.
func Escape(s string) Markdown {
	s = Inert(s)
	var out strings.Builder
	next := 0
	for _, span := range plainCode.FindAllStringIndex(s, -1) {
		// A backtick next door would change the length of the span's fence.
		if strings.HasSuffix(s[:span[0]], "`") || strings.HasPrefix(s[span[1]:], "`") {
			continue
		}
		out.WriteString(escapeProse(s[next:span[0]]))
		out.WriteString(s[span[0]:span[1]])
		next = span[1]
	}
	out.WriteString(escapeProse(s[next:]))
	escaped := out.String()
	if m := blockStart.FindStringSubmatch(escaped); m != nil && (m[1] == "") == (len(m[2]) == 1) {
		escaped = m[1] + `\` + escaped[len(m[1]):]
	}
	return Markdown(escaped)
}

func escapeProse(s string) string {
	return looseUnder.ReplaceAllStringFunc(special.Replace(s), func(run string) string {
		return strings.ReplaceAll(run, "_", `\_`)
	})
}

// Code shows a name or a path as code, or as text where it could break out of that.
func Code(s string) Markdown {
	if span := "`" + Inert(s) + "`"; plainCode.FindString(span) == span {
		return Markdown(span)
	}
	return Escape(s)
}

// Format is Sprintf for comments. The format is trusted; each argument that is
// not already Markdown is escaped.
func Format(format string, args ...any) Markdown {
	safe := make([]any, len(args))
	for i, arg := range args {
		safe[i] = escapeValue(arg)
	}
	return Markdown(fmt.Sprintf(format, safe...))
}

func escapeValue(value any) any {
	switch value.(type) {
	case Markdown, int, int64, float64:
		return value
	}
	return Escape(fmt.Sprint(value))
}
