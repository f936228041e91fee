package check

import (
	"cmp"
	"fmt"
	"path"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/internal/text/words"
)

var unknownIDRule = rule{
	name:     "unknown-id",
	severity: Error,
	summary:  "A task cites, or depends on, an id that exists nowhere.",
	find:     findUnknownIDs,
}

func findUnknownIDs(in *input) []Finding {
	if len(in.Problems) > 0 { // the id may be defined in a file that could not be read
		return nil
	}
	var findings []Finding
	for _, ref := range in.Unknown {
		message := fmt.Sprintf("%s cites %s, which the spec does not define.", cmp.Or(ref.By, "This line"), ref.ID)
		fix := "Cite a requirement that exists. For another feature's, put its number first: 012/" + ref.ID + "."
		if ref.IsTask {
			subject := "This line"
			if ref.By != "" {
				subject = "A dependency of " + ref.By
			}
			message = fmt.Sprintf("%s names %s, which is not in the task list.", subject, ref.ID)
			fix = "Name a task that exists, or remove the reference."
		}
		findings = append(findings, finding(ref.Place, ref.ID, message, fix).noticeIf(!ref.IsTask && (borrowedIDs(in)[ref.ID] || inheritedIDs(in)[ref.ID])))
	}
	return findings
}

// idBeforeWord matches an id that a plain word follows.
var idBeforeWord = lazy.MustCompile(`\b([A-Z]+-?\d[\w.]*) ([a-z][a-z-]+)`)

var connectives = words.NewStopList("through thru only too first still now not above below requires says states holds applies")

// minWordsBeforeAside is how far into a task its own object has been named.
const minWordsBeforeAside = 8

// borrowedIDs returns the ids that the tasks use in passing as the name of something that
// exists, as in "… and keep the FR-018 baseline test green". One that the spec lacks is
// probably an earlier feature's.
var borrowedIDs = cached(func(in *input) map[string]bool {
	borrowed := map[string]bool{}
	for i := range in.TaskList.Blocks {
		text := in.TaskList.Blocks[i].Text
		for _, m := range idBeforeWord.FindAllStringSubmatchIndex(text, -1) {
			id, next := text[m[2]:m[3]], text[m[4]:m[5]]
			if !connectives[next] && len(strings.Fields(strs.Head(text[:m[2]], 200))) >= minWordsBeforeAside {
				borrowed[id] = true
			}
		}
	}
	return borrowed
})

var numberedFolder = lazy.MustCompile(`\b\d{3}-[a-z][\w-]*`)

// maxPredecessors bounds the specs that inheritedIDs opens.
const maxPredecessors = 3

// inheritedIDs returns the ids in the specs that this one's Input names by folder. A feature
// that continues another often cites that one's requirements as its own.
var inheritedIDs = cached(func(in *input) map[string]bool {
	inherited := map[string]bool{}
	if len(in.Specs) == 0 {
		return inherited
	}
	for _, name := range numberedFolder.FindAllString(in.Specs[0].Field("Input"), maxPredecessors) {
		if name == path.Base(in.Dir) {
			continue
		}
		if d := in.open(path.Join(path.Dir(in.Dir), name, "spec.md")); d != nil {
			for _, id := range spec.FindIDs(d.Text) {
				inherited[id.Text] = true
			}
		}
	}
	return inherited
})
