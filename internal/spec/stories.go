package spec

import (
	"regexp"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/strs"
)

var (
	storyName = regexp.MustCompile(`(?i)^(?:user[ -]?story|story|US|user journey|histori[ae]s? de usuario|hist[óo]ria d[eo] (?:usu[áa]rio|utilizador)|` +
		`r[ée]cit utilisateur|histoire utilisateur|benutzergeschichte|nutzergeschichte|storia utente|пользовательская история|история|` +
		`(?:用户|用戶|使用者)?故事|(?:ユーザー?)?ストーリー?|(?:사용자|유저) ?스토리)[ \-‑#]*(\d+(?:\.\d+)?[a-z]?)\b`)
	priorityMark = regexp.MustCompile(`[(\[](?:[^()\[\]]*[: ])?\**(P\d)\b[^()\[\]]*[)\]]`)
	// otherStoryName is a numbered heading, in any language, that carries a priority.
	otherStoryName = regexp.MustCompile(`^[^\d(]{2,40}?(\d+)\s*[-–—:.]`)
)

// cutStory reads "User Story 2 - Title" in its many spellings.
func cutStory(text string) (id, rest string, ok bool) {
	text = trimDecoration(text)
	if !strings.ContainsAny(head(text, 56), digitChars) {
		return "", "", false
	}
	m := storyName.FindStringSubmatch(head(text, 64))
	if m == nil {
		return "", "", false
	}
	if strings.HasPrefix(m[0], "US") && !strings.Contains(m[0], " ") {
		return m[0], text[len(m[0]):], true
	}
	return "US" + m[1], text[len(m[0]):], true
}

func storyHeading(b *Block) (id, rest string, ok bool) {
	text := b.Text
	if number, after := cutNumber(text); number != "" {
		text = strings.TrimLeft(after, ". ")
	}
	id, rest, ok = cutStory(text)
	if ok || !b.about(aboutStories|aboutScenarios) && !strings.Contains(text, "P") {
		return id, rest, ok
	}
	if m := otherStoryName.FindStringSubmatch(text); m != nil && priorityMark.MatchString(text) && !b.about(aboutRequirements|aboutPhase) {
		return "US" + m[1], text[len(m[0]):], true
	}
	return "", "", false
}

func (f *Feature) readStories(d *Document) {
	first := map[string]int{}
	for i := range d.Blocks {
		b := &d.Blocks[i]
		if b.Kind != Heading || b.Level == 1 {
			continue
		}
		id, rest, ok := storyHeading(b)
		if !ok {
			continue
		}
		j, seen := first[id]
		if !seen {
			first[id] = i
			f.Stories = append(f.Stories, d.story(id, rest, i, b.end))
		} else if a := &d.Blocks[j]; a.heading == b.heading && len(f.Duplicates) < MaxEntries && isDuplicateStory(a.Text, b.Text) {
			f.Duplicates = append(f.Duplicates, Duplicate{d.at(b.Line), id, d.at(a.Line)})
		}
	}
	if len(f.Stories) == 0 {
		f.readStoryLines(d)
	}
	if len(f.Stories) == 0 {
		f.readPrimaryStory(d)
	}
}

// isDuplicateStory reports whether the second heading is a different story with the first
// one's number, and does not continue or replace the first.
func isDuplicateStory(first, second string) bool {
	first, second = head(first, 300), head(second, 300)
	_, title, _ := cutStory(second)
	if strings.Contains(first+second, "~~") || !strs.HasAnyPrefix(title, " - ", " – ", " — ", ": ") {
		return false
	}
	if ranked := priorityMark.MatchString(second); ranked || priorityMark.MatchString(first) {
		return ranked && priorityMark.MatchString(first)
	}
	_, firstTitle, _ := cutStory(first)
	return firstTitle != "" && !paraphrases(firstTitle, title) && topicsOf(title)&commentary == 0
}

