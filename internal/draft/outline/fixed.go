package outline

import (
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/lazy"
)

var (
	// instructionHeading names the sections in which Spec Kit's templates speak to their writer.
	instructionHeading = lazy.MustCompile(`^(execution (flow|status)|quick guidelines|for ai generation|section requirements|review & acceptance checklist|` +
		`progress tracking|phase 0: outline & research|phase 1: design & contracts|phase 2: task planning approach|phase 3\+: future implementation|` +
		`format:.*|path conventions|task generation rules|validation checklist|(phase|user story) dependencies|within each user story|parallel opportunities|` +
		`mvp first|incremental delivery|parallel team strategy)$`)
	instruction = lazy.MustCompile(`(?i)^[\s>*_-]*(examples? of\b|the examples below|fill (only|in|out|this)\b|(note|important)\W+(this template|the /)|based on constitution v)|` +
		`ACTION REQUIRED|NEEDS CLARIFICATION|the examples below`)
	conditional = lazy.MustCompile(`(?i)\s*[*_]*\((include |only )?(if|when|optional)\b[^)]*\)[*_]*`)
	sampleID    = lazy.MustCompile(`\b(FR|SC)-(\d+|X+)\b|\b(T|CHK)(\d{3}|XXX)\b`)

	bracketed = lazy.MustCompile(`\[[^\[\]]*(\[[^\]]*\][^\[\]]*)*\]|\{\{.*?\}\}|\$ARGUMENTS|\{[A-Z_]{4,}\}`)
	literal   = lazy.MustCompile(`^\[([ xX]?|P\??|ID|Story|US\d*|!\w+|\^\w+|\d+)\]$`)
	fieldLine = lazy.MustCompile(`^(\s*(?:[-*] )?\*\*([^*]+?)(?:\*\*[:：]|[:：]\*\*))\s*(.*)$`)
	rule      = lazy.MustCompile(`^\s*(-{3,}|\*{3,}|_{3,})$`)
	tableRule = lazy.MustCompile(`^\s*\|?[\s:|-]*-[\s:|-]*\|[\s:|-]*$`)
	listItem  = lazy.MustCompile(`^\s*([-*+]|\d+[.)])\s`)
)

// placeholders returns the positions of the placeholders in line. Links, checkboxes and
// labels such as [P] are not placeholders.
func placeholders(line string) [][]int {
	return slices.DeleteFunc(bracketed.FindAllStringIndex(line, -1), func(at []int) bool {
		before, after := line[:at[0]], line[at[1]:]
		link := strings.HasPrefix(after, "(") || strings.HasPrefix(after, "[") || strings.HasSuffix(before, "]") || (before == "" && strings.HasPrefix(after, ": http"))
		return link || literal.MatchString(line[at[0]:at[1]])
	})
}

// isPlaceholderLine reports whether a line or list item is one placeholder and nothing
// else.
func isPlaceholderLine(line string) bool {
	line = listItem.ReplaceAllString(line, "")
	at := placeholders(line)
	return len(at) == 1 && at[0][0] == 0 && at[0][1] == len(line)
}

// fixedText returns a section's own text without samples and instructions, and with its
// fields filled in.
func (f *filler) fixedText(n *node, fields []Field) string {
	missing := slices.DeleteFunc(slices.Clone(fields), func(field Field) bool { return field.Optional })
	var blocks []string
	afterFields := 0
	for _, paragraph := range paragraphs(n.lines) {
		if m := fieldLine.FindStringSubmatch(paragraph[0]); m != nil && !listItem.MatchString(m[0]) && m[3] != "" {
			line := f.fillFields(strings.Join(paragraph, " "), fields)
			missing = slices.DeleteFunc(missing, func(field Field) bool { return strings.Contains(line, field.Value) && hasLabel(line, field.Label) })
			blocks = append(blocks, line)
			afterFields = len(blocks)
			continue
		}
		kept := f.keep(paragraph, len(n.parts) > 0)
		if last := len(blocks) - 1; kept == "" && last >= afterFields && isLeadIn(blocks[last]) {
			blocks[last] = ""
		}
		blocks = append(blocks, kept)
	}
	for i, field := range missing {
		blocks = slices.Insert(blocks, afterFields+i, "**"+field.Label+"**: "+field.Value)
	}
	return join(blocks...)
}

