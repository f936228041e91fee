package coverage

import (
	"math"
	"slices"

	"github.com/specbot-dev/specbot/internal/spec"
)

// Where the threshold for a likely link is set. docs/performance.md has the accuracy
// that these and the weights in score.go give on real features.
const (
	typicalScore   = 0.5  // of a real requirement's best task
	typicalWeight  = 4    // how many requirements' worth of evidence that counts for
	thresholdShare = 0.47 // of the feature's usual best score
	// Bounds on that usual score: a task list about something else does not make
	// one shared word enough, and one that quotes its spec does not rule out paraphrase.
	leastUsual, mostUsual = 0.45, 1
	// Across languages only names and numbers match, so a low score means little.
	translatedShare = 0.25
	unechoedShare   = 0.1 // of the threshold: what one common word scores
)

const (
	maxCandidates = 8
	maxLinks      = 3
	runnerUpShare = 0.7 // of the best score, for a further task to be listed
)

type candidate struct {
	task  int
	score float64
}

// guesses are the tasks whose words come closest to each requirement's.
type guesses struct {
	candidates [][]candidate // by requirement, best first
	closest    []float64     // by task: its best score for any requirement
	threshold  float64       // the least score that makes a link likely
	translated bool          // only one of spec and task list is in English
	foreign    bool          // the task list is not in English
}

func infer(f *spec.Feature) guesses {
	s := newScorer(f)
	g := guesses{
		candidates: make([][]candidate, len(f.Requirements)), closest: make([]float64, len(f.Tasks)),
		translated: s.translated(), foreign: s.taskLanguage.foreign(),
	}
	for i, terms := range s.requirements {
		for _, c := range s.score(terms) {
			g.closest[c.task] = max(g.closest[c.task], c.score)
			g.candidates[i] = keepBest(g.candidates[i], c)
		}
	}
	g.discountShared()
	g.setThreshold(f.Requirements)
	return g
}

// discountShared lowers the score of a task that suits another requirement
// better, since it is probably there for that one.
func (g *guesses) discountShared() {
	for i, candidates := range g.candidates {
		ranked := candidates[:0]
		for _, c := range candidates {
			c.score *= math.Sqrt(c.score / g.closest[c.task])
			ranked = keepBest(ranked, c)
		}
		g.candidates[i] = ranked
	}
}

// setThreshold sets the least score of a likely link from how well the feature's
// requirements match, because some task lists repeat their spec's words and some
// paraphrase them. For a short spec the typical score counts for more.
func (g *guesses) setThreshold(requirements []spec.Requirement) {
	total, count := typicalScore*typicalWeight, float64(typicalWeight)
	for i, req := range requirements {
		if !req.Retired {
			count++
		}
		if len(g.candidates[i]) > 0 {
			total += g.candidates[i][0].score
		}
	}
	g.threshold = thresholdShare * min(max(total/count, leastUsual), mostUsual)
	if g.translated {
		g.threshold *= translatedShare
	}
}

func (g *guesses) links(requirement int, tasks []spec.Task) []Link {
	var links []Link
	candidates := g.candidates[requirement]
	for _, c := range candidates[:min(len(candidates), maxLinks)] {
		if c.score < max(g.threshold, runnerUpShare*candidates[0].score) {
			break
		}
		links = append(links, Link{Task: Name(tasks[c.task]), Score: c.score / (c.score + typicalScore)})
	}
	return links
}

// unechoed reports whether the tasks share next to none of a requirement's words.
func (g *guesses) unechoed(requirement int) bool {
	candidates := g.candidates[requirement]
	return !g.translated && !g.foreign && (len(candidates) == 0 || candidates[0].score < unechoedShare*g.threshold)
}

// keepBest adds c to a short list that is ordered by score, then by position.
func keepBest(best []candidate, c candidate) []candidate {
	at := len(best)
	for at > 0 && (best[at-1].score < c.score || best[at-1].score == c.score && best[at-1].task > c.task) {
		at--
	}
	if at == maxCandidates {
		return best
	}
	if best == nil {
		best = make([]candidate, 0, maxCandidates)
	}
	return slices.Insert(best[:min(len(best), maxCandidates-1)], at, c)
}