// readStoryLines reads stories set as bold lines, bullets or table rows.
func (f *Feature) readStoryLines(d *Document) {
	seen := map[string]bool{}
	opens := func(b *Block) (id, rest string, ok bool) {
		if !b.Authored() || b.parent >= 0 || b.Kind == HeaderRow || !b.about(aboutStories|aboutScenarios) && !strings.HasPrefix(b.Text, "**") {
			return "", "", false
		}
		return cutStory(strings.TrimLeft(b.Text, "| "))
	}
	for i := range d.Blocks {
		b := &d.Blocks[i]
		id, rest, ok := opens(b)
		if !ok || seen[id] {
			continue
		}
		seen[id] = true
		end := b.end
		for ; b.Kind == Paragraph && end < len(d.Blocks) && d.Blocks[end].Kind != Heading; end++ {
			if _, _, next := opens(&d.Blocks[end]); next {
				break
			}
		}
		if b.Kind == Row {
			rest = rowText(strings.TrimLeft(rest, "* |"))
		}
		f.Stories = append(f.Stories, d.story(id, rest, i, end))
	}
}

// readPrimaryStory reads the one unnumbered story of the 2025 template, whose
// scenarios stand in a section beside it.
func (f *Feature) readPrimaryStory(d *Document) {
	for i := range d.Blocks {
		b := &d.Blocks[i]
		if b.Kind != Heading || !strings.HasPrefix(strings.ToLower(b.Text), "primary user stor") {
			continue
		}
		end := b.end
		if end < len(d.Blocks) && d.Blocks[end].Level == b.Level && topicsOf(d.Blocks[end].Text)&aboutScenarios != 0 {
			end = d.Blocks[end].end
		}
		f.Stories = append(f.Stories, d.story("US1", b.Text, i, end))
		return
	}
}

func (d *Document) story(id, title string, i, end int) Story {
	s := Story{Place: d.place(i), ID: id}
	s.EndLine = max(s.EndLine, d.Blocks[end-1].Last)
	title = head(title, 1000)
	if m := priorityMark.FindStringSubmatchIndex(title); m != nil {
		s.Priority, title = title[m[2]:m[3]], strings.TrimRight(title[:m[0]], " ")+title[m[1]:]
	}
	s.Title = strings.Trim(plain(strings.ToValidUTF8(title, "")), " -–—:.]🎯")
	s.Retired = strs.ContainsAny(d.Blocks[i].Text, "~~", "REMOVED", "DEFERRED", "DROPPED", "DESCOPED", "(Removed", "(Deferred", "(removed", "(deferred")
	prose, listed := end, false // where the scenarios start, and whether a label announced them
	for j := i + 1; j < end; j++ {
		b := &d.Blocks[j]
		label, value, labelled := cutLabel(b.Text)
		if !labelled && (b.Kind == Heading || strings.HasPrefix(b.Text, "**") && strings.HasSuffix(b.Text, "**")) {
			label, labelled = b.Text, true
		}
		switch {
		case b.Quoted:
		case isScenario(b.Text) || listed && (b.Kind == Item || b.Kind == Row):
			s.Scenarios = append(s.Scenarios, d.join(b.Text, j+1, b.end))
			prose, j = min(prose, j), b.end-1
		case labelled && strings.EqualFold(label, "priority") && s.Priority == "":
			s.Priority = findPriority(value)
		case labelled && len(label) < 60:
			listed = topicsOf(label)&aboutScenarios != 0
			if listed {
				prose = min(prose, j)
				if value != "" {
					s.Scenarios = append(s.Scenarios, unwrap(value))
				}
			}
		}
	}
	s.Scenarios = append(s.Scenarios, d.gherkin(s.Place)...)
	s.Text = d.join("", i+1, prose)
	return s
}

func isScenario(text string) bool {
	opening := head(text, 120)
	return (strings.Contains(opening, "Given") || strings.Contains(opening, "GIVEN")) &&
		(strings.Contains(opening, "**") || strs.ContainsAny(text, "when ", "When ", "WHEN ", "then ", "Then ", "THEN "))
}

// gherkin returns the scenarios written as code within p.
func (d *Document) gherkin(p Place) []string {
	var scenarios []string
	for _, c := range d.codeWithin(p) {
		if strings.Contains(c.text, "Given ") && strings.Contains(c.text, "Then ") {
			scenarios = append(scenarios, strings.TrimSpace(c.text))
		}
	}
	return scenarios
}

// findPriority returns the first "P0" to "P9" in s.
func findPriority(s string) string {
	for _, id := range FindIDs(s) {
		if id.Family == "P" && len(id.Text) == 2 {
			return id.Text
		}
	}
	return ""
}
