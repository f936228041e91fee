package coverage

import (
	"slices"

	"github.com/specbot-dev/specbot/internal/spec"
)

// Where the threshold for a likely link is set. docs/performance.md has the accuracy
// that these and the weights in score.go give on real features.
const (
	typicalScore   = 0.47  // of a real requirement's best task
	typicalWeight  = 4     // how many requirements' worth of evidence that counts for
	thresholdShare = 0.265 // of the feature's usual best score
	// Bounds on that usual score: a task list about something else does not make
	// one shared word enough, and one that quotes its spec does not rule out paraphrase.
	leastUsual, mostUsual = 0.2, 1.5
	// Across languages only names and numbers match, so a low score means little.
	translatedShare = 0.25
	unechoedShare   = 0.1 // of the usual score: what one common word scores
)

const (
	maxCandidates = 12
	maxLinks      = 3
	runnerUpShare = 0.6 // of the best score, for a further task to be listed
)

type candidate struct {
	task  int
	score float64
	weak  bool // it shares one word, which other requirements use too
}

// claims are a task's two best scores, for any requirements.
type claims struct{ best, second float64 }

func (c *claims) add(score float64) {
	c.best, c.second = max(c.best, score), max(c.second, min(c.best, score))
}

// share returns how much of the task belongs to the requirement with that score, beside
// its strongest rival.
func (c claims) share(score float64) float64 {
	if score == c.best {
		return score / (score + c.second)
	}
	return score / (score + c.best)
}

// guesses are the tasks whose words come closest to each requirement's.
type guesses struct {
	candidates [][]candidate // by requirement, best first
	echoes     []float64     // by requirement: its best score, whatever its rivals
	claims     []claims      // by task
	usual      float64       // the best score of a requirement in this feature
	threshold  float64       // the least score that makes a link likely
	translated bool          // only one of spec and task list is in English
	foreign    bool          // the task list is not in English
}

func infer(f *spec.Feature) guesses {
	s := newScorer(f)
	g := guesses{
		candidates: make([][]candidate, len(f.Requirements)), echoes: make([]float64, len(f.Requirements)), claims: make([]claims, len(f.Tasks)),
		translated: s.translated(), foreign: s.taskLanguage.foreign(),
	}
	for i := range s.requirements {
		for _, c := range s.score(i) {
			g.claims[c.task].add(c.score)
			g.echoes[i] = max(g.echoes[i], c.score)
			if !c.weak {
				g.candidates[i] = keepBest(g.candidates[i], c)
			}
		}
	}
	g.discountShared()
	g.setThreshold(f.Requirements)
	return g
}

// discountShared lowers the score of a task that suits another requirement too, since
// it may be there for that one. A task that nothing else explains keeps its score.
func (g *guesses) discountShared() {
	for i, candidates := range g.candidates {
		ranked := candidates[:0]
		for _, c := range candidates {
			share := g.claims[c.task].share(c.score)
			c.score *= share * share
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
	g.usual = min(max(total/count, leastUsual), mostUsual)
	g.threshold = thresholdShare * g.usual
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
	return !g.translated && !g.foreign && g.echoes[requirement] < unechoedShare*g.usual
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