func hasLabel(line, label string) bool {
	return strings.Contains(strings.ToLower(line), "**"+strings.ToLower(label))
}

// isLeadIn reports whether block is one line that ends in a colon.
func isLeadIn(block string) bool {
	return !strings.Contains(block, "\n") && strings.HasSuffix(strings.TrimRight(block, "*_"), ":")
}

// paragraphs splits lines at blanks, and makes each field a paragraph so that it shows on its own line.
func paragraphs(lines []string) [][]string {
	var all [][]string
	inField, open := false, false
	for _, line := range lines {
		if line == "" || rule.MatchString(line) {
			open = false
			continue
		}
		field := fieldLine.MatchString(line) && !listItem.MatchString(line)
		if !open || field || (inField && (listItem.MatchString(line) || isFenced(line))) {
			all, open, inField = append(all, nil), true, field
		}
		all[len(all)-1] = append(all[len(all)-1], line)
	}
	return all
}

// fillFields fills a line of one field, or of several with " | " between them.
func (f *filler) fillFields(line string, fields []Field) string {
	if instruction.MatchString(bracketed.ReplaceAllString(line, "")) && len(placeholders(line)) == 0 && !strings.Contains(line, "NEEDS") || sampleID.MatchString(line) {
		return ""
	}
	cells := strings.Split(line, " | **")
	for i, cell := range cells {
		if i > 0 {
			cell = "**" + cell
		}
		cells[i] = cell
		m := fieldLine.FindStringSubmatch(cell)
		if m == nil {
			continue
		}
		known := slices.IndexFunc(fields, func(field Field) bool { return strings.EqualFold(field.Label, m[2]) })
		switch {
		case known >= 0:
			cells[i] = m[1] + " " + fields[known].Value
		case f.unfilled(cell) || instruction.MatchString(m[3]):
			cells[i] = m[1] + " " + f.Unknown
		default:
			cells[i] = f.values.Replace(cell)
		}
	}
	return strings.Join(cells, " | ")
}

// unfilled reports whether text has a placeholder that there is no value for.
func (f *filler) unfilled(text string) bool {
	return slices.ContainsFunc(placeholders(text), func(at []int) bool {
		placeholder := text[at[0]:at[1]]
		return f.values.Replace(placeholder) == placeholder
	})
}

// keep returns a paragraph without its samples and instructions. In a section
// that is being filled, a fenced block is a sample too.
func (f *filler) keep(paragraph []string, filled bool) string {
	sample := func(line string) bool {
		return f.unfilled(line) || sampleID.MatchString(line) || instruction.MatchString(line) || (filled && isFenced(line))
	}
	var kept []string
	for _, entry := range entries(paragraph) {
		m := fieldLine.FindStringSubmatch(entry)
		switch {
		case !sample(entry):
			kept = append(kept, f.values.Replace(entry))
		case m != nil && !filled && m[3] != "" && !sample(m[1]) && !strings.ContainsAny(m[2], "0123456789"):
			kept = append(kept, m[1]+" "+f.Unknown)
		}
	}
	if n := len(kept); n > 0 && (tableRule.MatchString(kept[n-1]) || (len(kept) < len(entries(paragraph)) && n == 1 && isLeadIn(kept[0]))) {
		return "" // a table with no rows, or a lead-in with no list
	}
	return strings.Join(kept, "\n")
}

// entries groups a paragraph's lines into what stays or goes together: an item,
// a row, a fenced block, or a sentence that is wrapped.
func entries(paragraph []string) []string {
	var all []string
	for _, line := range paragraph {
		last := len(all) - 1
		alone := listItem.MatchString(line) || isFenced(line) || strings.HasPrefix(line, "|") || isPlaceholderLine(line)
		if last < 0 || alone || strings.ContainsAny(all[last][len(all[last])-1:], ".]`*") {
			all = append(all, line)
		} else {
			all[last] += "\n" + line
		}
	}
	return all
}
