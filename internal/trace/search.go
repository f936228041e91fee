package trace

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/similar"
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/internal/text/words"
)

// maxSpecSearch is how many specs on GitHub are opened to find who defines an id.
const maxSpecSearch = 8

// likeliest orders the features for a search that may stop early: those already
// concerned, those whose names share words with text, and then the newest.
func (p *pull) likeliest(text string) []string {
	dirs := slices.Clone(p.dirs())
	slices.Reverse(dirs)
	names := make([]string, len(dirs))
	for i, dir := range dirs {
		names[i] = strings.Join(words.Lower(spec.ParseFeatureName(dir).Slug), " ")
	}
	score := map[string]float64{}
	for _, match := range similar.New(names).Rank(strings.Join(words.Lower(text), " ")) {
		score[dirs[match.Doc]] = match.Score
	}
	for dir := range p.concerned {
		score[dir] = 2
	}
	slices.SortStableFunc(dirs, func(a, b string) int { return cmp.Compare(score[b], score[a]) })
	return dirs
}

// searchSpecs finds who defines a bare id. Where there are too many specs to
// open them all, only an id with a word in it is taken to be unique.
func (p *pull) searchSpecs(ref Reference) (dirs []string, complete bool) {
	isFamily := func(word string) bool { return spec.IsRequirementFamily(strings.ToUpper(word)) }
	if !ref.Tagged && !slices.ContainsFunc(words.Lower(ref.ID), isFamily) {
		return nil, false
	}
	complete = p.Reads == 0 || len(p.dirs()) <= maxSpecSearch
	switch {
	case complete:
		for _, dir := range p.dirs() {
			p.specOf(dir)
		}
	case isWorded(ref.ID):
		p.openUntilDefined(ref)
	}
	if complete || isWorded(ref.ID) {
		dirs = p.openedDefiners(ref)
	}
	if len(dirs) == 0 && !complete {
		p.gaps = strs.AppendNew(p.gaps, fmt.Sprintf("Some ids name no feature, and there are too many specs to search. Write them as `%s FEATURE/ID`.", tag))
	}
	return dirs, complete
}

func (p *pull) specOf(dir string) *spec.Feature {
	if p.specs[dir] == nil {
		p.specs[dir] = p.peek(dir, requirements)
	}
	return p.specs[dir]
}

func (p *pull) openUntilDefined(ref Reference) {
	if len(p.specs) == maxSpecSearch || len(p.openedDefiners(ref)) > 0 {
		return
	}
	for _, dir := range p.likeliestFor(words.Lower(ref.ID)[1]) {
		if len(ref.In(p.specOf(dir))) > 0 || len(p.specs) == maxSpecSearch {
			return
		}
	}
}

func (p *pull) openedDefiners(ref Reference) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(p.specs)), func(dir string) bool { return len(ref.In(p.specs[dir])) == 0 })
}

// likeliestFor puts first the folders that the word of an id abbreviates: AUTH for 007-authentication.
func (p *pull) likeliestFor(word string) []string {
	var abbreviated, rest []string
	for _, dir := range p.likeliest(word + " " + p.Branch) {
		if slices.ContainsFunc(words.Lower(path.Base(dir)), func(whole string) bool { return strings.HasPrefix(whole, word) }) {
			abbreviated = append(abbreviated, dir)
		} else {
			rest = append(rest, dir)
		}
	}
	return append(abbreviated, rest...)
}
