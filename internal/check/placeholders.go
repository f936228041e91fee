package check

import (
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// blank is a block in which something is left to fill in.
type blank struct {
	line  int
	text  string
	title bool // it is the document's title
}

func blanksOf(f *spec.Feature) map[*spec.Document][]blank {
	blanks := map[*spec.Document][]blank{}
	for _, d := range f.Documents() {
		for i := range d.Blocks {
			b := &d.Blocks[i]
			if !b.Authored() {
				continue
			}
			if text := blankIn(b.Text); text != "" {
				blanks[d] = append(blanks[d], blank{b.LineAt(max(0, strings.Index(b.Text, text))), text, b.Kind == spec.Heading && b.Level == 1})
			}
		}
	}
	return blanks
}

var (
	blankNames = []string{"FEATURE", "FEATURE NAME", "FEATURE_NAME", "DATE", "PROJECT_NAME", "PROJECT NAME", "TBD", "TODO", "Title", "Brief Title", "###-feature-name"}
	// blankOpenings start a bracket that tells the writer what to put there.
	blankOpenings = []string{"e.g.", "describe ", "explain ", "insert ", "add more ", "list ", "your ", "brief ", "specific ", "entity", "if applicable", "measurable ", "what ", "how ", "extract "}
)

// blankIn returns the first placeholder in text, or "".
func blankIn(text string) string {
	if !strings.Contains(text, "[") && !strings.Contains(text, "TBD") && !strings.Contains(text, "TODO") && !strings.Contains(text, "$ARG") {
		return ""
	}
	prose := spec.WithoutCode(text)
	for from := 0; ; {
		open := strings.IndexByte(prose[from:], '[')
		if open < 0 {
			return unbracketedBlank(prose)
		}
		open += from
		size := strings.IndexByte(prose[open:min(len(prose), open+300)], ']')
		if size < 0 {
			from = open + 1
			continue
		}
		from = open + size + 1
		if isBlank(prose[:open], prose[open+1:from-1], prose[from:]) {
			return text[open:from]
		}
	}
}

// isBlank tells a placeholder from a link, a label, a citation and a pattern
// such as "Copied [file name]".
func isBlank(before, inside, after string) bool {
	if strs.HasAnyPrefix(after, "(", "[") || strings.HasSuffix(before, "]") || strings.Contains(inside, "NEEDS CLARIFICATION") && !strs.HasAnyPrefix(inside, "e.g.") {
		return false
	}
	if slices.Contains(blankNames, inside) { // as a value, not as a word in a sentence about placeholders
		return !isQuoted(before) && (inside == "TBD" || after == "" || strs.HasAnyPrefix(after, " |", " (", "\n", "*"))
	}
	if strs.ContainsAny(inside, "、例:", "，例如", "예: ") || !hasASCII(inside) && strings.HasSuffix(before, ": ") && after == "" && len(before) < 60 {
		return !isQuoted(before) // a translated template
	}
	if !strings.Contains(strings.TrimSpace(inside), " ") || isQuoted(before) || before != "" && !strings.ContainsAny(before[len(before)-1:], " *\n") {
		return false
	}
	if strs.HasAnyPrefix(strings.ToLower(inside), blankOpenings...) || strings.Contains(inside, "e.g.,") {
		return true
	}
	// Otherwise it must stand where the whole statement should be.
	lead := strings.TrimRight(before, "* ")
	whole := lead == "" || strings.HasSuffix(lead, ":") || strings.HasSuffix(lead, "MUST") || strings.HasSuffix(lead, "Given")
	rest := strings.TrimLeft(after, "*.? ")
	return whole && (rest == "" || strs.HasAnyPrefix(rest, "MUST", ", **When")) && !strings.ContainsAny(inside, "0123456789§\"'=/") && inside != strings.ToUpper(inside)
}

func hasASCII(s string) bool { return strings.ContainsFunc(s, func(r rune) bool { return r < 0x80 }) }

func isQuoted(before string) bool {
	before = before[max(0, len(before)-200):]
	return strings.Count(before, `"`)%2 == 1 || strings.Count(before, "“") > strings.Count(before, "”")
}

// units follow a TBD that stands for a number.
var units = []string{"%", " ms", " second", " minute", " hour", " day", " week", " month", " user", " MB", " GB"}

func unbracketedBlank(prose string) string {
	if strings.Contains(prose, `description: "$ARGUMENTS"`) {
		return "$ARGUMENTS"
	}
	for _, word := range [...]string{"TBD", "TODO"} {
		before, after, found := strings.Cut(prose, word)
		if !found || isQuoted(before) {
			continue
		}
		before, after = strings.TrimRight(before, "* "), strings.TrimLeft(after, "*")
		opens := before == "" || strings.HasSuffix(before, ":") || strings.HasSuffix(before, "|")
		closes := after == "" || strs.HasAnyPrefix(after, ":", ".", ")", " |", " -", " (", " —") ||
			word == "TBD" && strings.HasSuffix(prose[:len(prose)-len(after)], " TBD") && strs.HasAnyPrefix(after, units...)
		if closes && (opens || word == "TBD" && !strings.HasSuffix(before, "no") && !strings.HasSuffix(before, "/")) && !strings.HasSuffix(strings.ToLower(strings.Trim(before, ":* ")), "status") && !strings.HasPrefix(after, ".md") {
			return word
		}
	}
	return ""
}

func placeholders(r *review) []Finding {
	var findings []Finding
	for _, d := range r.Documents() {
		if r.unfilled(d) {
			continue
		}
		if r.isTemplate(d) {
			findings = append(findings, finding(top(d), "template", path.Base(d.Path)+" is still the template, though the work has begun.", "Fill it in, or remove it."))
			continue
		}
		for _, b := range r.blanks[d] {
			findings = append(findings, finding(line(d.Path, b.line), b.text, "The placeholder "+clip(b.text)+" is left in.", "Replace it with the real content, or remove it."))
		}
	}
	return findings
}
