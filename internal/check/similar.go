package check

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
)

var (
	// fillers are the words that two wordings of one requirement may differ in.
	fillers = setOf(`a an the system must shall should will be is are able to of can that their its his her it allow allows let lets
		enable enables also please application app`)
	// pivots change a requirement's meaning however long it is.
	pivots = setOf("not no never only non without cannot unless")
)

// longGist is how many telling words it takes for one more to be a detail.
const longGist = 7

// gist lists a statement's telling words, in order.
func gist(text string) []string {
	telling := make([]string, 0, len(text)/6)
	for word := range words(strings.ToLower(text)) {
		if !fillers[word] {
			telling = append(telling, strings.TrimSuffix(word, "s"))
		}
	}
	for i := range len(text) { // "<" and ">" are not the same limit
		if c := text[i]; c == '<' || c == '>' || c == '=' {
			telling = append(telling, text[i:i+1])
		}
	}
	return telling
}

// similarRequirements reports those that swap no telling word. Specs are full of
// true siblings that do: "export as CSV", "export as PDF".
func similarRequirements(r *review) []Finding {
	type key struct{ file, story, gist string }
	keys, gists := make([]key, len(r.Requirements)), make([][]string, len(r.Requirements))
	first, lengths := make(map[key]*spec.Requirement, len(keys)), map[int]bool{}
	for i := range r.Requirements {
		req := &r.Requirements[i]
		if req.Retired || len(req.Text) < 20 || blankIn(req.Text) != "" {
			continue
		}
		gists[i] = gist(req.Text)
		keys[i] = key{req.File, req.Story, strings.Join(gists[i], " ")}
		if lengths[len(keys[i].gist)] = true; first[keys[i]] == nil {
			first[keys[i]] = req
		}
	}
	var findings []Finding
	for i, k := range keys {
		req, other := &r.Requirements[i], first[k]
		at := 0
		for _, word := range gists[i] {
			// The lengths spare building nearly all of the shorter gists.
			if other == req && len(gists[i]) > longGist && len(gists[i]) < 60 && lengths[len(k.gist)-len(word)-1] && !pivots[word] {
				shorter := strings.TrimSpace(k.gist[:at] + k.gist[min(len(k.gist), at+len(word)+1):])
				other = cmp.Or(first[key{k.file, k.story, shorter}], other)
			}
			at += len(word) + 1
		}
		if other != nil && other.ID != req.ID {
			findings = append(findings, finding(opening(req.Place), req.ID,
				fmt.Sprintf("%s says nearly the same as %s (line %d).", r.name(req.ID), r.name(other.ID), other.Line), "Retire one of them, or say how they differ."))
		}
	}
	return findings
}
