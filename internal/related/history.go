package related

import (
	"context"
	"fmt"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

const (
	maxCommits = 1000
	// A commit with more source files or features than these is an import or a
	// sweep, and does not show that they belong together.
	maxCommitFiles    = 80
	maxCommitFeatures = 3
	// recentCommits is how many count as recent in an explanation.
	recentCommits = 50
)

// A commit is what one commit did to the candidates.
type commit struct {
	subject  []term
	files    []*candidate
	edited   []*candidate // those of files that it did not add
	features []string     // the folders of the features that it touched
}

// share is how much the commit says about each of its files.
func (c commit) share() float64 { return 1 / math.Sqrt(float64(len(c.files))) }

// readCommits returns the commits that changed candidates, the newest first.
func (r *ranking) readCommits(ctx context.Context, features []*feature) ([]commit, error) {
	if r.history == nil {
		return nil, nil
	}
	log, err := r.history.Log(ctx, git.LogOptions{From: r.head, Limit: maxCommits, Files: true})
	if err != nil {
		return nil, fmt.Errorf("reading the history: %w", err)
	}
	isFeature := map[string]bool{}
	for _, f := range features {
		isFeature[f.dir] = true
	}
	var commits []commit
	for _, entry := range log {
		subject, _, _ := strings.Cut(entry.Message, "\n")
		c := commit{subject: slices.Compact(slices.Sorted(slices.Values(termsOf(strs.Head(subject, 200)))))}
		for _, changed := range entry.Files {
			if file := r.byPath[changed.Path]; file != nil {
				c.files = append(c.files, file)
				if changed.Status != git.Added {
					c.edited = append(c.edited, file)
				}
			} else if dir := path.Dir(changed.Path); isFeature[dir] && len(c.features) <= maxCommitFeatures {
				c.features = strs.AppendNew(c.features, dir)
			}
		}
		if len(c.features) > maxCommitFeatures {
			c.features = nil
		}
		if len(c.files) > 0 && len(c.files) <= maxCommitFiles {
			commits = append(commits, c)
		}
	}
	return commits, nil
}

// scoreActivity credits the files that are often edited, and more for recent edits.
func scoreActivity(commits []commit) {
	for age, c := range commits {
		for _, file := range c.edited {
			file.signals[active] += c.share() / float64(age+10)
			if age < recentCommits {
				file.recentEdits++
			}
		}
	}
}

// scoreSubjects credits the files of commits whose subjects resemble the text.
func (r *ranking) scoreSubjects(commits []commit) {
	having := map[term]int{}
	for _, c := range commits {
		for _, t := range c.subject {
			having[t]++
		}
	}
	for _, c := range commits {
		var shared heaviest
		likeness := 0.0
		for _, t := range c.subject {
			own := r.text.find(t)
			weight := own.weight() * rarity(having[t], len(commits))
			likeness += weight
			shared.add(own.spelling, weight)
		}
		credit := likeness * likeness / float64(len(c.subject)+4) * c.share()
		for _, file := range c.files {
			file.signals[inCommits] += credit
			if credit > file.commit.credit {
				file.commit = citedCommit{credit, &shared}
			}
		}
	}
}

// scoreTogether credits the files that have changed in the same commits as the best ones.
func scoreTogether(commits []commit, best []*candidate) {
	changes := map[*candidate]float64{}
	for _, c := range commits {
		for _, file := range c.files {
			changes[file] += c.share()
		}
	}
	// A file pulls by its lead over the others, and less if it changes with everything.
	pull := map[*candidate]float64{}
	for _, file := range best {
		pull[file] = math.Exp(file.score-best[0].score) / (changes[file] + 1)
	}
	for _, c := range commits {
		for _, puller := range lists.Filter(c.files, func(file *candidate) bool { return pull[file] > 0 }) {
			for _, file := range c.files {
				if file != puller {
					file.signals[together] += pull[puller] * c.share()
				}
			}
		}
	}
}

// partnerOf returns the one of others that file has most often changed with, and in how many commits.
func partnerOf(file *candidate, others []*candidate, commits []commit) (partner *candidate, times int) {
	own := lists.Filter(commits, func(c commit) bool { return slices.Contains(c.files, file) })
	for _, other := range others {
		if n := lists.Count(own, func(c commit) bool { return slices.Contains(c.files, other) }); other != file && n > times {
			partner, times = other, n
		}
	}
	return partner, times
}
