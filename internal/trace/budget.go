package trace

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/similar"
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/internal/text/words"
)

// On GitHub each file that is opened costs a request. This file holds what limits
// those requests, and what chooses the files that are most worth one.

// maxSpecSearch is how many specs on GitHub are opened to find who defines an id.
const maxSpecSearch = 8

// isCheckout reports whether the files are on disk, where there is no budget.
func (p *pull) isCheckout() bool { return p.Reads == 0 }

// outOfRequests reports whether the request budget is used up. The comment that
// the bot posts once any feature is concerned counts as one request.
func (p *pull) outOfRequests() bool {
	return !p.isCheckout() && len(p.opened)+min(len(p.concerned), 1) >= p.Reads
}

// isNew reports whether the change adds a whole feature. It goes by the list of
// changed files, which saves the requests for the merge base.
func (p *pull) isNew(touched check.Touched) bool {
	if touched.Result == nil || touched.PreviousDir != "" || p.FilesCut {
		return false
	}
	f := touched.Result.Feature
	older := func(doc *spec.Document) bool { return p.diff.files[doc.Path].Status != Added }
	altered := func(file File) bool {
		return file.Status != Added && (partOfFeature(f.Dir, file.Path) || file.Previous != "" && partOfFeature(f.Dir, file.Previous))
	}
	return len(f.Problems) == 0 && !slices.ContainsFunc(f.Documents(), older) && !slices.ContainsFunc(p.Files, altered)
}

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

// searchSpecs returns the features that define a bare id, and whether all were
// searched. Where there are too many, only an id with a word in it is looked for.
func (p *pull) searchSpecs(ref Reference) (dirs []string, complete bool) {
	isFamily := func(word string) bool { return spec.IsRequirementFamily(strings.ToUpper(word)) }
	if !ref.Tagged && !slices.ContainsFunc(words.Lower(ref.ID), isFamily) {
		return nil, false
	}
	complete = p.isCheckout() || len(p.dirs()) <= maxSpecSearch
	switch {
	case complete:
		for _, dir := range p.dirs() {
			p.specOf(dir)
		}
	case hasWord(ref.ID):
		p.openUntilDefined(ref)
	}
	if complete || hasWord(ref.ID) {
		dirs = p.openedDefiners(ref)
	}
	if len(dirs) == 0 && !complete {
		p.gaps = strs.AppendNew(p.gaps, fmt.Sprintf("Some ids name no feature, and there are too many specs to search. Write them as `%s FEATURE/ID`.", tag))
	}
	return dirs, complete
}

func (p *pull) specOf(dir string) *spec.Feature {
	if p.specs[dir] == nil {
		p.specs[dir] = p.peek(dir, isSpecFile)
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

// likeliestFor is likeliest, led by the folders that an id's word abbreviates: AUTH for 007-authentication.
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
