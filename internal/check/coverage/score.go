package coverage

import (
	"math"

	"github.com/specbot-dev/specbot/internal/spec"
)

// What each cue is worth, beside a word that requirement and task share.
const (
	pairWeight    = 0.7  // two words side by side in both
	contextWeight = 0.3  // a word in the task's phase or parent task
	storyBonus    = 0.3  // the task belongs to a story, so it is not groundwork
	affinityBonus = 0.5  // its story is the one that reads most like the requirement
	repeatLimit   = 3    // what any number of repeats of a word add up to
	lengthPower   = 0.75 // below 1, since no task echoes all of a long requirement
)

// scorer scores the tasks for one requirement after another.
type scorer struct {
	*index
	taskStories [][]int   // by task: positions in Feature.Stories
	storyNorms  []float64 // by story

	// Reused from one requirement to the next.
	sums, affinity []float64
	scored         []candidate
}

func newScorer(f *spec.Feature) *scorer {
	s := &scorer{
		index:       newIndex(f),
		taskStories: make([][]int, len(f.Tasks)), sums: make([]float64, len(f.Tasks)),
		storyNorms: make([]float64, len(f.Stories)), affinity: make([]float64, len(f.Stories)),
	}
	stories := make(map[string]int, len(f.Stories))
	for i, story := range f.Stories {
		stories[story.ID] = i
	}
	for i, task := range f.Tasks {
		for _, id := range task.Stories {
			if at, known := stories[id]; known {
				s.taskStories[i] = append(s.taskStories[i], at)
			}
		}
	}
	for i := range s.terms {
		for _, p := range s.terms[i].inStories {
			w := s.terms[i].weight * saturate(p.count)
			s.storyNorms[p.at] += w * w
		}
	}
	for i, squared := range s.storyNorms {
		s.storyNorms[i] = math.Sqrt(squared)
	}
	return s
}

// score returns each task that shares one of a requirement's terms, scored by
// how much of the requirement it echoes. The result lasts until the next call.
func (s *scorer) score(terms []int32) []candidate {
	clear(s.affinity)
	s.scored = s.scored[:0]
	whole := 0.0
	for _, id := range terms {
		t := &s.terms[id]
		whole += t.weight
		for _, p := range t.inTasks {
			if s.sums[p.at] == 0 {
				s.scored = append(s.scored, candidate{task: int(p.at)})
			}
			s.sums[p.at] += t.weight * saturate(p.count)
		}
		for _, p := range t.inStories {
			s.affinity[p.at] += t.weight * t.weight * saturate(p.count) / s.storyNorms[p.at]
		}
	}
	center(s.affinity)
	scale := math.Pow(whole, -lengthPower)
	for i, c := range s.scored {
		s.scored[i].score, s.sums[c.task] = s.sums[c.task]*scale*s.storyFactor(c.task), 0
	}
	return s.scored
}

func (s *scorer) storyFactor(task int) float64 {
	stories := s.taskStories[task]
	if len(stories) == 0 {
		return 1
	}
	affinity := 0.0
	for _, story := range stories {
		affinity += s.affinity[story]
	}
	return (1 + storyBonus) * (1 + affinityBonus*affinity/float64(len(stories)))
}

// saturate makes each repeat of a word count for less than the one before.
func saturate(count float32) float64 {
	return float64(count * repeatLimit / (count + repeatLimit - 1))
}

// center rescales values so that the largest is 1, then moves their mean to 0.
func center(values []float64) {
	top, sum := 0.0, 0.0
	for _, v := range values {
		top, sum = max(top, v), sum+v
	}
	if top == 0 {
		return
	}
	mean := sum / float64(len(values))
	for i, v := range values {
		values[i] = (v - mean) / top
	}
}
