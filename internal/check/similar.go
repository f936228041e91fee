package check

import (
	"fmt"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
)

var (
	// fillers are the words that two wordings of one requirement may differ in.
	fillers = setOf(`a an the system must shall should will be is are able to of can that their its his her it allow allows let lets
		enable enables permit also application app own each every all automatically successfully correctly properly`)
	numerals = map[string]string{"one": "1", "two": "2", "three": "3", "four": "4", "five": "5", "six": "6", "seven": "7", "eight": "8", "nine": "9", "ten": "10"}
)

// gist is a statement's telling words, in order.
func gist(text string) string {
	var out strings.Builder
	out.Grow(len(text))
	for word := range words(strings.ToLower(text)) {
		if !fillers[word] {
			out.WriteString(or(numerals[word], strings.ReplaceAll(strings.TrimSuffix(word, "s"), "-", "")))
			out.WriteByte(' ')
		}
	}
	for i := range len(text) { // "<" and ">" are not the same limit
		if c := text[i]; c == '<' || c == '>' || c == '=' {
			out.WriteByte(c)
		}
	}
	return out.String()
}

// similarRequirements reports only those that differ in no telling word. Specs
// are full of true siblings that differ in one: "export as CSV", "export as PDF".
func similarRequirements(r *review) []Finding {
	var findings []Finding
	first := make(map[[2]string]*spec.Requirement, len(r.Requirements))
	for i := range r.Requirements {
		req := &r.Requirements[i]
		if req.Retired || len(req.Text) < 20 || blankIn(req.Text) != "" {
			continue
		}
		key := [2]string{req.File, gist(req.Text)}
		if other := first[key]; other == nil {
			first[key] = req
		} else if other.ID != req.ID {
			findings = append(findings, finding(opening(req.Place), req.ID,
				fmt.Sprintf("%s says the same as %s (line %d).", r.name(req.ID), r.name(other.ID), other.Line), "Retire one of them, or say how they differ."))
		}
	}
	return findings
}
