package coverage

import (
	"math"

	"github.com/specbot-dev/specbot/internal/spec"
)

// What each cue is worth, beside a word that requirement and task share.
const (
	pairWeight    = 0.7  // two words side by side in both
	mentionWeight = 0.4  // a word in a line of spec or plan that names the requirement
	contextWeight = 0.15 // a word in the task's phase or parent task
	repeatLimit   = 2    // what any number of repeats of a word add up to
	// Across languages a task may share no word, and be known only by its story.
	translatedStoryWeight = 0.2
)

// What a task's score is raised or lowered by, as a part of it.
const (
	storyBonus    = 0.4 // the task belongs to a story, so it is not groundwork
	affinityBonus = 0.6 // its story is the one that reads most like the requirement
	edgePenalty   = 0.3 // it is setup or polish
	docsPenalty   = 0.3 // it documents, and the requirement is not about documents
	orderPenalty  = 0.3 // it is at the other end of its list: tasks tend to follow the spec's order
)

// scorer scores the tasks for one requirement after another.
type scorer struct {
	*index
	taskStories [][]int   // by task: positions in Feature.Stories
	atEdge      []bool    // by task
	storyNorms  []float64 // by story
	storyTasks  [][]int32 // by story; only across languages

	// Reused from one requirement to the next.
	sums, affinity []float64
	weak           []bool
	scored         []candidate
}

func newScorer(f *spec.Feature) *scorer {
	s := &scorer{
		index:       newIndex(f),
		taskStories: make([][]int, len(f.Tasks)), sums: make([]float64, len(f.Tasks)), weak: make([]bool, len(f.Tasks)),
		atEdge: make([]bool, len(f.Tasks)), storyTasks: make([][]int32, len(f.Stories)),
		storyNorms: make([]float64, len(f.Stories)), affinity: make([]float64, len(f.Stories)),
	}
	stories := make(map[string]int, len(f.Stories))
	for i, story := range f.Stories {
		stories[story.ID] = i
	}
	for i, task := range f.Tasks {
		s.atEdge[i] = isAtEdge(task, f.Tasks)
		for _, id := range task.Stories {
			at, known := stories[id]
			if !known {
				continue
			}
			s.taskStories[i] = append(s.taskStories[i], at)
			if s.translated() && !task.Retired && len(s.storyTasks[at]) < commonFrom {
				s.storyTasks[at] = append(s.storyTasks[at], int32(i))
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
func (s *scorer) score(requirement int) []candidate {
	clear(s.affinity)
	s.scored = s.scored[:0]
	whole := 0.0
	for _, u := range s.requirements[requirement] {
		t := &s.terms[u.term]
		weight := t.weight * float64(u.emphasis)
		for _, p := range t.inTasks {
			s.add(p.at, weight*saturate(p.count), t.requirements == 1 || s.translated())
		}
		if u.borrowed {
			continue
		}
		whole += weight
		for _, p := range t.inStories {
			s.affinity[p.at] += weight * t.weight * saturate(p.count) / s.storyNorms[p.at]
		}
	}
	center(s.affinity)
	// No task echoes all of a long requirement, so its length counts only in part.
	length := math.Sqrt(max(whole, 1))
	for story, tasks := range s.storyTasks {
		for _, task := range tasks {
			s.add(task, translatedStoryWeight*length*s.affinity[story]/float64(len(s.taskStories[task])), true)
		}
	}
	for i, c := range s.scored {
		s.scored[i].weak = s.weak[c.task]
		s.scored[i].score, s.sums[c.task] = s.sums[c.task]/length*s.storyFactor(c.task)*s.placeFactor(requirement, c.task), 0
	}
	return s.scored
}

// add counts evidence for a task, and ignores evidence against. One piece that is not
// telling, such as a word for the feature's topic, leaves the task a weak candidate.
func (s *scorer) add(task int32, evidence float64, telling bool) {
	if evidence <= 0 {
		return
	}
	if s.sums[task] == 0 {
		s.scored = append(s.scored, candidate{task: int(task)})
	}
	s.weak[task] = s.sums[task] == 0 && !telling
	s.sums[task] += evidence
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

// placeFactor lowers the score of a task that stands where the work for a requirement seldom does.
func (s *scorer) placeFactor(requirement, task int) float64 {
	along := func(position, length int) float64 { return (float64(position) + 0.5) / float64(length) }
	factor := 1 - orderPenalty*math.Abs(along(requirement, len(s.requirements))-along(task, len(s.sums)))
	if s.atEdge[task] {
		factor *= 1 - edgePenalty
	}
	if s.documentsTask[task] && !s.documentsRequirement[requirement] {
		factor *= 1 - docsPenalty
	}
	return factor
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
