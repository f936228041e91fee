package drift

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/similar"
	"github.com/specbot-dev/specbot/internal/trace"
)

// The weights of evidence, on the scale of a similarity in words, which runs from 0 to 1.
const (
	namedInReport = 3.0
	citedAbove    = 2.0 // the nearest reference above the failing line
	citedInFile   = 1.0
	taskNamesFile = 1.0

	// reach is how many lines above the failing one a reference may stand.
	reach = 60
	// minSimilarity is what unrelated texts reach by chance, so less is no evidence.
	minSimilarity = 0.12
	// A feature leads if it has enoughToLead, and leadFactor times the next one's score.
	enoughToLead, leadFactor = 0.3, 1.5
)

// Suspect is a feature and what ties it to a bug.
type Suspect struct {
	Feature *spec.Feature
	// Candidates are all its live requirements, the likeliest first.
	Candidates []*Candidate
	// Because lists the evidence that points at the feature as a whole.
	Because []string

	own float64 // the score for Because
}

// Candidate is a requirement and what ties it to a bug.
type Candidate struct {
	spec.Requirement
	Dir     string // its feature's
	Because []string

	score float64
}

// Says is the requirement's text without its markup.
func (c *Candidate) Says() string { return prose.Plain(c.Text) }

func newSuspect(f *spec.Feature) *Suspect {
	s := &Suspect{Feature: f}
	for _, r := range f.Requirements {
		if !r.Retired {
			s.Candidates = append(s.Candidates, &Candidate{Requirement: r, Dir: f.Dir})
		}
	}
	return s
}

func (s *Suspect) score() float64 {
	if len(s.Candidates) == 0 {
		return s.own
	}
	return s.own + s.Candidates[0].score
}

// Listed returns the few candidates that have the most evidence.
func (s *Suspect) Listed() []*Candidate {
	return lists.First(lists.Filter(s.Candidates, func(c *Candidate) bool { return c.score > 0 }), 3)
}

// Likeliest returns the ids of the candidates that the evidence cannot tell apart from the best.
func (s *Suspect) Likeliest() []string {
	var ids []string
	for _, c := range s.Listed() {
		if c.score*leadFactor > s.Candidates[0].score {
			ids = append(ids, c.ID)
		}
	}
	return ids
}

// addEvidence adds to a requirement's score, once for each reason.
func (s *Suspect) addEvidence(id string, weight float64, because string) {
	for _, c := range s.Candidates {
		if c.ID == id && !slices.Contains(c.Because, because) {
			c.score, c.Because = c.score+weight, append(c.Because, because)
		}
	}
}

// Evident returns the suspects that have any evidence, up to three.
func (f *Findings) Evident() []*Suspect {
	return lists.First(lists.Filter(f.Suspects, func(s *Suspect) bool { return s.score() > 0 }), 3)
}

// Leader is the feature that is clearly ahead of the others, or nil.
func (f *Findings) Leader() *Suspect {
	ranked := f.Evident()
	if len(ranked) == 0 || ranked[0].score() < enoughToLead || len(ranked) > 1 && ranked[0].score() < leadFactor*ranked[1].score() {
		return nil
	}
	return ranked[0]
}

// Best returns up to n candidates of all features, the likeliest first. Those
// with no evidence of their own follow in their features' order.
func (f *Findings) Best(n int) []*Candidate {
	var all []*Candidate
	for _, s := range f.Suspects {
		all = append(all, s.Candidates...)
	}
	slices.SortStableFunc(all, byScore)
	return lists.First(all, n)
}

func byScore(a, b *Candidate) int { return cmp.Compare(b.score, a.score) }

// frameWeight falls with depth: the frame that raised the error says more than its callers.
func frameWeight(depth int) float64 { return 1 / float64(1+depth) }

