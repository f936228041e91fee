package refine

import (
	"cmp"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
)

// replace replaces words within one definition, on the commented lines, or in all of the
// spec but its quotations and clarifications.
func (c *Copy) replace(old, replacement, id string, at Spot, all bool) error {
	doc, places, err := c.searchScope(id, at)
	if err != nil {
		return err
	}
	var found []int
	for _, place := range places {
		start, end := offsets(doc.Text, place)
		for _, i := range wholeWords(doc.Text[start:end], old) {
			found = append(found, start+i)
		}
	}
	switch {
	case len(found) == 0:
		return decline("“%s” is not there", old)
	case len(found) > 1 && !all:
		return decline("“%s” is there %d times; say `replace all`, or end with the id, as in `in FR-001`", old, len(found))
	}
	text := doc.Text
	for _, i := range slices.Backward(found) {
		text = text[:i] + escapeComments(replacement) + text[i+len(old):]
	}
	return c.rewrite(doc, text)
}

var clarificationsHeading = pattern(`^(session \d|clarifications)`)

// searchScope returns the places that replace looks in.
func (c *Copy) searchScope(id string, at Spot) (*spec.Document, []spec.Place, error) {
	if id != "" {
		d, ok := definitionOf(c.feature, id)
		if !ok {
			return nil, nil, decline("the spec has no requirement or criterion %s", id)
		}
		return c.feature.Document(d.File), []spec.Place{d.Place}, nil
	}
	doc := cmp.Or(c.feature.Document(at.File), c.spec())
	if len(at.Lines) > 0 {
		if place, ok := at.Find(doc); ok {
			return doc, []spec.Place{place}, nil
		}
		if d, ok := c.subjectOf(at); ok && d.File == doc.Path {
			return doc, []spec.Place{d.Place}, nil
		}
		return nil, nil, errMoved
	}
	var places []spec.Place
	recorded := false // what was asked and answered stays as it was said
	for _, b := range doc.Blocks {
		if b.Kind == spec.Heading {
			recorded = clarificationsHeading.MatchString(b.Text)
		}
		if b.Authored() && !recorded {
			places = append(places, b.OwnLines())
		}
	}
	return doc, places, nil
}

var wordEdge = lazy.MustCompile(`^[0-9A-Za-z]{2}$`)

// wholeWords returns the offsets of words in text where they are not part of a longer
// word: it does not find "7 days" in "17 days".
func wholeWords(text, words string) []int {
	joined := func(at int) bool { return at > 0 && at < len(text) && wordEdge.MatchString(text[at-1:at+1]) }
	var found []int
	for from := 0; words != ""; {
		i := strings.Index(text[from:], words)
		if i < 0 {
			break
		}
		start := from + i
		from = start + len(words)
		if !joined(start) && !joined(from) {
			found = append(found, start)
		}
	}
	return found
}
