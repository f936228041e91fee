package spec

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/strs"
)

// mention is an id, or a range of ids, in running text.
type mention struct {
	ID
	last    string // the end of a range
	offset  int
	guessed bool // written as a bare number after another id
}

// group is a list of mentions of one family: "FR-001, FR-004 to FR-006".
type group struct {
	mentions   []mention
	start, end int
	foreign    bool // they belong to another feature
}

// scanGroups finds the ids in s whose family is wanted. dir is the name of the
// feature's own folder.
func scanGroups(s string, wanted map[string]bool, dir string) []group {
	var groups []group
	for i := 0; ; {
		start, id, ok := nextID(s, i)
		if !ok || len(groups) == maxRange {
			return groups
		}
		i = start + len(id.Text)
		if !wanted[id.Family] {
			continue
		}
		g := group{mentions: []mention{{ID: id, offset: start}}, start: start, end: i}
		for more := true; more && len(g.mentions) < maxRange; {
			more = g.extend(s)
		}
		g.foreign = isForeign(s[:g.start], s[g.end:], dir)
		groups = append(groups, g)
		i = g.end
	}
}

// extend adds the next id of the list or range to g, and reports whether there was one.
func (g *group) extend(s string) bool {
	kind, skip := joinerAt(s[g.end:])
	if kind == 0 {
		return false
	}
	at, previous := g.end+skip, &g.mentions[len(g.mentions)-1]
	next := mention{offset: at}
	id, ok := LeadingID(s[at:])
	size := len(id.Text)
	if ok && id.Family == previous.Family {
		next.ID = id
	} else {
		next.Text, size = completeID(previous.Text, s[at:], strings.Contains(s[g.end:at], " "))
		next.Family, next.guessed = previous.Family, true
	}
	if size == 0 {
		return false
	}
	g.end = at + size
	if kind == rangeJoiner && previous.last == "" {
		previous.last = next.Text
	} else {
		g.mentions = append(g.mentions, next)
	}
	return true
}

// completeID reads the "002" of "FR-001/002" or the "b" of "FR-003a/b" as a whole id.
func completeID(previous, s string, spaced bool) (id string, size int) {
	stem, digits, suffix := SplitID(previous)
	n, end := span(s, 0, isDigit), span(s, 0, isAlnum)
	switch {
	case digits == "" || end < len(s) && s[end] == '%':
		return "", 0
	case n == 0 && end == 1 && suffix != "" && !spaced && isLower(s[0]):
		return stem + digits + s[:1], 1
	case n == 0 || end > n+1 || end > n && !isLower(s[n]):
		return "", 0
	case spaced && (n != len(digits) || s[0] != '0'): // "FR-001, 30 seconds"
		return "", 0
	}
	if number, _ := cutNumber(s); len(number) > n {
		return previous[:strings.IndexAny(previous, digitChars)] + number, len(number)
	}
	return stem + s[:end], end
}

var (
	ownerBefore = regexp.MustCompile(`(?i)(?:\b(?:specs?|features?|missions?|BI|PRD|epic)[ \-/#]*(\d+)(?:-[a-z][\w-]*)?|(?:^|[^\w.\-/])(\d{3,})-[a-z][\w-]*|(?:^|[^\w.\-/])(0\d\d))(?:/spec\.md)?(?:'s|’s|の|的)?[\x60*]*[ \n]?[(:/§#-]?[ §]?$`)
	ownerAfter  = regexp.MustCompile(`(?i)^[\x60*]*[ \n](?:(?:of|in|from)[ \n](?:the )?|\()\x60?(?:(?:specs?|features?)[ \-/#]*(\d+)|(\d{3,})-[a-z])`)
	otherOwners = []string{"parent spec", "parent spec's", "parent", "parent's", "upstream", "prd", "親仕様"}
)

// isForeign reports whether the words around a list of ids say that they are another
// feature's, as in "Spec 012 FR-003", "012/FR-003" or "FR-003 of feature 012".
func isForeign(before, after, dir string) bool {
	own := ParseFeatureName(dir)
	other := func(match []string) bool {
		if match == nil {
			return false
		}
		n, err := strconv.ParseInt(strings.Join(match[1:], ""), 10, 64)
		return err == nil && (!own.Numbered || n != own.Number)
	}
	before = tail(before, 80)
	word := strings.TrimRight(before, " \n(:/§#-`*")
	word = word[strings.LastIndexAny(word, " \n")+1:]
	isFile := strings.Contains(word, ".") && !strings.HasSuffix(word, "/spec.md")
	if !isFile && strings.ContainsAny(word, digitChars) && other(ownerBefore.FindStringSubmatch(tail(before, len(word)+14))) {
		return true
	}
	if len(word) < 12 && strs.HasAnySuffix(strings.ToLower(strings.TrimRight(tail(before, 16), " ")), otherOwners...) {
		return true
	}
	after = head(after, 40)
	return strs.HasAnyPrefix(strings.TrimLeft(after, "`* \n"), "of", "in", "from", "(") && other(ownerAfter.FindStringSubmatch(after))
}

var featureMention = regexp.MustCompile(`(?i)\b(?:spec|feature)[ \-#]*(\d{2,})|(?:^|[^\w.\-])(\d{3})-[a-z]{2}`)

// namesOtherFeature reports whether another feature is named near an offset in text.
func namesOtherFeature(text string, offset int, dir string) bool {
	own := ParseFeatureName(dir).Number
	for _, m := range featureMention.FindAllStringSubmatch(tail(text[:offset], 120)+head(text[offset:], 60), -1) {
		if n, err := strconv.ParseInt(m[1]+m[2], 10, 64); err == nil && n != own && (m[1] != "" || m[2][0] == '0') {
			return true
		}
	}
	return false
}