// rank scores the suspects and their requirements, and sorts both by score.
func (f *Findings) rank() {
	for _, s := range f.Suspects {
		for _, ref := range f.named {
			for _, r := range f.requirementsFor(ref, s, false) {
				s.addEvidence(r.ID, namedInReport, "the report names it")
			}
		}
		for depth := range f.Frames {
			ownFile := f.scoreDocuments(s, depth)
			f.scoreReferences(s, depth, ownFile)
		}
	}
	f.scoreWords()
	for _, s := range f.Suspects {
		slices.SortStableFunc(s.Candidates, byScore)
	}
	slices.SortStableFunc(f.Suspects, func(a, b *Suspect) int { return cmp.Compare(b.score(), a.score()) })
}

// requirementsFor returns the suspect's requirements that ref cites. A bare id counts
// only in a file that the feature names, or if no other suspect defines it.
func (f *Findings) requirementsFor(ref trace.Reference, s *Suspect, ownFile bool) []spec.Requirement {
	if ref.Feature == "" && !ownFile && slices.ContainsFunc(f.Suspects, func(other *Suspect) bool { return other != s && len(ref.In(other.Feature)) > 0 }) {
		return nil
	}
	return ref.In(s.Feature)
}

// scoreDocuments scores the requirements whose text or tasks name a frame's file, and reports whether any names it.
func (f *Findings) scoreDocuments(s *Suspect, depth int) (named bool) {
	file, weight := f.Frames[depth].File, taskNamesFile*frameWeight(depth)
	names := func(paths []string) bool { return slices.Contains(f.tree.locateAll(s.Feature.Dir, paths), file) }
	credited := map[string]bool{} // many tasks on one file say no more than one
	tasks := lists.Filter(s.Feature.Tasks, func(task spec.Task) bool { return !task.Retired && names(pathsOf(task)) })
	for _, task := range tasks {
		for _, id := range task.Cites {
			if !credited[id] {
				credited[id] = true
				s.addEvidence(id, weight, fmt.Sprintf("task %s names %s", coverage.Name(task), code(file)))
			}
		}
	}
	for _, c := range s.Candidates {
		if !credited[c.ID] && names(spec.Paths(c.Text)) {
			credited[c.ID] = true
			s.addEvidence(c.ID, weight, "it names "+code(file))
		}
	}
	if len(tasks) > 0 && len(credited) == 0 {
		s.own += weight
		s.Because = append(s.Because, fmt.Sprintf("task %s names %s", coverage.Name(tasks[0]), code(file)))
	}
	return len(tasks)+len(credited) > 0
}

// scoreReferences scores the requirements that a frame's file cites.
func (f *Findings) scoreReferences(s *Suspect, depth int, ownFile bool) {
	frame := f.Frames[depth]
	nearest := 0
	for _, ref := range f.refs[depth] {
		if ref.Line <= frame.Line && frame.Line-ref.Line <= reach {
			nearest = max(nearest, ref.Line)
		}
	}
	for _, ref := range f.refs[depth] {
		for _, r := range f.requirementsFor(ref, s, ownFile) {
			if ref.Line == nearest {
				s.addEvidence(r.ID, citedAbove*frameWeight(depth), fmt.Sprintf("%s cites it just above line %d", code(frame.File), frame.Line))
			} else {
				s.addEvidence(r.ID, citedInFile*frameWeight(depth), code(frame.File)+" cites it")
			}
		}
	}
}

// scoreWords scores the requirements by the words that they share with the report.
func (f *Findings) scoreWords() {
	var (
		candidates []*Candidate
		texts      []string
	)
	for _, s := range f.Suspects {
		for _, c := range s.Candidates {
			text := c.Says()
			if s.Feature.Format == spec.OpenSpec {
				text = c.ID + " " + text
			}
			candidates, texts = append(candidates, c), append(texts, text)
		}
	}
	index, similarity := similar.New(texts), make([]float64, len(texts))
	// The title and the whole text are searched apart, and the better match counts: either may be the useful one.
	for _, query := range []string{f.Bug.Title + "\n" + f.Bug.errorLine(), withoutFrames(f.Bug.text())} {
		for _, match := range index.Rank(query) {
			similarity[match.Doc] = max(similarity[match.Doc], match.Score)
		}
	}
	for i, c := range candidates {
		if similarity[i] >= minSimilarity {
			c.score, c.Because = c.score+similarity[i], append(c.Because, "it shares words with the report")
		}
	}
}
